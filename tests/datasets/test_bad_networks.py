"""Downloads that are retried and resumed. The server is on loopback, and follows a script of faults."""

import hashlib
import json
import random
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
import requests

from benchmark.datasets.public import retrying
from benchmark.datasets.public.download import DownloadError, download, fetch
from benchmark.datasets.public.moabb_guard import guarded

URL = "https://data.invalid/a.bin"
PIECE = 2**17
BODY = random.Random(0).randbytes(8 * PIECE)
CHECKSUM = f"md5:{hashlib.md5(BODY).hexdigest()}"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, headers = self.server, {}
        fault = server.script.pop(0) if server.script else server.usual
        body = {"page": b"<html>Back soon</html>", "flipped": server.body[::-1]}.get(str(fault), server.body)
        tag, status = f'"{hashlib.md5(body).hexdigest()}"', 200
        start = int(self.headers.get("Range", "bytes=0-")[6:-1])
        server.starts.append(start)
        if fault == "hang up":
            return
        if isinstance(fault, tuple):
            status, headers, body = *fault, b""
        elif start and fault != "no ranges" and self.headers.get("If-Range", tag) == tag:
            start -= 7 * (fault == "wrong range")
            status, headers = 206, {"Content-Range": f"bytes {start}-{len(body) - 1}/{len(body)}"}
            body = body[start:]
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(body)} | ({"ETag": tag} if server.tags else {})).items():
            self.send_header(name, value)
        self.end_headers()
        try:
            self.wfile.write(body[:PIECE] if fault in ("drop", "stall") else body)
        except OSError:
            return  # the client wanted only the headers
        if fault == "stall":
            server.ended.wait(60)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        vars(running).update(script=[], usual=None, body=BODY, tags=True, starts=[], waits=[], ended=threading.Event())
        monkeypatch.setenv("BENCHMARK_MIRROR", f"http://127.0.0.1:{running.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(retrying, "time", SimpleNamespace(sleep=running.waits.append, time=time.time))
        monkeypatch.setattr(retrying, "_given_up", set())
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.ended.set()
        running.shutdown()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("script", "waits"),
    [
        (["hang up", "drop"], [1, 1]),
        ([(429, {"Retry-After": "37"})], [37]),
        ([(503, {}), (503, {"Retry-After": "soon"}), (502, {}), (504, {})], [1, 2, 4, 8]),
        (["page", "page"], [1, 2]),
        (["flipped"], [1]),
        (["drop", None, "no ranges"], [1]),
        (["drop", None, "wrong range"], [1]),
        (["drop", None, (416, {})], [1]),
        (["drop", None, "page"], [1, 2]),
    ],
)
def test_a_passing_fault_costs_only_a_wait(server, tmp_path, script, waits):
    server.script = script
    download(URL, tmp_path / "a.bin", CHECKSUM)
    assert (contents(tmp_path), server.waits) == ({"a.bin": BODY}, waits)


def test_retry_after_may_be_a_date(server, tmp_path):
    server.script = [(503, {"Retry-After": formatdate(time.time() + 100, usegmt=True)})]
    fetch(URL, tmp_path / "a.bin")
    assert server.waits == [pytest.approx(90, abs=10)]


@pytest.mark.parametrize(
    ("fault", "tries", "words"),
    [
        ((404, {}), 1, "answered 404"),
        ((429, {"Retry-After": "7200"}), 1, "asks to wait 120 minutes"),
        ((503, {}), 6, "answered 503"),
        ("page", 6, "is a web page"),
        ("flipped", 2, "does not have the published checksum"),
    ],
)
def test_a_lasting_fault_is_named_and_leaves_nothing(server, tmp_path, fault, tries, words):
    server.usual = fault
    with pytest.raises(DownloadError, match=words):
        download(URL, tmp_path / "a.bin", CHECKSUM)
    assert (len(server.starts), contents(tmp_path)) == (tries, {})


def test_a_host_that_is_down_is_waited_for_only_once(server, tmp_path, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))  # ours, but not listening
        monkeypatch.setenv("BENCHMARK_MIRROR", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        for name in "abc":
            with pytest.raises(DownloadError, match="offline"):
                fetch(URL, tmp_path / name)
    assert server.waits == [1, 2, 4]


@pytest.mark.parametrize("route", ["own", "loader"])
def test_a_connection_that_always_drops_still_brings_the_file(server, tmp_path, route):
    server.usual = "drop"
    if route == "own":
        assert fetch(URL, tmp_path / "a.bin").read_bytes() == BODY
    else:
        with guarded(tmp_path, only_there=True):
            assert requests.get(URL, stream=True).content == BODY
    assert sorted(set(server.starts)) == list(range(0, len(BODY), PIECE))
    assert not list(tmp_path.rglob("*.part"))


@pytest.mark.parametrize("tags", [True, False])
def test_a_part_is_never_continued_with_another_version(server, tmp_path, tags):
    server.script, server.usual, server.tags = ["drop"], (404, {}), tags
    with pytest.raises(DownloadError, match=r"go on from the 0\.1 MB" if tags else "Run again to retry"):
        fetch(URL, tmp_path / "a.bin")
    server.usual, server.body = None, BODY[::-1]
    fetch(URL, tmp_path / "a.bin")
    assert contents(tmp_path) == {"a.bin": BODY[::-1]}


def test_a_killed_download_leaves_no_file_and_the_next_run_resumes(server, tmp_path):
    server.script = ["stall"]
    code = f"from benchmark.datasets.public.download import *; fetch({URL!r}, Path({str(tmp_path / 'a.bin')!r}))"
    with subprocess.Popen([sys.executable, "-c", code]) as process:
        deadline = time.monotonic() + 60
        while list(contents(tmp_path).values()) != [BODY[:PIECE]] and time.monotonic() < deadline:
            time.sleep(0.01)
        process.kill()
    assert not (tmp_path / "a.bin").exists()
    fetch(URL, tmp_path / "a.bin")
    assert (contents(tmp_path), server.starts[-1]) == ({"a.bin": BODY}, PIECE)


def test_several_may_fetch_one_file_at_once(server, tmp_path):
    server.script = ["drop"] * 5
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: fetch(URL, tmp_path / "a.bin").read_bytes(), range(4))) == {BODY}


def test_a_loaders_list_of_files_is_retried_and_then_known_without_a_network(server, tmp_path):
    server.script, server.body = [(429, {}), "page", None, (404, {})], json.dumps(["S1.mat"]).encode()
    for offline, usual in ((False, None), (True, None), (False, (503, {}))):
        server.usual = usual
        with guarded(tmp_path, only_there=True, offline=offline) as visit:
            assert requests.get(URL, headers={"Content-Type": "application/json"}).json() == ["S1.mat"]
            assert requests.get(f"{URL}2", stream=True).status_code == 404
        assert not visit.errors
    assert server.waits == [1, 2]
