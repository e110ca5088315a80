import numpy as np
import pytest
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline

import benchmark
from tests.context.recordings import as_dataset, imagery_arrays, imagery_runs, run, said, simulated_arrays, tangent


def test_a_session_that_lacks_a_class_costs_only_itself(real_data):
    X, y, day = imagery_arrays(real_data, 7, ("left_hand", "rest", "right_hand"))
    kept = (day != 12) | (y != "rest")
    scores = run(tangent(), (X[kept], y[kept], {"session": day[kept]}))
    assert dict(zip(scores.session, scores.score, strict=True)) == pytest.approx({"4": 0.933333, "8": 0.7}, abs=1e-6)
    assert "in session 12, a training set would hold no trial of rest" in said(scores, "skipped")


def test_a_session_too_short_for_a_size_or_a_search_costs_only_itself():
    X, y = simulated_arrays(80)
    order = np.argsort(y, kind="stable").reshape(2, -1).T.ravel()
    data = (X[order], y[order], {"session": np.where(np.arange(80) < 10, "short", "long")})
    sized = run(tangent(), data, evaluation={"extends": "within-session", "train_size": 8})
    assert sized.session.tolist() == ["long"] and "in session short, a training set has 4" in said(sized, "skipped")
    searched = {"name": "grid", "pipeline": tangent(), "param_grid": {"logisticregression__C": [1, 2]}}
    scores = run([searched, {"plain": tangent()}], data, evaluation={"extends": "within-session", "inner_folds": 5})
    assert sorted(zip(scores.pipeline, scores.session, strict=True)) == [
        ("grid", "long"),
        ("plain", "long"),
        ("plain", "short"),
    ]
    assert "in session short, a training set is too small for a grid search" in said(scores, "skipped")


def test_a_curve_runs_from_one_trial_to_all(real_data):
    X, y, _ = imagery_arrays(real_data, 2)
    near = make_pipeline(*tangent()[:2], KNeighborsClassifier(5))
    scores = run(
        {"line": tangent(), "near": near},
        (X, y),
        evaluation={"extends": "learning-curve", "sizes": [1, 4, 1.0], "repeats": 1},
    )
    assert scores.groupby("pipeline").n_train.agg(list).to_dict() == {"line": [2, 8, 36], "near": [8, 36]}
    assert len(scores.attrs["failures"]) == 1 and "train_size 1" in said(scores, "failures")
    assert benchmark.compare(scores).plot("curve").axes


@pytest.mark.parametrize("plain", [False, True])
def test_a_flat_trial_fails_its_session_with_our_cause(plain):
    X, y = simulated_arrays(80)
    X[70] = 0
    model = make_pipeline(Covariances(), TangentSpace(metric="logeuclid"), LogisticRegression())
    scores = run(model, (X, y, {"session": np.arange(80) // 40}), plain=plain)
    told = said(scores, "failures")
    assert scores.session.tolist() == ["0"] and "in session 1, TangentSpace" in told and "singular" in told
    assert "mputer" not in told


def test_flat_channels_cost_no_other_session_its_channels():
    X, y = simulated_arrays(80)
    model, sessions = make_pipeline(Covariances(), tangent()[1:]), {"session": np.arange(80) // 40}
    before = run(model, (X, y, sessions)).score[0]
    X[40:, :2] = 0
    scores = run(model, (X, y, sessions))
    assert (len(scores), scores.score[0]) == (2, before) and "rank 2" in said(scores)


def test_a_run_without_good_channels_costs_only_itself(real_data):
    runs = imagery_runs(real_data, 2)
    runs[1].info["bads"] = runs[1].ch_names
    scores = run("mdm", as_dataset({2: {str(day): [raw] for day, raw in enumerate(runs)}}))
    assert scores.session.tolist() == ["0", "2"] and "session 1, run 1: all its channels are bad" in said(scores)
