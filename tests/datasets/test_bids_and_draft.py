"""Datasets that are worked out from a folder."""

import mne
import numpy as np
import pytest

from benchmark.datasets.contract import check_dataset
from benchmark.datasets.load import load_dataset
from benchmark.datasets.own.draft import draft_dataset
from benchmark.datasets.own.guess import guess
from benchmark.datasets.own.infer_pattern import infer_pattern
from benchmark.errors import InputError
from tests.datasets.own_files import (
    CODES,
    EVENTS,
    SAMPLES,
    SFREQ,
    drafted,
    events_of,
    microvolts,
    raw_of,
    runs_of,
    table_rows,
    write,
    write_rows,
)


@pytest.mark.filterwarnings("ignore")
def test_a_bids_folder_reads_as_mne_bids_reads_it(tmp_path):
    import mne_bids

    raw = raw_of(names=["C3", "Cz", "C4", "X1"]).set_channel_types({"X1": "eog"})
    raw.set_annotations(mne.Annotations([0, *SAMPLES / SFREQ], 1, ["start", *["Left", "Right"] * 6]))
    raw.info["bads"] = ["Cz"]
    for subject, session in (("01", "a"), ("01", "b"), ("02", "a")):
        path = mne_bids.BIDSPath(subject, session, "move", root=tmp_path / "study", datatype="eeg")
        mne_bids.write_raw_bids(raw, path, allow_preload=True, format="EDF", verbose="error")
    theirs = mne_bids.read_raw_bids(path, verbose="error")
    for dataset in (load_dataset(tmp_path / "study"), drafted(tmp_path / "study", tmp_path)[0]):
        assert (dataset.subject_ids(), dataset.interval) == (["01", "02"], (0, 1))
        assert [run.session for run in runs_of(dataset, "01")] == ["a", "b"]
        (run,) = runs_of(dataset, "02")
        assert events_of(run) == EVENTS
        assert (run.raw.get_channel_types(), run.raw.info["bads"]) == (theirs.get_channel_types(), ["Cz"])
        np.testing.assert_array_equal(run.raw.get_data(), theirs.get_data())
    assert "not used: 'start' x3" in runs_of(load_dataset(tmp_path / "study"), "02")[0].notes[0]


def test_bids_events_are_inherited_and_a_broken_subject_is_alone(tmp_path):
    for subject in "12":
        write(tmp_path / f"sub-{subject}/eeg/sub-{subject}_task-a_eeg.edf", raw_of(annotated=False))
    rows = "".join(f"{sample / SFREQ}\tn/a\t{name}\n" for sample, name in EVENTS)
    (tmp_path / "task-a_events.tsv").write_text(f"onset\tduration\ttrial_type\n{rows}", encoding="utf-16")
    (tmp_path / "task-b_events.tsv").touch()
    (tmp_path / "sub-2/eeg/sub-2_task-a_events.tsv").touch()
    check = check_dataset(load_dataset(tmp_path))
    assert [(one.subject, one.trials) for one in check.sessions] == [("1", {"left_hand": 6, "right_hand": 6})]
    assert "sub-2_task-a_events.tsv: is empty" in check.problems[0]


@pytest.mark.parametrize("entities", ["task-a_run-1", "task-eyes-open", "task-a_hand-left", "run-1_task-a"])
def test_a_name_that_mne_bids_does_not_find_is_read_with_a_note(tmp_path, entities):
    write(tmp_path / f"sub-1/eeg/sub-1_{entities}_eeg.edf")
    (run,) = runs_of(load_dataset(tmp_path))
    assert (run.run, len(run.events)) == (entities, 12)
    assert ("break the rules of BIDS" in " ".join(run.notes)) == (entities != "task-a_run-1")


def test_a_folder_that_is_not_bids_points_to_the_draft(tmp_path):
    with pytest.raises(InputError, match="benchmark new dataset NAME --from"):
        load_dataset(tmp_path)
    with pytest.raises(InputError, match="holds no recording"):
        draft_dataset("Mine", tmp_path, tmp_path / "mine.yml")


@pytest.mark.parametrize(
    ("names", "pattern"),
    [
        ("S001/S001R04 S001/S001R08 S002/S002R04", "S{subject}/S{subject}R{run}"),
        (
            "subject1/session1/d_2017 subject1/session2/d_2018 subject3/session2/x",
            "subject{subject}/session{session}/*",
        ),
        ("sub-01_ses-1 sub-01_ses-2 sub-02_ses-1", "sub-{subject}_ses-{session}"),
        ("S01test S02test", "S{subject}*"),
        ("A01T A02T", "A{subject}*"),
        ("anna_run1 anna_run2 bo_run1", "{subject}_run{run}"),
        ("anna/mon/a bo/tue/b", "{subject}/{session}/*"),
        ("anna bo", "{subject}"),
        ("anna-lena anna-maria bo", "{subject}"),
        ("P01/S1/x P01/S2/x P02/S1/x", "P{subject}/S{session}/*"),
        ("run1 run2", "run{run}"),
        ("rec_2024-01-02 rec_2024-01-03", "*"),
        ("anna/a bo/old/b", "{subject}/**/*"),
    ],
)
def test_the_pattern_of_a_layout(tmp_path, names, pattern):
    paths = [tmp_path / f"{name}.edf" for name in names.split()]
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    assert infer_pattern(tmp_path, paths) == f"{pattern}.edf"


@pytest.mark.parametrize(
    ("texts", "step", "duration", "expected"),
    [
        (["1", "1", "1", "2"], 0.6, 0, ("p300", {"NonTarget": "1", "Target": "2"}, (0, 0.8))),
        (["13Hz", "Rest", "8.5 Hz"], 6, 5, ("ssvep", {"8.5": "8.5 Hz", "13": "13Hz", "rest": "Rest"}, (0, 5))),
        (["10", "20", "BAD_blink"], 3, 0, ("imagery", {"10": "10", "20": "20"}, (0, 3))),
        (["open", "closed"], 60, 60, ("state", {"closed": "closed", "open": "open"}, (0, 4))),
    ],
)
def test_what_the_events_suggest(texts, step, duration, expected):
    found = guess([[(at * step, text, duration) for at, text in enumerate(texts * 5)]])
    assert (found.paradigm, found.events, found.interval) == expected


def test_codes_are_not_taken_for_ssvep_frequencies():
    assert list(guess([[(0, "1", 0), (5, "2", 0)]], "ssvep").events) == ["code_1", "code_2"]


def test_a_draft_loads_as_it_is_and_tells_what_it_found(tmp_path):
    raw = raw_of().set_annotations(mne.Annotations(SAMPLES / SFREQ, 0, ["no", 'a: "b" #é'] * 6))
    for name in ("s1.edf", "s2.edf"):
        write(tmp_path / "données [1]" / name, raw)
    (tmp_path / "données [1]/s3.edf").touch()
    dataset, text = drafted(tmp_path / "données [1]", tmp_path)
    assert dataset.files == ("données [1]/s{subject}.edf",)
    assert [one.trials for one in check_dataset(dataset).sessions] == [{"no": 6, 'a: "b" #é': 6}] * 2
    assert "# 12 found" in text
    assert "s3.edf: is empty" in text


def test_a_draft_of_arrays_finds_their_axes(tmp_path):
    np.savez(tmp_path / "s1.npz", eeg=microvolts(samples=12 * 65).reshape(3, 65, 12), codes=CODES, fs=64)
    dataset, _ = drafted(tmp_path, tmp_path)
    assert (dataset.arrays.axes, dataset.arrays.labels, dataset.interval) == (
        ("channel", "time", "trial"),
        "codes",
        (0, 1),
    )
    assert not check_dataset(dataset).problems


def test_a_draft_never_invents_a_rate(tmp_path):
    write_rows(tmp_path / "s1.csv", [row[1:] for row in table_rows()])
    dataset, text = drafted(tmp_path, tmp_path)
    assert "250" not in text.replace(str(tmp_path), "")
    assert "'sfreq'" in check_dataset(dataset).problems[0]


def test_drafts_of_real_folders(tmp_path, real_data):
    muse, text = drafted(real_data / "muse-p300", tmp_path)
    assert (muse.paradigm, muse.events, muse.exclude_channels) == (
        "p300",
        {"NonTarget": 1, "Target": 2},
        ("Right AUX",),
    )
    assert "Target: 2  # 296 found" in text
    arrays, _ = drafted(real_data / "nakanishi-subset", tmp_path)
    assert (arrays.arrays.axes, len(arrays.events)) == (("time", "channel", "trial"), 12)
