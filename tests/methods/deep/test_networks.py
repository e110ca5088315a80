"""Any module as a classifier, the two ConvNets, and skorch's classifiers."""

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

torch = pytest.importorskip("torch")

from torch import nn  # noqa: E402

from benchmark.errors import InputError  # noqa: E402
from benchmark.methods.deep import DeepConvNet, ShallowConvNet, TorchNetwork  # noqa: E402
from benchmark.methods.deep.skorch_step import adapted  # noqa: E402
from tests.methods.deep.plain_networks import plain_deep, plain_shallow  # noqa: E402


def trials(count=33, classes=3, samples=100):
    """Simulated: each class is loud on a channel of its own."""
    X, codes = np.random.default_rng(0).normal(0, 10, (count, 3, samples)), np.arange(count) % classes
    X[np.arange(count), codes] *= 4
    return X, np.array(["left", "right", "feet"])[codes]


class LikeBraindecode(nn.Module):
    def __init__(self, n_chans=None, n_outputs=None, n_times=None, chs_info=None, sfreq=None, channels=(8, 16)):
        super().__init__()
        self.told = n_chans, n_outputs, n_times, sfreq, channels
        self.chs_info, self.norm, self.final_layer = chs_info, nn.BatchNorm1d(n_chans), nn.Linear(n_chans, n_outputs)

    def forward(self, x):
        return self.final_layer(self.norm(x.var(dim=2).log()))


def test_a_module_is_told_the_sizes_of_what_it_gets():
    X, y = trials()  # 33 trials in batches of 8 leave one, on which no batch can be normalised
    keys = {"sfreq": 100, "channels": ["C3", "Cz", "C4"], "batch_size": 8, "validation_share": 0, "random_state": 0}
    model = TorchNetwork(LikeBraindecode, resample=50, learning_rate=0.1, epochs=8, **keys).fit(X, y)
    assert model.module_.told == (3, 3, 50, 50, (8, 16))
    assert [(one["ch_name"], one["loc"][0] > 0.03) for one in model.module_.chs_info][::2] == [("C3", 0), ("C4", 1)]
    assert model.score(X, y) == 1
    np.testing.assert_array_equal(clone(model).fit(X, y).predict_proba(X), model.predict_proba(X))


def test_other_names_are_filled_by_a_mark_and_a_default_number_of_classes_is_not_kept():
    def network(width, length, num_classes=10):
        return nn.Sequential(nn.Flatten(), nn.Linear(width * length, num_classes))

    model = TorchNetwork(network, {"width": "{n_channels}", "length": "{n_samples}"}, epochs=1).fit(*trials())
    assert model.module_[1].weight.shape == (3, 300) and model.needs == ("channels",)


def flat(outputs, *more):
    return lambda: nn.Sequential(nn.Flatten(), nn.LazyLinear(outputs), *more)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"module": nn.Identity()}, "must make the network"),
        ({"module": LikeBraindecode, "arguments": {"n_chan": 3}}, "Did you mean 'n_chans'"),
        ({"module": nn.Linear}, "needs in_features"),
        ({"module": nn.Linear, "arguments": {"in_features": 7, "out_features": 3}}, r"fails on .*\(3, 100\)"),
        ({"module": flat(5)}, r"gives \(3, 5\) .* 3 classes"),
        ({"module": flat(1)}, r"gives \(3, 1\)"),
        ({"module": flat(3, nn.Softmax(1))}, "probabilities"),
        ({"module": LikeBraindecode, "arguments": {"sfreq": "{sfreq}"}}, "not known"),
        ({"module": flat(3), "resample": 50}, "their rate"),
    ],
)
def test_a_module_that_does_not_fit_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        TorchNetwork(**keys).fit(*trials())


def test_one_logit_serves_two_classes():
    assert TorchNetwork(flat(1), epochs=1).fit(*trials(classes=2)).predict_proba(trials()[0]).shape == (33, 2)


@pytest.mark.parametrize(("model", "plain"), [(ShallowConvNet, plain_shallow), (DeepConvNet, plain_deep)])
def test_the_convnets_equal_the_papers_layers_in_output_and_gradient(model, plain):
    torch.manual_seed(0)
    ours, theirs = model(dropout=0).build((4, 534), 3).double(), plain(4, 3).double()
    pairs = list(zip(ours.parameters(), theirs.parameters(), strict=True))
    for own, other in pairs:
        own.data = other.data.reshape(own.shape).clone()
    x = torch.randn(5, 4, 534, dtype=torch.double)
    outputs = [network(x) for network in (ours, theirs)]
    torch.testing.assert_close(*outputs)
    sum(output.square().sum() for output in outputs).backward()
    for own, other in pairs:
        torch.testing.assert_close(own.grad.flatten(), other.grad.flatten())


@pytest.mark.parametrize(("model", "weights", "fewest"), [(ShallowConvNet, 46_084, 99), (DeepConvNet, 282_879, 441)])
def test_the_convnets_have_braindecodes_number_of_weights_and_refuse_short_trials(model, weights, fewest):
    assert sum(weight.numel() for weight in model().build((22, 1000), 4).parameters()) == weights
    assert model().build((2, fewest), 2)(torch.randn(3, 2, fewest)).shape == (3, 2)
    with pytest.raises(InputError, match=f"{fewest / 250:.2f} s or more"):
        model(sfreq=250).fit(*trials(samples=fewest - 1))
    with pytest.raises(InputError, match="kernel is 0"):
        model(kernel=0).check_ready()


def test_a_skorch_classifier_takes_our_trials_and_labels_and_follows_the_seed():
    from skorch import NeuralNetClassifier

    X, y = trials(60)
    net = NeuralNetClassifier(LikeBraindecode, criterion=nn.CrossEntropyLoss, max_epochs=5, batch_size=8, verbose=0)
    model = adapted(make_pipeline(net)).set_params(neuralnetclassifier__random_state=0)
    search = GridSearchCV(model, {"neuralnetclassifier__lr": [1e-9, 0.3]}, cv=2).fit(X, y)
    assert (search.best_params_, search.score(X, y), net.lr) == ({"neuralnetclassifier__lr": 0.3}, 1, 0.01)
    np.testing.assert_array_equal(search.predict_proba(X), clone(search.best_estimator_).fit(X, y).predict_proba(X))
    with pytest.raises(InputError, match="CrossEntropyLoss"):
        adapted(NeuralNetClassifier(LikeBraindecode, max_epochs=1, verbose=0)).fit(X, y).predict(X)
    with pytest.raises(InputError, match="fill no training batch of 99"):
        adapted(clone(net).set_params(batch_size=99, iterator_train__drop_last=True)).fit(X, y)


OWN = """
from torch import nn

class Power(nn.Module):
    def __init__(self, n_chans, n_outputs):
        super().__init__()
        self.head = nn.Sequential(nn.BatchNorm1d(n_chans), nn.Linear(n_chans, n_outputs))

    def forward(self, trials):
        return self.head(trials.var(dim=2).log())
"""
STEPS = {
    "ours": "{name: TorchNetwork, from: benchmark.methods.deep, parameters: "
    "{module: {function: own.Power}, epochs: 8, learning_rate: 0.1}}",
    "skorch": "{name: NeuralNetClassifier, from: skorch, parameters: {module: {function: own.Power}, lr: 0.3, "
    "criterion: {function: torch.nn.CrossEntropyLoss}, batch_size: 32, verbose: 0}}",
}


@pytest.mark.parametrize("name", STEPS)
def test_a_module_in_a_users_file_runs_from_yaml(cli, tmp_path, name):
    (tmp_path / "own.py").write_text(OWN, encoding="utf-8")
    text = f"name: Own\nparadigms: [LeftRightImagery]\nseeds: 2\npipeline:\n  - {STEPS[name]}\n"
    (tmp_path / "own.yml").write_text(text, encoding="utf-8")
    options = ("--dataset", "simulated-imagery-easy", "--subjects", 1, "--jobs", 1, "--no-report")
    outcome = cli("run", tmp_path / "own.yml", "--out", tmp_path / "out", *options)
    assert outcome.status == 0, outcome.err
    scores = pd.read_csv(tmp_path / "out/scores.csv")
    assert scores["score"].mean() > 0.7 and set(scores["n_seeds"]) == {2}


@pytest.mark.parametrize("layers", [(1, nn.Sigmoid()), (1, nn.Sigmoid(), nn.Flatten(0)), (2, nn.Sigmoid())])
def test_a_last_sigmoid_is_refused(layers):
    with pytest.raises(InputError, match="Remove its last Sigmoid"):
        TorchNetwork(flat(*layers), epochs=1).fit(*trials(classes=2))


def test_an_inner_sigmoid_and_log_probabilities_are_fine():
    module = flat(4, nn.Sigmoid(), nn.Linear(4, 2), nn.LogSoftmax(1))
    assert TorchNetwork(module, epochs=1).fit(*trials(classes=2)).training_record_["epochs"] == 1
