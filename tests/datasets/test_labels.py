"""Events and channel marks that were lost in silence: by a class's name, a sidecar, a rate or a spelling."""

import json
import shutil

import edfio
import mne
import numpy as np
import pytest

from benchmark.datasets.contract import check_dataset
from benchmark.datasets.load import load_dataset
from benchmark.datasets.own.memory import in_memory
from tests.datasets.own_files import (
    CLASSES,
    CODES,
    EVENTS,
    NAMES,
    SAMPLES,
    SFREQ,
    dataset_in,
    drafted,
    events_of,
    marker_column,
    microvolts,
    only_run,
    raw_of,
    runs_of,
    table_rows,
    trials_of,
    write,
    write_rows,
)


def write_bids(folder, rows, header="onset\tduration\ttrial_type", raw=None):
    path = write(folder / "sub-1/eeg/sub-1_task-a_eeg.edf", raw or raw_of(annotated=False))
    write_rows(path.with_name("sub-1_task-a_events.tsv"), [[header], *(["\t".join(map(str, row))] for row in rows)])
    return path.parent


def named_rows(names):
    return [(sample / SFREQ, 1, names[code - 1], code) for sample, code in zip(SAMPLES, CODES, strict=True)]


@pytest.mark.parametrize("name", ["bad_outcome", "BAD_outcome", "badminton", "edge_outcome"])
@pytest.mark.parametrize("way", ["table", "by value", "guessed", "annotations", "both", "in memory"])
def test_a_class_is_no_bad_span_whatever_it_is_called(tmp_path, name, way):
    names = ["good_outcome", name]
    rows, events = [*named_rows(names), (SAMPLES[0] / SFREQ + 0.2, 0.1, "BAD_blink", 9)], {text: text for text in names}
    raw = raw_of().set_annotations(mne.Annotations(*list(zip(*rows, strict=True))[:3]))
    write_bids(tmp_path, rows, "onset\tduration\ttrial_type\tvalue", raw if way == "both" else None)
    if way == "guessed":
        dataset = load_dataset(tmp_path)
    elif way == "in memory":
        dataset = in_memory(raw, events=events, interval=(0, 1))
    elif way == "annotations":
        dataset = dataset_in(tmp_path, write(tmp_path / "a.edf", raw).name, events=events)
    else:
        dataset = dataset_in(tmp_path, ".", type="bids", events={names[0]: 1, name: 2} if way == "by value" else events)
    if way == "guessed" and name.startswith("edge"):
        dataset = dataset.with_keys(events=events)
    assert trials_of(dataset).origins.label.tolist() == [names[code - 1] for code in CODES[1:]]
    assert name not in runs_of(dataset)[0].raw.annotations.description


@pytest.mark.parametrize("word", ["boundary", "BAD boundary"])
def test_a_boundary_in_an_event_table_costs_the_trial_across_it(tmp_path, word):
    rows = [row[:3] for row in named_rows(list(CLASSES))]
    write_bids(tmp_path, [*rows, (SAMPLES[1] / SFREQ + 0.5, "n/a", word), (19, 0, "n/a")])
    (run,) = runs_of(dataset_in(tmp_path, ".", type="bids", events={name: name for name in CLASSES}))
    assert events_of(run) == [EVENTS[0], *EVENTS[2:]]
    assert "1 row(s) with no label, the first on line 15" in run.notes[0]


def test_rows_of_channels_tsv_that_have_no_effect_are_told(tmp_path):
    folder = write_bids(tmp_path, [row[:3] for row in named_rows(list(CLASSES))])
    rows = ["name\ttype\tstatus", "C3\tEEG\tnoisy", "Czz\tEEG\tbad", "Ｃ４\teeg\tBAD"]
    write_rows(folder / "sub-1_task-a_channels.tsv", [[row] for row in rows])
    (tmp_path / "task-a_eeg.json").write_text(json.dumps({"SamplingFrequency": 256}), encoding="utf-8")
    trials = trials_of(load_dataset(tmp_path))
    assert trials.channels == ("C3", "Cz")
    for words in ("no effect: 'Czz' (marked as bad)", "no row for Cz", "to C3 (noisy)", "states 256 Hz"):
        assert words in " ".join(trials.notes)


def test_channels_tsv_applies_to_epochs_too(tmp_path):
    path = tmp_path / "sub-1/eeg/sub-1_task-a_eeg.fif"
    write_rows(
        path.with_name("sub-1_channels.tsv"), [["name,type,status"], ["C3,EOG,good"], ["Cz,EEG,bad"], ["C4,EEG,"]]
    )
    mne.Epochs(raw_of(), np.c_[SAMPLES, 0 * CODES, CODES], tmin=0, tmax=1, baseline=None, verbose="error").save(
        path, verbose="error"
    )
    assert trials_of(dataset_in(tmp_path, ".", type="bids")).channels == ("C4",)


@pytest.mark.filterwarnings("ignore")
def test_the_positions_of_a_bids_folder_are_those_of_mne_bids(real_data, tmp_path):
    import mne_bids

    # mne-bids reads no positions while there are two tables of them.
    second = shutil.ignore_patterns("*ses-eeg_electrodes.tsv", "*ses-eeg_coordsystem.json")
    root = shutil.copytree(real_data / "formats/bids/tiny_bids", tmp_path / "bids", ignore=second)
    path = mne_bids.BIDSPath("01", "eeg", "rest", root=root, datatype="eeg")
    theirs = mne_bids.read_raw_bids(path, verbose="error").get_montage().get_positions()["ch_pos"]
    ours = runs_of(load_dataset(root), "01")[0].raw.get_montage().get_positions()["ch_pos"]
    assert len(ours) == 64
    np.testing.assert_allclose([ours[name] for name in ours], [theirs[name] for name in ours], atol=1e-6)


@pytest.mark.parametrize("dated", [False, True])
def test_annotations_saved_from_a_cropped_recording_stay_in_place(tmp_path, dated):
    raw = raw_of(annotated=False).set_meas_date(1.5e9 if dated else None)
    raw.set_annotations(mne.Annotations(SAMPLES / SFREQ, 0, CODES.astype(str))).crop(0.5)
    raw.annotations.save(tmp_path / "a-annot.fif")
    write(tmp_path / "a_raw.fif", raw.set_annotations(None))
    run = only_run(tmp_path, "*.fif")
    assert events_of(run) == [(sample - 64, name) for sample, name in EVENTS]
    assert ("has no date" in " ".join(run.notes)) != dated


@pytest.mark.parametrize("trigger_rate", [1, 4])
def test_eeg_keeps_its_rate_beside_faster_signals(tmp_path, trigger_rate):
    signals = [
        edfio.EdfSignal(x, SFREQ, label=name, physical_dimension="uV")
        for name, x in zip(NAMES, microvolts(), strict=True)
    ]
    heart = edfio.EdfSignal(microvolts(samples=80 * SFREQ)[0], 4 * SFREQ, label="ECG", physical_dimension="uV")
    port = edfio.EdfSignal(marker_column().repeat(trigger_rate) * 1.0, trigger_rate * SFREQ, label="Trigger")
    edfio.Edf([heart, *signals, port]).write(tmp_path / "a.edf")
    run = only_run(tmp_path, "a.edf")
    assert (run.raw.info["sfreq"], events_of(run)) == (SFREQ, EVENTS)
    np.testing.assert_allclose(run.raw.get_data("eeg") * 1e6, microvolts(), atol=3e-3)
    assert "at its own 128 Hz, without the faster ECG" in run.notes[0]
    assert (
        "C3 (128 Hz), Cz (128 Hz) were resampled to 512"
        in only_run(tmp_path, "a.edf", eeg_channels=["C3", "Cz", "ECG"]).notes[0]
    )


def test_full_width_markers_and_headers_are_the_usual_ones(tmp_path):
    header, *rows = table_rows()
    for at, (sample, name) in enumerate(EVENTS):
        rows[sample][-1] = name if at % 3 else "".join(chr(ord(letter) + 0xFEE0) for letter in name)
    write_rows(tmp_path / "a.csv", [["ｔｉｍｅ", *header[1:-1], "Ｍａｒｋｅｒ"], *rows])
    assert events_of(only_run(tmp_path, "a.csv", events={name: name for name in CLASSES})) == EVENTS


def test_a_draft_makes_one_class_of_two_spellings(tmp_path):
    texts = ["Up", "down", "up", "down", "up", "ＤＯＷＮ"] * 2
    write(tmp_path / "a.edf", raw_of().set_annotations(mne.Annotations(SAMPLES / SFREQ, 0, texts)))
    assert check_dataset(drafted(tmp_path, tmp_path)[0]).sessions[0].trials == {"up": 6, "down": 6}


def test_subjects_and_classes_that_differ_only_in_case_get_a_warning(tmp_path):
    for seed, name in enumerate(["anna_1.edf", "Anna_2.edf"]):
        write(tmp_path / name, raw_of(microvolts(seed)))
    dataset = dataset_in(tmp_path, "{subject}_{run}.edf", events={"left": 1, "LEFT": 2})
    assert "The subjects 'Anna' and 'anna' differ only in letter case" in trials_of(dataset, "anna").notes[0]
    assert "The classes 'left' and 'LEFT' differ only" in str(check_dataset(dataset))


def test_every_event_is_used_or_counted(tmp_path):
    for seed, name in enumerate("ab"):
        raw = raw_of(microvolts(seed))
        raw.annotations.append([0.1, 0.2, 19.9], 0, ["start", "3", "1"])
        write(tmp_path / f"{name}_raw.fif", raw)
    dataset = dataset_in(tmp_path, "*.fif")
    check = check_dataset(dataset)
    assert check.sessions[0].trials.total() == 24
    assert [note.count("1 trial(s) left out") for note in check.notes] == [1, 1, 0]
    assert check.notes[-1] == "4 event(s) have no class and are not used: 'start' x2, '3' x2."
    assert sum("'start', '3' have no class" in note for note in trials_of(dataset).notes) == 1


def test_saved_epochs_keep_their_bad_channels_and_count_time_from_the_event(tmp_path):
    events = np.c_[SAMPLES, 0 * CODES, CODES]
    epochs = mne.Epochs(raw_of(), events, tmin=-0.25, tmax=0.75, baseline=None, preload=True, verbose="error")
    epochs.info["bads"] = ["Cz"]
    (tmp_path / "rec").mkdir()
    epochs.save(tmp_path / "rec/a-epo.fif", fmt="double", verbose="error")
    dataset, _ = drafted(tmp_path / "rec", tmp_path)
    assert (trials_of(dataset).channels, check_dataset(dataset).sessions[0].channels) == (("C3", "C4"), {2})
    kept = trials_of(dataset, bad_channels="keep", window=(0.25, 0.5))
    np.testing.assert_allclose(kept.data, 1e6 * epochs.crop(0.25, 0.5).get_data())


def test_check_counts_the_trials_that_a_paradigm_gets_around_values_that_are_not_numbers():
    data = microvolts()
    data[0, SAMPLES[2] + 5 : SAMPLES[2] + 9], data[1, 100:] = np.nan, np.nan
    check = check_dataset(dataset := in_memory(raw_of(data), events=CLASSES, interval=(0, 1)))
    (session,) = check.sessions
    assert (check.problems, session.trials.total(), session.channels) == ((), len(SAMPLES) - 1, {2})
    assert trials_of(dataset).data.shape[:2] == (len(SAMPLES) - 1, 2)
