import inspect
import re
from pathlib import Path

import mne
import numpy as np
import pytest
from moabb.paradigms.base import BaseParadigm

import benchmark

TABLE = (Path(__file__).parents[2] / "docs" / "steps.md").read_text(encoding="utf-8")


def listed(owner):
    return {name for row in re.findall(rf"^\| `{owner}` \|([^|]*)", TABLE, re.M) for name in re.findall(r"`(\w+)", row)}


def test_the_manual_lists_every_field_and_argument():
    how_it_is_made = {"raw", "on_outside", "preload", "on_missing", "event_repeated", "verbose"}
    assert set(mne.create_info(1, 1.0)) <= listed("Info")
    assert inspect.signature(mne.Epochs).parameters.keys() - how_it_is_made <= listed("Epochs")
    assert inspect.signature(BaseParadigm).parameters.keys() <= listed("BaseParadigm")


@pytest.mark.filterwarnings("ignore")
def test_epochs_are_those_that_mne_cuts_also_through_the_cache(tmp_path):
    info = mne.create_info(["C3", "Cz", "C4", "Pz", "VEOG"], 100, ["eeg"] * 4 + ["eog"])
    info["line_freq"], info["description"], info["subject_info"] = 50, "simulated", {"hand": 1}
    raw = mne.io.RawArray(np.random.default_rng(0).normal(size=(5, 2000)) * 1e-5, info, first_samp=333)
    raw.set_meas_date(1e9).set_montage("colin27_1005").set_eeg_reference(projection=True).apply_proj()
    raw.set_annotations(mne.Annotations(np.arange(1, 17, 2), 0, ["a", "b"] * 4)).save(tmp_path / "one_raw.fif")
    raw = mne.io.read_raw_fif(tmp_path / "one_raw.fif", preload=True).pick("eeg").filter(8, 32, method="iir")
    theirs = mne.Epochs(raw, tmin=-0.5, tmax=1, baseline=(-0.5, 0), preload=True).resample(80)
    keys = "name: One\nparadigm: imagery\nfiles: one_raw.fif\nevents: {a: a, b: b}\ninterval: [-0.5, 1]\n"
    (tmp_path / "one.yml").write_text(keys)
    paradigm = {"extends": "MotorImagery", "baseline": [-0.5, 0], "times_from": "event", "resample": 80}
    for _ in range(2):
        ours = benchmark.trials(tmp_path / "one.yml", paradigm, epochs=True)[0]
        assert mne.utils.object_diff(dict(ours.info), dict(theirs.info), allclose=True) == ""
        assert (ours.event_id, ours.baseline) == (theirs.event_id, theirs.baseline)
        np.testing.assert_array_equal(ours.events, theirs.events)
        np.testing.assert_allclose(ours.times, theirs.times)
        np.testing.assert_allclose(ours.get_data(), theirs.get_data(), atol=1e-12)
