"""Our networks apply their first layers in another order. Nothing else may differ from the plain ones."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

torch = pytest.importorskip("torch")

from benchmark.methods.deep.convnets.eegnet_network import EEGNetwork  # noqa: E402
from benchmark.methods.deep.training.processes import seeded  # noqa: E402
from tests.methods.deep.plain_networks import PlainEEGNet  # noqa: E402


def assert_alike(ours, plain, shape):
    """Outputs in both modes, gradients of weights and input, and the running statistics."""
    with seeded(0), torch.no_grad():
        for weight in plain.double().parameters():
            weight += 0.2 * torch.randn_like(weight)
        trials = torch.randn(shape).double().cumsum(dim=2) / 5 + 1  # coloured, and not centred
    ours.double().load_state_dict(plain.state_dict())
    found = []
    for network in (ours, plain):
        own = trials.clone().requires_grad_()
        with seeded(1):
            logits = network.train()(own)
        logits.square().sum().backward()
        gradients = {name: weight.grad for name, weight in network.named_parameters()}
        found.append([logits, gradients, own.grad, network.eval()(trials), dict(network.state_dict())])
    torch.testing.assert_close(*found, rtol=1e-7, atol=1e-8)


@settings(max_examples=15)
@given(st.integers(1, 5), st.integers(32, 130), st.integers(1, 3), st.sampled_from([1, 2, 7, 64, 125]))
def test_eegnet_equals_its_layers_in_the_papers_order(channels, samples, depth, kernel):
    sizes = (channels, samples, 3, 4, depth, kernel, 0.25)
    assert_alike(EEGNetwork(*sizes), PlainEEGNet(*sizes), (3, channels, samples))


def test_eegnet_keeps_single_precision_under_a_drift_that_its_filters_remove():
    sizes = (4, 256, 2, 8, 2, 64, 0)
    with seeded(0):
        ours, plain = EEGNetwork(*sizes), PlainEEGNet(*sizes)
        trials = torch.randn(8, 4, 256) + 30 * torch.linspace(-1, 1, 256) * torch.randn(8, 4, 1)
    plain.temporal[1].weight.data -= plain.temporal[1].weight.data.mean(dim=3, keepdim=True)
    ours.load_state_dict(plain.state_dict())
    torch.testing.assert_close(ours(trials).double(), plain.double()(trials.double()), rtol=0, atol=1e-5)
