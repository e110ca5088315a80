from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm
from sklearn.base import BaseEstimator, ClassifierMixin

import benchmark
from benchmark.evaluations.load import load_evaluation
from benchmark.statistics.calibration import trials_needed
from tests.context.recordings import run, said
from tests.helpers import make_origins
from tests.transfer.shifted import shifted_subjects


@given(st.lists(st.sampled_from("aab"), min_size=30, max_size=60))
def test_each_size_gets_the_first_trials_of_each_class_and_scores_the_same_later_ones(labels):
    origins = make_origins([*"ab", *labels], subject=["other"] * 2 + ["new"] * len(labels))
    splits = [one for one in load_evaluation("calibration").splits(origins, 0)[0] if one.test[0] >= 2]
    assert splits[0].tags["target_per_class"] == 0
    for split in splits:
        size, cost = split.tags["target_per_class"], split.tags["_columns"]
        first = sorted(2 + at for at, label in enumerate(labels) if labels[:at].count(label) < size)
        assert split.target.tolist() == first and split.train.tolist() == (
            first if "_variant" in split.tags else [0, 1]
        )
        assert (
            split.test.tolist() == list(range(2 + len(labels) // 2, 2 + len(labels)))
            and max(first, default=0) < split.test[0]
        )
        # Each of these trials lasts 1 s, and the next begins 1 s later.
        assert cost["recorded_minutes"] * 60 == pytest.approx(2 * (first[-1] - 2) + 1 if first else 0)


def test_the_need_is_where_a_curve_stays_at_its_target():
    curves = np.array([[0.5, 0.6, 0.8], [0.9, 0.9, 0.9], [0.8, 0.5, 0.9], [0.5, 0.8, 0.6]])
    assert trials_needed(curves, np.array([0.0, 2, 10]), 0.7).tolist() == pytest.approx([6, 0, 6, np.inf])


def planted_table(seed, count=12):
    """Simulated: 0.7 is reached at 3 trials with transfer and at 8 without, and each takes 12 s."""
    random, rows = np.random.default_rng(seed), []
    for subject, ability in enumerate(random.normal(0, 0.03, count)):
        for name, need in (("p", 3), ("p (target only)", 8)):
            for size in (0, 1, 2, 5, 10, 20)[need == 8 :]:
                score = 0.7 + 0.012 * (size - need) + ability + random.normal(0, 0.02)
                rows.append({"subject": subject, "pipeline": name, "score": score, "sweep:target_per_class": size})
    table = pd.DataFrame(rows).assign(dataset="Simulated", target_score=0.7, metric="accuracy")
    return table.assign(recorded_minutes=table["sweep:target_per_class"] / 5)


def found_in(scores):
    return next(entry["calibration"] for entry in benchmark.compare(scores).stats if entry.get("calibration"))


def test_the_interval_of_the_saving_covers_the_planted_one():
    savings = [found_in(planted_table(seed))["Simulated"]["saved"] for seed in range(20)]
    assert np.mean([one["trials"]["value"] for one in savings]) == pytest.approx(5, abs=0.5)
    assert sum(low <= 5 <= high < 12 for low, high in (one["trials"]["ci"] for one in savings)) >= 18
    assert savings[0]["minutes"]["value"] == pytest.approx(savings[0]["trials"]["value"] / 5)


class Borrowing(ClassifierMixin, BaseEstimator):
    """The nearest mean, from the target's labelled trials and, if there are others, 10 a class of those."""

    def __init__(self, target_domain=""):
        self.target_domain = target_domain

    def fit(self, X, y):
        domains, y = np.array([label.split("/") for label in y]).T
        self.classes_, is_own = np.unique(y), domains == self.target_domain
        chosen = [
            np.r_[
                np.flatnonzero(is_own & (y == one)),
                np.flatnonzero(~is_own & (y == one))[10 * int(self.target_domain) :][:10],
            ]
            for one in self.classes_
        ]
        self.means_ = np.array([X[rows].mean(axis=0) for rows in chosen])
        return self

    def predict(self, X):
        return self.classes_[((X[:, None] - self.means_) ** 2).sum(axis=(2, 3)).argmin(axis=1)]


def test_a_run_reports_a_planted_saving_of_ten_trials_a_class():
    random, (count, trials) = np.random.default_rng(0), (24, 160)
    y = np.tile([0, 1], count * trials // 2)
    X = random.normal(size=(len(y), 4, 100)) + 0.15 * y[:, None, None]
    # Means of n trials a class in 400 dimensions, 3 apart, classify this well.
    target = float(norm.cdf(4.5 / np.sqrt(9 + 800 / 20)))
    how = {"extends": "calibration", "sizes": [5, 10, 20, 30], "target_score": target}
    scores = run(Borrowing(), (X, y, np.arange(count).repeat(trials)), evaluation=how, metric="accuracy")
    found = found_in(scores)["InMemory"]
    assert [found[name]["trials"]["value"] for name in ("needed", "alone", "saved")] == pytest.approx(
        [10, 20, 10], abs=3
    )
    assert found["saved"]["trials"]["ci"][0] < 10 < found["saved"]["trials"]["ci"][1]


def test_the_report_says_what_was_seen_and_what_was_ignored(tmp_path):
    data, how = (
        shifted_subjects(4, 24),
        [{"extends": "calibration", "sizes": [0, 1, 5, 7]}, "train_and_target_unlabeled_full"],
    )
    where = {"dataset": data, "paradigm": "MotorImagery", "jobs": 1}
    scores = benchmark.run(["recentred-ts-lr", "csp-lda"], **where, evaluation=how[0], out=tmp_path)
    assert not scores.attrs["failures"] and "too few to train it on those alone" in said(scores, "skipped")
    assert "only 6 trials of each class come before the scored ones" in said(scores, "skipped")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for words in ("labelled target trials seen, not scored", "reach 0.7 it needs", "CSP + LDA does not use the target"):
        assert words in page
    assert "with their labels, and were not scored" in (tmp_path / "tables/methods.md").read_text(encoding="utf-8")
    shown = benchmark.compare(run("recentred-ts-lr", data, paradigm="MotorImagery", evaluation=how[1]))
    assert "24 unlabelled target trials seen, also scored" in shown._repr_html_()


def test_a_need_outside_the_sizes_is_a_bound():
    table = planted_table(0)
    late = found_in(table[table["sweep:target_per_class"] >= 10].assign(target_score=0.6))["Simulated"]
    assert [
        [late[name]["trials"][end] for end in ("at_least", "value", "at_most")] for name in ("needed", "saved")
    ] == [[0, None, 10], [-9, None, 10]]
    worse = table.assign(score=table.score - 0.3 * (table.pipeline == "p"))
    assert (
        "needs over 20.0 trials a class" in (said_of := benchmark.compare(worse)._repr_html_())
        and "Transfer costs over" in said_of
    )


def test_shuffled_epochs_are_offered_in_recorded_order():
    origins = make_origins(list("ab") * 12, subject=np.arange(24) // 12)
    order = np.random.default_rng(0).permutation(24)
    origins = replace(origins, sample=np.arange(24) * 100).take(order)
    split = load_evaluation({"extends": "calibration", "sizes": [2], "train_size": 1}).splits(origins, 0)[0][1]
    assert (order[split.train] % 12).tolist() == [0, 1, 2, 3] and (order[split.test] % 12).tolist() == [
        6,
        7,
        8,
        9,
        10,
        11,
    ]


def test_trials_without_a_rate_get_no_minutes_and_unlabelled_curves_their_own_name():
    how = {"extends": "calibration-across-sessions", "sizes": [2], "labelled": False, "score_by": "subject"}
    X, y, days = shifted_subjects(2, 24)
    scores = run("ts-lr", (X, y, {"session": days}), paradigm="MotorImagery", evaluation=how)
    assert len(scores) == 1 and scores.recorded_minutes.isna().all() and scores.evaluation[0].endswith("(unlabelled)")
