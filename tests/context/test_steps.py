from typing import ClassVar

import mne
import numpy as np
import pytest
import sklearn
from imblearn.over_sampling import SMOTE
from imblearn.pipeline import make_pipeline as with_samplers
from imblearn.under_sampling import RandomUnderSampler
from mne.decoding import GeneralizingEstimator, SlidingEstimator, cross_val_multiscore
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy.signal import decimate
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import StackingClassifier
from sklearn.feature_selection import SelectFromModel
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import accuracy_score, make_scorer
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    LeaveOneGroupOut,
    StratifiedGroupKFold,
    cross_val_predict,
    cross_val_score,
)
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import benchmark
from tests.context.recordings import (
    MOTOR,
    SPLITS,
    as_dataset,
    imagery_arrays,
    imagery_runs,
    power,
    run,
    said,
    simulated_arrays,
    tangent,
)
from tests.helpers import write

both_paths = pytest.mark.parametrize("plain", [False, True])


def three_people(folder):
    return as_dataset({one: {str(at): [raw] for at, raw in enumerate(imagery_runs(folder, one))} for one in (1, 2, 7)})


class Stateless(TransformerMixin, BaseEstimator):
    def fit(self, X, y=None):
        return self


class Laplacian(Stateless):
    needs = ("epochs",)

    def transform(self, X):
        return 1e3 * mne.preprocessing.compute_current_source_density(X, sphere=(0, 0, 0.04, 0.095)).get_data()


def test_epochs_have_the_montage(real_data):
    scores = run(make_pipeline(Laplacian(), tangent()), as_dataset({2: imagery_runs(real_data, 2)}))
    assert scores.score[0] == pytest.approx(0.94)


class Cheating(Stateless):
    needs = ("epochs",)

    def transform(self, X):
        return np.column_stack([X.events[:, 2], X.get_data()[:, 0, 0] * 1e5])


def test_the_events_of_tested_epochs_do_not_tell_their_class():
    assert run(make_pipeline(Cheating(), LogisticRegression()), simulated_arrays(), metric="accuracy").score[0] == 0.5


class PerSubjectCentring(TransformerMixin, BaseEstimator):
    def fit(self, X, y=None, subjects=None):
        self.centre_ = X.mean(axis=0)
        return self

    def fit_transform(self, X, y=None, subjects=None):
        self.fit(X)
        return X - np.array([X[subjects == one].mean(axis=0) for one in subjects])

    def transform(self, X):
        return X - self.centre_


@both_paths
def test_subjects_are_routed_as_in_moabb(real_data, plain):
    with sklearn.config_context(enable_metadata_routing=True):
        model = tangent(PerSubjectCentring().set_fit_request(subjects=True))
    scores = run(model, three_people(real_data), evaluation="cross-subject", plain=plain).score
    assert [scores.mean(), scores[0]] == pytest.approx([0.910714, 0.946429], abs=1e-6)


@both_paths
def test_each_session_is_a_batch_as_in_moabb(real_data, plain):
    scores = run(
        tangent(tsupdate=True), three_people(real_data), evaluation="cross-subject", metric="accuracy", plain=plain
    )
    assert (scores.score * 15).round(6).tolist() == [13, 9, 12, 14, 13, 11, 12, 15, 14]


@both_paths
def test_weights_and_groups_reach_a_nested_search_and_the_scorer(plain):
    X, y = simulated_arrays(120)
    subjects, weights = np.arange(120) // 30, np.random.default_rng(0).uniform(0.1, 3, 120)
    with sklearn.config_context(enable_metadata_routing=True):
        scorer = make_scorer(accuracy_score).set_score_request(sample_weight=True)
        model = power()
        model[-1].set_fit_request(sample_weight="sample_weight")
        search = GridSearchCV(model, {"logisticregression__C": [0.01, 1, 100]}, cv=GroupKFold(3), scoring=scorer)
        given = {"groups": subjects, "sample_weight": weights}
        expected = cross_val_score(search, X, y, cv=LeaveOneGroupOut(), scoring=scorer, params=given)
    data = benchmark.in_memory(X, y, subjects, sample_weight=weights)
    scores = run(search, data, evaluation="cross-subject", metric=scorer, plain=plain)
    assert scores.score.tolist() == pytest.approx(expected)
    assert "no step asks for the trials' sample_weight" in said(run(power(), data))


STACK = """
    name: stack
    paradigms: [LeftRightImagery]
    pipeline:
      - {name: Covariances, from: pyriemann.estimation, parameters: {estimator: oas}}
      - {name: TangentSpace, from: pyriemann.tangentspace}
      - name: StackingClassifier
        from: sklearn.ensemble
        parameters:
          cv: 2
          estimators:
            - [first, {name: LogisticRegression, from: sklearn.linear_model}]
            - [second, {name: LinearDiscriminantAnalysis, from: sklearn.discriminant_analysis}]
"""


def test_a_stack_ends_a_pipeline(real_data, tmp_path):
    paradigm = {"extends": "LeftRightImagery", "channels": list(MOTOR)}
    scores = run(write(tmp_path / "stack.yml", STACK), "PhysionetMI", subjects=2, paradigm=paradigm, data_dir=real_data)
    assert scores.score[0] == pytest.approx(0.86)


@both_paths
@pytest.mark.parametrize("sampler", [SMOTE(k_neighbors=3, random_state=0), RandomUnderSampler(random_state=0)])
def test_a_sampler_in_yaml_acts_on_training_trials_only(tmp_path, sampler, plain):
    X, codes = simulated_arrays(80, n_classes=4)
    y, module = np.minimum(codes, 1), type(sampler).__module__.rpartition(".")[0]
    keys = {key: value for key, value in sampler.get_params().items() if key in ("k_neighbors", "random_state")}
    text = (
        STACK.partition("      - name: Stacking")[0]
        + f"      - {{name: {type(sampler).__name__}, from: {module}, parameters: {keys}}}\n"
    )
    file = write(tmp_path / "even.yml", text + "      - {name: LogisticRegression, from: sklearn.linear_model}\n")
    row = run(file, (X, y), paradigm="MotorImagery", metric="balanced_accuracy", plain=plain).iloc[0]
    model = with_samplers(Covariances("oas"), TangentSpace(), sampler, LogisticRegression())
    assert row.n_test == 80
    assert row.score == pytest.approx(cross_val_score(model, X, y, cv=SPLITS, scoring="balanced_accuracy").mean())


@pytest.mark.parametrize(("n_classes", "metric"), [(2, "roc_auc"), (3, "accuracy")])
def test_a_sliding_estimator_gives_a_curve(tmp_path, n_classes, metric):
    X, y = simulated_arrays(n_classes=n_classes, samples=6)
    model = SlidingEstimator(LinearDiscriminantAnalysis(), scoring=metric, verbose=False)
    data, paradigm = benchmark.in_memory(X, y, sfreq=10, start=-0.2), {"extends": "MotorImagery", "band": None}
    scores = benchmark.run(model, dataset=data, paradigm=paradigm, out=tmp_path, jobs=1, no_report=n_classes > 2)
    assert scores["sweep:time"].tolist() == pytest.approx([-0.2, -0.1, 0, 0.1, 0.2, 0.3])
    assert scores.score.tolist() == pytest.approx(
        cross_val_multiscore(model, X, y, cv=SPLITS, verbose=False).mean(axis=0)
    )
    assert len(benchmark.load(tmp_path).predictions) == 6 * 60
    assert any(tmp_path.rglob("curve-time.png")) == (n_classes == 2)
    with pytest.raises(benchmark.InputError, match="gives a matrix of scores"):
        run(GeneralizingEstimator(LinearDiscriminantAnalysis()), data, paradigm=paradigm)


class Told(Stateless):
    needs = ("sfreq", "channels", "tmin")
    heard: ClassVar[list] = []

    def __init__(self, sfreq=None, channels=None, tmin=None):
        self.sfreq, self.channels, self.tmin = sfreq, channels, tmin

    def transform(self, X):
        self.heard.append((self.sfreq, tuple(self.channels), round(self.tmin, 6)))
        return np.asarray(X)


class Reshaping(Stateless):
    needs = ("epochs",)

    def transform(self, X):
        return X.copy().pick(["C4", "C3"]).crop(0.25).resample(32)


def told_after(step, **keys):
    Told.heard.clear()
    data = benchmark.in_memory(*simulated_arrays(), sfreq=64, channels=["C3", "Cz", "C4", "Pz"])
    run(make_pipeline(step, Told(), tangent()), data, paradigm={"extends": "MotorImagery", "band": None}, **keys)
    return set(Told.heard)


@both_paths
@pytest.mark.parametrize("step", [Reshaping(), FunctionTransformer(lambda X: X[:, [2, 0], 16::2])])
def test_later_steps_are_told_what_an_earlier_one_has_changed(step, plain):
    assert told_after(step, plain=plain) == {(32, ("C4", "C3"), 0.25)}


def test_a_change_that_cannot_be_followed_is_refused():
    with pytest.raises(benchmark.InputError, match=r"Told needs 'sfreq', but \w+ turns 64 samples into 32"):
        told_after(FunctionTransformer(lambda X: decimate(X, 2)))


def test_an_array_before_a_step_that_takes_epochs_is_named():
    model = make_pipeline(FunctionTransformer(np.asarray), Reshaping(), tangent())
    assert "Reshaping takes MNE epochs, but FunctionTransformer gives it an array" in said(
        run(model, simulated_arrays()), "failures"
    )


def windows_of(folder):
    trials, labels, _ = imagery_arrays(folder, 4)
    windows = np.stack([trials[:, :, start : start + 320] for start in range(0, 161, 40)], axis=1)
    return windows.reshape(-1, 9, 320), labels.repeat(5), np.arange(len(trials)).repeat(5)


@pytest.mark.parametrize("column", ["block", "trial", None])
def test_windows_of_one_trial_stay_on_one_side(real_data, column):
    X, y, trial = windows_of(real_data)
    assert run(tangent(), (X, y, {column: trial}) if column else (X, y)).score[0] == pytest.approx(0.6976, abs=1e-4)


def test_windows_stay_together_in_the_folds_that_a_step_makes(real_data):
    X, y, trial = windows_of(real_data)
    stack = StackingClassifier([("near", KNeighborsClassifier(1)), ("line", LogisticRegression())], cv=3)
    model, expected = make_pipeline(*tangent()[:2], stack), []
    for train, test in StratifiedGroupKFold(5, shuffle=True, random_state=42).split(X, y, trial):
        stack.cv = list(StratifiedGroupKFold(3, shuffle=True, random_state=42).split(train, y[train], trial[train]))
        expected.append(model.fit(X[train], y[train]).score(X[test], y[test]))
    stack.cv = 3
    scores = run(model, (X, y, {"trial": trial}), metric="accuracy")
    assert scores.score[0] == pytest.approx(np.mean(expected)) and "keep the windows of a trial together" in said(
        scores
    )


def test_weights_reach_the_classifier_inside_a_selector():
    X, y = simulated_arrays()
    weights = np.random.default_rng(0).uniform(0, 3, 60) ** 4
    with sklearn.config_context(enable_metadata_routing=True):
        selector = SelectFromModel(LogisticRegression().set_fit_request(sample_weight=True), max_features=1)
        model = make_pipeline(power()[0], selector, LinearDiscriminantAnalysis())
        weighted = cross_val_predict(model, X, y, cv=SPLITS, params={"sample_weight": weights}) == y
    scores = run(model, benchmark.in_memory(X, y, sample_weight=weights), metric="accuracy")
    assert scores.score[0] == pytest.approx(weighted.mean()) != cross_val_score(model, X, y, cv=SPLITS).mean()


def overlapping_epochs(**keys):
    """Simulated: five windows of each of twenty trials."""
    noise = np.random.default_rng(0).normal(scale=1e-5, size=(3, 4100))
    raw = mne.io.RawArray(noise, mne.create_info(3, 64, "eeg"), verbose="error")
    starts = (200 * np.arange(20)[:, None] + 16 * np.arange(5)).ravel() + 20
    events = np.column_stack([starts, 0 * starts, np.tile([7, 3], 10).repeat(5)])
    return mne.Epochs(
        raw, events, {"a": 7, "b": 3}, -0.25, 1, **{"baseline": None} | keys, preload=True, verbose="error"
    )


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "make",
    [
        lambda: overlapping_epochs(detrend=1, baseline=(None, 0)).get_data()[::-1],
        lambda: overlapping_epochs().filter(None, 20, verbose="error"),
        lambda: overlapping_epochs().resample(50),
    ],
)
def test_windows_are_found_after_each_was_processed_alone(make):
    made = make()
    table = benchmark.trials((made, np.tile([0, 1], 10).repeat(5)) if isinstance(made, np.ndarray) else made, ANY_BAND)[
        2
    ]
    assert table.stretch.factorize()[0].tolist() == np.arange(20).repeat(5).tolist()


ANY_BAND = {"extends": "MotorImagery", "band": None}


@pytest.mark.parametrize("column", ["block", "trial"])
def test_a_trial_stays_whole_across_runs_and_with_a_stray_label(column):
    X, _ = simulated_arrays(100)
    trial, y = np.arange(20).repeat(5), np.tile([0, 1], 10).repeat(5)
    y[4] = 1
    table = benchmark.trials((X, y, {column: trial, "run": np.arange(100) // 52}), ANY_BAND)[2]
    assert table.stretch.factorize()[0].tolist() == trial.tolist()


def test_inner_folds_that_cannot_be_kept_whole_are_refused():
    X, y = simulated_arrays(100)
    model = with_samplers(power()[0], SMOTE(), GridSearchCV(LogisticRegression(), {"C": [1, 2]}))
    with pytest.raises(benchmark.InputError, match="the folds of GridSearchCV would part the windows"):
        run(model, (X, y, {"trial": np.arange(100) // 2}))


def test_the_users_epochs_keep_their_times_events_and_baseline():
    theirs = overlapping_epochs(baseline=(None, 0)).resample(50)
    ours = benchmark.trials(theirs, ANY_BAND, epochs=True)[0]
    assert (ours.event_id, ours.baseline) == (theirs.event_id, theirs.baseline)
    np.testing.assert_array_equal(ours.events, theirs.events)
    np.testing.assert_allclose(ours.times, theirs.times)
