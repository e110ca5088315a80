import json
import sqlite3

import numpy as np
import pandas as pd
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import cohen_kappa_score, roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import benchmark
from benchmark.datasets.load import load_dataset
from benchmark.definitions.lookup import shipped_folder
from benchmark.paradigms import cutting
from benchmark.results.reading import read_results
from tests.helpers import own_pipeline, tiny, write


@pytest.fixture
def run(tmp_path):
    """Returns the scores, and how many fits were computed."""

    def call(*pipelines, **options):
        options = {"dataset": tiny(tmp_path), "out": tmp_path / "out", "jobs": 1, "no_report": True} | options
        scores = benchmark.run(*pipelines, **options)
        return scores, read_results(options["out"])[1].settings["fits computed"]

    return call


def test_the_main_job_writes_every_output_and_says_that_it_is_simulated(cli, tmp_path):
    done = cli("run", "csp-lda", "mdm", "--out", tmp_path, "--subjects", "1-2", "--jobs", 2)
    assert done.status == 0
    assert "SIMULATED" in done.out
    assert "--dataset PhysionetMI" in done.err
    scores = pd.read_csv(tmp_path / "scores.csv")
    columns = "dataset subject session paradigm evaluation pipeline metric score fit_time n_trials n_channels"
    assert list(scores.columns[:11]) == columns.split()
    assert scores.simulated.all()
    assert scores.dataset.nunique() == 3
    for name in ("score", "ranking", "paired", "time"):
        assert (tmp_path / "plots" / f"{name}.png").stat().st_size > 5000
    assert (tmp_path / "report.html").is_file()
    assert json.loads(cli("stats", tmp_path, "--json").out) == json.loads((tmp_path / "stats.json").read_text())


def test_only_what_is_new_is_computed(run, tmp_path, monkeypatch):
    first, computed = run("csp-lda")
    assert computed == 10
    monkeypatch.setattr(cutting, "cut_subject", None)  # the trials must now come from the cache
    again, computed = run("csp-lda")
    assert computed == 0
    pd.testing.assert_frame_equal(first, again)
    assert run("csp-lda", "mdm")[1] == 10
    assert set(run("mdm")[0].pipeline) == {"MDM"}


def test_nothing_that_changed_is_served_from_an_old_result(run, tmp_path):
    text = (shipped_folder("pipelines") / "imagery" / "am-optsvm.yml").read_text()
    pipeline = write(tmp_path / "p.yml", text)
    assert run(pipeline)[1] == 10
    assert run(pipeline, seed=1)[1] == 10
    assert run(pipeline, plain=True)[1] == 10
    assert run(pipeline, paradigm=write(tmp_path / "b.yml", "extends: LeftRightImagery\nband: [8, 20]"))[1] == 10
    assert run(pipeline, evaluation=write(tmp_path / "e.yml", "extends: within-session\ntune_by: accuracy"))[1] == 10
    assert run(write(pipeline, text.replace("0.01, ", "")))[1] == 10


def test_a_changed_data_file_is_read_again_even_with_the_same_size_and_date(run, tmp_path):
    import os

    file, random = tmp_path / "s1.npz", np.random.default_rng(0)
    keys = "arrays: {data: X, labels: y, axes: [trial, channel, time]}\nsfreq: 100\ninterval: [0, 1]\n"
    dataset = write(
        tmp_path / "d.yml", keys + "paradigm: imagery\nfiles: s{subject}.npz\nevents: {left_hand: 0, right_hand: 1}"
    )
    scores = []
    for _ in range(2):
        np.savez(file, X=10 * random.normal(size=(30, 4, 101)), y=np.arange(30) % 2)
        os.utime(file, (1e9, 1e9))
        table, computed = run("csp-lda", dataset=dataset)
        scores.append(table.score.item())
        assert computed == 5
    assert scores[0] != scores[1]


def test_an_edit_to_the_users_step_or_its_helper_is_noticed(run, tmp_path):
    code = """
    import helper
    class Mine(LDA):
        def decision_function(self, X):
            return helper.SIGN * super().decision_function(X)
    """
    pipeline = own_pipeline(tmp_path, "mine", code)
    write(tmp_path / "helper.py", "SIGN = +1")
    right = run(pipeline)[0].score
    assert run(pipeline, jobs=2)[1] == 0
    write(tmp_path / "helper.py", "SIGN = -1")
    np.testing.assert_allclose(run(pipeline, jobs=2)[0].score, 1 - right)
    assert not list(tmp_path.rglob("__pycache__"))


def test_two_folders_may_each_have_their_own_step_file_of_one_name(run, tmp_path):
    code = "class Mine(LDA):\n    def decision_function(self, X):\n        return %d * super().decision_function(X)\n"
    first, second = own_pipeline(tmp_path / "a", "p", code % 1), own_pipeline(tmp_path / "b", "p", code % -1)
    write(second, second.read_text().replace("name: p\n", "name: q\n"))
    scores = run(first, second, jobs=2)[0].groupby("pipeline").score.mean()
    assert scores["p"] > 0.6
    assert scores["p"] + scores["q"] == pytest.approx(1)


def test_estimators_that_differ_only_in_a_lambda_or_its_closure_are_told_apart(run):
    def using(channel):
        return make_pipeline(
            FunctionTransformer(lambda X: np.log(X[:, [channel]].var(-1))), LinearDiscriminantAnalysis()
        )

    scores, computed = run({"first": using(0), "last": using(3), "twin": using(0)})
    means = scores.groupby("pipeline").score.mean()
    assert computed == 20
    assert means["first"] == means["twin"] != means["last"]


def test_every_band_reaches_fit(run, tmp_path):
    code = """
    from sklearn.preprocessing import FunctionTransformer
    class Mine(LDA):
        def fit(self, X, y):
            power = np.abs(np.fft.rfft(X, axis=2)).mean(axis=(0, 1))
            self.training_record_ = {"peaks": np.fft.rfftfreq(X.shape[2], 1 / 128)[power.argmax(axis=0)]}
            return super().fit(X[:, 0, 0], y)
        def decision_function(self, X):
            return super().decision_function(X[:, 0, 0])
        def predict_proba(self, X):
            return np.full((len(X), 2), 0.5)
    """
    identity = "{name: FunctionTransformer, from: sklearn.preprocessing}"
    run(own_pipeline(tmp_path, "bank", code, identity, "FilterBankLeftRightImagery"))
    with sqlite3.connect(tmp_path / "out" / "results.sqlite") as store:
        peaks = json.loads(store.execute("SELECT details FROM folds").fetchone()[0])["peaks"]
    assert len(peaks) == 6
    assert all(low <= peak <= low + 4 for low, peak in zip(range(8, 32, 4), peaks, strict=True))


def test_a_chosen_paradigm_gives_a_filter_bank_pipeline_its_bank_and_one_ranking(run, tmp_path):
    scores, _ = run("csp-lda", "fbcsp-optsvm", paradigm="right-hand-feet", subjects=1)
    assert set(scores.task) == {"feet vs right_hand"}
    assert set(scores.paradigm) == {"RightHandFeetImagery", "RightHandFeetImagery (filter bank)"}
    assert len(json.loads((tmp_path / "out" / "stats.json").read_text())) == 1


def test_more_than_two_classes_are_scored_by_accuracy(run):
    scores, _ = run("mdm", paradigm="MotorImagery")
    assert set(zip(scores.metric, scores.n_classes, strict=True)) == {("accuracy", 3)}
    assert scores.score.mean() > 0.45


def test_with_shuffled_labels_every_imagery_pipeline_scores_at_chance(run, tmp_path):
    from dataclasses import replace

    from benchmark.datasets.simulated.imagery import SimulatedImagery

    class Shuffled(SimulatedImagery):
        def recordings(self, subject, classes):
            random = np.random.default_rng(int(subject))
            for recording in super().recordings(subject, classes):
                names = random.permutation([event.name for event in recording.events])
                events = (event._replace(name=str(name)) for event, name in zip(recording.events, names, strict=True))
                yield replace(recording, events=tuple(events))

    keys = {"name": "Strong", "channels": 6, "trials": 25, "effect": 0.6, "undecodable": 0}
    folder, halves = (
        shipped_folder("pipelines") / "imagery",
        write(tmp_path / "e.yml", "type: within-session\nfolds: 2"),
    )
    true = run(folder, dataset=SimulatedImagery(subjects=1, **keys), evaluation=halves)[0]
    assert len(true) == 10
    assert true.score.min() > 0.8
    means = run(folder, dataset=Shuffled(subjects=6, **keys), evaluation=halves)[0].groupby("pipeline").score.mean()
    assert len(means) == 10
    assert (means - 0.5).abs().max() < 0.1  # over three standard errors of a mean of 600 trials


def test_a_failing_pipeline_is_recorded_and_the_others_go_on(cli, tmp_path):
    broken = own_pipeline(
        tmp_path, "broken", "class Mine(LDA):\n    def fit(self, X, y):\n        raise RuntimeError('boom')"
    )
    done = cli("run", broken, "mdm", "--dataset", tiny(tmp_path), "--out", tmp_path, "--no-report", "--jobs", 1)
    assert done.status == 1
    assert "broken on Tiny, subjects 1, 2: RuntimeError: boom" in done.err
    assert pd.read_csv(tmp_path / "scores.csv").pipeline.tolist() == ["MDM", "MDM"]
    with sqlite3.connect(tmp_path / "results.sqlite") as store:
        assert store.execute("SELECT DISTINCT pipeline, reason FROM failures").fetchall() == [
            ("broken", "RuntimeError: boom (in Mine)")
        ]


def test_a_score_that_lacks_one_fold_is_not_given(run, tmp_path):
    code = "class Mine(LDA):\n    def fit(self, X, y):\n        assert len(y) < 20\n        return super().fit(X, y)"
    scores, computed = run(own_pipeline(tmp_path, "partly", code), "mdm")  # 24 trials: one training set has 20
    assert computed == 10 + 8
    assert set(scores.pipeline) == {"MDM"}
    assert len(scores.attrs["failures"]) == 2


def test_another_metric_and_the_exported_predictions_need_no_refit(run, cli, tmp_path):
    auc = run("csp-lda")[0]
    kappa, computed = run("csp-lda", metric="kappa")
    assert computed == 0
    assert cli("export", tmp_path / "out").status == 0
    table = pd.read_csv(tmp_path / "out" / "predictions.csv")
    assert len(table.drop_duplicates(["subject", "session", "run", "trial"])) == len(table) == 48
    events = next(load_dataset(tiny(tmp_path)).recordings("1", [])).events
    first_run = table.query("subject == 1 and run == 1").sort_values("trial")
    assert list(zip(first_run.start * 128, first_run.label, strict=True)) == [e[:2] for e in events if e.name != "feet"]
    for scores, measure in (
        (auc, lambda fold: roc_auc_score(fold.label, fold["decision:right_hand"])),
        (kappa, lambda fold: cohen_kappa_score(fold.label, fold.predicted)),
    ):
        np.testing.assert_allclose(
            table.groupby(["subject", "fold"]).apply(measure).groupby("subject").mean(), scores.score
        )


def test_repeats_and_folds_end_in_one_row_a_session(run, tmp_path):
    scores, _ = run("mdm", dataset=tiny(tmp_path, name="Five", subjects=5), evaluation="subject-split")
    assert sorted(scores.subject) == list("12345")


def test_cross_dataset_uses_the_common_channels_and_rate(run, tmp_path):
    other = tiny(tmp_path, name="Other", channels=7, sfreq=200, interval=[0, 3])
    scores, computed = run("ts-lr", dataset=[tiny(tmp_path), other], evaluation="cross-dataset")
    assert computed == 2
    assert len(scores) == 4
    assert set(zip(scores.n_channels, scores.n_train, strict=True)) == {(4, 48)}
    assert scores.score.mean() > 0.7


def test_a_dataset_that_the_evaluation_cannot_use_is_named_with_the_reason(run, tmp_path):
    scores, _ = run("mdm", dataset=[tiny(tmp_path), tiny(tmp_path, name="Two", sessions=2)], evaluation="cross-session")
    assert set(scores.dataset) == {"Two"}
    (skipped,) = scores.attrs["skipped"]
    assert skipped["what"].startswith("Tiny")
    assert "one session" in skipped["reason"]


def test_a_learning_curve_has_a_row_for_each_size(run):
    scores, _ = run("mdm", evaluation="learning-curve", subjects=[1])
    assert scores["sweep:train_size"].tolist() == [0.25, 0.5, 0.75, 1.0]
    assert scores.score.iloc[-1] == pytest.approx(run("mdm", subjects=[1])[0].score.item())


def test_a_dry_run_loads_and_writes_nothing(cli, tmp_path):
    done = cli("run", "mdm", "--dataset", "PhysionetMI", "--subjects", "1-3,12", "--out", tmp_path / "out", "--dry-run")
    assert (done.status, (tmp_path / "out").exists()) == (0, False)
    assert "subjects 1, 2, 3, 12" in done.out
