"""What cleaning infers: whose file it is, where an electrode lies, and whether there is mains noise."""

import os
import shutil
import subprocess
import sys
from pathlib import Path, PurePosixPath

import mne
import numpy as np
import pytest

import benchmark
from benchmark.cleaning.channels import positions, select_channels
from benchmark.cleaning.corpus import file_job
from benchmark.cleaning.corpus.subjects import subject_of
from benchmark.cleaning.settings import TEN_TWENTY, Cleaning
from benchmark.cleaning.steps.mains import Periodogram, detect_mains
from benchmark.errors import Unsuitable
from tests.cleaning.helpers import clean, simulated


@pytest.mark.parametrize(
    ("path", "subject"),
    [
        *(
            (f"/study/anna/{inner}/a.edf", "anna")
            for inner in ("session1", "day1", "eeg", "Visit 2/raw_data", "ses-pre")
        ),
        *((f"/study/anna/{inner}/a.edf", "anna") for inner in ("2024-03-01", "day_2/eyes_closed/EEG", "session_b")),
        *(
            (f"/study/anna/{inner}/a.edf", "anna")
            for inner in ("sessionA", "session1b", "Session II", "day one", "first_session", "2nd visit", "pretest")
        ),
        *(
            (f"/study/anna/{inner}/a.edf", "anna")
            for inner in ("Monday", "01.03.2024", "2024-03-01_10-30-00", "20240301T1030", "follow_up", "after")
        ),
        ("/study/day1/anna/a.edf", "anna"),
        ("/study/anna_day2/a.edf", "anna"),
        ("/study/anna/S01.edf", "anna"),
        ("/study/daisy/a.edf", "daisy"),
        ("/p300/anna/a.edf", "anna"),
        ("/study/P07/juggling/a.edf", "P07"),
        ("/study/P07/S01/a.edf", "P07"),
        ("/study/session1/P07.edf", "P07"),
        ("/study/session1/rest_subject12_run1.edf", "subject12"),
        ("/study/Participant 4 day 2/juggling/a.edf", "Participant 4"),
        ("/chbmit/chb05/chb05_03.edf", "chb05"),
        ("/study/session1/a.edf", "study"),  # one subject for all leaks nothing
    ],
)
def test_a_session_or_a_format_is_no_subject(path, subject):
    assert subject_of(PurePosixPath(path)) == subject


def test_a_store_gets_the_right_subjects_when_it_is_filled_again(tmp_path, monkeypatch, capsys):
    for number, folder in enumerate(["anna/day1", "anna/day2", "ben/day1"]):
        (tmp_path / folder).mkdir(parents=True)
        simulated(3, seed=number).save(tmp_path / folder / "a_raw.fif", verbose="error")

    def fill():
        keys = {"cleaning": {"preset": "baseline", "window": 2}, "jobs": 1, "report": False}
        return benchmark.preprocess(tmp_path, tmp_path / "out", **keys).store

    with monkeypatch.context() as earlier:
        earlier.setattr(file_job, "subject_of", lambda path: path.parent.name if "anna" in path.parts else "ben")
        earlier.setattr(file_job, "cleaning_code", lambda: "other")
        fill()
    store = fill()
    assert store.subjects.tolist() == ["anna", "anna", "ben"]
    told = capsys.readouterr().err
    assert "guessed from paths: anna, ben" in told and "another version of the code cleaned 1 of them" in told
    assert [len(list(rows)) for _, rows in list(store.logs())] == [1, 1, 1]


def info_of(labels):
    return mne.create_info(list(labels), 200, "eeg")


def test_the_sockets_of_a_biosemi_cap_take_the_names_that_its_maker_gives():
    labels = mne.channels.make_standard_montage("biosemi128").ch_names
    selection = select_channels(info_of(labels), Cleaning())
    named = {labels[index]: name for index, name in zip(selection.indices, selection.names, strict=True)}
    makers = {"A1": "Cz", "A19": "Pz", "A23": "Oz", "B22": "C4", "C21": "Fz", "D19": "C3", "D23": "T7"}
    assert makers.items() <= named.items() and "biosemi128" in selection.notes[0]
    assert select_channels(info_of(labels), Cleaning(channels="own")).labels == tuple(labels)


@pytest.mark.parametrize("cap", ["biosemi128", "biosemi160", "biosemi256"])
def test_a_field_on_a_biosemi_cap_arrives_at_the_right_targets(cap):
    """Three simulated sources, whose fields rise to the right, to the front and to the top."""
    places, known = (mne.channels.make_standard_montage(one).get_positions()["ch_pos"] for one in (cap, "biosemi64"))
    sources = 1e-4 * np.random.default_rng(0).standard_normal((3, 800))
    raw = mne.io.RawArray(np.array(list(places.values())) @ sources, info_of(places), verbose="error")
    cleaned = clean(raw, window=4, sfreq=200, ransac=False, quality=None, mains="none").data
    found = np.linalg.lstsq(sources.T, (cleaned - cleaned.mean(axis=0)).T)[0].T
    expected = np.array([known[{"T5": "P7", "T6": "P8"}.get(name, name)] for name in TEN_TWENTY])
    assert np.linalg.norm(found - (expected - expected.mean(axis=0)), axis=1).max() < 0.015  # metres


@pytest.mark.parametrize("banks", ["A", "AB", "ACF"])
def test_sockets_of_an_unknown_layout_are_not_taken_for_electrodes(banks):
    labels = [f"{bank}{number}" for bank in banks for number in range(1, 33)]
    with pytest.raises(Unsuitable, match="'rename'"):
        select_channels(info_of(labels), Cleaning())
    assert select_channels(info_of(labels), Cleaning(rename={"A13": "C3"})).names == ("C3",)


def test_a_few_spare_sockets_leave_a_10_20_montage_as_it_is():
    selection = select_channels(info_of([*TEN_TWENTY, "A1", "A2", "B1", "B2", "E1", "E2"]), Cleaning())
    assert selection.names == (*TEN_TWENTY, "A1", "A2") and positions(["A1"])[0, 0] < -0.06


@pytest.mark.parametrize(("seconds", "channels", "windows"), [(2, 4, 600), (5, 19, 600), (5, 64, 300), (10, 1, 600)])
def test_white_noise_has_mains_in_at_most_one_window_in_a_hundred(seconds, channels, windows):
    random = np.random.default_rng(0)
    noises = (1e-5 * random.standard_normal((channels, seconds * 160)) for _ in range(windows))
    assert np.mean([detect_mains(Periodogram(noise, 160.0)) is not None for noise in noises]) <= 0.01


def test_the_60_hertz_of_physionet_are_found(real_data):
    for subject in ("S001", "S004", "S010"):
        data = mne.io.read_raw(next(real_data.glob(f"MNE-eegbci-data/**/{subject}R04.edf")), verbose="error").get_data()
        found = [detect_mains(Periodogram(data[:, start : start + 800], 160.0)) for start in range(0, 9600, 800)]
        assert detect_mains(Periodogram(data[:, :9600], 160.0)) == 60 and set(found) == {60}


KEYS = """
from benchmark import digests
from benchmark.cleaning.corpus.file_job import cleaning_code
from benchmark.definitions.fingerprint import fingerprint
from benchmark.methods.deep import BendrEncoder, EEGNet

def keys():
    for value in vars(digests).values():
        getattr(value, "cache_clear", lambda: None)()
    downstream = digests.source_digest("benchmark.cleaning.downstream")
    return [fingerprint(BendrEncoder()), fingerprint(EEGNet()), cleaning_code(), downstream]

before = keys()
with open("benchmark/cleaning/steps/resampling.py", "a", encoding="utf-8") as file:
    file.write("CHANGED = 1")
print([old != new for old, new in zip(before, keys())])
"""


def test_a_change_to_the_resampler_changes_the_key_of_all_that_uses_it(tmp_path):
    shutil.copytree(Path(benchmark.__file__).parent, tmp_path / "benchmark")
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path)}, "capture_output": True}
    ended = subprocess.run([sys.executable, "-c", KEYS], **options)
    assert ended.stdout.strip() == b"[True, True, True, True]", ended.stderr.decode()
