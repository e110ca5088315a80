"""BENDR's pretext task: mask spans of the encoded sequence, and pick each true step out from distractors."""

from dataclasses import dataclass
from typing import Literal

import torch
from torch import Tensor, nn

from benchmark.methods.deep.bendr.network import Bendr

DISTRACTORS = 20
TEMPERATURE = 0.1
_ENCODER_GRADIENT = 0.1
_COVER = 0.65  # of the steps, if no spans overlapped; BENDR starts a span of 10 with a chance of 0.065


def chance(steps: int) -> float:
    """The accuracy of ranking the steps at random. It exceeds 1/21 where few steps make distractors repeat."""
    return sum((lower / (steps - 1)) ** DISTRACTORS for lower in range(steps)) / steps


def random_mask(batch: int, steps: int, span: int) -> Tensor:
    """Any step may start a span, so spans may overlap. Each sequence has one at the least."""
    starts = torch.zeros(batch, steps, dtype=torch.bool)
    while (empty := ~starts.any(dim=1)).any():
        starts[empty] = torch.rand(int(empty.sum()), steps) < _COVER / span
    return nn.functional.pad(starts, (span - 1, 0)).unfold(1, span, 1).any(dim=2)


def even_mask(batch: int, steps: int, span: int) -> Tensor:
    """For evaluation: evenly spaced spans at half the rate."""
    spans = max(1, int(_COVER / span / 2 * steps))
    position, period = torch.arange(steps), steps // spans
    return ((position % period < span) & (position < spans * period)).expand(batch, steps)


def draw_distractors(batch: int, steps: int, skip_own: bool) -> Tensor:
    """(batch, steps, DISTRACTORS) positions in the same sequence, drawn with replacement."""
    drawn = torch.randint(steps - 1, (batch, steps, DISTRACTORS))
    return drawn + (drawn >= torch.arange(steps)[:, None]) if skip_own else drawn


def similarity_logits(anchors: Tensor, truth: Tensor, pool: Tensor, distractors: Tensor) -> Tensor:
    """Cosines over the temperature, with the true candidate first: (batch, steps, 1 + distractors).

    `anchors`, `truth` and `pool` are (batch, width, steps), and `distractors` holds positions in `pool`.
    """
    anchors, truth, pool = (nn.functional.normalize(part, dim=1) for part in (anchors, truth, pool))
    # One product of all pairs of steps is far smaller than 20 gathered copies of the sequence.
    others = (anchors.transpose(1, 2) @ pool).gather(2, distractors)
    return torch.cat([(anchors * truth).sum(dim=1)[..., None], others], dim=2) / TEMPERATURE


def contrastive_measures(logits: Tensor, encoded: Tensor) -> dict[str, Tensor]:
    """Of (scored steps, candidates). A tie is a miss, or an encoder that collapsed would score 100%."""
    entropy = -logits.log_softmax(dim=1)[:, 0].mean()
    hits = logits[:, 0] > logits[:, 1:].amax(dim=1) + 1e-4  # the two sides are rounded differently
    return {"loss": entropy + encoded.square().mean(), "accuracy": hits.float().mean()}


@dataclass(frozen=True)
class Contrastive:
    """`masked` is the loss of wav2vec 2.0. `authors` is that of BENDR's code, which scores unmasked steps too."""

    form: Literal["masked", "authors"] = "masked"
    span: int = 10

    def __call__(self, model: Bendr, windows: Tensor) -> dict[str, Tensor]:
        encoded = model.encoder(windows)
        if encoded.requires_grad:
            encoded.register_hook(lambda gradient: gradient * _ENCODER_GRADIENT)
        batch, _, steps = encoded.shape
        mask = (random_mask if model.training else even_mask)(batch, steps, self.span).to(encoded.device)
        masked = model.contextualiser.masked(encoded, mask)
        context = model.contextualiser(masked)
        distractors = draw_distractors(batch, steps, skip_own=self.form == "masked").to(encoded.device)
        if self.form == "masked":
            return contrastive_measures(similarity_logits(context, encoded, encoded, distractors)[mask], encoded)
        return contrastive_measures(similarity_logits(encoded, context, masked, distractors).flatten(0, 1), masked)
