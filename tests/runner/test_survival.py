"""Crashes, interruptions and clusters lose no finished result and change no score."""

import os
import random
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import pandas as pd
import psutil
import pytest

import benchmark
from benchmark.store.database import ResultsStore
from tests.helpers import own_pipeline, tiny

SLOW = """
class Mine(LDA):
    def fit(self, X, y):
        time.sleep(float(os.environ.get("NAP", 0)))
        return super().fit(X, y)
"""
ALL_FITS = 8 * 5 * 2


class Job:
    def __init__(self, folder):
        self.dataset, self.out = tiny(folder, subjects=8), folder / "out"
        self.pipelines = [own_pipeline(folder, "slow", SLOW), "csp-lda"]
        self.started = []

    def run(self, **options):
        options = {"dataset": self.dataset, "out": self.out, "jobs": 1, "no_report": True} | options
        return benchmark.run(*self.pipelines, **options).drop(columns="fit_time")

    def spawn(self, *command, **variables):
        environment = os.environ | {"NAP": "0.1"} | variables
        command = [sys.executable, "-m", *map(str, command)]
        # A shell may have left SIGINT ignored, which a terminal's user never has.
        options = {
            "start_new_session": True,
            "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        }
        self.started.append(
            subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, **options)
        )
        return self.started[-1]

    def start(self, *more, **variables):
        options = ["--dataset", self.dataset, "--out", self.out, "--no-report", "--jobs", 2, *more]
        return self.spawn("benchmark", "run", *self.pipelines, *options, **variables)

    def stored(self):
        if not (self.out / "results.sqlite").exists():
            return set()
        with closing(sqlite3.connect(self.out / "results.sqlite", timeout=60)) as store:
            assert store.execute("PRAGMA integrity_check").fetchone() == ("ok",)
            made = store.execute("SELECT 1 FROM sqlite_master WHERE name = 'folds'").fetchone()
            return set(store.execute("SELECT key, fit_time FROM folds")) if made else set()

    def written(self):
        return pd.read_csv(self.out / "scores.csv", converters={"score": float}).score.tolist()


@pytest.fixture
def job(tmp_path):
    job = Job(tmp_path)
    yield job
    for process in job.started:
        process.kill()
        process.communicate()


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    return Job(tmp_path_factory.mktemp("undisturbed")).run()


def wait_until(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def gone(processes):
    def runs(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return not any(map(runs, processes))


def test_kill_9_at_random_moments(job, undisturbed):
    moments, kept = random.Random(0), set()
    for _ in range(2):
        process = job.start(NAP="0.2")
        wait_until(lambda before=kept: job.stored() > before)
        time.sleep(moments.uniform(0, 0.3))
        workers = psutil.Process(process.pid).children()
        process.kill()
        wait_until(lambda workers=workers: gone(workers))
        assert workers
        assert kept < job.stored()
        kept = job.stored()
    assert len(kept) < ALL_FITS
    with pytest.raises(benchmark.InputError, match="no finished run"), ResultsStore(job.out) as store:
        store.last_run()
    pd.testing.assert_frame_equal(job.run(), undisturbed)
    assert kept < job.stored()


def test_ctrl_c_leaves_no_worker(job, undisturbed):
    process = job.start(NAP="0.3")
    wait_until(job.stored)
    workers = psutil.Process(process.pid).children()
    os.killpg(process.pid, signal.SIGINT)  # as a terminal does
    assert process.wait(60) == 130
    assert len(workers) == 2
    assert gone(workers)
    assert b"Traceback" not in process.stderr.read()
    pd.testing.assert_frame_equal(job.run(), undisturbed)


def test_a_killed_worker_and_a_second_run_in_the_same_folder(job, undisturbed):
    first, second = job.start(), job.start()
    wait_until(lambda: psutil.Process(first.pid).children())
    psutil.Process(first.pid).children()[0].kill()
    assert (first.wait(240), second.wait(240)) == (0, 0)
    assert job.written() == undisturbed.score.tolist()
    assert len(job.stored()) == ALL_FITS


def test_a_pipeline_that_kills_its_worker_fails_alone(job, undisturbed, tmp_path):
    job.pipelines.append(
        own_pipeline(tmp_path, "fatal", "class Mine(LDA):\n    def fit(self, X, y):\n        os._exit(9)")
    )
    scores = job.run(jobs=2, subjects="1-3")
    assert scores.score.tolist() == undisturbed.score.tolist()[:6]
    assert {(one["pipeline"], "died" in one["reason"]) for one in scores.attrs["failures"]} == {("fatal", True)}


def test_a_full_disk(job, undisturbed, monkeypatch):
    job.run(subjects="1-2")
    kept, connect = job.stored(), sqlite3.connect

    def nearly_full(*arguments, **options):
        store = connect(*arguments, **options)
        store.execute(f"PRAGMA max_page_count = {store.execute('PRAGMA page_count').fetchone()[0] + 3}")
        return store

    with monkeypatch.context() as patch, pytest.raises(benchmark.InputError, match=r"disk is full.*results are kept"):
        patch.setattr(sqlite3, "connect", nearly_full)
        job.run(jobs=2)
    assert kept <= job.stored()
    pd.testing.assert_frame_equal(job.run(), undisturbed)


def test_a_damaged_or_unwritable_cache_only_costs_time(job, undisturbed, monkeypatch, tmp_path):
    monkeypatch.setenv("BENCHMARK_CACHE", str(tmp_path / "cache"))
    job.run(subjects="1-2")
    cut, flipped = (tmp_path / "cache" / "trials").iterdir()
    cut.write_bytes(cut.read_bytes()[:5000])
    flipped.write_bytes(flipped.read_bytes()[:9000] + bytes(800) + flipped.read_bytes()[9800:])
    pd.testing.assert_frame_equal(job.run(out=tmp_path / "b"), undisturbed)
    monkeypatch.setenv("BENCHMARK_CACHE", str(job.dataset))  # a file, so that nothing can be written below it
    pd.testing.assert_frame_equal(job.run(out=tmp_path / "c"), undisturbed)


def test_spawned_workers_as_on_windows_and_macos(job, undisturbed, monkeypatch):
    monkeypatch.setenv("BENCHMARK_START_METHOD", "spawn")
    pd.testing.assert_frame_equal(job.run(jobs=2), undisturbed)


def test_a_dask_cluster_that_loses_a_worker(job, undisturbed, tmp_path):
    from distributed import Client

    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    job.spawn("dask", "scheduler", "--port", port, *local)
    # Each worker has a cache of its own, and none can import the file of the user's step.
    workers = [
        job.spawn(
            "dask", "worker", address, "--nthreads", 1, "--no-nanny", *local, BENCHMARK_CACHE=str(tmp_path / name)
        )
        for name in "ab"
    ]
    with Client(address, timeout=120) as client:
        client.wait_for_workers(2, timeout=120)
    driver = job.start("--scheduler", address)
    wait_until(lambda: job.stored() or driver.poll() is not None)
    workers[0].kill()
    assert 0 < len(job.stored()) < ALL_FITS
    assert driver.wait(240) == 0, driver.stderr.read().decode()
    assert job.written() == undisturbed.score.tolist()
