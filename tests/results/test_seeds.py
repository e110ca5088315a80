import numpy as np
import pytest
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.dummy import DummyClassifier

import benchmark
from benchmark.results.seeds import seed_warnings


class Guess(ClassifierMixin, BaseEstimator):
    """Has no `random_state`, like a skorch network."""

    def fit(self, X, y):
        self.classes_, self.seed_ = np.unique(y), np.random.randint(2**31)
        return self

    def predict(self, X):
        return np.random.default_rng(self.seed_).choice(self.classes_, len(X))


@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize("estimator", [DummyClassifier(strategy="uniform"), Guess()], ids=["own", "global"])
def test_a_score_is_the_mean_of_the_runs_with_each_seed(estimator, plain):
    where = {"dataset": "simulated-imagery-sparse", "subjects": "1-3", "evaluation": "cross-subject"}
    X, y, table = benchmark.trials(where["dataset"], subjects="1-3")
    where["dataset"] = benchmark.in_memory(X, y, table["subject"].to_numpy(), sfreq=128)
    where |= {"metric": "accuracy", "out": None, "jobs": 1, "plain": plain}
    pipelines = [{"name": "three", "pipeline": estimator, "seeds": 3}, {"name": "one", "pipeline": estimator}]
    scores = benchmark.run(pipelines, **where, seed=7)
    alone = np.array([benchmark.run(pipelines[1], **where, seed=seed)["score"] for seed in (7, 8, 9)])
    three, one = (scores[scores["pipeline"] == name] for name in ("three", "one"))
    assert np.ptp(alone, axis=0).any() and one["score"].tolist() == alone[0].tolist()
    assert three["score"].tolist() == pytest.approx(alone.mean(axis=0))
    assert three["seed_sd"].tolist() == pytest.approx(alone.std(axis=0, ddof=1))
    told = f"its 3 seeds score {alone.mean(axis=1).min():.3f} to {alone.mean(axis=1).max():.3f}"
    assert any(told in note for note in scores.attrs["notes"])


def test_an_order_that_depends_on_the_seed_is_named():
    about = {"dataset": "D", "task": "T", "evaluation": "E", "metric": "M"}
    scores = {"net": [0.5, 0.7], "near": [0.65], "far": [0.75]}
    rows = [about | {"pipeline": name, "subject": subject} for name in scores for subject in "12"]
    assert list(seed_warnings(rows, [scores[row["pipeline"]] for row in rows])) == [
        "net (D, T, E, M): its 2 seeds score 0.500 to 0.700. Its order with near depends on the seed."
    ]
