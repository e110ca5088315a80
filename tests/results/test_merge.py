"""Results from several machines give one results folder, unless they disagree."""

import json
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from benchmark.results.reading import read_predictions, read_results
from tests.helpers import own_pipeline, tiny, write

ORDER = ["subject", "session", "pipeline"]


@pytest.fixture
def run(cli, tmp_path):
    def call(out, *arguments, status=0):
        data = () if "--dataset" in arguments else ("--dataset", tiny(tmp_path, subjects=4))
        outcome = cli("run", *arguments, *data, "--out", tmp_path / out, "--jobs", 1, "--no-report")
        assert outcome.status == status, outcome.err
        return tmp_path / out

    return call


@pytest.fixture
def refusal(cli, tmp_path):
    def call(*folders):
        outcome = cli("merge", *folders, "--out", tmp_path / "merged")
        assert outcome.status == 2
        assert not (tmp_path / "merged").exists()
        return outcome.err

    return call


def table(folder):
    return pd.read_csv(folder / "scores.csv").drop(columns="fit_time").sort_values(ORDER, ignore_index=True)


def test_overlapping_parts_merge_into_what_one_machine_gives(cli, run, tmp_path):
    whole = run("whole", "mdm", "csp-lda")
    parts = [run("a", "mdm", "csp-lda", "--subjects", "1-2"), run("b", "mdm", "--subjects", "2-4")]
    parts.append(run("c", "csp-lda", "--subjects", "3-4"))
    merged = tmp_path / "merged"
    assert cli("merge", *parts, "--out", merged, "--no-report").status == 0
    pd.testing.assert_frame_equal(table(merged), table(whole))
    assert len(read_predictions(merged)) == len(read_predictions(whole))
    record, expected = read_results(merged)[1], read_results(whole)[1]
    assert (record.datasets, record.confusions) == (expected.datasets, expected.confusions)
    assert cli("stats", merged).out == cli("stats", whole).out

    for part in parts:
        shutil.rmtree(part)
    studies = list(merged.glob("study-part-*.yml"))
    assert len(studies) == 3
    assert (
        "are those of the recorded run"
        in cli("study", studies[0], "--out", tmp_path / "d", "--no-report", "--jobs", 1).err
    )


def test_sweep_points_merge_into_one_of_the_folders(cli, tmp_path):
    for name, bands in {"a": "[[8, 12], [12, 16]]", "b": "[[12, 16], [16, 20]]"}.items():
        text = f"datasets: ['{tiny(tmp_path, subjects=1)}']\npipelines: [mdm]\nsweeps: {{paradigm.band: {bands}}}\n"
        cli("study", write(tmp_path / f"{name}.yml", text), "--out", tmp_path / name, "--jobs", 1, "--no-report")
    each = len(table(tmp_path / "a")) // 2
    assert cli("merge", tmp_path / "a", tmp_path / "b", "--out", tmp_path / "a", "--no-report").status == 0
    assert table(tmp_path / "a")["sweep:paradigm.band"].value_counts().tolist() == [each] * 3
    assert not (tmp_path / "a" / "study.yml").exists()
    assert len(list((tmp_path / "a").glob("study-part-*.yml"))) == 2


def test_conflicting_rows_are_named(run, refusal):
    folders = [
        run(name, "mdm", "--subjects", subjects, "--metric", "accuracy")
        for name, subjects in (("a", "1-2"), ("b", "2"))
    ]
    with closing(sqlite3.connect(folders[1] / "results.sqlite")) as db, db:
        for key, predicted in db.execute("SELECT key, predicted FROM folds").fetchall():
            flipped = json.dumps([1 - label for label in json.loads(predicted)])
            db.execute("UPDATE folds SET predicted = ? WHERE key = ?", (flipped, key))
    said = refusal(*folders)
    assert "MDM on Tiny, subject 2, session" in said
    assert "subject 1" not in said


def test_one_name_for_different_settings_is_refused(run, refusal, tmp_path):
    def variant(name, code="class Mine(LDA): pass", band="[8, 30]", seed=42):
        paradigm = write(tmp_path / "band.yml", f"extends: LeftRightImagery\nband: {band}\n")
        options = ("--paradigm", paradigm, "--seed", seed, "--subjects", 1 if name == "a" else 2)
        return run(name, own_pipeline(tmp_path, "own", code), *options)

    first = variant("a")
    assert "pipeline own: not the same" in refusal(first, variant("b", code="class Mine(LDA): version = 2"))
    assert "the paradigm band: not the same" in refusal(first, variant("c", band="[8, 12]"))
    assert "the seed: not the same" in refusal(first, variant("d", seed=1))


def test_other_recordings_under_one_subject_are_refused(run, refusal, tmp_path):
    keys = "paradigm: imagery\nfiles: s.npz\nevents: {left_hand: 1, right_hand: 2}\ninterval: [0, 0.9]\nsfreq: 128\n"
    dataset = write(tmp_path / "noise.yml", keys + "arrays: {data: X, labels: y, axes: [trial, channel, time]}\n")
    for seed, pipeline in enumerate(["mdm", "ts-lr"]):
        np.savez(tmp_path / "s.npz", X=np.random.default_rng(seed).normal(size=(20, 3, 128)), y=[1, 2] * 10)
        run(pipeline, pipeline, "--dataset", dataset)
    assert "the recordings of noise (left_hand, right_hand), subject 1" in refusal(tmp_path / "mdm", tmp_path / "ts-lr")


def test_halves_of_a_cross_subject_run_are_refused(run, refusal):
    halves = [run(half, "mdm", "--evaluation", "cross-subject", "--subjects", half) for half in ("1-2", "3-4")]
    assert "on different subjects" in refusal(*halves)


def test_a_failure_stays_until_another_folder_makes_it_good(cli, run, tmp_path, monkeypatch):
    code = """
        class Mine(LDA):
            def fit(self, X, y):
                assert "ENOUGH_MEMORY" in os.environ
                return super().fit(X, y)
    """
    pipeline = own_pipeline(tmp_path, "own", code)
    failed = run("a", "mdm", pipeline, "--subjects", "1-2", status=1)
    monkeypatch.setenv("ENOUGH_MEMORY", "1")
    assert cli("merge", failed, run("b", pipeline, "--subjects", 2), "--out", tmp_path / "m", "--no-report").status == 1
    assert [failure["subject"] for failure in read_results(tmp_path / "m")[1].failures] == ["1"]


def test_a_folder_without_results_is_refused(run, refusal, tmp_path):
    one = run("a", "mdm", "--subjects", 1)
    assert "two or more" in refusal(one, one)
    assert "holds no results.sqlite" in refusal(one, tmp_path)
