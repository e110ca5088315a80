"""The layers of EEGNet (Lawhern et al. 2018)."""

import torch
from torch import Tensor, nn


class EEGNetwork(nn.Module):
    """(batch, channels, samples) -> (batch, classes)."""

    def __init__(
        self, channels: int, samples: int, classes: int, filters: int, depth: int, kernel: int, dropout: float
    ) -> None:
        super().__init__()
        maps = filters * depth
        self.temporal = nn.Sequential(_same(kernel), nn.Conv2d(1, filters, (1, kernel), bias=False), _norm(filters))
        self.spatial = nn.Conv2d(filters, maps, (channels, 1), groups=filters, bias=False)
        self.separable = nn.Sequential(
            *(_norm(maps), nn.ELU(), nn.AvgPool2d((1, 4)), nn.Dropout(dropout)),
            *(_same(16), nn.Conv2d(maps, maps, (1, 16), groups=maps, bias=False), nn.Conv2d(maps, maps, 1, bias=False)),
            *(_norm(maps), nn.ELU(), nn.AvgPool2d((1, 8)), nn.Dropout(dropout), nn.Flatten()),
        )
        self.output = nn.Linear(maps * (samples // 32), classes)

    def forward(self, trials: Tensor) -> Tensor:
        with torch.no_grad():  # the paper's limits on the norms, which the last update may have crossed
            self.spatial.weight.renorm_(2, 0, 1.0)
            self.output.weight.renorm_(2, 0, 0.25)
        return self.output(self.separable(self.spatial(self.temporal(trials[:, None]))))


def _same(kernel: int) -> nn.Module:
    return nn.ZeroPad2d(((kernel - 1) // 2, kernel // 2, 0, 0))


def _norm(maps: int) -> nn.Module:
    # Keras' momentum of 0.01 would leave the running statistics far behind in the first hundreds of updates.
    return nn.BatchNorm2d(maps, eps=1e-3, momentum=0.1)
