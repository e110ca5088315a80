"""Files as devices and programs save them: from the draft to the trials that were written."""

import re

import edfio
import mne
import numpy as np
import pytest
from scipy.io import savemat

from benchmark.datasets.contract import check_dataset
from benchmark.datasets.own.infer_pattern import infer_event_pattern
from benchmark.datasets.readers.devices import DEVICES
from benchmark.datasets.readers.marks import gaps_in
from benchmark.errors import InputError
from tests.datasets import exports
from tests.datasets.exports import CODES, CROWN, MUSE, THREE, Simulated, cell, save
from tests.datasets.own_files import dataset_in, drafted, only_run, raw_of, runs_of, trials_of, write

EXG = [f"EXG Channel {number}" for number in range(16)]
EEG = [f"EEG {number}" for number in range(1, 9)]
NUMBERED = ["Ch1", "Ch2", "Ch3"]
# The writer, the rate and channels that it is given, and whether the files state that rate.
LAYOUTS = [
    (exports.brainflow, 250, EXG[:8], True),
    (exports.brainflow, 125, EXG, True),
    (exports.brainflow, 200, EXG[:4], True),
    (exports.brainflow_muse, 256, MUSE, True),
    (exports.brainflow_of_an_unknown_board, 500, ["Ch2", "Ch3", "Ch4"], True),
    (exports.openbci_3, 250, EXG[:8], True),
    (exports.openbci_3, 125, EXG, True),
    (exports.openbci_3, 200, EXG[:4], True),
    (exports.openbci_5, 250, EXG[:8], True),
    (exports.mind_monitor, 256, MUSE, True),
    (exports.emotiv_pro, 128, ["AF3", "T7", "Pz", "T8", "AF4"], True),
    (exports.emotiv_testbench, 128, ["AF3", "O1", "O2"], True),
    (exports.unicorn, 250, EEG, True),
    (exports.unicorn_with_no_header, 250, EEG, True),
    (exports.neurosity, 256, CROWN, True),
    (exports.neurosity, 250, EEG, True),
    (exports.openvibe, 128, THREE, True),
    (exports.mentalab, 250, [f"ch{number}" for number in range(1, 9)], True),
    (exports.dsi_streamer, 300, THREE, True),
    (exports.opensignals, 1000, ["A1", "A2"], True),
    (exports.eeg_id, 512, ["eegRawValueVolts"], True),
    (exports.chords, 500, ["Channel1", "Channel2", "Channel3"], False),
    (exports.cognionics, 500, THREE, True),
    (exports.bci2000, 160, THREE, True),
    (exports.bci2000_floats, 160, THREE, True),
    (exports.berlin, 100, THREE, True),
    (exports.graz, 250, NUMBERED, True),
    (exports.graz_trials, 128, NUMBERED, False),
    (exports.bnci, 250, NUMBERED, True),
    (exports.bnci_by_sample, 256, THREE, True),
    (exports.fieldtrip, 100, THREE, True),
    (exports.eeglab, 100, THREE, True),
    (exports.eeglab_continuous, 100, THREE, True),
    (exports.npy_pair, 100, NUMBERED, False),
    (exports.npy_by_subject, 100, NUMBERED, False),
    (exports.npy_of_a_whole_board, 100, ["Ch2", "Ch3", "Ch4"], False),
    (exports.npz_with_onsets, 100, NUMBERED, True),
]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "rec").mkdir()
    return tmp_path / "rec"


@pytest.mark.parametrize(
    ("writer", "sfreq", "channels", "has_rate"), LAYOUTS, ids=[f"{row[0].__name__}-{row[1]}" for row in LAYOUTS]
)
def test_the_draft_gives_the_trials_that_were_written(folder, writer, sfreq, channels, has_rate):
    writer(folder, one := Simulated(sfreq, len(channels)))
    dataset, text = drafted(folder, folder.parent)
    assert ("sfreq:  # the files state no" not in text) == has_rate
    dataset = dataset if has_rate else dataset.with_keys(sfreq=sfreq)
    assert not check_dataset(dataset).problems
    trials = trials_of(dataset, dataset.subject_ids()[0])
    assert (trials.sfreq, list(trials.channels), dataset.paradigm) == (sfreq, channels, "imagery")
    assert dataset.interval == (-0.2 if writer in (exports.fieldtrip, exports.eeglab) else 0, 1)
    np.testing.assert_allclose(trials.data, one.trials(*dataset.interval), atol=1e-4)
    assert [list(dataset.events).index(label) + 1 for label in trials.origins.label] == CODES.tolist()


def test_the_columns_of_a_headerless_device_hold_its_electrodes_and_a_counter():
    for device in [device for device in DEVICES if device.columns]:
        assert device.columns.count("Counter") == 1
        assert set(device.electrodes.split("|")) <= set(device.columns) or device.electrodes == r"EEG \d"


@pytest.mark.parametrize(
    ("writer", "classes"),
    [
        (exports.berlin, {"left_hand": "-1", "feet": 1}),
        (exports.bnci, {"left_hand": 1, "right_hand": 2}),
        (exports.openvibe, {"left_hand": 769, "right_hand": 770}),
    ],
)
def test_classes_that_the_file_or_its_format_names(folder, writer, classes):
    writer(folder, Simulated(128, 3))
    assert drafted(folder, folder.parent)[0].events == classes


def test_what_is_left_out_is_told_and_can_be_taken_back(folder):
    exports.mind_monitor(folder, Simulated(256, 4))
    keys = {"events": {"a": "/Marker/1", "b": "/Marker/2"}}
    check = str(check_dataset(dataset_in(folder, "a.csv", **keys)))
    assert "Delta_TP9" in check
    assert "AUX_RIGHT (no electrode of this device)" in check
    assert "2 event(s) have no class and are not used: '/muse/elements/blink' x2." in check
    assert only_run(folder, "a.csv", eeg_channels=["TP*", "AUX_RIGHT"], **keys).raw.ch_names == [
        "TP9",
        "TP10",
        "AUX_RIGHT",
    ]
    assert trials_of(dataset_in(folder, "a.csv", **keys), channels=["RAW_AF7"]).data.shape[1] == 1


def test_names_may_be_given_to_the_sensors_too(folder):
    exports.openbci_3(folder, one := Simulated(250, 8))
    run = only_run(folder, "*.txt", channels=[*CROWN, "x", "y", "z"], exclude_channels=["x", "y", "z"])
    assert run.raw.ch_names == CROWN
    np.testing.assert_allclose(run.raw.get_data(), one.data.T * 1e-6)
    assert "exclude_channels" not in " ".join(run.notes)


@pytest.mark.parametrize("keys", [{}, {"sfreq": 256}, {"unit": "uV"}])
def test_one_row_a_second_is_refused_whatever_is_declared(folder, keys):
    exports.mind_monitor(folder, Simulated(40, 4), step=1.017)
    for attempt in (lambda: only_run(folder, "a.csv", **keys), lambda: drafted(folder, folder.parent)):
        with pytest.raises(InputError, match=r"a\.csv: is not raw EEG: .*0\.98 Hz"):
            attempt()


@pytest.mark.parametrize(
    ("header", "times", "cause"),
    [
        (["time", *THREE], lambda rows: rows * 1.017, r"is not raw EEG if its times are seconds.*983 Hz"),
        (["time", *THREE], lambda rows: rows * 0.1, "is not raw EEG if its times are seconds"),
        (["time", *THREE], lambda rows: 1.6e12 + rows * 125, "is not raw EEG: .*8 Hz"),
        (["time", "alpha", "Beta_O1", "lowGamma"], lambda rows: rows / 128, "is not raw EEG.*alpha, Beta_O1"),
    ],
)
def test_summaries_of_unknown_programs_are_refused(folder, header, times, cause):
    one = Simulated(128, 3)
    save(folder / "a.csv", times(one.rows), one.data, header=header)
    with pytest.raises(InputError, match=cause):
        only_run(folder, "a.csv")


@pytest.mark.parametrize("seed", range(4))
def test_columns_of_unknown_names_are_judged_by_their_values(folder, seed):
    one = Simulated(128 + seed, 3)
    drifting = one.data[:, 0] + 400 * one.seconds + 6e4
    quiet = (one.data[:, 1] / 8).round()
    others = {
        "wraps": one.rows % 50,
        "ticks": one.rows * 3 + 7,
        "phase": (one.seconds % 2).round(3),
        "level": 0 * quiet + 9,
    }
    others |= {"power": one.slow(1, 13, 50, 9)[:, 0], "tilt": one.slow(1, 1, 1, 0.02)[:, 0], "fit": 4 + one.rows // 800}
    columns = {
        "left": drifting,
        "mid": quiet,
        "right": one.data[:, 2],
        "when": one.arrivals(1),
        "cue": one.markers,
    } | others
    order = list(one.random.permutation(list(columns)))
    save(folder / "a.csv", *map(columns.get, order), header=order)
    run = only_run(folder, "a.csv", sfreq=128 + seed)
    assert (sorted(run.raw.ch_names), len(run.events)) == (["left", "mid", "right"], 12)
    assert all(name in run.notes[0] for name in others)


@pytest.mark.parametrize("packet", [4, 15, 124])
def test_a_rate_comes_from_the_span_of_stamps_in_bursts_and_a_pause_is_a_gap(folder, packet):
    one = Simulated(250, 3, repeats=2)
    save(
        folder / "a.csv",
        one.arrivals(packet) + 5 * (one.rows >= 3720),
        one.data,
        one.markers,
        header=["t", *THREE, "stim"],
    )
    raw = only_run(folder, "a.csv").raw
    assert (raw.info["sfreq"], gaps_in(raw).tolist()) == (250, [3720])


def test_short_trials_in_a_row_are_no_bursts_and_each_is_an_event(folder):
    one = Simulated(128, 3)
    trial = one.rows // 64
    header = ["time", *THREE, "trial", "label"]
    save(
        folder / "a.csv",
        one.seconds + 0.5 * trial + 1 / 64 * trial**0.5,
        one.data,
        trial,
        1 + trial // 16,
        header=header,
    )
    run = only_run(folder, "a.csv", interval=[0, 0.4])
    assert (run.raw.info["sfreq"], [event.sample for event in run.events]) == (128, list(range(0, 2048, 64)))


def test_channels_one_below_the_other_are_not_read_as_one(folder):
    exports.one_row_a_value(folder, Simulated(128, 3))
    with pytest.raises(InputError, match="one below the other: column 2 holds C3, C4, Cz"):
        only_run(folder, "a.txt", sfreq=128)


def test_a_held_label_of_zero_is_a_class(folder):
    one = Simulated(128, 3)
    save(folder / "eyes.csv", one.data + 4000, one.rows // 128 % 2, header=["O1", "P7", "O2", "eyeDetection"])
    dataset, _ = drafted(folder, folder.parent)
    (session,) = check_dataset(dataset.with_keys(sfreq=128)).sessions
    assert (dataset.paradigm, session.trials, session.channels) == ("state", {"0": 8, "1": 8}, {3})


def save_trial(path, trial):
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".csv":
        save(path, trial.T, header=THREE)
    elif path.suffix == ".npy":
        np.save(path, trial)
    elif path.suffix == ".mat":
        savemat(path, {"eeg": trial.T, "fs": 128})
    else:
        write(path, raw_of(trial, annotated=False))


@pytest.mark.parametrize(
    "name", ["{word}/trial{n}.csv", "{word}_{n}.npy", "s1/{word}/{n}.mat", "rec{n}-{word}.edf", "{word}_hand{n}.csv"]
)
def test_one_file_a_trial_with_the_class_in_its_path(folder, name):
    trials = Simulated(128, 3).trials()[..., :128]
    for number, (trial, code) in enumerate(zip(trials, CODES, strict=True)):
        save_trial(folder / name.format(word=["left", "right"][code - 1], n=number), trial)
    dataset = drafted(folder, folder.parent)[0].with_keys(sfreq=128)
    assert (dataset.subject_ids(), list(dataset.events)) == (["1"], ["left_hand", "right_hand"])
    found = trials_of(dataset)
    assert check_dataset(dataset).sessions[0].trials == {"left_hand": 6, "right_hand": 6}
    for code, label in enumerate(dataset.events, 1):
        np.testing.assert_allclose(found.data[found.origins.label == label], trials[code == CODES], atol=2e-3)


@pytest.mark.parametrize(
    ("names", "pattern"),
    [
        ("anna/left/1 anna/right/1 bo/left/1 bo/right/2", "{subject}/{event}/*"),
        ("left/anna/1 right/anna/1 left/bo/1 right/bo/2", "{event}/{subject}/*"),
        ("0/a 0/b 0/c 1/d 1/e 1/f", "{event}/*"),
        ("S1_open S1_closed S2_open S2_closed", "S{subject}_{event}"),
        ("eyes_open eyes_closed", "eyes_{event}"),
        ("left_s1_run1 right_s1_run2 left_s2_run1", "{event}_s{subject}_run{run}"),
        ("10Hz_1 10Hz_2 12Hz_1 12Hz_2", "{event}_*"),
        ("anna bo carl", None),
        ("s1/a s1/b s1/c s2/d s2/e s2/f", None),
    ],
)
def test_where_a_path_has_the_class(tmp_path, names, pattern):
    paths = [tmp_path / f"{name}.edf" for name in names.split()]
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    assert infer_event_pattern(tmp_path, paths) == (pattern and f"{pattern}.edf")


def test_a_spellers_flashes_are_targets_or_not(folder):
    one = Simulated(160, 3)
    flash = np.where(one.rows % 32 < 16, 1 + one.rows // 32 % 6, 0)
    exports.bci2000(folder, one, states={"StimulusCode": (8, flash), "StimulusType": (1, flash == 3)})
    savemat(
        folder.parent / "a.mat",
        {"Signal": [one.data] * 2, "Flashing": [flash > 0] * 2, "StimulusType": [flash == 3] * 2},
    )
    of_dat = drafted(folder, folder)[0]
    of_mat = dataset_in(folder.parent, "a.mat", events={"NonTarget": 1, "Target": 2})
    assert of_dat.paradigm == "p300"
    for dataset in (of_dat, of_mat):
        events = runs_of(dataset, dataset.subject_ids()[0])[-1].events
        assert [event.sample for event in events] == list(range(0, one.count, 32))
        assert [event.sample for event in events if event.name == "Target"] == list(range(64, one.count, 192))


def test_bci2000_samples_are_those_that_mne_decodes(folder):
    exports.bci2000(folder, Simulated(160, 3))
    theirs = mne.io.read_raw_bci2k(folder / "S001R01.dat", preload=True, verbose="error")
    run = only_run(folder, "*.dat")
    np.testing.assert_allclose(
        run.raw.get_data() * [[1e7], [1e7], [2e7]] + [[0], [7], [0]], theirs.get_data("eeg"), atol=1e-9
    )
    assert [event.sample for event in run.events] == mne.find_events(theirs, verbose="error")[:, 0].tolist()


def test_fieldtrip_trials_are_aligned_by_their_times_and_keep_their_positions(folder):
    one = Simulated(100, 3)
    trials = [trial[:, at : 121 - at] for at, trial in enumerate(one.trials(-0.2, 1))]
    times = [np.arange(at, 121 - at) / 100 - 0.2 for at in range(12)]
    places = {"label": cell(THREE), "chanpos": [[0, 7, 6], [0, 0, 9], [1, -7, 6]], "unit": "cm", "coordsys": "ctf"}
    exports.fieldtrip(folder, one, trial=cell(trials), time=cell(times), elec=places, trialinfo=np.c_[3 - CODES, CODES])
    run = only_run(folder, "a.mat", events_from="trialinfo 2")
    assert (run.start, run.labels[:2]) == (-0.09, ("left_hand", "right_hand"))
    np.testing.assert_allclose(run.data, one.trials(-0.09, 0.89) * 1e-6)
    np.testing.assert_allclose(run.info["chs"][2]["loc"][:3], [0.07, 0.01, 0.06])
    assert "cut to the span that they share, -0.09 to 0.89 s" in " ".join(run.notes)


def test_times_beside_an_array_give_the_start_of_its_trials(folder):
    exports.fieldtrip(folder, Simulated(100, 3), trialinfo=CODES)
    arrays = {"data": "clean.trial", "labels": "clean.trialinfo", "axes": ["trial", "channel", "time"]}
    assert only_run(folder, "a.mat", arrays=arrays).start == -0.2


def test_a_field_that_could_hold_the_classes_is_offered(folder):
    exports.eeglab(folder, Simulated(100, 3))
    with pytest.raises(InputError, match="Or set 'events_from' to one of: position"):
        only_run(folder, "a.set")
    assert "have no field 'place'" in only_run(folder, "a.set", events={"a": "square"}, events_from="place").notes[0]


def test_the_fingerprint_follows_the_labels_beside_an_npy_file(folder):
    exports.npy_by_subject(folder, Simulated(100, 3))
    dataset, _ = drafted(folder, folder.parent)
    before = dataset.fingerprint("1", [])
    np.save(folder / "s1_cue.npy", CODES[::-1])
    assert before not in (None, dataset.fingerprint("1", []))


def test_a_unit_may_be_a_multiple(folder):
    one = Simulated(128, 3)
    save(folder / "a.csv", one.seconds, one.data / 0.25, one.markers, header=["time", *THREE, "marker"])
    np.testing.assert_allclose(only_run(folder, "a.csv", unit="0.25 µV").raw.get_data(), one.data.T * 1e-6)


def test_the_other_channels_of_a_headsets_edf_are_no_eeg(folder):
    one = Simulated(128, 9)
    labels = ["COUNTER", "INTERPOLATED", "AF3", "RAW_CQ", "O1", "GYROX", "CQ_AF3", "TIME_STAMP_ms", "EQ_OVERALL"]
    signals = [
        edfio.EdfSignal(x, 128, label=name, physical_dimension="uV") for name, x in zip(labels, one.data.T, strict=True)
    ]
    edfio.Edf([*signals, edfio.EdfSignal(one.markers * 1.0, 128, label="MarkerValueInt")]).write(folder / "a.edf")
    trials = trials_of(dataset_in(folder, "a.edf"))
    assert (trials.channels, len(trials.data)) == (("AF3", "O1"), 12)
    assert "Not taken as EEG: COUNTER, INTERPOLATED" in trials.notes[0]


@pytest.mark.parametrize(
    ("writer", "sfreq", "channels", "change"),
    [
        (exports.mind_monitor, 256, MUSE, lambda text: text.replace("RAW_", "Raw ")),
        (exports.emotiv_pro, 128, ["AF3", "T7", "Pz", "T8", "AF4"], lambda text: text.replace("rIndex", "r Index")),
        (exports.openbci_3, 250, EXG[:8], lambda text: text.replace("Raw E", "Raw\xa0E")),
        (
            exports.neurosity,
            256,
            CROWN,
            lambda text: re.sub(r",(17\d{11})\b[.\d]*", lambda m: f',"{int(m[1]):,}"', text),
        ),
        (exports.dsi_streamer, 300, THREE, lambda text: f"```csv\n{text.upper()}```\n"),
        (exports.openvibe, 128, THREE, lambda text: re.sub(r"(?m)(?<=.)$", ",seen", text).replace("seen", "Note", 1)),
    ],
)
def test_an_export_that_went_through_an_editor_is_still_known(folder, writer, sfreq, channels, change):
    writer(folder, one := Simulated(sfreq, len(channels)))
    path = max(folder.iterdir(), key=lambda path: path.stat().st_size)
    text = path.read_text(encoding="utf-8")
    assert change(text) != text
    path.write_text(change(text), encoding="utf-8")
    trials = trials_of(dataset := drafted(folder, folder.parent)[0], dataset.subject_ids()[0])
    assert [name.upper() for name in trials.channels] == [name.upper() for name in channels]
    np.testing.assert_allclose(trials.data, one.trials(), atol=1e-4)
