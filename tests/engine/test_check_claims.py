"""`check` tries a step's claim to treat each trial alone."""

import pytest

STEP = """
from sklearn.base import BaseEstimator, TransformerMixin

class Scaled(TransformerMixin, BaseEstimator):
    per_trial = True

    def fit(self, X, y):
        return self

    def transform(self, X):
        return X / X.std(axis={axis}, keepdims=True)
"""
PIPELINE = """
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline
from benchmark.methods.imagery import LogVariance

steps = make_pipeline(Scaled(), LogVariance(), LinearDiscriminantAnalysis())
PIPELINE = {"name": "Scaled", "paradigms": ["LeftRightImagery"], "pipeline": steps}
"""


@pytest.mark.parametrize(("axis", "is_true"), [("(1, 2)", True), ("(0, 2)", False)])
def test_only_a_true_claim_passes(tmp_path, cli, axis, is_true):
    (path := tmp_path / "scaled.py").write_text(STEP.format(axis=axis) + PIPELINE)
    outcome = cli("check", path)
    assert (outcome.status == 0) == is_true, outcome.out + outcome.err
    assert ("Scaled says `per_trial = True`" in " ".join((outcome.out + outcome.err).split())) != is_true
