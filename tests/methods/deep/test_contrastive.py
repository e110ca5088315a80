import math

import pytest

torch = pytest.importorskip("torch")

from benchmark.methods.deep.bendr import contrastive  # noqa: E402
from benchmark.methods.deep.bendr.config import SIZES, BendrConfig  # noqa: E402
from benchmark.methods.deep.bendr.contrastive import Contrastive, contrastive_measures, similarity_logits  # noqa: E402
from benchmark.methods.deep.bendr.network import Bendr  # noqa: E402
from benchmark.methods.deep.bendr.settings import BendrSettings  # noqa: E402
from benchmark.methods.deep.training.loop import Arrays, train  # noqa: E402
from benchmark.methods.deep.training.processes import seeded  # noqa: E402


def test_the_loss_of_a_case_worked_by_hand():
    encoded = torch.tensor([[2.0, 0], [0, 1], [3, 4]]).T[None]
    context = torch.tensor([[5.0, 0], [4, 3], [0, 1]]).T[None]
    logits = similarity_logits(context, encoded, encoded, torch.tensor([[[1, 2], [0, 2], [0, 0]]]))[0]
    torch.testing.assert_close(logits, torch.tensor([[10, 0, 6], [6, 8, 9.6], [8, 0, 0]]))
    # Only the first two steps are masked. The first is a hit, and the second a miss.
    measures = contrastive_measures(logits[:2], encoded)
    entropy = (math.log(1 + math.exp(-10) + math.exp(-4)) + math.log(1 + math.exp(2) + math.exp(3.6))) / 2
    assert measures["loss"].item() == pytest.approx(entropy + (4 + 1 + 9 + 16) / 6)
    assert measures["accuracy"].item() == 0.5


def test_an_encoder_that_collapsed_scores_nothing():
    with seeded(0):
        encoded, context = torch.randn(4, 64, 1).expand(4, 64, 30), torch.randn(4, 64, 30)
        logits = similarity_logits(context, encoded, encoded, contrastive.draw_distractors(4, 30, skip_own=True))
    measures = contrastive_measures(logits.flatten(0, 1), encoded * 0)
    assert (measures["accuracy"].item(), measures["loss"].item()) == (0, pytest.approx(math.log(21)))


@pytest.mark.parametrize("steps", [8, 27])
def test_unrelated_vectors_score_the_stated_chance(steps):
    with seeded(0):
        encoded, context = torch.randn(2, 1000, 8, steps)
        logits = similarity_logits(context, encoded, encoded, contrastive.draw_distractors(1000, steps, skip_own=True))
    accuracy = contrastive_measures(logits.flatten(0, 1), encoded)["accuracy"].item()
    assert accuracy == pytest.approx(contrastive.chance(steps), rel=0.08)
    assert contrastive.chance(10_000) == pytest.approx(1 / 21, rel=0.01)


def test_masks_cover_what_the_papers_rates_imply():
    with seeded(0):
        mask, short = contrastive.random_mask(2000, 160, 10), contrastive.random_mask(200, 3, 10)
    expected = [1 - 0.935 ** min(step + 1, 10) for step in range(160)]
    assert mask.float().mean().item() == pytest.approx(sum(expected) / 160, abs=0.01)
    assert mask[:, 0].float().mean().item() == pytest.approx(0.065, abs=0.02)
    assert short.any(dim=1).all()
    steps = [start + step for start in (0, 32, 64, 96, 128) for step in range(10)]
    assert contrastive.even_mask(1, 160, 10)[0].nonzero().flatten().tolist() == steps


def test_distractors_are_all_other_steps_or_the_authors_range():
    with seeded(0):
        ours, theirs = (contrastive.draw_distractors(20, 5, skip_own) for skip_own in (True, False))
    for step in range(5):
        assert set(ours[:, step].flatten().tolist()) == set(range(5)) - {step}
        assert set(theirs[:, step].flatten().tolist()) == set(range(4))


@pytest.mark.parametrize("form", ["masked", "authors"])
def test_loss_and_gradients_equal_a_loop_over_the_steps(form):
    with seeded(0):
        model, windows = Bendr(BendrConfig(channels=("Cz",), **SIZES["small"])).eval(), torch.randn(1, 2, 96 * 14)
    with seeded(1):
        loss = Contrastive(form)(model, windows)["loss"]
    with seeded(1):
        drawn = contrastive.draw_distractors(1, 14, skip_own=form == "masked")[0]
    z = model.encoder(windows)[0].T
    hidden = torch.cat([model.contextualiser.mask_replacement.expand(10, -1), z[10:]])
    c = model.contextualiser(hidden.T[None])[0].T
    anchors, truth, pool, scored = (c, z, z, 10) if form == "masked" else (z, c, hidden, 14)
    rows = [torch.cosine_similarity(anchors[t], torch.cat([truth[t, None], pool[drawn[t]]])) for t in range(scored)]
    expected = torch.nn.functional.cross_entropy(torch.stack(rows) / 0.1, torch.zeros(scored, dtype=int))
    expected = expected + pool.square().mean()
    torch.testing.assert_close(loss, expected)
    weights = [model.encoder.encoder[0][0].weight, model.contextualiser.output_layer.weight]
    ours, plain = (torch.autograd.grad(value, weights) for value in (loss, expected))
    torch.testing.assert_close([10 * ours[0], ours[1]], list(plain), atol=1e-4, rtol=1e-3)


def test_an_update_of_the_full_size_model_runs():
    with seeded(0):
        model, windows = Bendr(BendrConfig(layer_drop=0)), torch.rand(1, 20, 1280)
    watched = model.encoder.encoder[0][0].weight, model.contextualiser.transformer_layers[7].linear2.weight
    before, schedule = [weight.detach().clone() for weight in watched], BendrSettings(size="full", epochs=1).schedule()
    history = train(model, Contrastive(), Arrays(windows), None, schedule, seed=0)
    assert math.log(21) / 2 < history.points[0]["train_loss"] < 3 * math.log(21)
    assert not any(map(torch.equal, watched, before))
