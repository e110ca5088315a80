"""Every address is redirected to a server on this machine."""

import hashlib
import io
import os
import shutil
import socket
import ssl
import subprocess
import threading
import zipfile
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import mne
import numpy as np
import pytest
import requests
from scipy.io import savemat

from benchmark.datasets.public import download, retrying, transfer
from benchmark.datasets.public.catalogue import from_catalogue
from benchmark.datasets.public.download import DownloadError, fetch
from benchmark.datasets.public.integrity import defect
from benchmark.datasets.public.moabb_guard import guarded
from benchmark.datasets.public.physionet import Physionet
from benchmark.errors import InputError

PAGE = b"<!DOCTYPE html>\n<html><body>Down for maintenance</body></html>"
FAULTS = {
    "interrupted": "the download was interrupted",
    "cut without a length": "is cut short",
    "page": "is a web page, not data",
    "503": "answered 503",
    "refused": "no connection",
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        fault = self.server.fault
        body = PAGE if fault in ("page", "503") else self.server.body
        self.send_response(503 if fault == "503" else 200)
        if fault != "cut without a length":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if fault in ("interrupted", "cut without a length") else body)

    def log_message(self, *arguments):
        pass


@contextmanager
def serving(context=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if context:
            server.socket = context.wrap_socket(server.socket, server_side=True)
        server.asked, server.fault, server.body = [], None, b"0123456789" * 100
        server.address = f"http{'s' if context else ''}://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(autouse=True)
def _loopback_only(monkeypatch):
    monkeypatch.setenv("BENCHMARK_MIRROR", "off")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(retrying, "WAITS", (0,))


@pytest.fixture
def server(monkeypatch, _loopback_only):
    with serving() as running:
        monkeypatch.setenv("BENCHMARK_MIRROR", running.address)
        yield running


@contextmanager
def failing(server, fault):
    with socket.socket() as deaf, pytest.MonkeyPatch.context() as patch:
        deaf.bind(("127.0.0.1", 0))  # ours, but not listening
        if fault == "refused":
            patch.setenv("BENCHMARK_MIRROR", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        patch.setattr(server, "fault", fault)
        yield


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """A whole file of each checked format, by suffix."""
    folder = tmp_path_factory.mktemp("whole")
    data = np.random.default_rng(0).normal(0, 1e-5, (3, 1600))
    data[2] = 0
    data[2, [160, 800]] = 2, 3
    raw = mne.io.RawArray(data, mne.create_info(["C3..", "Fcz.", "STI"], 160, ["eeg", "eeg", "stim"]), verbose="error")
    raw.save(folder / "a_raw.fif", verbose="error")
    raw.pick("eeg").set_annotations(mne.Annotations([0], [10], ["T0"])).export(folder / "a.edf", verbose="error")
    savemat(folder / "a.mat", {"x": data, "y": data[0]}, do_compression=True)
    with zipfile.ZipFile(folder / "a.zip", "w") as archive:
        archive.writestr("inner/one.dat", b"1" * 500)
        archive.writestr("inner/two.dat", b"2" * 500)
    return {path.suffix: path.read_bytes() for path in folder.iterdir()}


def files_under(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("route", ["own reader", "moabb"])
def test_a_failed_download_is_explained_and_the_next_one_succeeds(server, files, tmp_path, capsys, route, fault):
    if route == "moabb":
        dataset, name, server.body = from_catalogue("AlexMI"), "subject1.raw.fif", files[".fif"]
        classes, expected = ["right_hand", "feet"], [(160, "right_hand", 0), (800, "feet", 0)]
    else:
        dataset, name, server.body = Physionet(name="Eyes", task="eyes"), "S001R01.edf", files[".edf"]
        classes, expected = ["eyes_open"], [(0, "eyes_open", 10)]
    dataset._data_dir = tmp_path / "new folder"

    with failing(server, fault), pytest.raises(DownloadError, match=FAULTS[fault]) as refusal:
        list(dataset.recordings("1", classes))
    assert files_under(tmp_path) == []
    assert dataset.fingerprint("1", classes) is None

    assert [list(run.events) for run in dataset.recordings("1", classes)] == [expected]
    [saved] = files_under(tmp_path)
    assert saved.read_bytes() == server.body
    assert f"save it as {saved}" in str(refusal.value)
    assert f"Downloading {name}" in capsys.readouterr().err

    server.asked.clear()
    assert len(list(dataset.recordings("1", classes))) == 1
    assert server.asked == []


def test_the_mirror_is_asked_for_host_and_path_and_progress_is_shown(server, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(transfer, "_REPORT_EVERY", 0)
    server.body = b"x" * 2**18
    fetch("https://data.invalid/set/a.bin?raw=1", tmp_path / "a.bin")
    assert server.asked == ["/data.invalid/set/a.bin?raw=1"]
    assert "(50%)" in capsys.readouterr().err


@pytest.mark.parametrize(("setting", "words"), [("off", "forbids downloads"), ("my mirror", "starts with https://")])
def test_downloads_can_be_forbidden(tmp_path, monkeypatch, setting, words):
    monkeypatch.setenv("BENCHMARK_MIRROR", setting)
    with pytest.raises(DownloadError, match=words):
        fetch("https://data.invalid/a.bin", tmp_path / "a.bin")


def test_a_published_checksum_is_checked(server, tmp_path):
    with pytest.raises(DownloadError, match="checksum"):
        download.download("https://data.invalid/a", tmp_path / "a", "md5:" + "0" * 32)
    assert files_under(tmp_path) == []
    download.download("https://data.invalid/a", tmp_path / "a", "md5:" + hashlib.md5(server.body).hexdigest())
    assert (tmp_path / "a").read_bytes() == server.body


def test_a_folder_that_cannot_be_made_is_named(server, tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(DownloadError, match="cannot be saved"):
        fetch("https://data.invalid/a", tmp_path / "taken" / "a")


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_certificates_are_checked_although_moabb_turns_that_off(files, tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*command.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    dataset = from_catalogue("AlexMI")
    dataset._data_dir = tmp_path / "data"
    with serving(context) as server:
        server.body = files[".fif"]
        monkeypatch.setenv("BENCHMARK_MIRROR", server.address)
        with pytest.raises(DownloadError, match="certificate could not be verified"):
            list(dataset.recordings("1", ["feet"]))
        with guarded(tmp_path, only_there=True), pytest.raises(requests.exceptions.SSLError):
            requests.get("https://data.invalid/list", verify=False)
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
        assert len(list(dataset.recordings("1", ["feet"]))) == 1


@pytest.mark.parametrize("content", ["page", "half"])
def test_a_bad_file_that_another_tool_left_is_named_and_kept(server, files, tmp_path, content):
    dataset = from_catalogue("AlexMI")
    dataset._data_dir, server.body = tmp_path, files[".fif"]
    list(dataset.recordings("1", ["feet"]))
    [saved] = files_under(tmp_path)
    saved.write_bytes(PAGE if content == "page" else server.body[:-3000])
    with pytest.raises(InputError, match=r"subject1\.raw\.fif: is (a web page|cut short).*Delete it"):
        list(dataset.recordings("1", ["feet"]))
    assert saved.exists()
    assert dataset.fingerprint("1", ["feet"]) is None


def test_a_loader_that_streams_for_itself_gets_a_whole_body_or_nothing(server, tmp_path):
    def loader():
        reply = requests.get("https://data.invalid/run.eeg", stream=True)
        with (tmp_path / "run.eeg").open("wb") as file:
            file.writelines(reply.iter_content(64))

    for fault in ("interrupted", "page", "refused"):
        with failing(server, fault), guarded(tmp_path, only_there=True) as visit:
            with pytest.raises((requests.RequestException, DownloadError)):
                loader()
            assert FAULTS[fault] in str(visit.errors[-1])
        assert files_under(tmp_path) == []
    with guarded(tmp_path, only_there=True):
        loader()
    assert [path.read_bytes() for path in files_under(tmp_path)] == [server.body]


def test_an_archive_is_unpacked_whole_or_not_at_all(files, tmp_path):
    damaged = files[".zip"].replace(b"2" * 500, b"3" * 500)
    with guarded(tmp_path, only_there=True):
        with pytest.raises(zipfile.BadZipFile):
            zipfile.ZipFile(io.BytesIO(damaged)).extractall(tmp_path)
        assert files_under(tmp_path) == []
        (tmp_path / "inner").mkdir()
        (tmp_path / "inner" / "earlier.dat").touch()
        zipfile.ZipFile(io.BytesIO(files[".zip"])).extractall(tmp_path)
    assert sorted(path.name for path in (tmp_path / "inner").iterdir()) == ["earlier.dat", "one.dat", "two.dat"]


def test_everything_is_put_back_after_a_loader_fails(tmp_path):
    before = dict(os.environ), requests.request, zipfile.ZipFile.extractall
    with pytest.raises(ZeroDivisionError), guarded(tmp_path, only_there=True, offline=True):
        raise ZeroDivisionError
    assert (dict(os.environ), requests.request, zipfile.ZipFile.extractall) == before


def test_a_licence_is_accepted_only_by_the_flag(server, tmp_path):
    dataset = from_catalogue("Shin2017A")
    dataset._data_dir, server.fault = tmp_path, "503"
    with pytest.raises(InputError, match="--accept-licence"):
        list(dataset.recordings("1", ["left_hand"]))
    with pytest.raises(InputError, match="a file cannot accept a licence"):
        dataset.with_keys(parameters={"accept": True})
    assert server.asked == []
    dataset._licence_accepted = True
    with pytest.raises(DownloadError, match="503"):
        list(dataset.recordings("1", ["left_hand"]))
    assert server.asked[0].endswith("EEG_01-05.zip")


@pytest.mark.parametrize("suffix", [".edf", ".fif", ".mat", ".zip"])
def test_a_file_cut_anywhere_is_noticed(files, tmp_path, suffix):
    path, whole = tmp_path / f"a{suffix}", files[suffix]
    path.write_bytes(whole)
    assert defect(path) is None
    for length in [*range(0, len(whole) - 1, 97), len(whole) - 1]:
        path.write_bytes(whole[:length])
        assert defect(path), length
    path.write_bytes(b'{"status": 404, "message": "not found"}' * 10)
    assert defect(path)


def test_real_files_pass_as_whole(real_data):
    paths = [path for path in files_under(real_data) if path.suffix in (".edf", ".bdf", ".gdf", ".fif", ".mat", ".csv")]
    assert len(paths) > 50
    assert {path.name: defect(path) for path in paths if defect(path)} == {}
