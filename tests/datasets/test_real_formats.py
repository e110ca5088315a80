"""Real files of every format, against facts that were read with MNE, MNE-BIDS, pyxdf and pandas."""

from collections import Counter

import mne
import numpy as np
import pandas as pd
import pytest
import scipy.io

from benchmark.datasets.contract import check_dataset
from benchmark.datasets.load import load_dataset
from benchmark.datasets.own.labelling import counted
from benchmark.datasets.readers import read_file, read_raw
from benchmark.datasets.readers.marks import gaps_in
from benchmark.datasets.readers.sidecars import read_event_file
from benchmark.errors import InputError
from tests.datasets.own_files import runs_of

GDF_EVENTS = dict.fromkeys(["33024", "33025", "33026", "33027"], 8) | {"32779": 32, "32780": 32, "32769": 1}
FACTS = {
    "edf/test_edf_overlapping_annotations.edf": (64, "Fc5.", 128, 15872, {"T0": 19, "T1": 10, "T2": 9}),
    "edf/test_utf8_annotations.edf": (11, "squarewave", 200, 2000, {"RECORD START": 1, "仰卧": 1}),
    "edf/duplicate_channel_labels.edf": (3, "EEG F1-Ref-0", 250, 2500, {}),
    "edf/test_uneven_samp.edf": (2, "3Hz +5/-5 V", 100, 11000, {}),
    "bdf/test_bdf_stim_channel.bdf": (4, "C3", 500, 5000, {"1": 7, "2": 1, "4": 1}),
    "bdf/test.bdf": (73, "Fp1", 2048, 2048, {"128": 1}),
    "brainvision/test.vhdr": (
        *(32, "FP1", 1000, 7900),
        {"Stimulus/S253": 2, "Stimulus/S255": 5, "Event/254": 3, "Response/R255": 1}
        | {"SyncStatus/Sync On": 1, "Optic/O  1": 1},
    ),
    "brainvision/testv2.vhdr": (
        *(32, "FP1", 1000, 7900),
        {"Stimulus/S253": 2, "Stimulus/S254": 2, "Stimulus/S255": 4, "Stimulus/254": 1, "Stimulus/255": 1}
        | {"Response/R255": 1, "Comment/comment using [square] brackets": 1},
    ),
    "brainvision/test_old_layout_latin1_software_filter.vhdr": (29, "F7", 250, 251, {"New Segment/": 1}),
    "eeglab/test_raw_2021.set": (3, "EEG 000", 128, 1281, {"square": 4, "rt": 2}),
    "eeglab/test_raw_chanloc.set": (61, "Fp1", 128, 385, {"boundary": 1, "S 12": 1}),
    "gdf/record-[2012.07.06-19.02.16].gdf": (8, "Oz", 256, 57024, GDF_EVENTS),
    "egi/test_egi.raw": (262, "E1", 250, 77, {"TRSP": 1, "XXX1": 1}),
    "xdf/clock_resets.xdf": (
        *(8, "Ch1", 100, 27815),
        {"Test-1-2-3": 39, "XXX": 33, "Testtest": 29, "Marker": 27, "Blah": 25, "Test": 22},
    ),
    "openbci/gui_v6_first1000.txt": (8, "EXG Channel 0", 250, 1000, {}),
    "openbci/gui_v5_first500.txt": (8, "EXG Channel 0", 250, 500, {}),
    "openbci/gui_old_first500.txt": (8, "EXG Channel 0", 250, 500, {}),
    "muse/data_2018-04-22-21.41.19.csv": (5, "TP9", 256, 15360, {"1": 83, "2": 12}),
}
MUSE = """\
name: MuseP300
paradigm: p300                    # imagery, ssvep, p300, state
files: "muse-p300/subject{subject}/session{session}/*.csv"   # under --data-dir, else beside this file
events: {NonTarget: 1, Target: 2} # class name: code or annotation text; an SSVEP class is named by its frequency
interval: [0, 0.8]                # seconds from the event
exclude_channels: [Right AUX]
"""
EXOSKELETON = """\
paradigm: ssvep
files: "ssvep-exoskeleton/subject{subject}/{session}_raw.fif"
events: {rest: 1, 13: 2, 21: 3, 17: 4}
interval: [2, 4]
"""
NAKANISHI = """\
paradigm: ssvep
files: "nakanishi-subset/S{subject}testEEG.mat"
arrays: {data: X, labels: y, axes: [time, channel, trial], blocks: repetition}
sfreq: 256
events: {9.25: 1, 11.25: 2, 13.25: 3, 9.75: 4, 11.75: 5, 13.75: 6,
         10.25: 7, 12.25: 8, 14.25: 9, 10.75: 10, 12.75: 11, 14.75: 12}
interval: [0, 4]
"""


@pytest.fixture
def formats(real_data):
    return real_data / "formats"


@pytest.fixture
def described(tmp_path, real_data):
    def load(text):
        (tmp_path / "mine.yml").write_text(text, encoding="utf-8")
        return load_dataset(tmp_path / "mine.yml", real_data)

    return load


@pytest.mark.parametrize("name", FACTS)
def test_sample_file_has_its_known_facts(formats, name):
    signal = read_file(formats / name)[0]
    raw, events = signal.raw, counted(next(iter(signal.marks.values()), []))
    assert (len(raw.ch_names), raw.ch_names[0], raw.info["sfreq"], raw.n_times, events) == FACTS[name]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", [name for name in FACTS if not name.endswith(("xdf", "txt", "csv"))])
def test_samples_equal_those_of_mne(formats, name):
    theirs = (mne.io.read_raw_egi if "egi" in name else mne.io.read_raw)(formats / name, verbose="error")
    np.testing.assert_array_equal(read_raw(formats / name).get_data(), theirs.get_data())


def test_events_are_on_their_known_samples(formats):
    def first(name, source):
        return [(mark.sample, mark.text) for mark in read_file(formats / name)[0].marks[source] if not mark.idle][:3]

    assert first("bdf/test_bdf_stim_channel.bdf", "Status") == [(242, "4"), (310, "2"), (952, "1")]
    assert first("bdf/test.bdf", "Status") == [(589, "128")]
    assert [at / 128 for at, _ in first("edf/test_edf_overlapping_annotations.edf", "annotations")] == [0, 1.375, 6.5]
    assert first("muse/data_2018-04-22-21.41.19.csv", "Marker0")[0] == (0, "1")


def test_the_three_openbci_layouts_hold_the_same_samples(formats):
    raws = [read_raw(path) for path in sorted((formats / "openbci").iterdir())]
    for raw in raws:
        assert raw.get_data()[0, 0] == pytest.approx(61379.36e-6)
        np.testing.assert_array_equal(raw.get_data(stop=500), raws[0].get_data())
        assert not len(gaps_in(raw))


def test_xdf_markers_lie_on_the_sample_nearest_their_time_across_a_clock_reset(formats):
    pyxdf = pytest.importorskip("pyxdf")
    (markers, eeg), _ = pyxdf.load_xdf(formats / "xdf/clock_resets.xdf", dejitter_timestamps=False)
    signal = read_file(formats / "xdf/clock_resets.xdf")[0]
    nearest = np.abs(eeg["time_stamps"][:, None] - markers["time_stamps"]).argmin(axis=0)
    is_recorded = np.abs(eeg["time_stamps"][nearest] - markers["time_stamps"]) < 0.01
    ours = np.array([mark.sample for mark in signal.marks["MyMarkerStream"]])
    assert is_recorded.sum() > 150
    assert np.abs(ours - nearest)[is_recorded].max() <= 1
    assert 12876 in gaps_in(signal.raw)
    assert "92.9 Hz" in signal.notes[0]


def test_small_xdf_files(formats):
    signal = read_file(formats / "xdf/minimal.xdf")[0]
    assert (signal.raw.get_data().shape, signal.raw.info["sfreq"]) == ((3, 9), 10)
    assert [mark.text for mark in signal.marks["SendDataString"]][1:] == ["Hello", "World", "from", "LSL"] * 2
    with pytest.raises(InputError, match=r"empty_streams\.xdf: holds no EEG stream.*'ctrl'"):
        read_file(formats / "xdf/empty_streams.xdf")[0]


def test_bids_folder_follows_its_sidecars(formats):
    dataset = load_dataset(formats / "bids/tiny_bids")
    (run,) = runs_of(dataset, "01")
    assert (run.session, run.run, run.raw.info["sfreq"], run.raw.n_times) == ("eeg", "task-rest", 5000, 10000)
    assert Counter(run.raw.get_channel_types()) == {"eeg": 64, "eog": 2, "ecg": 1, "misc": 2}
    assert run.raw.info["bads"] == ["PO10"]
    assert [(event.sample, event.name) for event in run.events] == [(0, "start_experiment"), (1000, "show_stimulus")]


def test_bids_event_table(formats):
    signal = read_file(formats / "bids/tiny_bids/sub-01/ses-eeg/eeg/sub-01_ses-eeg_task-rest_eeg.vhdr")[0]
    marks = read_event_file(formats / "bids/sidecars_only/sub-05_task-matchingpennies_events.tsv", signal)
    assert counted(marks["value"]) == {"1": 179, "2": 121}
    assert sorted(counted(marks["trial_type"]).values()) == [55, 66, 75, 104]
    assert marks["value"][0].sample == 90778


@pytest.mark.parametrize("name", ["gdf/record-[2012.07.06-19.02.16].gdf", "xdf/clock_resets.xdf", "egi/test_egi.raw"])
def test_a_real_file_that_was_cut_short_is_named(formats, tmp_path, name):
    whole = (formats / name).read_bytes()
    path = tmp_path / name.partition("/")[2]
    path.write_bytes(whole[: len(whole) // 2 + 1])
    with pytest.raises(InputError, match="cut short") as refused:
        read_file(path)
    assert str(refused.value).startswith(str(path))


def test_an_eeglab_file_with_half_its_data_is_named(formats, tmp_path):
    for ending, share in ((".set", 1), (".fdt", 2)):
        whole = (formats / f"eeglab/test_raw_chanloc{ending}").read_bytes()
        (tmp_path / f"test_raw_chanloc{ending}").write_bytes(whole[: len(whole) // share])
    with pytest.raises(InputError, match=r"test_raw_chanloc\.set: .*cut short"):
        read_file(tmp_path / "test_raw_chanloc.set")


def test_muse_recordings_load_from_six_lines(described, real_data):
    dataset = described(MUSE)
    assert dataset.subject_ids() == ["1", "3"]
    runs = [run for subject in ("1", "3") for run in runs_of(dataset, subject)]
    assert [run.session for run in runs] == list("111222222")
    for run, path in zip(runs, sorted(real_data.glob("muse-p300/*/*/*.csv")), strict=True):
        table = pd.read_csv(path).to_numpy()
        direct = [(row, ["NonTarget", "Target"][int(table[row, -1]) - 1]) for row in np.flatnonzero(table[:, -1])]
        assert [(event.sample, event.name) for event in run.events] == direct
        assert (run.raw.info["sfreq"], run.raw.ch_names) == (256, ["TP9", "AF7", "AF8", "TP10"])
        np.testing.assert_allclose(run.raw.get_data(), table[:, 1:5].T * 1e-6, rtol=1e-12)


def test_each_exoskeleton_file_is_a_session(described, real_data):
    dataset = described(EXOSKELETON)
    check = check_dataset(dataset)
    assert [one.subject for one in check.sessions] == ["01", "01", "02", "02", "04", "04"]
    assert [one.trials for one in check.sessions] == [dict.fromkeys(["rest", "13", "21", "17"], 8)] * 6
    assert "1,000 times too large" in str(check)
    assert not check.problems
    direct = mne.read_events(min(real_data.glob("ssvep-exoskeleton/subject01/*-eve.fif")))
    assert [[e.sample, dataset.events[e.name]] for e in runs_of(dataset, "01")[0].events] == direct[:, ::2].tolist()


def test_a_declared_unit_brings_the_gdf_and_fif_of_one_session_together(described):
    fif = runs_of(described(EXOSKELETON + "unit: mV\n"), "01")[0]
    text = 'paradigm: ssvep\nfiles: "formats/gdf/record-[2012.07.06-19.02.16].gdf"\ninterval: [2, 4]\nunit: mV\n'
    (gdf,) = runs_of(described(text + "events: {rest: 33024, 13: 33025, 21: 33026, 17: 33027}"))
    np.testing.assert_allclose(gdf.raw.get_data(), fif.raw.get_data(), atol=1e-10)
    assert [event.name for event in gdf.events] == [event.name for event in fif.events]
    assert not fif.notes


def test_nakanishi_trials_come_with_classes_and_blocks(described, real_data):
    dataset = described(NAKANISHI)
    assert [one.trials for one in check_dataset(dataset).sessions] == [dict.fromkeys(dataset.events, 5)] * 5
    (run,) = runs_of(dataset, "02")
    direct = scipy.io.loadmat(real_data / "nakanishi-subset/S02testEEG.mat")
    np.testing.assert_allclose(run.data, direct["X"].T * 1e-6)
    assert [dataset.events[label] for label in run.labels] == direct["y"].ravel().tolist()
    assert run.blocks == tuple("12345") * 12
