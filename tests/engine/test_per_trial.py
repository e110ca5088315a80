"""Which steps run once for all folds, and the test of a step's claim to be one."""

import importlib

import numpy as np
import pytest
from moabb.pipelines import features, utils
from pyriemann.estimation import Covariances
from pyriemann.spatialfilters import CSP
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.covariance import oas
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from benchmark.engine.kernels import per_trial
from benchmark.engine.kernels.claims import breach, false_claim
from benchmark.methods.imagery import FilterBank, LogVariance
from benchmark.methods.imagery.augmented import AugmentedDataset

TRIALS, LABELS = np.random.default_rng(0).normal(size=(16, 4, 300)), np.arange(16) % 2
BANDS = np.stack([TRIALS, TRIALS**3], axis=-1)


@pytest.mark.parametrize("name", sorted(per_trial._PER_TRIAL))
def test_each_listed_step_treats_trials_alone(name):
    module, _, kind = name.rpartition(".")
    parameters = {"BlockCovariances": {"block_size": 2}, "AugmentedDataset": {"order": 3, "lag": 2}}
    parameters |= dict.fromkeys(["CrossSpectra", "CoSpectra", "Coherences"], {"fmin": 8, "fmax": 12, "fs": 128})  # noqa: RUF024
    step = getattr(importlib.import_module(module), kind)(**parameters.get(kind, {}))
    data = {"ExtendedSSVEPSignal": BANDS, "Shrinkage": TRIALS @ TRIALS.mT}.get(kind, TRIALS)
    assert per_trial.is_per_trial(step)
    assert breach(step, data, LABELS) is None


@pytest.mark.parametrize("bank", [FilterBank, utils.FilterBank])
def test_a_filter_bank_treats_trials_alone_only_if_all_its_steps_do(bank):
    assert per_trial.is_per_trial(step := bank(make_pipeline(AugmentedDataset(2), LogVariance())))
    assert breach(step, BANDS, LABELS) is None
    assert not per_trial.is_per_trial(bank(make_pipeline(Covariances(), CSP())))
    assert not per_trial.is_per_trial(bank(Claiming()))


@pytest.mark.parametrize(("order", "lag"), [(1, 1), (1, 400), (2, 1), (3, 7)])
def test_the_delay_embedding_is_moabbs(order, lag):
    ours, theirs = (kind(order, lag).transform(TRIALS) for kind in (AugmentedDataset, features.AugmentedDataset))
    np.testing.assert_array_equal(ours, theirs)


def test_delays_longer_than_a_trial_are_refused():
    with pytest.raises(ValueError, match="below the 300 samples"):
        AugmentedDataset(10, 30).transform(TRIALS)


def test_groups_are_transformed_one_at_a_time_and_keep_their_places():
    class Watched:
        longest = 0

        def __len__(self):
            return len(TRIALS)

        def __getitem__(self, index):
            self.longest = max(self.longest, len(index))
            return TRIALS[index]

    groups, source = np.arange(16) % 4, Watched()
    found = per_trial.transform_all(LogVariance(), per_trial.transform_all(AugmentedDataset(2), source, groups), groups)
    np.testing.assert_array_equal(found, np.log(np.hstack([TRIALS[..., :-2], TRIALS[..., 1:-1]]).var(axis=2)))
    assert source.longest == 4


def test_stacked_oas_is_scikit_learns():
    trials = np.concatenate([TRIALS, np.zeros((1, 4, 300))])
    np.testing.assert_allclose(per_trial.oas_covariances(trials), [oas(trial.T)[0] for trial in trials], rtol=1e-14)


class Claiming(TransformerMixin, BaseEstimator):
    per_trial = True

    def __init__(self, fault=None):
        self.fault = fault

    def fit(self, X, y):
        self.mean_ = X[y == 1].mean(axis=0) if self.fault == "labels" else X.mean(axis=0)
        return self

    def transform(self, X):
        if self.fault in ("learns", "labels"):
            return X - self.mean_
        X *= 1e-6  # volts, and in place
        return {
            None: lambda: X,
            "centres": lambda: X - X.mean(axis=0),
            "scales": lambda: X / np.abs(X).max(),
            "smooths": lambda: X + 1e-3 * np.roll(X, 1, axis=0),
            "random": lambda: X * np.random.default_rng().uniform(1, 1.01),
            "drops": lambda: X[1:],
            "squeezes": lambda: X.squeeze()[:, :, :5],
        }[self.fault]()


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("learns", "that it was fitted on"),
        ("labels", "that it was fitted on"),
        ("centres", "depends on the other trials"),
        ("scales", "depends on the other trials"),
        ("smooths", "depends on the other trials"),
        ("random", "another result each time"),
        ("drops", "one result for each trial"),
        ("squeezes", "fails on a part"),
    ],
)
def test_a_false_claim_is_named_also_deep_in_a_pipeline_and_at_one_grid_point(fault, words):
    pipeline = make_pipeline(Covariances(), make_pipeline(CSP(log=False), Claiming()), LogVariance(), SVC())
    found = false_claim(pipeline, [{"pipeline__claiming__fault": [None, fault]}], TRIALS, LABELS)
    assert found.startswith("Claiming says `per_trial = True`")
    assert words in found


def test_a_true_claim_passes_and_leaves_the_trials_alone():
    trials = TRIALS.copy()
    assert false_claim(make_pipeline(Claiming(), "passthrough", LogVariance(), SVC()), [], trials, LABELS) is None
    np.testing.assert_array_equal(trials, TRIALS)
