"""moabb's loaders with their arguments, with no network, and side by side. The files are noise in their layouts."""

import errno
import fcntl
import io
import json
import zipfile

import moabb.datasets
import moabb.paradigms
import numpy as np
import pytest
from moabb.utils import get_download_provider
from scipy.io import savemat

from benchmark.datasets.locks import has_locks, lock_for
from benchmark.datasets.public import catalogue
from benchmark.datasets.public.moabb_guard import guarded
from benchmark.errors import InputError
from benchmark.paradigms.cutting import cut_subject
from benchmark.paradigms.load import load_paradigm
from tests.datasets.exports import cell
from tests.datasets.test_catalogue import FISTS, _no_downloads, load, write_bnci  # noqa: F401

pytestmark = pytest.mark.filterwarnings("ignore")
LENGTHS = [2.4, 3.4, 5.6, 5.8] * 2  # seconds
NOISE = np.random.default_rng(0)


def defined(folder, **keys):
    (folder / "d.yml").write_text(json.dumps({"type": "catalogue"} | keys), encoding="utf-8")
    return load(folder / "d.yml", folder)


@pytest.fixture
def stieger(tmp_path):
    counts = [round(100 * (3 + length)) for length in LENGTHS]
    facts = [(0, length, 1 + at % 2) for at, length in enumerate(LENGTHS)]
    struct = {
        "SRATE": 100,
        "data": cell([NOISE.normal(0, 10, (3, count)) for count in counts]),
        "time": cell([10.0 * np.arange(count) - 2000 for count in counts]),
        "TrialData": np.array(facts, [(name, object) for name in ("artifact", "triallength", "targetnumber")]),
        "chaninfo": {"label": cell(["C3", "CZ", "C4"]), "noisechan": np.empty(0)},
    }
    (tmp_path / "MNE-Stieger2021-data").mkdir()
    for session in (1, 2):
        savemat(tmp_path / f"MNE-Stieger2021-data/S1_Session_{session}.mat", {"BCI": struct})
    return tmp_path


@pytest.mark.parametrize("end", [2, 3, 5])
def test_stiegers_trials_are_those_that_last_for_the_interval_and_need_no_network(stieger, end):
    runs = list(defined(stieger, source="Stieger2021", interval=[0, end]).recordings("1", FISTS))
    assert [len(run.events) for run in runs] == [sum(length >= end for length in LENGTHS)] * 2
    assert "the sessions on disk were used" in " ".join(runs[0].notes)


def test_a_subject_that_is_not_on_disk_needs_the_network(stieger):
    with pytest.raises(InputError, match=r"subject 2: .*figshare.* forbids downloads"):
        list(defined(stieger, source="Stieger2021").recordings("2", FISTS))


@pytest.mark.parametrize(
    ("modalities", "channels", "count"),
    [(True, None, 25), ({"eog": True}, None, 3), (False, ["C3", "EOG1"], 2)],
)
def test_other_modalities_are_moabbs_and_stay_unfiltered(tmp_path, monkeypatch, modalities, channels, count):
    for part in "TE":
        write_bnci(tmp_path, f"001-2014/A01{part}.mat", 25, [1, 2, 2, 1])
    monkeypatch.setenv("MNE_DATA", str(tmp_path))
    source = moabb.datasets.BNCI2014_001(return_all_modalities=modalities)
    expected = moabb.paradigms.LeftRightImagery(channels=channels).get_data(source, [1])[0]
    dataset = defined(tmp_path, source="BNCI2014_001", parameters={"return_all_modalities": modalities})
    paradigm = load_paradigm("LeftRightImagery").with_keys(**{"channels": channels} if channels else {})
    assert expected.shape[1] == count
    np.testing.assert_allclose(cut_subject(dataset, paradigm, "1", 0).data, expected, atol=1e-9)


def test_nemar_is_asked_if_the_user_chose_it_and_downloads_are_allowed(tmp_path, monkeypatch):
    asked = []

    def nemar(**keywords):
        asked.append(keywords["dataset"])
        raise OSError("down")

    monkeypatch.setattr("nemar.download", nemar)
    monkeypatch.setenv("MOABB_DOWNLOAD_PROVIDER", "nemar")
    dataset = defined(tmp_path, source="BNCI2015_004")
    with pytest.raises(InputError, match="BENCHMARK_MIRROR is set"):
        list(dataset.recordings("1", list(dataset.events)))
    assert not asked
    monkeypatch.delenv("BENCHMARK_MIRROR")
    monkeypatch.setattr("requests.Session.send", lambda *_, **__: pytest.fail("the original host was asked"))
    with pytest.raises(InputError, match="NEMAR"):
        list(dataset.recordings("1", list(dataset.events)))
    assert set(asked) == {moabb.datasets.BNCI2015_004.nemar_id}
    asked.clear()
    write_bnci(tmp_path, "004-2015/A.mat", 30, [4, 5])
    assert (len(list(dataset.recordings("1", list(dataset.events)))), asked) == (2, [])
    monkeypatch.setenv("MOABB_DOWNLOAD_PROVIDER", "auto")
    with guarded(tmp_path, only_there=True):
        assert get_download_provider() == "upstream"


def test_an_archive_saved_by_hand_is_unpacked_and_then_read_outside_the_turn(tmp_path, monkeypatch):
    (tmp_path / "MNE-weibo-2014").mkdir()
    savemat(file := io.BytesIO(), {"data": NOISE.normal(0, 10, (64, 1600, 7)), "label": np.arange(1, 8)})
    with zipfile.ZipFile(tmp_path / "MNE-weibo-2014/data0.zip", "w") as archive:
        archive.writestr("cl.mat", file.getvalue())
    locks, read = [], catalogue.read_runs
    monkeypatch.setattr(catalogue, "lock_for", lambda path: locks.append(lock_for(path)) or locks[-1])
    monkeypatch.setattr(catalogue, "read_runs", lambda *given: [] if locks[0].is_locked else read(*given))
    (run,) = defined(tmp_path, source="Weibo2014").recordings("1", FISTS)
    assert len(run.events) == 7


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_disk_without_locks_borrows_one_from_this_machine(tmp_path, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, "no locks")

    assert has_locks(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(fcntl, "flock", refuse)
        patch.setattr("tempfile.tempdir", str(tmp_path / "local"))
        (tmp_path / "local").mkdir()
        first, second = (lock_for(tmp_path / "a.lock") for _ in range(2))
    with first, pytest.raises(TimeoutError):
        second.acquire(timeout=0)
    assert not (tmp_path / "a.lock").exists()
