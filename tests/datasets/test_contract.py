from dataclasses import replace
from typing import Any

import numpy as np
import pytest

from benchmark.datasets.base import Dataset
from benchmark.datasets.contract import check_dataset
from benchmark.datasets.recording import CutRecording, Event, Recording
from benchmark.errors import InputError
from tests.datasets.own_files import CLASSES, EVENTS, dataset_in, marker_column, microvolts, raw_of, trials_of, write


class Adapter(Dataset):
    change: Any

    def subject_ids(self):
        return ["01"]

    def recordings(self, subject, classes):
        events = tuple(Event(*event) for event in EVENTS)
        yield from self.change(Recording(subject=subject, session="1", run="1", raw=raw_of(), events=events))


def checked(change, **keys):
    keys = {"name": "Mine", "paradigm": "imagery", "events": CLASSES, "interval": (0, 1)} | keys
    return check_dataset(Adapter(change=change, **keys), subjects=[1])


def cut(run, shape):
    labels = tuple(CLASSES)
    return CutRecording(
        subject="01", session="1", run="1", data=np.ones(shape), sfreq=8, channels=("a",), labels=labels
    )


def test_the_summary_of_a_sound_adapter():
    check = checked(lambda run: [run])
    title, header, row = str(check).splitlines()
    assert title == "Mine: imagery, 1 subject(s), 1 session(s), 12 trials from 0 to 1 s"
    assert header.split()[:7] == ["subject", "session", "runs", "left_hand", "right_hand", "channels", "Hz"]
    assert row.split()[:7] == ["01", "1", "1", "6", "6", "3", "128"]
    assert float(row.split()[7]) == pytest.approx(20, rel=0.05)
    with pytest.raises(InputError, match="has no subject 2"):
        check_dataset(check.dataset, ["2"])


@pytest.mark.parametrize(
    ("change", "keys", "cause"),
    [
        (lambda run: [], {}, "has no recording"),
        (lambda run: [run.raw], {}, "must yield Recording"),
        (lambda run: [run, run], {}, "same session and run"),
        (lambda run: [replace(run, session=1)], {}, "must be strings"),
        (lambda run: [replace(run, events=(Event(5, "feet"),))], {}, "feet are not classes"),
        (lambda run: [replace(run, events=(Event(10**6, "left_hand"),))], {}, "index into the data"),
        (lambda run: [replace(run, events=run.events[::2])], {}, "'right_hand' has no trial"),
        (lambda run: [replace(run, raw=raw_of(np.where(microvolts() > 30, np.nan, 1)))], {}, "not numbers"),
        (lambda run: [cut(run, (2, 9, 1))], {}, "must be (trials, channels, samples)"),
        (lambda run: [cut(run, (2, 1, 5))], {}, "span only 0 to 0.5 s"),
        (lambda run: {}["key"], {}, "Subject 01: KeyError"),
        (lambda run: [run], {"paradigm": "ssvep"}, "named by its frequency"),
        (lambda run: [run], {"paradigm": "p300"}, "Target and NonTarget"),
    ],
)
def test_each_breach_of_the_contract_is_a_problem(change, keys, cause):
    assert cause in checked(change, **keys).problems[0]


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (lambda: raw_of(microvolts(1) * 1e6), "not that of EEG"),
        (lambda: raw_of(microvolts(1) * [[1], [0], [1]]), "channel(s) Cz."),
        (lambda: raw_of(np.vstack([microvolts(1)[:2], marker_column()])), "channel(s) C4."),
        (lambda: raw_of(microvolts(1), sfreq=100), "resample: 100"),
        (lambda: raw_of(microvolts(1), names=["C3", "Pz", "C4"]), "channels: common"),
        (raw_of, "has the same signal as"),
    ],
)
def test_what_is_suspect_is_a_note(other, cause):
    check = checked(lambda run: [run, replace(run, run="2", raw=other())])
    assert cause in " ".join(check.notes)
    assert not check.problems


def test_counts_equal_the_paradigms_and_a_broken_file_spares_the_other_subjects(tmp_path):
    raw = raw_of()
    raw.annotations.append([19.9, 100 / 128, 3], [0, 0, 0.1], ["2", "1", "BAD_blink"])
    write(tmp_path / "s2_raw.fif", raw)
    write(tmp_path / "subject3_eeg.fif")
    (tmp_path / "s1_raw.fif").touch()
    dataset = dataset_in(tmp_path, "s{subject}_raw.fif")
    check = check_dataset(dataset)
    assert check.sessions[0].trials.total() == len(trials_of(dataset, "2").data) == 11
    assert "s1_raw.fif: is empty" in check.problems[0]
    assert "subject3_eeg.fif" in check.notes[-1]
