"""`benchmark.run` with scikit-learn's and MOABB's objects, against `cross_val_score`; and what `load` gives."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from moabb.paradigms import LeftRightImagery
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn import model_selection as ms
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import accuracy_score, fbeta_score, get_scorer, log_loss, make_scorer, recall_score
from sklearn.pipeline import make_pipeline

import benchmark
from tests.helpers import tiny, write

MODEL = make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression())
F2 = make_scorer(fbeta_score, beta=2, pos_label="left_hand")
LOSS = make_scorer(log_loss, greater_is_better=False, response_method="predict_proba")


@pytest.fixture
def where(tmp_path):
    return {"dataset": tiny(tmp_path, subjects=3, effect=0.1), "paradigm": LeftRightImagery(fmin=7, fmax=26)}


def run(where, **keys):
    return benchmark.run({"TS": MODEL}, **where, **{"out": None, "jobs": 1} | keys)


@pytest.mark.parametrize(
    "splitter",
    [
        ms.StratifiedShuffleSplit(4, test_size=0.3, random_state=1),
        ms.KFold(3),
        ms.RepeatedStratifiedKFold(n_splits=2, n_repeats=2, random_state=0),
    ],
)
def test_a_splitter_and_several_metrics_equal_cross_val_score(where, splitter):
    scorers = {"fbeta_score(beta=2, pos_label=left_hand)": F2, "neg_log_loss": LOSS, "roc_auc": "roc_auc"}
    scores = run(where, evaluation=splitter, metric=list(scorers.values()), subjects=2)
    X, y, _ = benchmark.trials(**where, subjects=2)
    expected = {name: ms.cross_val_score(MODEL, X, y, cv=splitter, scoring=one).mean() for name, one in scorers.items()}
    assert dict(zip(scores.metric, scores.score, strict=True)) == pytest.approx(expected, abs=1e-6)


def test_groups_name_a_column_and_an_unseeded_splitter_follows_the_seed(where):
    X, y, table = benchmark.trials(**where)
    scores = run(where, evaluation=ms.LeaveOneGroupOut(), groups="subject", metric={"F2": F2})
    assert scores.score.tolist() == pytest.approx(
        ms.cross_val_score(MODEL, X, y, groups=table.subject, cv=ms.LeaveOneGroupOut(), scoring=F2)
    )
    own = (table.subject == 1).to_numpy()
    by_run = ms.cross_val_score(
        MODEL, X[own], y[own], groups=table.run[own], cv=ms.LeaveOneGroupOut(), scoring="roc_auc"
    )
    assert run(where, evaluation=ms.LeaveOneGroupOut(), groups="run", subjects=1).score[0] == pytest.approx(
        by_run.mean()
    )
    seeded = ms.cross_val_score(MODEL, X[own], y[own], cv=ms.ShuffleSplit(3, test_size=0.4, random_state=7))
    unseeded = {"dataset": (X[own], y[own]), "evaluation": ms.ShuffleSplit(3, test_size=0.4)}
    assert run(unseeded, seed=7, metric=lambda model, X, y: model.score(X, y)).score[0] == pytest.approx(seeded.mean())


def test_a_scorer_may_name_a_class_by_its_number(where):
    by_number, by_name = (make_scorer(recall_score, pos_label=label) for label in (0, "left_hand"))
    scores = run(where, metric={"number": by_number, "name": by_name}).pivot(
        index="subject", columns="metric", values="score"
    )
    assert scores["number"].tolist() == scores["name"].tolist()


def test_moabbs_evaluation_object_brings_its_dataset_paradigm_and_scorer(tmp_path):
    from moabb.datasets.fake import FakeDataset
    from moabb.evaluations import WithinSessionEvaluation

    dataset = FakeDataset(["left_hand", "right_hand"], n_sessions=1, n_runs=1, n_subjects=1, seed=1)
    theirs = WithinSessionEvaluation(
        LeftRightImagery(scorer="accuracy"), [dataset], random_state=5, n_splits=3, hdf5_path=tmp_path
    )
    with pytest.raises(benchmark.InputError, match="Add seed=5"):
        run({}, evaluation=theirs)
    assert run({}, evaluation=theirs, seed=5).score[0] == pytest.approx(theirs.process({"TS": MODEL}).score[0])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"evaluation": ms.GroupKFold(2)}, "groups: GroupKFold needs groups"),
        ({"evaluation": ms.KFold(2), "groups": "run"}, "groups: KFold ignores groups"),
        ({"evaluation": ms.GroupKFold(2), "groups": "subjects"}, "Did you mean 'subject'"),
        ({"groups": "run"}, "groups: is for a splitter"),
        ({"evaluation": ms.KFold}, "evaluation: KFold is a class"),
        ({"evaluation": ms.PredefinedSplit([0, 1, 0, 1])}, "4 entries for 24 trials"),
        ({"metric": accuracy_score}, r"Give make_scorer\(accuracy_score\)"),
        ({"metric": ["accuracy", "kapa"]}, "metric: there is no metric 'kapa'"),
        ({"metric": [lambda m, X, y: 1, lambda m, X, y: 0]}, "Give a dict of names"),
        ({"save_models": True}, "save_models: the models need a folder"),
        ({"out": 3}, "out: a int is no path"),
    ],
)
def test_bad_input_names_the_argument(where, keys, words):
    with pytest.raises(benchmark.InputError, match=words):
        run(where, **keys)


def test_a_scorer_that_needs_the_trials_fails_and_gives_no_number(where):
    scores = run(where, metric=["accuracy", lambda model, X, y: model.score(X[:2], y[:2])], subjects=1)
    assert scores.metric.tolist() == ["accuracy"]
    assert "and for nothing else" in scores.attrs["failures"][0]["reason"]


def test_out_none_writes_nothing(where, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("BENCHMARK_CACHE", str(tmp_path / "cache"))
    before = set(tmp_path.rglob("*"))
    assert len(run(where, jobs=2)) == 3
    assert set(tmp_path.rglob("*")) == before
    assert os.environ["BENCHMARK_CACHE"] == str(tmp_path / "cache")


@pytest.mark.parametrize("evaluation", ["within-session", "cross-subject"])
def test_saved_models_repeat_their_scores_and_one_is_fitted_on_all_trials(where, tmp_path, evaluation):
    searched = {"name": "TS", "pipeline": MODEL, "param_grid": {"logisticregression__C": [0.01, 1]}}
    keys = {"out": tmp_path / "out", "jobs": 1, "no_report": True, "evaluation": evaluation, **where}
    unsaved = benchmark.run(searched, **keys)
    with pytest.raises(benchmark.InputError, match="--save-models"):
        benchmark.load(tmp_path / "out").models.get("TS")
    assert benchmark.run(searched, **keys, save_models=True).score.tolist() == pytest.approx(unsaved.score.tolist())
    results, (X, y, _) = benchmark.load(tmp_path / "out"), benchmark.trials(**where, subjects=2)
    areas = []
    for fold, tested in results.predictions.query("subject == '2'").groupby("fold"):
        model = results.models.get("TS", subject=2, fold=fold)
        assert model.predict(X[tested.position]).tolist() == tested.predicted.tolist()
        areas.append(get_scorer("roc_auc")(model, X[tested.position], y[tested.position]))
    assert np.mean(areas) == pytest.approx(results.scores.query("subject == '2'").score.item())

    within = evaluation == "within-session"
    whole = results.models.get(fold="all", **{"subject": 2} if within else {})
    X, y, _ = benchmark.trials(**where, subjects=2 if within else None)
    expected = make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression(C=whole[-1].C)).fit(X, y)
    np.testing.assert_allclose(whole.predict_proba(X), expected.predict_proba(X), atol=1e-9)

    next((tmp_path / "out" / "models").iterdir()).unlink()
    assert benchmark.run(searched, **keys, save_models=True).attrs["fits"]["computed"] == 1


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (self.path,)


def test_only_asking_for_a_model_unpickles(where, tmp_path, cli):
    out, sprung = tmp_path / "out", tmp_path / "sprung"
    stored = run(where, out=out, save_models=True, metric=[F2, "accuracy"], no_report=True, subjects=1)
    run(where, out=tmp_path / "other", metric=[F2, "accuracy"], no_report=True, subjects=2)
    for path in (out / "models").iterdir():
        path.write_bytes(pickle.dumps(Trap(str(sprung))))
    results = benchmark.load(out)
    assert results.scores.score.tolist() == stored.score.tolist()
    assert "6 saved models" in results._repr_html_()
    assert len(results.fits) == 5 == len(results.models.table) - 1
    assert cli("stats", out).status == cli("export", out).status == 0
    merged = benchmark.api.merge(out, tmp_path / "other", out=tmp_path / "both", no_report=True)
    assert (len(merged.scores), len(merged.models), sprung.exists()) == (4, 6, False)
    merged.models[0]
    assert sprung.exists()


def test_check_takes_objects_and_raises_for_a_fault(where):
    found = benchmark.check(MODEL, {"named": MODEL}, where["paradigm"], ms.KFold(3), where["dataset"])
    assert found.status.tolist() == ["ok"] * 5
    with pytest.raises(benchmark.InputError, match="fails on simulated trials"):
        benchmark.check(LogisticRegression())


def test_each_command_has_its_function():
    from typer.main import get_command

    from benchmark.cli.app import app

    assert set(get_command(app).commands) <= set(benchmark.api.__all__)


def test_type_checkers_see_the_public_names(tmp_path):
    names = [name for name in benchmark.__all__ if name != "api"]
    script = "import benchmark\n" + "".join(f"reveal_type(benchmark.{name})\n" for name in names)
    command = [sys.executable, "-m", "mypy", write(tmp_path / "script.py", script)]
    found = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, check=False)
    assert found.stdout.count('Revealed type is "def (') == len(names), found.stdout
