import json

import pandas as pd
import pytest

from benchmark.report.tables import write_csv
from benchmark.results.score_tables import read_scores
from benchmark.statistics.analysis import analyse, as_json
from tests.score_samples import simulated_scores, swept_scores

HEADER = "dataset,subject,session,pipeline,score\n"


def test_our_own_file_gives_the_statistics_of_the_run(cli, tmp_path):
    names = ["=1+1", "NA", "'=x", "a_b & 50%", 'say "hi", twice']
    sweeps = [swept_scores("pipeline.svc__C", [0.125, 1, 10], pipelines=names), swept_scores("k", ["none", "-x"])]
    scores = pd.concat(sweeps)
    write_csv(scores, tmp_path / "scores.csv")
    assert cli("stats", tmp_path / "scores.csv", "--json").out == as_json(analyse(scores))


@pytest.mark.parametrize(
    "saved", [{"sep": ";", "decimal": ",", "encoding": "utf-8-sig"}, {"sep": "\t", "encoding": "utf-16"}]
)
def test_a_spreadsheets_export_gives_the_same_statistics(tmp_path, saved):
    scores = simulated_scores(pipelines=["Fréchet", "TS"])
    scores.rename(columns=str.title).to_csv(tmp_path / "export.csv", index=False, **saved)
    assert analyse(read_scores(tmp_path / "export.csv")) == analyse(scores)


def moabb_table(**options):
    scores = simulated_scores(**options).rename(
        columns={"fit_time": "time", "n_trials": "samples", "n_channels": "channels"}
    )
    return scores[
        ["score", "time", "samples", "n_classes", "subject", "session", "channels", "dataset", "pipeline", "paradigm"]
    ]


def test_moabbs_results_are_grouped_by_what_was_decoded(tmp_path):
    parts = [
        moabb_table(paradigm="MotorImagery"),
        moabb_table(paradigm="FilterBankMotorImagery", pipelines=["FBCSP"]),
        moabb_table(paradigm="MotorImagery", n_classes=4, sizes=[7]).assign(dataset="Four"),
        moabb_table(paradigm="MotorImagery", sizes=[3]).assign(dataset="FakeDataset-imagery-10-2"),
    ]
    pd.concat(parts).to_csv(tmp_path / "data.csv")
    scores = read_scores(tmp_path / "data.csv")
    assert scores.loc[0, ["fit_time", "n_trials", "n_channels"]].tolist() == [parts[0]["time"][0], 60, 8]
    assert [
        (entry["task"], entry["simulated"], len(entry["levels"]), [*entry["datasets"]]) for entry in analyse(scores)
    ] == [
        ("MotorImagery, 2 classes", False, 4, ["Set1", "Set2", "Set3"]),
        ("MotorImagery, 4 classes", False, 3, ["Four"]),
        ("MotorImagery, 2 classes", True, 3, ["FakeDataset-imagery-10-2"]),
    ]


def test_moabbs_learning_curve_gives_one_score_per_subject_and_size(tmp_path):
    parts = [moabb_table().assign(data_size=n, permutation=k, score=n / 100 + k / 10) for n in (10, 20) for k in (1, 2)]
    pd.concat(parts).to_csv(tmp_path / "curve.csv")
    entry = analyse(read_scores(tmp_path / "curve.csv"))[-1]
    assert entry["factor"] == "data_size"
    assert (entry["summary"]["20"]["mean"], entry["summary"]["20"]["n_subjects"]) == (pytest.approx(0.35), 29)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (HEADER, "no rows"),
        ("dataset,subject,pipline,score\nd,1,a,0.5\n", "no column 'pipeline'"),
        ("datasets,subject,pipeline,score\nd,1,a,0.5\n", "none called 'dataset'"),
        ("subject,pipeline,score,Score\n1,a,0.5,0.6\n", "two columns"),
        (HEADER + "d,1,0,a,0.5\nd,1,0,b,good\n", "line 3: 'good'"),
        (HEADER + "d,1,0,a,0.5\nd,1,0,b,inf\n", "line 3: column 'score' is infinite"),
        (HEADER + "d,1,0,a,0.5\nd,,0,b,0.5\n", "line 3: column 'subject' is empty"),
        (HEADER + "d,1,0,a,0.5\nd,1,0,a,0.6\n", "more than one score"),
        (HEADER + "d,1,0,a,\n", "'score' is empty"),
        ("subject,pipeline,score,simulated\n1,a,0.5,maybe\n", "neither true nor false"),
    ],
)
def test_a_bad_table_is_refused_with_file_and_cause(cli, tmp_path, text, message):
    (tmp_path / "bad.csv").write_text(text, encoding="utf-8")
    outcome = cli("stats", tmp_path / "bad.csv")
    assert (outcome.status, outcome.out) == (2, "")
    assert "bad.csv" in outcome.err
    assert message in outcome.err


def test_a_wrong_path_is_refused(cli, tmp_path):
    assert "does not exist" in cli("stats", tmp_path / "none.csv").err
    assert "neither results.sqlite nor scores.csv" in cli("report", tmp_path).err


def test_a_table_can_only_give_a_metric_that_it_holds(cli, tmp_path):
    write_csv(pd.concat([simulated_scores(), simulated_scores(metric="kappa")]), tmp_path / "scores.csv")
    assert [x["metric"] for x in json.loads(cli("stats", tmp_path, "--json", "--metric", "kappa").out)] == ["kappa"]
    outcome = cli("stats", tmp_path / "scores.csv", "--metric", "f1")
    assert outcome.status == 2
    assert "stored predictions" in outcome.err


def test_names_that_look_the_same_are_one_pipeline(tmp_path):
    (tmp_path / "typed.csv").write_text(HEADER + "d,1,0,é a,0.5\nd,2,0,e\u0301\xa0a,0.6\n", encoding="utf-8")
    assert read_scores(tmp_path / "typed.csv")["pipeline"].tolist() == ["é a", "é a"]


def test_a_results_folder_gives_its_statistics_again_and_another_metric_apart(cli, tmp_path, monkeypatch):
    ran = cli("run", "mdm", "csp-lda", "--subjects", "1-2", "--jobs", 1, "--no-report", "--out", tmp_path)
    stored = (tmp_path / "stats.json").read_text(encoding="utf-8")
    assert ran.status == 0
    assert cli("stats", tmp_path, "--json").out == stored
    assert cli("stats", tmp_path / "scores.csv", "--json").out == stored

    monkeypatch.setattr("benchmark.report.outputs.write_plots", lambda *_: None)
    assert cli("report", tmp_path, "--metric", "kappa").status == 0
    assert json.loads((tmp_path / "kappa/stats.json").read_text(encoding="utf-8"))[0]["metric"] == "kappa"
    assert "Covariances, MDM" in (tmp_path / "kappa/report.html").read_text(encoding="utf-8")
    assert (tmp_path / "stats.json").read_text(encoding="utf-8") == stored


@pytest.mark.parametrize(
    ("column", "usual", "odd"),
    [("dataset", "alpha", "ALPHA"), ("pipeline", "CSP", "\uff23\uff33\uff30"), ("subject", "s1", "S1")],
)
def test_a_name_in_another_case_or_width_is_the_same_name(capsys, column, usual, odd):
    scores = simulated_scores([6], ["CSP", "TS", "MDM"]).assign(dataset="alpha")
    scores["subject"] = "s" + scores["subject"].astype(str)
    typed = scores.copy()
    typed.loc[typed.index[typed[column] == usual][0], column] = odd
    pd.testing.assert_frame_equal(read_scores(typed), read_scores(scores))
    assert f"{odd!r} differs from {usual!r} only in case or width" in capsys.readouterr().err


def test_two_spellings_that_score_the_same_sessions_stay_two_with_a_warning(capsys):
    assert set(read_scores(simulated_scores([6], ["shLDA", "ShLDA"]))["pipeline"]) == {"shLDA", "ShLDA"}
    assert "kept apart" in capsys.readouterr().err
