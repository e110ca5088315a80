"""studies/speed.yml from files to figures, shrunk, on simulated files in the layouts of TUEG and the NER challenge."""

import os
import subprocess
import sys

import mne
import numpy as np
import pandas as pd
import pytest
import sklearn
import yaml

from benchmark.datasets.load import load_dataset
from benchmark.definitions.lookup import shipped_folder
from benchmark.evaluations.load import load_evaluation
from benchmark.methods.deep.training.checkpoint import read_header
from benchmark.papers.speed.eyes import eye_scores
from benchmark.papers.speed.probe_stages import fold_accuracies
from benchmark.paradigms.load import load_paradigm
from benchmark.results.reading import read_results
from benchmark.runner.planning import Experiment
from tests.datasets.ner_files import write_ner

pytest.importorskip("torch")

TUEG_FILES = (
    "edf/000/aaaaaaaa/s001_2015/01_tcp_ar/aaaaaaaa_s001_t000.edf",
    "edf/000/aaaaaaaa/s002_2016/02_tcp_le/aaaaaaaa_s002_t000.edf",
    "edf/01_tcp_ar/000/00000002/s001_2015_12_30/00000002_s001_t000.edf",
)


def write_tueg(folder):
    electrodes = ["FP1", "FP2", "F3", "F4", "C3", "C4", "T3", "T4", "T5", "T6", "O1", "O2", "CZ", "EKG1"]
    for number, file in enumerate(TUEG_FILES):
        names = [f"EEG {name}-{'LE' if '_le' in file else 'REF'}" for name in electrodes]
        signal = 2e-5 * np.random.default_rng(number).standard_normal((len(names), 250 * 21))
        (folder / file).parent.mkdir(parents=True)
        raw = mne.io.RawArray(signal, mne.create_info(names, 250, "eeg"), verbose="error")
        raw.export(folder / file, verbose="error")


def shrunk_study():
    """Only the baseline cleaning is left, in two forms: the others have tests of their own."""
    study = yaml.safe_load((shipped_folder("studies") / "speed.yml").read_text(encoding="utf-8"))
    for stage in study["before"]:
        if "cleaning" in stage:
            stage["cleaning"] = {"preset": "baseline", "window": 10}
        else:
            stage |= {"size": "small", "epochs": 1}
    study["before"] = [stage for stage in study["before"] if not stage["out"].endswith(("-ica", "baseline"))]
    study["pipelines"] = [study["pipelines"][0], study["pipelines"][3]]
    study["pipelines"][1]["seeds"] = 2
    study["after"][-1]["projection"] = "pca"
    study["sweeps"] = {"paradigm.cleaning": ["baseline", {"preset": "baseline", "resampler": "nearest"}]}
    return study | {"datasets": ["BCI-NER-2015"], "evaluation": {"extends": "speed-subject-split", "repeats": 1}}


def test_the_study_runs_from_files_to_figures_and_reuses_its_stages(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("benchmark.report.outputs.write_report", lambda *_: None)  # slow, and tested elsewhere
    monkeypatch.setattr("benchmark.papers.speed.preprocess.write_cleaning_report", lambda *_: None)
    write_tueg(tmp_path / "tuh_eeg")
    write_ner(tmp_path, ["02", "06", "07"])
    (tmp_path / "study.yml").write_text(yaml.safe_dump(shrunk_study()), encoding="utf-8")
    out = tmp_path / "out"
    arguments = ("study", tmp_path / "study.yml", "--data-dir", tmp_path, "--out", out, "--jobs", 1)
    first = cli(*arguments)
    assert first.status == 0, first.err
    header = read_header(out / "bendr/checkpoint.safetensors")
    assert sorted(header.subjects + header.validation_subjects) == ["00000002", "aaaaaaaa"]
    assert not any("seen in pre-training" in note for note in read_results(out)[1].notes)
    table, scores = pd.read_csv(out / "probes/table.csv"), pd.read_csv(out / "scores.csv")
    assert table["pipeline"].tolist() == ["BENDR (SPEED)"] * 2 + ["Random (control)"] * 2
    assert (set(table["folds"]), set(table["majority"])) == ({3, 6}, {0.5})
    # With one subject and session in each fold, the mean over folds is that over the rows of scores.
    means = scores.groupby(["pipeline", "sweep:paradigm.cleaning"])["score"].mean()
    assert table["mean"].tolist() == pytest.approx(means.tolist())
    gains = means["BENDR (SPEED)"] - means["Random (control)"]
    assert pd.read_csv(out / "probes/gains.csv")["gain"].tolist() == pytest.approx(gains.tolist())
    assert pd.read_csv(out / "probes/eyes.csv")["score"].between(0, 1).tolist() == [True] * 4
    assert pd.read_csv(out / "probes/embeddings.csv")["n_trials"].tolist() == [18] * 4
    assert set(pd.read_csv(out / "probes/embeddings.csv")["projected_by"]) == {f"scikit-learn {sklearn.__version__}"}
    figures = {path.stem for path in out.glob("*/*.png")}
    assert figures == {"curves", "table", "pretraining", "embeddings-bci-ner-2015"}
    again = cli(*arguments, "--no-report")
    assert ("Epoch" in again.err, "0 fits computed, 18 reused" in again.err) == (False, True)


def test_a_run_warns_when_its_test_subjects_were_seen_in_pre_training(cli, real_data, tmp_path):
    files = sorted(real_data.glob("MNE-eegbci-data/**/S00[124]R04.edf"))
    store = ("--out", tmp_path / "store", "--cleaning", "baseline", "--jobs", 1, "--no-report")
    assert cli("preprocess", *files, *store).status == 0
    assert cli("pretrain", "bendr", store[1], "--out", tmp_path / "bendr", "--epochs", 1, "--no-report").status == 0
    data = ("--dataset", "PhysionetMI", "--data-dir", real_data, "--subjects", "1-3", "--paradigm", "LeftRightImagery")
    options = ("--evaluation", "subject-split", "--out", tmp_path, "--jobs", 1, "--no-report")
    outcome = cli("run", "bendr-probe", "csp-lda", *data, *options)
    scores, record = read_results(tmp_path)
    assert scores.groupby("pipeline").size().to_dict() == {"BENDR probe": 3, "CSP + LDA": 3}
    warnings = " ".join(note for note in record.notes if "seen in pre-training" in note)
    assert ["S001" in warnings, "S002" in warnings, "S004" in warnings] == [True, True, False]
    assert "seen in pre-training" in outcome.err


def test_gaze_solves_the_papers_task_and_not_the_one_on_rhythms(real_data):
    options = {"dataset": load_dataset("PhysionetMI", real_data), "subjects": ("1", "2", "3", "4"), "pipelines": ()}
    paradigm, how = load_paradigm("SPEED-Imagery").with_keys(cleaning=None), load_evaluation("cross-subject")
    sweep = yaml.safe_load((shipped_folder("studies") / "pretraining-gain.yml").read_text("utf-8"))["sweeps"][1]
    rhythms = paradigm.with_keys(band=sweep["paradigm.band"][0], window=sweep["paradigm.window"][0])
    wide, narrow = (
        {row["source"]: row["score"] for row in eye_scores(Experiment(paradigm=one, evaluation=how, **options), 0)}
        for one in (paradigm, rhythms)
    )
    assert wide["trials"] == pytest.approx(wide["recordings"], abs=0.02) and wide["trials"] > 0.7
    assert narrow["trials"] < 0.6


def test_the_table_averages_folds_and_not_trials():
    about = {"dataset": "D", "simulated": True, "pipeline": "P", "paradigm": "", "evaluation": ""}
    answers = {"fold": [1, 1, 1, 1, 2, 2], "label": list("aaabaa"), "predicted": list("aaaabb")}
    row = fold_accuracies(pd.DataFrame(answers | about | {"sweep:paradigm.cleaning": "speed"})).iloc[0].to_dict()
    assert (row["dataset"], row["setting"]) == ("D (simulated)", "cleaning: speed")
    assert [row["mean"], row["sd"], row["majority"]] == pytest.approx([0.375, 0.75 / 2**0.5, 5 / 6])


UMAP = """
import sys, pathlib, numpy as np
from benchmark.statistics.separation import fisher_score
from benchmark.papers.speed.probe_stages import Embeddings
labels = np.arange(16) % 2
features = np.random.default_rng(0).standard_normal((16, 30)) + 3 * labels[:, None]
points = Embeddings()._project(features, 0, pathlib.Path())
import umap
assert Embeddings()._library() == f"umap-learn {umap.__version__}"
sys.modules["umap"] = None
assert np.array_equal(points, Embeddings()._project(features, 0, pathlib.Path()))
print(fisher_score(points, labels))
"""


def test_umap_keeps_two_clusters_apart_and_is_not_computed_twice(tmp_path):
    uncompiled = os.environ | {"NUMBA_DISABLE_JIT": "1"}  # compiling takes longer than all these tests
    ended = subprocess.run([sys.executable, "-c", UMAP], cwd=tmp_path, env=uncompiled, capture_output=True)
    assert ended.returncode == 0, ended.stderr.decode()
    assert float(ended.stdout) > 1  # 1/14 by chance
