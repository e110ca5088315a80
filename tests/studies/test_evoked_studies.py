"""SSVEP and ERP through the command line, on real recordings and against independent results."""

import json

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.stats import zscore

import benchmark
from benchmark.definitions.lookup import locate, shipped_folder
from benchmark.evaluations.itr import information_transfer_rate
from benchmark.methods.ssvep import SMFA
from tests.methods.ssvep.nakanishi import HERTZ, LABELS, held_out_predictions, load

QUICK = ("--jobs", 1, "--no-report")
LENGTH, CHANNELS, TRAIN_SIZE = "sweep:paradigm.length", "sweep:paradigm.channels", "sweep:evaluation.train_size"


def shortened_study(folder, **keys):
    """The shipped study with some keys replaced, since all of it takes a minute."""
    study = yaml.safe_load(locate("studies", "smfa").read_text(encoding="utf-8")) | keys
    (folder / "study.yml").write_text(yaml.safe_dump(study), encoding="utf-8")
    return folder / "study.yml"


def test_the_smfa_study_reproduces_the_reference_in_every_cell(tmp_path, real_data, reference):
    expected = pd.read_csv(reference / "ssvep-nakanishi.csv", dtype={"subject": str})
    names = expected.pipeline.unique().tolist()
    as_recorded = {"paradigm.length": [0.5, 1, 2], "paradigm.reference": [None]}  # as the reference has them
    study = shortened_study(tmp_path, pipelines=names, sweeps=[as_recorded])
    scores = benchmark.study(
        study, dataset="nakanishi-subset", data_dir=real_data, out=tmp_path, jobs=1, no_report=True
    )
    both = expected.merge(scores.rename(columns={LENGTH: "window_s"}), on=["subject", "pipeline", "window_s"])
    accuracy, rate = (both[both.metric == metric] for metric in ("accuracy", "itr"))
    assert len(accuracy) == len(rate) == len(expected) == 90
    np.testing.assert_allclose(accuracy.score, accuracy.accuracy, atol=1e-6)
    rates = [information_transfer_rate(row.accuracy, 12, row.window_s + 1) for row in rate.itertuples()]
    np.testing.assert_allclose(rate.score, rates, atol=1e-3)


def test_the_smfa_study_takes_the_average_of_all_channels_as_its_reference(tmp_path, real_data):
    sweeps = [{"paradigm.length": [0.5]}, {"paradigm.length": [0.5], "paradigm.channels": [["O1", "Oz", "O2"]]}]
    study = shortened_study(tmp_path, pipelines=["smfa", "smfa-z"], sweeps=sweeps)
    where = {"dataset": "nakanishi-subset", "data_dir": real_data, "out": tmp_path, "jobs": 1, "no_report": True}
    means = (
        benchmark.study(study, **where).query("metric == 'accuracy'").groupby(["pipeline", "n_channels"]).score.mean()
    )
    assert means["SMFA", 8] >= 0.53
    subjects = [load(real_data, subject, seconds=0.5) for subject in range(1, 6)]
    for (name, count), score in means.items():
        parts = [(trials - trials.mean(axis=1, keepdims=True))[:, -count:] for trials in subjects]
        parts = parts if name == "SMFA" else [zscore(trials, axis=2) for trials in parts]
        answers = [held_out_predictions(lambda X, y, test: SMFA().fit(X, y).predict(test), trials) for trials in parts]
        assert score == pytest.approx(np.mean(np.array(answers) == LABELS))


def test_the_smfa_study_takes_a_users_definition_without_channel_names_or_blocks(tmp_path, cli, real_data):
    own = {
        "paradigm": "ssvep",
        "files": "nakanishi-subset/S{subject}testEEG.mat",
        "events": {hertz: code for code, hertz in enumerate(HERTZ, 1)},
        "interval": [0, 4],
        "arrays": {"data": "X", "labels": "y", "axes": ["time", "channel", "trial"]},
        "sfreq": 256,
    }
    (tmp_path / "own.yml").write_text(yaml.safe_dump(own), encoding="utf-8")
    datasets = ("--dataset", tmp_path / "own.yml", "--dataset", "nakanishi-subset", "--subjects", 1)
    study = shortened_study(tmp_path, pipelines=["etrca"])
    ended = cli("study", study, *datasets, "--verbose", "--data-dir", real_data, "--out", tmp_path, *QUICK)
    assert ended.status == 0, ended.err
    scores = pd.read_csv(tmp_path / "scores.csv")
    ours, users = (scores[scores.dataset == name] for name in ("NakanishiSubset", "own"))
    columns = ["metric", LENGTH, CHANNELS, TRAIN_SIZE, "n_channels", "n_train", "score"]
    pd.testing.assert_frame_equal(*(part[columns].sort_values(columns, ignore_index=True) for part in (ours, users)))
    assert sorted(set(users[LENGTH])) == [0.5, 1, 1.5, 2, 2.5, 3, 3.5]
    assert sorted(set(users.n_train)) == [24, 36, 48]
    assert set(users.n_channels) == {3, 8}
    assert "length = 4" in ended.err and "fewer than the 5 asked for" in ended.err


def test_the_smfa_study_runs_on_continuous_recordings_without_their_rest_class(tmp_path, real_data):
    study = shortened_study(tmp_path, pipelines=["cca"], sweeps=[{"paradigm.length": [0.5, 2, 2.5]}])
    scores = benchmark.study(
        study, dataset="ssvep-exoskeleton", data_dir=real_data, out=tmp_path, jobs=1, no_report=True
    )
    means = scores[scores.metric == "accuracy"].groupby(LENGTH).score.mean()
    assert set(scores.task) == {"3-class SSVEP"} and means.index.tolist() == [0.5, 2]
    assert means[2] > max(means[0.5], 0.6)  # with 17 and 21 Hz swapped, only a third could be right


def test_p300_scores_equal_a_direct_computation_with_mne_and_pyriemann(tmp_path, real_data):
    import mne
    from pyriemann.classification import MDM
    from pyriemann.estimation import ERPCovariances, XdawnCovariances
    from pyriemann.tangentspace import TangentSpace
    from sklearn.linear_model import LogisticRegression
    from sklearn.model_selection import StratifiedKFold, cross_val_score
    from sklearn.pipeline import make_pipeline

    def epochs_of(path):
        table = pd.read_csv(path)
        info = mne.create_info(["TP9", "AF7", "AF8", "TP10"], 256, "eeg")
        raw = mne.io.RawArray(table[info.ch_names].to_numpy().T * 1e-6, info).filter(1, 24, method="iir")
        onsets = np.flatnonzero(table.Marker)
        events = np.column_stack([onsets, 0 * onsets, table.Marker[onsets]])
        return mne.Epochs(raw, events, tmin=0, tmax=0.8, baseline=None, preload=True)

    xdawn = XdawnCovariances(nfilter=2, estimator="oas", xdawn_estimator="oas")
    models = {
        "ERPCov + MDM": make_pipeline(ERPCovariances(estimator="oas", svd=4), MDM()),
        "xDAWNCov + TS + LR": make_pipeline(xdawn, TangentSpace(), LogisticRegression()),
    }
    options = {"data_dir": real_data, "out": tmp_path, "jobs": 1, "no_report": True}
    scores = benchmark.run(*models, dataset="muse-p300", subjects=1, **options).set_index(["session", "pipeline"])
    for session, name in zip("12", models, strict=True):  # the better pipeline of each session
        paths = sorted((real_data / "muse-p300" / "subject1" / f"session{session}").glob("*.csv"))
        with mne.use_log_level("error"):
            epochs = mne.concatenate_epochs([epochs_of(path) for path in paths])
        folds = StratifiedKFold(5, shuffle=True, random_state=42)
        data, labels = epochs.get_data(units="uV"), epochs.events[:, 2]
        expected = cross_val_score(models[name], data, labels, cv=folds, scoring="roc_auc").mean()
        assert scores.score[session, name] == pytest.approx(expected, abs=1e-9)
    assert scores.score.min() > 0.7


def test_each_family_of_pipelines_gets_its_own_data_and_ranking(tmp_path, cli):
    folders = [shipped_folder("pipelines") / family for family in ("ssvep", "erp")]
    ended = cli("run", "csp-lda", *folders, "--subjects", 1, "--out", tmp_path, *QUICK)
    assert ended.status == 0, ended.err
    scores = pd.read_csv(tmp_path / "scores.csv")
    ssvep, p300 = (scores[scores.dataset == name] for name in ("SimulatedSSVEP", "SimulatedP300"))
    assert [len(ssvep), len(p300)] == [len(list(folder.glob("*.yml"))) for folder in folders]
    assert ssvep.score.max() > 0.75 and p300.score.max() > 0.75
    rankings = json.loads((tmp_path / "stats.json").read_text(encoding="utf-8"))
    assert len(rankings) == scores.task.nunique() == 3
