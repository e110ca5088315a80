import json
import pickle
import shutil
from pathlib import Path

import mne
import moabb.datasets
import numpy as np
import pytest
from moabb.datasets.compound_dataset import CompoundDataset
from moabb.datasets.fake import FakeDataset
from moabb.paradigms import SSVEP, LeftRightImagery, MotorImagery
from scipy.io import savemat

from benchmark.datasets.base import Dataset
from benchmark.datasets.public.catalogue import catalogue_names, from_catalogue, from_moabb
from benchmark.definitions.document import read_document
from benchmark.definitions.lookup import canonical, locate, shipped_names
from benchmark.definitions.typed import build
from benchmark.errors import InputError
from benchmark.paradigms.cutting import cut_subject
from benchmark.paradigms.imagery import Imagery

FISTS, FEET = ("left_hand", "right_hand"), ("right_hand", "feet")
# Table I of Jayaram and Barachant (2018): moabb's class, the classes, the window and the number of subjects.
PAPER = {
    "Cho2017": ("Cho2017", FISTS, (0, 3), 49),
    "Physionet": ("PhysionetMI", FISTS, (1, 3), 109),
    "Shin2017": ("Shin2017A", FISTS, (0, 10), 29),
    "BNCI2014-001": ("BNCI2014_001", FISTS, (2, 6), 9),
    "BNCI2014-002": ("BNCI2014_002", FEET, (3, 8), 14),
    "BNCI2014-004": ("BNCI2014_004", FISTS, (3, 7.5), 9),
    "BNCI2015-001": ("BNCI2015_001", FEET, (3, 8), 13),
    "BNCI2015-004": ("BNCI2015_004", FEET, (3, 10), 10),
    "Alexandre": ("AlexMI", FEET, (0, 3), 9),
    "Yi2014": ("Weibo2014", FISTS, (3, 7), 10),
    "Zhou2016": ("Zhou2016", FISTS, (1, 6), 4),
}
# We keep the paper's window where moabb 1.7 has another.
MOABB_WINDOWS = {"Physionet": (0, 3), "BNCI2015-001": (0, 5), "BNCI2015-004": (0, 4), "Zhou2016": (0, 5)}
# moabb 1.7 names the five tasks of this dataset wrongly; the codes in its files are the same.
MOABB_NAMES = {"BNCI2015-004": ("count", "baseline")}
# moabb offers one subject fewer than the paper counts.
ONE_FEWER = {"BNCI2015-001", "BNCI2015-004", "Alexandre"}
# The three that moabb left out at the time of the paper.
LEFT_OUT = {"Cho2017": {32, 46, 49}}


@pytest.fixture(autouse=True)
def _no_downloads(monkeypatch):
    """Neither by us nor by MOABB, when it gives the expected values."""
    monkeypatch.setenv("BENCHMARK_MIRROR", "off")
    monkeypatch.setenv("MOABB_DOWNLOAD_PROVIDER", "upstream")
    monkeypatch.setattr("pooch.core.stream_download", lambda url, *rest, **more: pytest.fail(f"{url} is not on disk"))


def load(name, folder=None):
    dataset = build("datasets", Dataset, read_document(locate("datasets", name)))
    dataset._data_dir = folder
    return dataset


def assert_same_trials(dataset, paradigm, source, subject=1):
    expected, labels, where = paradigm.get_data(source, [subject])
    ours = Imagery(name="Test", band=paradigm.filters[0], classes=tuple(paradigm.used_events(source)))
    trials = cut_subject(dataset, ours, str(subject), seed=0)
    np.testing.assert_allclose(trials.data, expected, rtol=0, atol=1e-9 * np.abs(expected).max())
    assert trials.origins.label.tolist() == labels.tolist()
    assert trials.origins.session.tolist() == where.session.tolist()
    assert trials.origins.run.tolist() == where.run.tolist()
    return trials


@pytest.mark.parametrize("name", PAPER)
def test_the_papers_datasets_agree_with_the_paper_and_with_moabb(name):
    source, classes, window, subjects = PAPER[name]
    ours, theirs = load(f"Paper-{name}"), getattr(moabb.datasets, source)()
    assert getattr(ours, "source", "PhysionetMI") == source
    assert (tuple(ours.events), ours.interval) == (classes, window)
    assert len(ours.subject_ids()) == subjects - (name in ONE_FEWER)

    assert list(ours.events.values()) == [theirs.event_id[event] for event in MOABB_NAMES.get(name, classes)]
    assert tuple(theirs.interval) == MOABB_WINDOWS.get(name, window)
    assert ours.subject_ids() == [str(n) for n in theirs.subject_list if n not in LEFT_OUT.get(name, ())]


def test_a_shipped_file_takes_a_name_of_moabb_only_with_moabbs_settings():
    shipped = {canonical(name) for name in shipped_names("datasets")}
    shared = [name for name in catalogue_names() if canonical(name) in shipped]
    assert {"PhysionetMI", "Nakanishi2015", "Kalunga2016"} <= set(shared)
    for name in shared:
        ours, theirs = load(name), from_catalogue(name)
        assert list(ours.events.items()) == list(theirs.events.items())
        assert (ours.paradigm, ours.interval) == (theirs.paradigm, theirs.interval)
        assert ours.subject_ids() == theirs.subject_ids()


def test_every_dataset_of_moabb_is_offered():
    from moabb.datasets.compound_dataset.utils import compound_dataset_list
    from moabb.datasets.utils import dataset_dict

    kinds = dataset_dict | {kind.__name__: kind for kind in compound_dataset_list}
    assert sorted(catalogue_names()) == sorted(kinds)
    for name, kind in kinds.items():
        ours, theirs = from_catalogue(name.swapcase()), kind()
        assert (ours.name, ours.events, ours.interval) == (name, theirs.event_id, tuple(theirs.interval))
        assert ours.simulated == name.startswith("Fake")
    assert from_catalogue("Cho2071") is None


class Awkward(FakeDataset):
    """A late interval, a first sample that is not 0, a bad channel, a bad span and an edge."""

    def __init__(self, unit_factor=1e6, date=0, **keywords):
        super().__init__(FISTS, n_subjects=2, seed=3, duration=60, n_events=10, **keywords)
        self.interval, self.unit_factor, self.date = [0.7, 2.5], unit_factor, date

    def _generate_raw(self, n_events, duration):
        raw = super()._generate_raw(n_events, duration).set_meas_date(self.date).crop(0.5)
        raw.annotations.append([20, 33], [1, 0], ["BAD_move", "EDGE boundary"])
        raw.info["bads"] = ["Cz"]
        return raw


@pytest.mark.parametrize(
    "keywords", [{}, {"stim": False, "annotations": True}, {"unit_factor": 1e3}], ids=["stim", "annotations", "unit"]
)
def test_an_object_gives_the_trials_that_moabb_cuts(keywords):
    dataset = pickle.loads(pickle.dumps(from_moabb(Awkward(**keywords))))
    trials = assert_same_trials(dataset, LeftRightImagery(), Awkward(**keywords), subject=2)
    assert (trials.channels, len(trials.data)) == (("C3", "C4"), 4 * 9)
    assert dataset.simulated
    assert dataset.fingerprint("2", FISTS) is None


def test_annotations_of_an_undated_cropped_recording_stay_in_place():
    """MOABB 1.7.2 moves them later by the length that was cropped, so here we differ on purpose."""
    stim, annotated = (
        next(from_moabb(Awkward(date=None, stim=stim, annotations=not stim)).recordings("1", FISTS))
        for stim in (True, False)
    )
    assert len(stim.events) == 10
    assert annotated.events == stim.events


def test_the_subjects_and_sessions_chosen_in_an_object_are_kept():
    dataset = from_moabb(FakeDataset(FISTS, n_sessions=3, subjects=[4, 2], sessions=[1], seed=0))
    assert dataset.subject_ids() == ["4", "2"]
    assert [(run.session, run.run) for run in dataset.recordings("2", FISTS)] == [("1", "0"), ("1", "1")]
    with pytest.raises(InputError, match="no subject '1'"):
        list(dataset.recordings("1", FISTS))


def test_a_compound_dataset_follows_the_codes_of_each_part():
    parts = [FakeDataset(FISTS, seed=0), FakeDataset(FISTS[::-1], seed=0)]
    dataset = from_moabb(CompoundDataset([(part, 1, None, None) for part in parts], "CompoundDataset", [0, 3]))
    assert [next(dataset.recordings(subject, FISTS)).events[0].name for subject in "12"] == list(FISTS)


def test_a_recording_that_a_loader_hands_out_twice_is_left_as_it_was():
    source = FakeDataset(FISTS, stim=False, annotations=True, seed=0)
    kept = source._get_single_subject_data(1)
    source._get_single_subject_data, source.unit_factor = lambda subject: kept, 1.0
    first, again = (next(from_moabb(source).recordings("1", FISTS)) for _ in range(2))
    assert len(first.events) == 60
    assert first.events == again.events
    np.testing.assert_array_equal(first.raw.get_data(), again.raw.get_data())


def test_only_the_needed_runs_of_moabbs_physionet_are_read(real_data):
    source = moabb.datasets.PhysionetMI()
    dataset = from_moabb(source)
    dataset._data_dir = real_data
    assert [run.run for run in dataset.recordings("5", FISTS)] == ["0", "1", "2"]  # its other runs are not on disk
    assert [run.run for run in dataset.recordings("1", ["feet"])] == ["3", "4", "5"]
    assert source.feet_runs == [6, 10, 14]


def write_bnci(folder, name, channels, codes):
    """Two runs of noise in the layout of the BNCI Horizon files."""
    random = np.random.default_rng(0)
    run = {"fs": 128, "trial": 1 + 1408 * np.arange(len(codes)), "y": codes, "artifacts": np.zeros(len(codes))}
    run["classes"] = np.array([f"class {code}" for code in sorted(set(codes))], dtype=object)
    run |= {"age": 30, "gender": "female"}
    runs = [run | {"X": random.normal(0, 10, (1408 * len(codes), channels))} for _ in range(2)]
    path = folder / "MNE-bnci-data/~bci/database" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    savemat(path, {"data": np.array(runs, dtype=object)})
    return path


def test_files_on_disk_give_moabbs_trials_and_a_fingerprint_of_them_all(tmp_path, monkeypatch):
    paths = [write_bnci(tmp_path, f"001-2014/A01{part}.mat", 25, [1, 2, 3, 4, 2, 1]) for part in "TE"]
    dataset = load("Paper-BNCI2014-001", tmp_path)
    monkeypatch.setenv("MNE_DATA", str(tmp_path))
    assert len(assert_same_trials(dataset, LeftRightImagery(), moabb.datasets.BNCI2014_001()).channels) == 22
    seen = [dataset.fingerprint("1", FISTS)]
    for path in paths:
        write_bnci(tmp_path, f"001-2014/{path.name}", 25, [2, 1, 3, 4, 2, 1])
        seen.append(dataset.fingerprint("1", FISTS))
    assert len(set(seen) - {None}) == 3
    assert dataset.fingerprint("2", FISTS) is None


def test_a_file_can_rename_moabbs_codes(tmp_path, monkeypatch):
    write_bnci(tmp_path, "004-2015/A.mat", 30, [1, 5, 2, 4, 3, 4])
    monkeypatch.setenv("MNE_DATA", str(tmp_path))
    corrected = moabb.datasets.BNCI2015_004()
    corrected.event_id, corrected.interval = {"right_hand": 4, "feet": 5}, [3, 10]
    trials = assert_same_trials(load("Paper-BNCI2015-004", tmp_path), MotorImagery(2, events=list(FEET)), corrected)
    assert trials.origins.label.tolist() == ["feet", "right_hand", "right_hand"] * 2


def test_nakanishi_gives_moabbs_trials_and_its_warning(tmp_path, monkeypatch):
    path = tmp_path / "MNE-nakanishi-data/mnakanishi/12JFPM_SSVEP/raw/master/data/s1.mat"
    path.parent.mkdir(parents=True)
    savemat(path, {"eeg": np.random.default_rng(0).normal(0, 10, (12, 8, 1114, 15))})
    monkeypatch.setenv("MNE_DATA", str(tmp_path))
    trials = assert_same_trials(load("Nakanishi2015", tmp_path), SSVEP(), moabb.datasets.Nakanishi2015())
    assert any("to create continuous data" in note for note in trials.notes)  # the audit relies on these words


def test_the_users_mne_settings_are_obeyed_but_never_written(tmp_path, monkeypatch):
    monkeypatch.setenv("_MNE_FAKE_HOME_DIR", str(tmp_path))
    monkeypatch.delenv("MNE_DATA")
    settings = Path(mne.get_config_path())
    write_bnci(tmp_path / "bnci", "004-2015/A.mat", 30, [4, 5])
    assert len(list(load("Paper-BNCI2015-004", tmp_path / "bnci").recordings("1", FEET))) == 2
    assert not settings.exists()

    settings.parent.mkdir(exist_ok=True)
    text = json.dumps({"MNE_DATA": str(tmp_path / "other"), "MNE_DATASETS_BNCI_PATH": str(tmp_path / "bnci")})
    settings.write_text(text, encoding="utf-8")
    assert len(list(load("Paper-BNCI2015-004").recordings("1", FEET))) == 2
    with pytest.raises(InputError, match="not on disk"):  # --data-dir comes first
        list(load("Paper-BNCI2015-004", tmp_path / "empty").recordings("1", FEET))
    assert settings.read_text(encoding="utf-8") == text


def test_files_that_moabb_fetched_from_its_mirror_are_used(tmp_path, monkeypatch):
    monkeypatch.delenv("MOABB_DOWNLOAD_PROVIDER")
    monkeypatch.setattr("nemar.download", lambda **keywords: pytest.fail("the mirror was asked"))
    store = tmp_path / "data/NEMAR" / moabb.datasets.BNCI2015_004.nemar_id / "sourcedata"
    store.mkdir(parents=True)
    shutil.move(write_bnci(tmp_path, "004-2015/A.mat", 30, [4, 5]), store)
    assert len(list(load("Paper-BNCI2015-004", tmp_path / "data").recordings("1", FEET))) == 2


def test_a_file_that_moabb_cannot_read_is_named(tmp_path):
    savemat(write_bnci(tmp_path, "004-2015/A.mat", 30, [4, 5]), {"other": 1})
    with pytest.raises(InputError, match=r"subject 1: moabb could not load .*A\.mat"):
        list(load("Paper-BNCI2015-004", tmp_path).recordings("1", FEET))


def test_a_short_file_takes_the_rest_from_moabb(tmp_path):
    path = tmp_path / "arithmetic.yml"
    text = "type: catalogue\nsource: shin2017a\nparameters: {motor_imagery: no, mental_arithmetic: yes}\n"
    path.write_text(text + "exclude_subjects: [1, 2]", encoding="utf-8")
    dataset = load(path)
    assert (dataset.source, dataset.events, dataset.interval) == ("Shin2017A", {"subtraction": 3, "rest": 4}, (0, 10))
    assert dataset.subject_ids()[0] == "3"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("source: Cho2071", "Did you mean 'Cho2017'"),
        ("interval: [0, 1]", "'source' must name a class"),
        ("source: Cho2017\nparameters: {subject: [1]}", "Did you mean 'subjects'"),
        ("source: Cho2017\nparameters: {subjects: [99]}", "Invalid subjects"),
        ("source: Cho2017\nevents: {left_hand: T1}", "whole number"),
        ("source: Cho2017\nevents: {a: 1, b: [1, 2]}", "given twice"),
    ],
)
def test_mistakes_in_a_file_are_explained(tmp_path, text, words):
    (tmp_path / "mine.yml").write_text(f"type: catalogue\n{text}\n", encoding="utf-8")
    with pytest.raises(InputError, match=rf"mine\.yml.*{words}"):
        load(tmp_path / "mine.yml")


def test_resting_states_become_labelled_stretches():
    dataset = from_moabb(FakeDataset(["open", "closed"], paradigm="rstate", n_events=4, seed=0))
    events = next(dataset.recordings("1", ["open", "closed"])).events
    assert dataset.paradigm == "state"
    assert [(event.name, event.duration) for event in events] == [("open", 3), ("closed", 3)] * 2
