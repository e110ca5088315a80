import pickle
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.pipeline import make_pipeline

torch = pytest.importorskip("torch")

from benchmark.definitions.pipelines import Pipeline, load_pipelines  # noqa: E402
from benchmark.engine.fitting import Engine  # noqa: E402
from benchmark.engine.fold import Fold  # noqa: E402
from benchmark.errors import Unsuitable  # noqa: E402
from benchmark.evaluations.load import load_evaluation  # noqa: E402
from benchmark.methods.deep import BendrEncoder, EEGNet, FineTuning, LinearProbe  # noqa: E402
from benchmark.methods.deep.convnets.eegnet_network import EEGNetwork  # noqa: E402
from benchmark.methods.deep.seen import seen_warnings  # noqa: E402
from benchmark.methods.deep.training.checkpoint import Header, read_weights  # noqa: E402
from benchmark.paradigms.trials import Origins, Trials  # noqa: E402
from benchmark.results.reading import read_results  # noqa: E402

CHECKPOINT = str(Path(__file__).with_name("simulated-bendr-v1.safetensors"))


def simulated_trials(subjects=("1", "2", "3", "4"), each=16):
    """One class has a slow wave on C3, and the other has it on C4."""
    count = len(subjects) * each
    data, labels = 10 * np.random.default_rng(0).standard_normal((count, 3, 384)), np.arange(count) % 2
    data[np.arange(count), 2 * labels] += 120 * np.sin(np.arange(384) / 30)
    texts = {name: np.full(count, "") for name in ("dataset", "session", "run", "block", "stretch")}
    times = dict.fromkeys(("start", "stop"), np.full(count, np.nan))
    origins = Origins(label=np.array(["a", "b"])[labels], subject=np.repeat(subjects, each), **texts, **times)
    return Trials(data=data, origins=origins, sfreq=256, channels=("C3", "Cz", "C4"), tmin=0, facts={})


def folds_of(trials):
    splits = load_evaluation("speed-subject-split").with_keys(repeats=1).splits(trials.origins, 0)[0]
    return [Fold(split, [], "accuracy") for split in splits]


def fits_of(estimator, trials, folds, plain=False):
    outcomes = Engine(trials, 0, plain).fit([Pipeline("", estimator)], [(fold, [0]) for fold in folds])
    return [outcome[0] for outcome in outcomes]


def probe():
    return make_pipeline(BendrEncoder(CHECKPOINT), LinearProbe(epochs=10, batch_size=8, learning_rate=0.02))


MODELS = {
    "probe": probe(),
    "hidden layers": make_pipeline(
        BendrEncoder(CHECKPOINT), LinearProbe([16], epochs=10, batch_size=8, learning_rate=0.02)
    ),
    "fine-tuning": make_pipeline(FineTuning(BendrEncoder(CHECKPOINT), epochs=4, learning_rate=0.01)),
    "EEGNet": make_pipeline(EEGNet(epochs=5, batch_size=8, learning_rate=0.01)),
}


@pytest.mark.parametrize("name", MODELS)
def test_each_finds_a_planted_signal_and_repeats_after_cloning_and_pickling(name):
    trials = simulated_trials()
    X, y = trials.data, trials.origins.label
    model = clone(MODELS[name])
    model.set_params(**{key: 0 for key in model.get_params() if key.endswith("random_state")})
    twin = pickle.loads(pickle.dumps(clone(model).fit(X[:48], y[:48])))
    assert model.fit(X[:48], y[:48]).score(X[48:], y[48:]) > 0.85
    np.testing.assert_array_equal(model.predict_proba(X[48:]), twin.predict_proba(X[48:]))


def test_probing_leaves_the_encoder_as_it_was_and_fine_tuning_changes_only_a_copy():
    trials, content, stored = simulated_trials(), Path(CHECKPOINT).read_bytes(), read_weights(CHECKPOINT, "encoder.")
    probed, tuned = (clone(MODELS[name]).fit(trials.data, trials.origins.label) for name in ("probe", "fine-tuning"))
    torch.testing.assert_close(dict(probed[0].module_.encoder.state_dict()), stored, rtol=0, atol=0)
    assert not any(torch.equal(value, stored[name]) for name, value in tuned[0].module_[0].encoder.state_dict().items())
    assert Path(CHECKPOINT).read_bytes() == content


@pytest.mark.parametrize("name", ["probe", "fine-tuning", "EEGNet"])
def test_the_final_subjects_influence_neither_the_weights_nor_the_chosen_epoch(name, monkeypatch):
    trials, kind, weights = simulated_trials(each=8), type(MODELS[name][-1]), []
    fold, train = folds_of(trials)[0], kind.train

    def watched(self, *parts):
        record = train(self, *parts)
        weights.append(self.module_.state_dict())
        return record

    def record_with_other_trials_at(index):
        data, labels = trials.data.copy(), trials.origins.label.copy()
        data[index], labels[index] = 3 * data[index] + 50, labels[index][::-1]
        changed = replace(trials, data=data, origins=replace(trials.origins, label=labels))
        details = fits_of(MODELS[name], changed, [fold])[0].details
        return details["best_epoch"], details["curves"]["loss"], details["curves"]["train_loss"]

    monkeypatch.setattr(kind, "train", watched)
    usual, other_test, other_selection = map(record_with_other_trials_at, ([], fold.split.test, fold.split.select))
    assert usual == other_test
    torch.testing.assert_close(weights[0], weights[1], rtol=0, atol=0)
    # The selection subjects choose the epoch, and are not trained on.
    assert (other_selection[0] < usual[0], other_selection[2] == usual[2]) == (True, True)


def test_each_trial_is_embedded_once_for_all_folds_with_the_same_answers(monkeypatch):
    trials, embedded, transform = simulated_trials(), [], BendrEncoder.transform
    plain = fits_of(probe(), trials, folds_of(trials), plain=True)
    monkeypatch.setattr(BendrEncoder, "transform", lambda self, X: (embedded.append(len(X)), transform(self, X))[1])
    for fast, slow in zip(fits_of(probe(), trials, folds_of(trials)), plain, strict=True):
        np.testing.assert_allclose(fast.predictions.probabilities, slow.predictions.probabilities, atol=1e-4)
    assert embedded == [16] * 4  # a subject at a time


def test_the_control_has_the_checkpoints_shape_but_its_own_seeded_weights():
    X = simulated_trials().data[:2]
    trained = BendrEncoder(CHECKPOINT).fit_transform(X)
    first, again, other = (BendrEncoder(CHECKPOINT, True, random_state=seed).fit_transform(X) for seed in (1, 1, 2))
    assert first.shape == trained.shape
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)
    assert not np.allclose(first, trained)
    assert "control" in BendrEncoder(CHECKPOINT, untrained=True).warnings_for(simulated_trials().origins)[0]


def test_a_missing_checkpoint_is_a_skip_with_the_command_that_makes_one(tmp_path):
    names = ["bendr-probe", "bendr-lr", "bendr-fine-tuned", "bendr-random-control"]
    pipelines, skipped = load_pipelines(names, out=tmp_path)
    assert (pipelines, len(skipped)) == ([], 4)
    assert all(f"`benchmark pretrain bendr STORE --out {tmp_path / 'bendr'}`" in why for why in skipped.values())
    with pytest.raises(Unsuitable, match="no checkpoint"):
        BendrEncoder().fit(np.ones((1, 19, 256)))


@pytest.mark.parametrize(
    ("trained_on", "tested", "is_seen"),
    [("S007", "7", True), ("sub-ab", "AB", True), ("S017", "7", False), ("00000007", "7", False), ("x", "y", False)],
)
def test_a_subject_is_recognised_under_the_name_of_either_side(trained_on, tested, is_seen):
    origins = simulated_trials([tested, "99"], each=1).origins
    for header in (Header("", {}, [trained_on, "S050"]), Header("", {}, ["S050"], [trained_on])):
        assert [f"({trained_on})" in warning for warning in seen_warnings(header, origins)] == [True] * is_seen


def test_eegnet_has_the_published_number_of_weights_and_holds_its_norms():
    network = EEGNetwork(64, 128, 2, 8, 2, 64, 0.25)
    # Table 2 of the paper, with the two biases of the last layer.
    assert sum(weight.numel() for weight in network.parameters()) == 512 + 16 + 1024 + 32 + 256 + 256 + 32 + 128 + 2
    network.spatial.weight.data *= 10
    network(torch.ones(2, 64, 128))
    assert network.spatial.weight.flatten(1).norm(dim=1).tolist() == pytest.approx([1] * 16, abs=1e-5)
    assert network.output.weight.norm(dim=1).tolist() == pytest.approx([0.25] * 2, abs=1e-5)


def test_a_warm_start_keeps_the_layers_that_still_fit():
    X = simulated_trials(each=3).data
    model = EEGNet(epochs=1, warm_start=True, random_state=0).fit(X, np.arange(12) % 2)
    before = model.module_.temporal[1].weight.detach().clone()
    model.set_params(learning_rate=1e-9, random_state=1).fit(X, np.arange(12) % 3)
    torch.testing.assert_close(model.module_.temporal[1].weight, before)
    assert model.predict_proba(X).shape == (12, 3)


OWN_NETWORK = """
import torch

class Power(torch.nn.Module):
    def __init__(self, channels):
        super().__init__()
        self.mix = torch.nn.Conv1d(channels, channels, 1, bias=False)

    def forward(self, trials):
        return self.mix(trials).square().mean(dim=2).log()
"""
OWN_PIPELINE = """
name: %s
paradigms: [LeftRightImagery]
pipeline:
  - %s
  - {name: LinearDiscriminantAnalysis, from: sklearn.discriminant_analysis}
"""


def test_any_torch_module_can_be_probed_from_yaml(cli, tmp_path):
    """With the identity for weights, this network is the log variance."""
    torch.save({"net.mix.weight": torch.eye(4)[..., None], "head.bias": torch.ones(2)}, tmp_path / "power.pt")
    keys = (
        f"module: {{function: own.Power}}, arguments: {{channels: 4}}, checkpoint: '{tmp_path}/power.pt', prefix: net."
    )
    steps = {
        "torch": f"{{name: TorchEncoder, from: benchmark.methods.deep, parameters: {{{keys}}}}}",
        "numpy": "{name: LogVariance, from: benchmark.methods.imagery}",
    }
    (tmp_path / "own.py").write_text(OWN_NETWORK, encoding="utf-8")
    for name, step in steps.items():
        (tmp_path / f"{name}.yml").write_text(OWN_PIPELINE % (name, step), encoding="utf-8")
    options = ("--dataset", "SimulatedImagerySparse", "--subjects", "1-2", "--jobs", 1, "--no-report")
    outcome = cli("run", tmp_path, "--out", tmp_path / "out", *options)
    assert outcome.status == 0, outcome.err
    scores = pd.read_csv(tmp_path / "out/scores.csv").pivot(index="subject", columns="pipeline", values="score")
    assert scores["torch"].tolist() == pytest.approx(scores["numpy"].tolist())
    assert any("power.pt does not say whose" in note for note in read_results(tmp_path / "out")[1].notes)


def test_the_shipped_deep_pipelines_load_no_torch_on_data_that_is_too_small(tmp_path):
    arguments = ["run", "csp-lda", "eegnet", "bendr-probe", "--dataset", "SimulatedImagerySparse", "--subjects", "1-2"]
    arguments += ["--jobs", "1", "--no-report", "--verbose"]
    code = f"import sys\nfrom benchmark.cli.app import main\ntry: main({arguments})\n"
    code += "finally: print('torch' in sys.modules)"
    ended = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, encoding="utf-8")
    assert (ended.returncode, ended.stdout.split()[-1]) == (0, "False"), ended.stderr
    assert "50 training trials of each class" in ended.stderr


def test_without_torch_they_are_skipped_with_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    skipped = load_pipelines(["eegnet", "bendr-probe", "bendr-fine-tuned"])[1]
    assert ['pip install ".[deep]"' in reason for reason in skipped.values()] == [True] * 3
