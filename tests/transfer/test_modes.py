from dataclasses import replace
from typing import ClassVar

import numpy as np
import pandas as pd
import pytest
import sklearn
from hypothesis import given, settings
from hypothesis import strategies as st
from moabb.datasets.fake import FakeDataset
from moabb.evaluations import CrossSubjectEvaluation, WithinSubjectEvaluation
from moabb.paradigms import LeftRightImagery
from pyriemann.estimation import Covariances
from pyriemann.transfer import TLCenter, TLRotate
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import Pipeline as Steps
from sklearn.pipeline import make_pipeline

import benchmark
from benchmark.definitions.pipelines import Pipeline, load_pipelines
from benchmark.engine.fitting import Engine
from benchmark.engine.fold import Declined, Fold
from benchmark.evaluations.load import load_evaluation
from benchmark.evaluations.transfer import MODES
from benchmark.methods.imagery import LogVariance
from tests.context.recordings import power, run, said, simulated_arrays, tangent
from tests.helpers import make_origins, make_trials

OFFERS = ("subjects", "X_target_unlabeled", "X_target_labeled", "y_target_labeled")


def features(X):
    return np.log(X.var(axis=-1)) if X.ndim == 3 else X


class Adapting(TransformerMixin, BaseEstimator):
    """Its output depends on all that it is offered, and on the batch."""

    def fit(self, X, y, subjects=None, X_target_unlabeled=None, X_target_labeled=None, y_target_labeled=None):
        self.shift_ = features(X[subjects == subjects.max()]).mean(axis=0)
        if X_target_unlabeled is not None:
            self.shift_ += features(X_target_unlabeled).mean(axis=0)
        if X_target_labeled is not None:
            self.shift_ += np.average(features(X_target_labeled), axis=0, weights=1 + 3 * y_target_labeled)
        return self

    def transform(self, X):
        return np.sin(9 * (features(X) - self.shift_ - features(X).mean(axis=0)))


def adapting():
    with sklearn.config_context(enable_metadata_routing=True):
        return Adapting().set_fit_request(**dict.fromkeys(OFFERS, True))


@pytest.fixture(scope="module")
def moabbs(tmp_path_factory):
    keys = {"event_list": ["left_hand", "right_hand"], "n_sessions": 2, "n_runs": 1, "n_subjects": 3, "n_events": 46}
    data = FakeDataset(**keys, duration=60, paradigm="imagery", seed=1)
    held = {subject: data._get_single_subject_data(subject) for subject in data.subject_list}
    data._get_single_subject_data = lambda one: {
        day: {run: raw.copy() for run, raw in its.items()} for day, its in held[one].items()
    }
    return {
        "datasets": [data],
        "random_state": 42,
        "overwrite": True,
        "hdf5_path": str(tmp_path_factory.mktemp("moabb")),
    }


def assert_as_moabb(evaluation, models):
    theirs = evaluation.process(models).astype({"subject": str}).set_index(["pipeline", "subject", "session"]).score
    ours = benchmark.run(models, evaluation=evaluation, out=None, jobs=1)
    assert ours.set_index(theirs.index.names).score.to_dict() == pytest.approx(theirs.to_dict(), abs=1e-6)
    return ours


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("mode", MODES)
def test_each_mode_scores_as_in_moabb(moabbs, mode):
    late = Steps(
        [("power", LogVariance()), ("adapt", adapting()), ("line", LogisticRegression())],
        transform_input=list(OFFERS[1:3]),
    )
    models = {"first": make_pipeline(adapting(), LogisticRegression()), "late": late, "blind": power()}
    scores = assert_as_moabb(CrossSubjectEvaluation(paradigm=LeftRightImagery(), cs_mode=mode, **moabbs), models)
    if share := MODES[mode][0]:
        seen = scores.groupby("pipeline")[["target_trials", "target_labelled", "target_scored", "target_used"]].first()
        count = 2 * int(share * scores.n_trials[0])
        assert seen.loc["first"].tolist() == [count, "_labeled" in mode, share == 1, True]
        assert not seen.target_used["blind"]


@pytest.mark.filterwarnings("ignore")
def test_within_subject_scores_as_in_moabb(moabbs):
    assert_as_moabb(WithinSubjectEvaluation(paradigm=LeftRightImagery(), **moabbs), {"power": power()})


class Remembering(TransformerMixin, BaseEstimator):
    def fit(self, X, y=None):
        self.sum_ = 0
        return self

    def transform(self, X):
        self.sum_ += features(X).mean()
        return np.sin(features(X) + self.sum_)


class ReadingEvents(TransformerMixin, BaseEstimator):
    needs = ("epochs",)

    def fit(self, X, y=None, X_target_unlabeled=None):
        self.codes_ = (
            0 if X_target_unlabeled is None else X_target_unlabeled.events[:, 2] @ np.arange(len(X_target_unlabeled))
        )
        return self

    def transform(self, X):
        return np.sin(features(X.get_data()) + X.events[:, 2:] + self.codes_)


def suspects():
    with sklearn.config_context(enable_metadata_routing=True):
        reading = ReadingEvents().set_fit_request(X_target_unlabeled=True)
    own = [make_pipeline(step, LogisticRegression()) for step in (adapting(), Remembering(), reading)]
    shipped = load_pipelines(["ea-ts-lr", "recentred-ts-lr", "rpa-mdm"])[0]
    return [*(Pipeline("own", one) for one in [*own, tangent(tsupdate=True)]), *shipped]


def answers(trials, split):
    chosen = suspects()
    fits = Engine(trials, 0).fit(chosen, [(Fold(split, [], "accuracy"), range(len(chosen)))])[0].values()
    return np.array([fit.predictions.probabilities[:, 0] for fit in fits if not isinstance(fit, Declined)])


@pytest.mark.parametrize("name", [*MODES, "calibration"])
@settings(max_examples=2)
@given(seed=st.integers(0, 999))
def test_no_prediction_depends_on_what_its_mode_forbids(name, seed):
    X, _ = simulated_arrays(40, channels=3, samples=32, seed=seed)
    origins = make_origins(list("ab") * 20, subject=np.arange(40) // 20)
    trials, evaluation = replace(make_trials(X, origins.label), origins=origins), load_evaluation(name)
    split = evaluation.splits(origins, 0)[0][-2 if name == "calibration" else -1]
    before, labels, changed = answers(trials, split), origins.label.copy(), X.copy()
    labels[split.test] = np.random.default_rng(seed).permutation(labels[split.test])
    relabelled = replace(trials, origins=replace(origins, label=labels))
    again = evaluation.splits(relabelled.origins, 0)[0][-2 if name == "calibration" else -1]
    np.testing.assert_array_equal(answers(relabelled, again), before)
    changed[split.test[0]] *= 3
    moved = (answers(replace(trials, data=changed), split) != before)[:, 1:].any(axis=1)
    # A step may use its test batch, unless trials come one by one. The shipped ones use only what is offered.
    assert moved[:4].tolist() == [name != "train_trialwise"] * 2 + [False, name != "train_trialwise"]
    assert moved[4:].tolist() == [name.endswith("full")] * (2 + split.labelled)


class Counting(TransformerMixin, BaseEstimator):
    offered: ClassVar[list] = []

    def fit(self, X, y, subjects, X_target_labeled):
        self.offered.append((sorted(set(subjects)), len(X_target_labeled)))
        return self

    def transform(self, X):
        return X


def counting():
    Counting.offered.clear()
    with sklearn.config_context(enable_metadata_routing=True):
        return make_pipeline(Counting().set_fit_request(subjects=True, X_target_labeled=True), power())


def test_the_modes_work_across_sessions_and_datasets_and_are_ranked_apart():
    X, y = simulated_arrays(80)
    halves, mode = np.arange(80) // 40, "train_and_target_labeled_20p"
    scores = run(counting(), (X, y, {"session": halves}), evaluation={"extends": "cross-session", "mode": mode})
    assert Counting.offered == [([1], 8)] * 2 and scores.n_test.tolist() == [32, 32]
    plain = run(power(), (X, y, {"session": halves}), evaluation="cross-session")
    stats = benchmark.compare(pd.concat([scores, plain])).stats
    assert sorted(entry["evaluation"] for entry in stats) == ["cross-session", f"cross-session ({mode})"]
    sets = [benchmark.in_memory(X, y, halves, name=name) for name in "AB"]
    run(counting(), sets, evaluation={"extends": "cross-dataset", "mode": mode})
    assert Counting.offered == [(["B/0", "B/1"], 8)] * 2 + [(["A/0", "A/1"], 8)] * 2


def test_what_a_mode_cannot_serve_is_skipped_with_the_reason():
    X, y = simulated_arrays(41)
    data, centred = (X, y, np.arange(41) // 20), make_pipeline(Covariances(), TLCenter("1"), tangent()[1:])
    chosen = {
        "needy": counting(),
        "centred": centred,
        "turned": make_pipeline(Covariances(), TLRotate("1"), tangent()[1:]),
    }
    scores = run(chosen, data, evaluation="train_and_target_unlabeled_20p", paradigm="MotorImagery")
    assert set(zip(scores.pipeline, scores.subject, strict=True)) == {("centred", "0"), ("centred", "1")}
    for reason in (
        "Counting needs X_target_labeled",
        "TLRotate needs labelled trials",
        "in subject 2, there are too few trials",
    ):
        assert reason in said(scores, "skipped")
    assert not scores.attrs["failures"]
