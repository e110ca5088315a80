"""Low-rank adaptation (Hu et al. 2022): each weight matrix stays as it is, and a product of two thin ones is added."""

from collections.abc import Iterator
from contextlib import contextmanager

import torch
from torch import Tensor, nn
from torch.nn.utils import parametrize

from benchmark.errors import InputError

_LAYERS = (nn.Linear, nn.Conv1d, nn.Conv2d, nn.Conv3d, nn.MultiheadAttention)


class _Update(nn.Module):
    def __init__(self, weight: Tensor, rank: int) -> None:
        super().__init__()
        rows, columns = weight.flatten(1).shape
        rank = min(rank, rows, columns)
        self.down = nn.Parameter((torch.randn(rank, columns) * columns**-0.5).to(weight))
        self.up = nn.Parameter(weight.new_zeros(rows, rank))  # so training starts from the encoder as it is

    def forward(self, weight: Tensor) -> Tensor:
        return weight + (self.up @ self.down).view_as(weight)


@contextmanager
def adapted(encoder: nn.Module, rank: int) -> Iterator[None]:
    """Inside the block only the updates can be trained. Then they are added in, which leaves an ordinary module."""
    matrices = [
        (layer, name, weight)
        for layer in encoder.modules()
        if isinstance(layer, _LAYERS)
        for name, weight in layer.named_parameters(recurse=False)
        if name.endswith("weight")
    ]
    if not matrices:
        raise InputError("FineTuning: the encoder has no linear, convolutional or attention layer. Remove 'rank'.")
    encoder.requires_grad_(False)
    norms = [layer for layer in encoder.modules() if getattr(layer, "track_running_stats", False)]
    hooks = [layer.register_forward_pre_hook(_keep_statistics) for layer in norms]
    for layer, name, weight in matrices:
        parametrize.register_parametrization(layer, name, _Update(weight, rank))
    try:
        yield
    finally:
        for layer, name, _ in matrices:
            merged = nn.Parameter(getattr(layer, name).detach().clone())  # two layers may share one
            parametrize.remove_parametrizations(layer, name, leave_parametrized=False)
            setattr(layer, name, merged)
        for hook in hooks:
            hook.remove()


def _keep_statistics(norm: nn.Module, _: object) -> None:
    norm.training = False
