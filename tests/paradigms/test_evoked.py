"""The SSVEP and ERP paradigms."""

import numpy as np
import pytest
from scipy.io import savemat

from benchmark.datasets.load import load_dataset
from benchmark.datasets.stimuli import frequency_of
from benchmark.errors import InputError, Unsuitable
from benchmark.paradigms.cutting import cut_subject
from benchmark.paradigms.load import load_paradigm
from tests.paradigms.as_moabb import as_moabb

WITH_REST = {"13": 1, "9.25": 2, "rest": 3}


def cut(dataset, paradigm, **keys):
    return cut_subject(dataset, load_paradigm(paradigm).with_keys(**keys), "1", seed=0)


@pytest.fixture
def flicker():
    return load_dataset("simulated-ssvep").with_keys(events=WITH_REST, phases={"13": 0.5, "9.25": 1.5})


@pytest.fixture
def ramps(tmp_path):
    """Cut trials of 2 s at 256 Hz without channel names. Sample i of channel c, counted from 1, is c + i / 1000."""
    data = np.arange(1, 9)[:, None] + np.arange(512) / 1000
    savemat(tmp_path / "s1.mat", {"X": np.tile(data, (4, 1, 1)), "y": [1, 2, 1, 2]})
    (tmp_path / "ramps.yml").write_text(
        "paradigm: ssvep\nfiles: s{subject}.mat\nevents: {10: 1, 12: 2}\ninterval: [0, 2]\nsfreq: 256\nunit: uV\n"
        "arrays: {data: X, labels: y, axes: [trial, channel, time]}\n",
        encoding="utf-8",
    )
    return load_dataset(tmp_path / "ramps.yml")


@pytest.mark.parametrize(
    ("name", "keys"), [("SSVEP", {}), ("SSVEP", {"n_classes": 2}), ("FilterBankSSVEP", {}), ("P300", {})]
)
def test_the_trials_are_moabbs(flicker, name, keys):
    import moabb.paradigms

    dataset = load_dataset("simulated-p300") if name == "P300" else flicker
    data, labels, _ = getattr(moabb.paradigms, name)(**keys).get_data(as_moabb(dataset), [1])
    trials = cut(dataset, name, **keys)
    assert trials.origins.label.tolist() == labels.tolist()
    np.testing.assert_allclose(trials.data, data, rtol=0, atol=1e-9)


def test_frequencies_and_phases_are_in_the_order_of_the_integer_labels(flicker):
    assert cut(flicker, "SSVEP").facts == {"frequencies": [13, 9.25, None], "phases": [0.5, 1.5, None]}


def test_classes_that_only_count_are_not_taken_for_hertz(flicker):
    counted = flicker.with_keys(events={"1": 1, "2": 2, "3": 3}, phases=None)
    assert cut(counted, "SSVEP").facts["frequencies"] == [None] * 3
    with pytest.raises(Unsuitable, match="named by its frequency"):
        load_paradigm("FilterBankSSVEP").bands_for(counted)


def test_rest_can_be_left_out_and_is_then_another_task(flicker):
    assert set(cut(flicker, "SSVEP", rest=False).origins.label) == {"13", "9.25"}
    assert load_paradigm("FilterBankSSVEP").task(flicker) == "3-class SSVEP with rest"
    assert load_paradigm("SSVEP").with_keys(rest=False).task(flicker) == "2-class SSVEP"


@pytest.mark.parametrize(
    ("name", "hertz"), [("9.25", 9.25), ("9,25", 9.25), ("13 Hz", 13), ("13hz", 13), ("0", None), ("nan", None)]
)
def test_a_class_names_its_frequency(name, hertz):
    assert frequency_of(name) == hertz


@pytest.mark.parametrize(("length", "n_samples"), [(0.5, 128), (1, 256), (None, 477)])
def test_latency_and_length_give_exactly_these_unfiltered_samples(ramps, length, n_samples):
    trials = cut(ramps, "SSVEP-SMFA", length=length, reference=None)
    np.testing.assert_allclose(trials.data[0, 0], 1 + np.arange(35, 35 + n_samples) / 1000)
    assert trials.facts.get("decision_seconds") == length


def test_cut_trials_are_filtered_by_default(ramps):
    assert abs(cut(ramps, "SSVEP", length=1).data.mean()) < 0.01


def test_a_window_longer_than_the_data_is_refused_not_shortened(ramps, flicker):
    with pytest.raises(Unsuitable, match="is needed"):
        cut(ramps, "SSVEP-SMFA", length=2)
    with pytest.raises(Unsuitable, match="its interval lasts 1 s"):
        cut(flicker, "SSVEP", length=1.5)


def test_two_ways_to_give_the_window_are_refused():
    with pytest.raises(InputError, match="Keep one or the other"):
        load_paradigm("SSVEP").with_keys(window=[0, 1], length=1)


def test_unnamed_channels_go_by_position_and_named_ones_by_name(ramps):
    def picked(dataset):
        return cut(dataset, "SSVEP-SMFA", channels=["O1", "Oz", "O2"], reference=None).data[0, :, 0].round().tolist()

    assert picked(ramps) == [6, 7, 8]
    assert picked(ramps.with_keys(channels=["Oz", "O1", "O2", "PO3", "POz", "PO7", "PO8", "PO4"])) == [2, 1, 3]
    with pytest.raises(InputError, match="has no channel O1"):
        picked(ramps.with_keys(channels=["Fz", "C3", "Cz", "C4", "Pz", "P3", "P4", "Oz"]))


def test_erp_classes_are_found_in_any_spelling():
    dataset = load_dataset("simulated-p300").with_keys(events={"target": 1, "non-target": 2})
    assert load_paradigm("P300").classes_for(dataset) == ("target", "non-target")
    assert load_paradigm("P300").task(dataset) == "NonTarget vs Target"


def test_error_potentials_take_errors_and_decline_an_oddball_task():
    oddball = load_dataset("simulated-p300")
    trials = cut(oddball.with_keys(events={"error": 1, "correct": 2}), "ErrP")
    assert np.unique(trials.origins.label, return_counts=True)[1].tolist() == [80, 20]
    with pytest.raises(Unsuitable, match="no events named Error, Correct"):
        load_paradigm("ErrP").classes_for(oddball)
