"""Is it the brain? All signals here are simulated."""

import mne
import numpy as np
import pytest

import benchmark
from benchmark.audit.artefacts import CONTROLS
from benchmark.audit.brain import Scored, judge_controls
from tests.audit.planted import audit, flagged, recording


def brain(found):
    return found.datasets[0]["brain"]


@pytest.mark.parametrize("confound", CONTROLS)
def test_a_planted_confound_is_flagged_and_no_other(confound):
    assert flagged(0, confound, pipeline="csp-lda") == [confound]


@pytest.mark.parametrize("evaluation", ["within-session", "cross-subject"])
def test_a_brain_signal_raises_nothing(evaluation):
    assert flagged(1, evaluation=evaluation, pipeline="csp-lda") == []


def test_the_best_pipeline_has_the_score_of_a_run():
    raw, names = recording(np.random.default_rng(0)), ["mdm", "csp-lda"]
    scores = benchmark.run(*names, dataset=benchmark.in_memory(raw, interval=(0, 2)), out=None, jobs=1)
    best, found = scores.loc[scores["score"].idxmax()], brain(audit(raw, pipeline=names))
    assert (found["best"], found["best_score"]) == (best["pipeline"], pytest.approx(best["score"]))


def test_epochs_give_the_controls_of_their_recording():
    raw = recording(np.random.default_rng(0), "eyes")
    epochs = mne.Epochs(raw, tmin=-1, tmax=2, baseline=None, preload=True, verbose="error")
    whole, cut = (brain(audit(data, pipeline="mdm")) for data in (raw, epochs))
    assert [cut[name] for name in CONTROLS] == pytest.approx([whole[name] for name in CONTROLS])


def test_an_eog_channel_serves_although_no_pipeline_gets_it():
    raw = recording(np.random.default_rng(0), "eyes").pick(["F8", "C3", "Cz", "C4"])
    raw.rename_channels({"F8": "right eye"}).set_channel_types({"right eye": "eog"})
    assert brain(audit(raw, pipeline="mdm"))["eyes"] > 0.8


def test_a_control_that_the_data_does_not_allow_is_named():
    raw = recording(np.random.default_rng(0)).pick(["C3", "Cz", "C4"]).resample(80, verbose="error")
    found = audit(mne.Epochs(raw, tmin=0, tmax=2, baseline=None, preload=True, verbose="error"), pipeline="mdm")
    assert [brain(found)[name] for name in CONTROLS] == [None] * 3
    for words in ("eyes: it has no EOG", "muscle: it needs 40 to 48 Hz", "before cue: its trials came cut"):
        assert f"Not run for InMemory, {words}" in str(found)


@pytest.mark.parametrize(("score", "error", "warned"), [(0.75, 0.02, True), (0.65, 0.02, False), (0.75, 0.1, False)])
def test_a_warning_takes_half_the_lead_and_more_than_luck(score, error, warned):
    found = judge_controls("D", 2, {"eyes": {"1": Scored(score, error**2)}}, {"A": {"1": 0.9}, "B": {"1": 0.6}})[1]
    assert ["62% of the way from chance to the 0.90 of A" in one["message"] for one in found] == [True] * warned
