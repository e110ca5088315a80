"""Pre-training and its studies, from the command line."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest
from sklearn.metrics import log_loss, roc_auc_score

from benchmark.datasets.load import load_dataset
from benchmark.definitions.lookup import locate
from benchmark.errors import InputError
from benchmark.methods.deep import MViT, PretextTraining
from benchmark.methods.deep.mvit.pretext_tasks import ALTERATIONS, pretext_set
from benchmark.methods.deep.mvit.pretext_windows import read_subjects
from benchmark.methods.deep.training.checkpoint import read_header, read_weights
from benchmark.papers.pretext.comparison import write_comparison
from benchmark.papers.pretext.windows import cut_unlabelled, runs_in_files
from benchmark.paradigms.load import load_paradigm
from benchmark.paradigms.loader import TrialLoader
from benchmark.results.reading import read_fits, read_predictions
from tests.datasets.seizure_files import ELECTRODES, write_edf, write_tusz

torch = pytest.importorskip("torch")

QUICK = {"size": "tiny", "batch_size": 32, "learning_rate": 1e-3, "sfreq": 160, "random_state": 0}


def shrunk(name, folder, *changes):
    """A shipped study, with some of its text replaced."""
    text = locate("studies", name).read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (folder / "study.yml").write_text(text, encoding="utf-8")
    return folder / "study.yml"


def test_the_forecasting_study_runs_from_simulated_files_to_its_report(cli, tmp_path):
    random = np.random.default_rng(0)
    for patient in ("aaaaaaab", "aaaaaaac", "aaaaaaad", "aaaaaaae"):
        before, calm = 10 * random.standard_normal((2, len(ELECTRODES), 30 * 250))
        write_tusz(tmp_path, f"{patient}_s001_t000", 5 * before, 250, [(26, 29)])
        write_tusz(tmp_path, f"{patient}_s002_t000", calm, 250)
    smaller = ("size: large, epochs: 100", "size: tiny, learning_rate: 0.003, epochs: 6")
    study = shrunk("seizure-forecasting", tmp_path, smaller, ("pretext_epochs: 100", "pretext_epochs: 2"))
    out = tmp_path / "results"
    done = cli("study", study, "--data-dir", tmp_path, "--out", out, "--jobs", 1)
    assert done.status == 0, done.err
    runs = pd.read_csv(out / "pretext/runs.csv").set_index("arm")
    assert runs["pretext"].to_dict() == {"Pre-trained": "shuffle", "Not pre-trained": "none"}
    assert runs["seed"].nunique() == runs["tested"].nunique() == 1
    assert runs.loc["Not pre-trained", "test_auc"] == 1
    for arm, own in read_predictions(out).groupby("pipeline"):
        truth, given = own["label"] == "preictal", own["probability:preictal"]
        expected = [log_loss(truth, given), np.mean(own["label"] == own["predicted"]), roc_auc_score(truth, given)]
        assert runs.loc[arm, ["test_loss", "test_accuracy", "test_auc"]].tolist() == pytest.approx(expected)
    for fit in read_fits(out).itertuples():
        curves, own = fit.details["curves"], runs.loc[fit.pipeline]
        best = int(np.argmin(curves["loss"]))
        assert own["eoc"] == best + 1
        for name in ("loss", "accuracy", "auc"):
            assert own[f"validation_{name}"] == pytest.approx(curves[name][best])
    summary = (out / "pretext/summary.md").read_text(encoding="utf-8")
    assert "Pre-trained: pre-training on shuffle" in summary and "Welch" not in summary
    assert (out / "pretext/curves.png").is_file() and (out / "report.html").is_file()


def test_the_small_study_gives_tests_and_figures_and_pretrains_on_no_tested_subject(cli, real_data, tmp_path):
    changes = [("repeats: 16", "repeats: 3"), ("pretext_epochs: 20", "pretext_epochs: 2"), ("epochs: 40", "epochs: 2")]
    changes += [("subjects: 1-10", "subjects: 2,15"), ("per_recording: 30", "per_recording: 2")]
    out = tmp_path / "results"
    study = shrunk("pretext-small", tmp_path, *changes)
    done = cli("study", study, "--data-dir", real_data, "--out", out, "--jobs", 1, "--no-report")
    assert done.status == 0, done.err
    assert read_subjects(out / "unlabelled.npz") == ["2"] and "these names: 15" in done.err
    runs = pd.read_csv(out / "pretext/runs.csv").dropna(subset="seed")
    assert len(runs) == 15 and runs["seed"].nunique() == 3 and (runs.groupby("split")["seed"].nunique() == 1).all()
    assert len(pd.read_csv(out / "pretext/tests.csv").query("measure == 'validation_loss'")) == 11
    assert "not independent subjects" in (out / "pretext/summary.md").read_text(encoding="utf-8")
    assert not list(out.rglob("*.png"))
    write_comparison(out)
    assert {path.stem for path in out.rglob("*.png")} == {"boxes", "regression", "curves"}


def test_the_full_study_plans_five_arms_on_all_subjects(cli, tmp_path):
    done = cli("study", "pretext", "--dry-run", "--out", tmp_path)
    assert done.status == 0 and "White noise, Shuffle, Mix, Hybrid, No pre-training" in done.out
    assert f"{5 * 109} combinations" in done.out


@pytest.fixture(scope="module")
def runs(real_data):
    """Unlabelled windows of ten people: one run of each to train on, one to choose the epoch, and one to test."""
    folder, paradigm = real_data / "MNE-eegbci-data/files/eegmmidb/1.0.0", load_paradigm("EyesSmall")
    return [
        cut_unlabelled(runs_in_files(sorted(folder.glob(f"S0*/*R{run:02d}.edf"))), paradigm, count, 0)[0].data
        for run, count in ((4, 60), (8, 10), (12, 30))
    ]


@pytest.mark.parametrize("pretext", ["noise", "shuffle"])
def test_real_eeg_is_told_from_altered_eeg_in_new_recordings(runs, pretext):
    random = np.random.default_rng(0)
    training, selection, test = (pretext_set(part, ALTERATIONS[pretext], random) for part in runs)
    right = MViT(epochs=6, **QUICK).fit(*training, *selection).predict(test[0]) == test[1]
    print(f"{pretext}: {right.sum()} of {len(right)} windows right")
    assert binomtest(right.sum(), len(right), alternative="greater").pvalue < 1e-4


@pytest.mark.parametrize(("trained", "tested"), [("15", "42"), ("42", "15")])
def test_eyes_open_is_told_from_closed_in_a_new_person(real_data, trained, tested):
    dataset, paradigm = load_dataset("PhysionetEyes", real_data), load_paradigm("EyesSmall")
    training, test = (TrialLoader(dataset, paradigm, subject, 0).load()[0] for subject in (trained, tested))
    model = MViT(epochs=10, **QUICK).fit(
        training.data, training.origins.label, groups=training.origins.groups("stretch")
    )
    assert roc_auc_score(test.origins.label, model.decision_function(test.data)) > 0.7


@pytest.fixture(scope="module")
def recordings(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recordings")
    for number in range(3):
        data = np.random.default_rng(number).standard_normal((3, 2000)) * [[5], [20], [80]]
        write_edf(folder / f"sub-{number}_eeg.edf", data, ["Fz", "Cz", "Oz"], 100)
    return folder


def test_a_checkpoint_is_written_once_and_fine_tuned_by_channel_name(cli, recordings, tmp_path):
    command = (
        "pretrain",
        "mvit",
        recordings,
        "--pretext",
        "hybrid",
        "--size",
        "tiny",
        "--out",
        tmp_path,
        "--no-report",
    )
    done, path = cli(*command, "--epochs", 2), tmp_path / "mvit.safetensors"
    assert done.status == 0 and re.match(r"noise: at epoch 1 of 1.*\nshuffle: ", done.out), done.err
    header, content = read_header(path, "mvit"), path.read_bytes()
    assert sorted(header.subjects + header.validation_subjects) == ["sub-0", "sub-1", "sub-2"]
    assert "already holds" in cli(*command, "--epochs", 2).err
    assert cli(*command, "--epochs", 4).status == 2 and path.read_bytes() == content

    trials, labels = np.random.default_rng(0).standard_normal((12, 3, 100)), np.arange(12) % 2
    keys = {"checkpoint": str(path), "epochs": 1, "learning_rate": 1e-12, "sfreq": 100, "random_state": 0}
    model = MViT(channels=["Fz", "Cz", "Oz"], **keys).fit(trials, labels)
    torch.testing.assert_close(model.module_.state_dict(), read_weights(path))
    turned = MViT(channels=["EEG OZ-REF", "Fz", "Cz"], **keys).fit(trials[:, [2, 0, 1]], labels)
    assert turned.decision_function(trials[:, [2, 0, 1]]) == pytest.approx(model.decision_function(trials), abs=1e-6)
    assert PretextTraining(MViT(**keys), "none").fit(trials, np.arange(12) % 3).predict_proba(trials).shape == (12, 3)
    assert "seen in pre-training" in model.warnings_for(pd.DataFrame({"subject": ["0", "1", "2"]}))[0]
    for other in ({"channels": ["Fz", "Cz", "Pz"]}, {"sfreq": 128}):
        with pytest.raises(InputError, match="same --paradigm"):
            MViT(**keys | other).fit(trials, labels)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--pretext", "shufle"], "Did you mean 'shuffle'"),
        (["--pretext", "none"], "trains nothing"),
        (["--dataset", "PhysionetEyes"], "either recordings"),
        (["--paradigm", "MotorImagery"], "state paradigm"),
        (["--per-recording", 2], "6 windows"),
        (["--most-channels", 3], "from 1 to 2"),
    ],
)
def test_mistakes_in_the_command_are_explained(cli, recordings, tmp_path, arguments, message):
    done = cli("pretrain", "mvit", recordings, "--out", tmp_path, *arguments)
    assert done.status == 2 and message in " ".join(done.err.split())
