import numpy as np
import pytest
from sklearn.base import BaseEstimator, ClassifierMixin, TransformerMixin
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import cohen_kappa_score, make_scorer, recall_score
from sklearn.model_selection import GridSearchCV, StratifiedKFold, TunedThresholdClassifierCV, cross_val_score
from sklearn.pipeline import make_pipeline

from benchmark.methods.imagery import LogVariance
from tests.context.recordings import SPLITS, imagery_arrays, power, run, said, simulated_arrays, tangent


def test_every_label_of_an_array_is_decoded(real_data):
    X, y, _ = imagery_arrays(real_data, 7, ("left_hand", "rest", "right_hand"))
    for paradigm in ("MotorImagery", None):
        row = run(tangent(), (X, y), paradigm=paradigm).iloc[0]
        assert (row.metric, row.n_test, row.score) == ("accuracy", 90, pytest.approx(0.777778, abs=1e-6))
    assert "leaves out the trials of rest" in said(run(tangent(), (X, y), paradigm="LeftRightImagery"))


@pytest.mark.parametrize("names", [("left", "right", "up", "down"), ("good", "bad", "BAD_move"), (True, False)])
def test_no_name_loses_its_class(names):
    X, codes = simulated_arrays(n_classes=len(names))
    y = np.array(names)[codes]
    row = run(tangent(), (X, y), metric="accuracy").iloc[0]
    assert (row.n_test, row.score) == (60, pytest.approx(cross_val_score(tangent(), X, y, cv=SPLITS).mean()))


def test_weights_and_the_positive_class_follow_numeric_labels(real_data):
    X, names, _ = imagery_arrays(real_data, 2, ("left_hand", "rest"))
    weighted = run(tangent(class_weight={1: 5}), (X, np.where(names == "rest", 1, 2)), metric="balanced_accuracy")
    ranked = run(tangent(), (X, np.where(names == "rest", 2, 10)), metric="average_precision")
    assert [weighted.score[0], ranked.score[0]] == pytest.approx([0.61, 0.757976], abs=1e-6)


@pytest.mark.parametrize(
    ("labels", "metric"),
    [
        ((1, 2), "f1"),
        ((1, 2), "average_precision"),
        ((-1, 1), "precision"),
        ((1, 2), make_scorer(recall_score, pos_label=2)),
        ((1, 2, 10), make_scorer(cohen_kappa_score, weights="quadratic")),
        ((1, 2, 10), "neg_mean_absolute_error"),
        (("b", "a"), make_scorer(recall_score, pos_label="a")),
    ],
)
def test_metrics_mean_what_they_do_in_scikit_learn(labels, metric):
    X, codes = simulated_arrays(n_classes=len(labels))
    y = np.array(labels)[codes]
    expected = cross_val_score(tangent(), X, y, cv=SPLITS, scoring=metric).mean()
    assert run(tangent(), (X, y), metric=metric).score[0] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("plain", [False, True])
def test_a_grid_is_searched_for_the_positive_class_of_scikit_learn(plain):
    X, codes = simulated_arrays(80)
    grid = {"logisticregression__class_weight": [{1: 0.1}, {1: 1}, {1: 10}]}
    search = GridSearchCV(power(), grid, scoring="recall", cv=StratifiedKFold(3, shuffle=True, random_state=42))
    how = {"extends": "within-session", "tune_by": "recall", "metric": "recall"}
    ours = run({"name": "p", "pipeline": power(), "param_grid": grid}, (X, codes + 1), evaluation=how, plain=plain)
    assert ours.score[0] == pytest.approx(cross_val_score(search, X, codes + 1, cv=SPLITS, scoring="recall").mean())


def test_named_classes_are_weighted_by_name_or_as_in_moabb_by_number():
    where = {"subjects": 1, "metric": "recall"}
    scores = [
        run(tangent(class_weight=weights), "simulated-imagery-hard", **where).score.tolist()
        for weights in ({"left_hand": 9}, {0: 9}, {1: 9})
    ]
    assert scores[0] == scores[1] != scores[2]


def test_a_scorer_that_compares_with_a_number_gets_numbers_as_in_moabb():
    def hits(truth, predicted):
        return np.mean(predicted[truth == 1] == 1)

    def hits_by_name(truth, predicted):
        return np.mean(predicted[truth == "right_hand"] == "right_hand")

    metrics = {"number": make_scorer(hits), "name": make_scorer(hits_by_name), "recall": "recall"}
    scores = run("mdm", "simulated-imagery-hard", subjects=1, metric=metrics).groupby("metric").score.mean()
    assert 0 < scores["number"] == scores["name"] == scores["recall"]


class Counting(ClassifierMixin, BaseEstimator):
    """Takes only labels from 0, as XGBoost."""

    def fit(self, X, y):
        self.classes_, self.most_ = np.unique(y), np.bincount(y).argmax()
        return self

    def predict(self, X):
        return np.full(len(X), self.most_)


def test_a_step_that_cannot_take_the_labels_gets_numbers_and_a_note():
    X, codes = simulated_arrays(n_classes=3)
    scores = run(make_pipeline(LogVariance(), Counting()), (X, np.where(codes, "b", "a")), metric="accuracy")
    assert scores.score[0] == pytest.approx(2 / 3) and "got numbers: 0 for a, 1 for b" in said(scores)


@pytest.mark.parametrize(
    ("labels", "last"),
    [
        ((1, 2), GridSearchCV(LogisticRegression(), {"class_weight": [{1: 5}, {1: 10}]}, cv=2)),
        (("a", "b"), GridSearchCV(LogisticRegression(), {"class_weight": [{"a": 5}, {"a": 10}]}, cv=2)),
        ((1, 2), TunedThresholdClassifierCV(LogisticRegression(), scoring="f1", cv=2, thresholds=9)),
    ],
)
def test_classes_keep_their_meaning_inside_a_search(labels, last):
    X, codes = simulated_arrays()
    model, y = make_pipeline(LogVariance(), last), np.array(labels)[codes]
    assert run(model, (X, y), metric="accuracy").score[0] == pytest.approx(
        cross_val_score(model, X, y, cv=SPLITS).mean()
    )


class TowardsOne(TransformerMixin, BaseEstimator):
    def fit(self, X, y):
        self.direction_ = X[y == 1].sum(axis=0) - X[y != 1].sum(axis=0)
        return self

    def transform(self, X):
        return X @ self.direction_[:, None]


def test_a_step_that_compares_names_with_numbers_gets_numbers():
    X, codes = simulated_arrays()
    model = make_pipeline(LogVariance(), TowardsOne(), LogisticRegression())
    scores = run(model, (X, np.array(["left", "right"])[codes]))
    assert scores.score[0] == pytest.approx(cross_val_score(model, X, codes, cv=SPLITS, scoring="roc_auc").mean())
    assert "got numbers" in said(scores)
