import numpy as np
import pytest
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.dummy import DummyClassifier

import benchmark
from benchmark.results.seeds import difference_interval, seed_warnings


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
    told = list(seed_warnings(rows, [scores[row["pipeline"]] for row in rows]))
    assert told[0] == "net (D, T, E, M): its 2 seeds score 0.500 to 0.700. Its order with near depends on the seed."
    assert len(told) == 3


@pytest.mark.parametrize(("seeds", "n_doubts"), [([0.61, 0.65, 0.72], 1), ([0.70, 0.71, 0.72], 0)])
def test_a_lead_under_every_seed_may_still_be_their_luck(seeds, n_doubts):
    about = {"dataset": "D", "task": "T", "evaluation": "E", "metric": "M"}
    rows = [about | {"pipeline": name, "subject": str(n)} for name in ("plain", "net") for n in range(9)]
    told = list(seed_warnings(rows, [[0.6]] * 9 + [seeds] * 9))[1:]
    assert len(told) == n_doubts
    # Subjects are alike here, so it is Student's interval over the seeds: 0.06 ± 4.303 * 0.0557 / sqrt(3).
    assert all("net (D, T, E, M): its lead over plain" in one and "-0.078 to +0.198" in one for one in told)


def test_the_interval_over_subjects_and_seeds_holds_the_truth_where_that_over_subjects_does_not():
    random, covered = np.random.default_rng(0), []
    for _ in range(300):
        table = random.normal(0, 0.03, (20, 1)) + random.normal(0, 0.03, 5) + random.normal(0, 0.03, (20, 5))
        intervals = [difference_interval(one, np.zeros((20, 1))) for one in (table, table.mean(axis=1, keepdims=True))]
        covered.append([low < 0 < high for low, high in intervals])
    both, subjects_alone = np.mean(covered, axis=0)
    assert 0.9 < both < 0.99 and subjects_alone < 0.8
