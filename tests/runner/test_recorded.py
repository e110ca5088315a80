"""What a run records for the verdicts and the report."""

import json

import numpy as np
import pytest
from sklearn.model_selection import LeaveOneGroupOut

import benchmark
from tests.helpers import tiny, write


def rule(folder):
    entry = json.loads((folder / "stats.json").read_text())[0]
    return entry["rule"], entry["margin"]


def test_the_rule_follows_a_study_into_its_folder_its_repeat_and_a_merge(cli, tmp_path):
    keys = f"datasets: {tiny(tmp_path, subjects=6).name}\npipelines: [mdm, csp-lda]\nverdict: paper\nmargin: 0.1\n"
    study, quick = write(tmp_path / "s.yml", keys), ["--jobs", 1, "--no-report", "--out"]
    assert "Rank test of the MOABB paper" in cli("study", study, *quick, tmp_path / "a").out
    assert "Rank test of the MOABB paper" in cli("stats", tmp_path / "a").out
    assert "Max-T" in cli("stats", tmp_path / "a", "--verdict", "familywise").out
    cli("study", tmp_path / "a/study.yml", "--verdict", "familywise", *quick, tmp_path / "b")
    assert [rule(tmp_path / name) for name in "ab"] == [("paper", 0.1), ("familywise", 0.1)]
    merge = ["merge", tmp_path / "a", tmp_path / "b", "--no-report", "--out", tmp_path / "c"]
    assert "differ in verdict: paper and familywise" in cli(*merge).err
    cli(*merge, "--verdict", "paper")
    assert rule(tmp_path / "c") == ("paper", 0.1)


def test_a_bad_rule_is_refused_before_any_fit(cli, tmp_path):
    assert cli("run", "mdm", "--margin", -1, "--out", tmp_path / "out").status == 2
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(("groups", "shared"), [("subject", True), ("run", False)])
def test_shared_training_data_is_known_whatever_the_evaluation_is_called(tmp_path, groups, shared):
    scores = benchmark.run(
        "mdm", dataset=tiny(tmp_path), evaluation=LeaveOneGroupOut(), groups=groups, out=None, jobs=1
    )
    assert benchmark.compare(scores.assign(evaluation="mine")).stats[0]["shared_training"] == shared


def test_a_confusion_matrix_is_of_one_paradigm(tmp_path):
    bands = [{"extends": "left-right-imagery", "name": f"to {high}", "band": [8, high]} for high in (13, 30)]
    benchmark.run("mdm", dataset=tiny(tmp_path), paradigm=bands, out=tmp_path / "out", no_report=True, jobs=1)
    found = benchmark.load(tmp_path / "out").record.confusions
    assert {one["paradigm"]: np.sum(one["counts"]) for one in found} == {"to 13": 48, "to 30": 48}


def test_the_report_of_arrays_shows_their_signal_and_tells_the_truth(tmp_path):
    pipeline = """
        name: Two grids
        paradigms: [LeftRightImagery]
        pipeline: [{name: CSP, from: mne.decoding}, {name: SVC, from: sklearn.svm}]
        param_grid: [{svc__kernel: [linear], svc__C: [7]}, {svc__kernel: [rbf], svc__C: [9]}]
    """
    data = np.random.default_rng(0).normal(0, 10, (20, 4, 100)), ["left_hand", "right_hand"] * 10
    benchmark.run(write(tmp_path / "p.yml", pipeline), dataset=data, out=tmp_path / "out", jobs=1)
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert page.count('<img class="picture"') == 2
    assert "used as they were, with no filter" in page
    assert "Butterworth" not in (tmp_path / "out/tables/methods.md").read_text(encoding="utf-8")
    assert "svc__kernel in linear and svc__C in 7, and over svc__kernel in rbf and svc__C in 9" in page
