"""`preprocess` and `pretrain` as a notebook calls them."""

import numpy as np
import pytest

from benchmark.api.preprocessing import preprocess
from benchmark.api.pretraining import pretrain
from benchmark.errors import InputError
from tests.methods.deep.simulated_windows import write_store


def test_pretrain_writes_what_the_command_writes(cli, tmp_path):
    store = write_store(tmp_path / "store", windows=1)
    done = pretrain("bendr", str(store), out=str(tmp_path / "out"), epochs=1, seed=np.int64(3), no_report=True)
    again = cli("pretrain", "bendr", store, "--out", tmp_path / "out", "--epochs", 1, "--seed", 3, "--no-report")
    assert again.out.strip() == repr(done).replace("Wrote", "Reused") and done.checkpoint.is_file()


def test_the_result_of_preprocess_names_what_failed(tmp_path):
    (tmp_path / "empty.edf").touch()
    done = preprocess(tmp_path / "empty.edf", tmp_path / "out", jobs=1, report=False)
    assert str(done) == repr(done) and "Kept 0 of 0" in str(done) and f"Failed: {tmp_path / 'empty.edf'}" in str(done)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pretrain("bender", "store"), "Did you mean 'bendr'"),
        (lambda: pretrain("bendr", "store", pretext="mix"), "pretext is no setting of bendr"),
        (lambda: pretrain("mvit", "store", span=3), "span is no setting of mvit"),
        (lambda: pretrain("bendr", ["a", "b"]), "inputs has 2 paths"),
        (lambda: pretrain("mvit", "store", seed=-1), "seed is -1"),
        (lambda: pretrain("mvit", "store", per_recording=0), "per_recording is 0"),
        (lambda: preprocess(np.zeros((2, 9)), "out"), "inputs has a ndarray"),
        (lambda: preprocess("a.edf", None), "out has a NoneType"),
        (lambda: preprocess("a.edf", "out", cleaning=3), "cleaning is 3"),
    ],
)
def test_a_wrong_argument_is_named(call, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        call()
    assert not list(tmp_path.iterdir())
