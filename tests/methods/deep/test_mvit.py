import pickle
import subprocess
import sys

import numpy as np
import pytest
from sklearn.base import clone

from benchmark.errors import InputError
from benchmark.methods.deep import EEGNet, MViT, PretextTraining, Scalogram
from benchmark.methods.deep.mvit.pretext import hidden_trials, validation_windows
from benchmark.methods.deep.mvit.pretext_windows import Unlabelled, read_windows

torch = pytest.importorskip("torch")

SFREQ = 100


def planted(count=40, n_classes=2, seed=0):
    """Noise, with a 10 Hz rhythm in the channel of each trial's class."""
    random, labels = np.random.default_rng(seed), np.arange(count) % n_classes
    trials = 5 * random.standard_normal((count, 3, SFREQ))
    trials[np.arange(count), labels] += 30 * np.sin(np.arange(SFREQ) * np.pi / 5 + random.uniform(0, 7, (count, 1)))
    return trials, labels


def quick(**keys):
    return MViT(**{"size": "tiny", "epochs": 2, "batch_size": 16, "learning_rate": 3e-3, "sfreq": SFREQ} | keys)


def count(module):
    return sum(weight.numel() for weight in module.parameters())


@pytest.mark.parametrize(
    ("size", "channels", "encoders", "total"), [("small", 32, 28_160, 855_825), ("large", 20, 5_248_000, 15_620_177)]
)
def test_the_two_sizes_have_the_papers_weights(size, channels, encoders, total):
    network = MViT(size).build((channels,), 2)
    assert (count(network.encoders), count(network)) == (encoders, total)


def test_batched_encoders_equal_a_loop_over_channels_in_values_and_gradients():
    from benchmark.methods.deep.mvit.network import Encoders
    from tests.methods.deep.channel_loop import LoopedEncoders

    torch.manual_seed(0)
    batched = Encoders(channels=5, width=6, layers=2, heads=3, dropout=0.1).double().eval()
    for weight in batched.parameters():
        torch.nn.init.normal_(weight, std=0.4)  # also the normalisations, which start alike in all channels
    looped = LoopedEncoders(batched).eval()
    tokens = torch.randn(4, 5, 25, 6, dtype=torch.float64)
    outputs = [encoders(tokens) for encoders in (batched, looped)]
    torch.testing.assert_close(*outputs, rtol=0, atol=1e-10)
    for output in outputs:
        output.square().sum().backward()
    gradients = torch.stack([encoder[0].query_key_value.weight.grad.T for encoder in looped.each])
    torch.testing.assert_close(batched.blocks[0].query_key_value.weight.grad, gradients, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("rate", [0.1, 0.5])
def test_dropout_has_its_rate_at_every_position_and_keeps_the_mean(rate):
    from benchmark.methods.deep.mvit.network import QuickDropout

    torch.manual_seed(0)
    dropout, ones = QuickDropout(rate), torch.ones(50_000, 4)
    thinned = dropout(ones)
    assert (thinned == 0).float().mean(dim=0).tolist() == pytest.approx([rate] * 4, abs=0.01)
    assert thinned.unique().tolist() == pytest.approx([0, 1 / (1 - rate)])
    assert dropout(torch.ones(7)).shape == (7,) and dropout.eval()(ones).equal(ones)


@pytest.mark.parametrize("n_classes", [2, 3])
def test_it_learns_a_planted_rhythm_and_survives_pickling(n_classes):
    model = quick(epochs=8, random_state=0).fit(*planted(60, n_classes))
    assert pickle.loads(pickle.dumps(model)).score(*planted(30, n_classes, seed=1)) > 0.9


def test_the_authors_front_end_is_linear_in_the_signal():
    trials, labels = planted(12)
    model = quick(scalogram=Scalogram(form="signed", n_frequencies=None), standardise=False, epochs=1).fit(
        trials, labels
    )
    assert model.prepare(-2 * trials) == pytest.approx(-2 * model.prepare(trials), abs=1e-2)


@pytest.fixture
def fits(monkeypatch):
    """The trials, first weights and last weights of each training of an MViT."""
    seen, fit, train = [], MViT.fit, MViT.train

    def weights(model):
        return torch.cat([weight.detach().flatten() for weight in model.module_.parameters()])

    def spying_fit(self, X, y, X_val=None, y_val=None, groups=None):
        seen.append({"X": X, "y": y, "X_val": X_val})
        return fit(self, X, y, X_val, y_val, groups)

    def spying_train(self, training, validation):
        seen[-1] |= {"first": weights(self), "scaling": self.config_}
        record = train(self, training, validation)
        seen[-1]["last"] = weights(self)
        return record

    monkeypatch.setattr(MViT, "fit", spying_fit)
    monkeypatch.setattr(MViT, "train", spying_train)
    return seen


def test_arms_share_first_weights_and_labels_and_each_phase_starts_where_the_last_ended(fits):
    trials, labels = planted()
    for pretext in ("none", "hybrid"):
        model = PretextTraining(quick(epochs=3), pretext, pretext_epochs=4, random_state=0).fit(trials, labels)
    control, noise, shuffling, fine_tuning = fits
    assert control["first"].equal(noise["first"]) and not noise["first"].equal(noise["last"])
    assert shuffling["first"].equal(noise["last"]) and fine_tuning["first"].equal(shuffling["last"])
    assert np.array_equal(control["X"], fine_tuning["X"]) and np.bincount(control["y"]).tolist() == [6, 6]
    assert control["scaling"] == fine_tuning["scaling"]
    record = model.training_record_
    assert [(one["pretext"], one["epochs"]) for one in record["pretraining"]] == [("noise", 2), ("shuffle", 2)]
    assert (record["pretext"], record["epochs"], record["labelled"]) == ("hybrid", 3, 12)
    PretextTraining(quick(), "none", random_state=0).fit(trials[2:], labels[2:])
    assert not fits[-1]["first"].equal(control["first"])


def test_pretraining_gets_the_hidden_trials_and_the_further_windows_and_nothing_else(fits, tmp_path):
    (trials, labels), selection, more = planted(), planted(10, seed=1), planted(20, seed=2)[0].astype(np.float32)
    Unlabelled(more, np.repeat(["7", "8"], 10), ("A", "B", "C"), SFREQ).save(tmp_path / "more.npz")
    model = PretextTraining(quick(), pretext_epochs=1, unlabelled=str(tmp_path / "more.npz"), random_state=0)
    model.fit(trials, labels, *selection)
    pretraining, fine_tuning = fits
    used = np.concatenate([pretraining["X"], pretraining["X_val"]])
    assert np.array_equal(np.sort(used, axis=None), np.sort(np.concatenate([trials[model.hidden_], more]), axis=None))
    assert np.array_equal(fine_tuning["X"], trials[~model.hidden_])


def test_any_network_can_be_pretrained_and_the_seed_decides_the_result():
    trials, labels = planted(45, n_classes=3)
    model = PretextTraining(EEGNet(epochs=1), "mix", pretext_epochs=1, sfreq=SFREQ, random_state=3)
    first, again, other = (clone(model).set_params(random_state=seed).fit(trials, labels) for seed in (3, 3, 4))
    assert first.model_.sfreq == SFREQ and first.predict_proba(trials).shape == (45, 3)
    assert np.array_equal(first.predict_proba(trials), again.predict_proba(trials))
    assert not np.array_equal(first.predict_proba(trials), other.predict_proba(trials))


def test_labels_are_hidden_by_class_and_every_class_keeps_one():
    labels = np.repeat([0, 1, 2], [100, 10, 1])
    assert np.bincount(labels[~hidden_trials(labels, 0.7, np.random.default_rng(0))]).tolist() == [30, 3, 1]


def test_pretraining_validates_on_whole_subjects_or_else_on_the_last_windows():
    owners = np.tile(np.arange(10), 5)
    held = validation_windows(owners, 0)
    assert held.sum() == 10 and not set(owners[held]) & set(owners[~held])
    assert np.flatnonzero(validation_windows(np.zeros(30), 0)).tolist() == list(range(24, 30))


def test_unlabelled_windows_are_matched_by_channel_and_foreign_files_are_refused(tmp_path):
    path, data = tmp_path / "more.npz", np.arange(12, dtype=np.float32).reshape(1, 3, 4)
    Unlabelled(data, np.array(["1"]), ("T3", "Cz", "O1"), 100).save(path)
    assert read_windows(path, (2, 4), 100, ["O1", "T7"])[0].tolist() == data[:, [2, 0]].tolist()
    for sfreq, channels in ((128, ["O1", "Cz"]), (100, ["O1", "O2"])):
        with pytest.raises(InputError, match="same paradigm"):
            read_windows(path, (2, 4), sfreq, channels)
    np.savez(path, format=2)
    with pytest.raises(InputError, match="Upgrade"):
        read_windows(path, (3, 4), 100, None)
    path.write_text("text", encoding="utf-8")
    with pytest.raises(InputError, match="damaged"):
        read_windows(path, (3, 4), 100, None)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (MViT("huge"), "no size 'huge'"),
        (MViT(checkpoint="absent.safetensors"), "benchmark pretrain mvit"),
        (PretextTraining(Scalogram()), "needs a network"),
        (PretextTraining(MViT(), hide_labels=70), "share below 1"),
        (PretextTraining(MViT(), hide_labels=0), "nothing to pre-train on"),
    ],
)
def test_mistakes_show_before_any_data_is_loaded(model, message):
    with pytest.raises(InputError, match=message):
        model.check_ready()


def test_loading_the_pipelines_imports_no_torch():
    code = (
        "import sys; from benchmark.definitions.pipelines import load_pipelines;"
        "names = ['mvit', *(f'mvit-{name}' for name in ('none', 'noise', 'shuffle', 'mix', 'hybrid'))];"
        "print(len(load_pipelines(names)[0]), 'torch' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "6 False\n"
