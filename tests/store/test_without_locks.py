"""A store on a disk without file locks, as many clusters have."""

import errno
import fcntl
import shutil
import sqlite3
from pathlib import Path

import pytest

from benchmark.errors import InputError
from benchmark.results.reading import read_results
from benchmark.store.database import ResultsStore
from benchmark.store.provenance import Provenance


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """SQLite takes its locks in C, out of a patch's reach. So opening a file in the way that needs them fails."""
    connect = sqlite3.connect

    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    def connect_without_locks(name, **options):
        assert options.get("uri")
        assert name.endswith("?vfs=unix-dotfile")
        return connect(name, **options | {"timeout": 0.01})

    for lock in ("flock", "lockf"):
        monkeypatch.setattr(fcntl, lock, refuse)
    monkeypatch.setattr(sqlite3, "connect", connect_without_locks)
    return Path(shutil.copytree(Path(__file__).with_name("simulated-results-v1"), tmp_path / "a #1? 50%"))


def test_it_is_read_and_written(folder, monkeypatch):
    scores = read_results(folder)[0]
    assert len(scores) == 4
    with ResultsStore(folder, write=True) as store:
        store.finish_run(store.begin_run(), Provenance())
    assert not (folder / "results.sqlite.lock").exists()
    monkeypatch.undo()  # on a disk with locks again
    later, record = read_results(folder)
    assert later.equals(scores)
    assert "gave no score" in record.notes[-1]


def test_a_new_one_is_made(folder):
    with ResultsStore(folder / "new", write=True) as store:
        first = store.begin_run()
    with ResultsStore(folder / "new", write=True) as store:
        assert store.begin_run() != first


def test_the_lock_of_a_killed_run_is_named_and_costs_no_result(folder):
    (folder / "results.sqlite.lock").mkdir()
    with pytest.raises(InputError, match=r"delete the folder results\.sqlite\.lock"):
        ResultsStore(folder, write=True)
    (folder / "results.sqlite.lock").rmdir()
    assert len(read_results(folder)[0]) == 4
