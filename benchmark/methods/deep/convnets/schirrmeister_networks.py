"""The layers of the shallow and the deep ConvNet (Schirrmeister et al. 2017): (batch, channels, samples) -> logits."""

import itertools
from collections.abc import Sequence

import torch
from torch import Tensor, nn
from torch.nn import functional


def shallow(
    channels: int, samples: int, classes: int, filters: int, kernel: int, pool: int, stride: int, dropout: float
) -> nn.Module:
    steps = (samples - kernel + 1 - pool) // stride + 1
    layers = [_TimeThenSpace(channels, filters, kernel), nn.BatchNorm1d(filters), _LogPower(pool, stride)]
    return _initialised(*layers, nn.Dropout(dropout), nn.Conv1d(filters, classes, steps), nn.Flatten())


def deep(
    channels: int, samples: int, classes: int, filters: Sequence[int], kernel: int, pool: int, dropout: float
) -> nn.Module:
    layers = [_TimeThenSpace(channels, filters[0], kernel), nn.BatchNorm1d(filters[0]), nn.MaxPool1d(pool), nn.ELU()]
    for before, after in itertools.pairwise(filters):
        layers += [nn.Dropout(dropout), nn.Conv1d(before, after, kernel, bias=False), nn.BatchNorm1d(after)]
        layers += [nn.MaxPool1d(pool), nn.ELU()]  # ELU only rises, so it may follow the maximum, on fewer samples
    for _ in filters:
        samples = (samples - kernel + 1) // pool
    return _initialised(*layers, nn.Conv1d(filters[-1], classes, samples), nn.Flatten())


class _TimeThenSpace(nn.Module):
    """Nothing lies between the two convolutions, so their product is applied, and no channel is filtered alone."""

    def __init__(self, channels: int, filters: int, kernel: int) -> None:
        super().__init__()
        self.temporal = nn.Conv2d(1, filters, (1, kernel))
        self.spatial = nn.Conv2d(filters, filters, (channels, 1), bias=False)

    def forward(self, trials: Tensor) -> Tensor:
        mixing = self.spatial.weight[..., 0]
        kernels = torch.einsum("ofc,fk->ock", mixing, self.temporal.weight.flatten(1))
        return functional.conv1d(trials, kernels, mixing.sum(dim=2) @ self.temporal.bias)


class _LogPower(nn.Module):
    def __init__(self, pool: int, stride: int) -> None:
        super().__init__()
        self.pool, self.stride = pool, stride

    def forward(self, maps: Tensor) -> Tensor:
        return functional.avg_pool1d(maps.square(), self.pool, self.stride).clamp(min=1e-6).log()


def _initialised(*layers: nn.Module) -> nn.Module:
    network = nn.Sequential(*layers)
    for layer in network.modules():
        if isinstance(layer, nn.Conv1d | nn.Conv2d):
            nn.init.xavier_uniform_(layer.weight)
            if layer.bias is not None:
                nn.init.zeros_(layer.bias)
    return network
