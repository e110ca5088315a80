"""Networks as their papers list them, layer by layer in ordinary torch."""

import torch
from torch import nn


def same(kernel):
    return nn.ZeroPad2d(((kernel - 1) // 2, kernel // 2, 0, 0))


class PlainEEGNet(nn.Module):
    """The first release's."""

    def __init__(self, channels, samples, classes, filters, depth, kernel, dropout):
        super().__init__()
        maps = filters * depth
        first, second, third = (nn.BatchNorm2d(count, eps=1e-3) for count in (filters, maps, maps))
        self.temporal = nn.Sequential(same(kernel), nn.Conv2d(1, filters, (1, kernel), bias=False), first)
        self.spatial = nn.Conv2d(filters, maps, (channels, 1), groups=filters, bias=False)
        self.separable = nn.Sequential(
            *(second, nn.ELU(), nn.AvgPool2d((1, 4)), nn.Dropout(dropout)),
            *(same(16), nn.Conv2d(maps, maps, (1, 16), groups=maps, bias=False), nn.Conv2d(maps, maps, 1, bias=False)),
            *(third, nn.ELU(), nn.AvgPool2d((1, 8)), nn.Dropout(dropout), nn.Flatten()),
        )
        self.output = nn.Linear(maps * (samples // 32), classes)

    def forward(self, trials):
        with torch.no_grad():
            self.spatial.weight.renorm_(2, 0, 1.0)
            self.output.weight.renorm_(2, 0, 0.25)
        return self.output(self.separable(self.spatial(self.temporal(trials[:, None]))))


def first_block(channels, filters, kernel):
    temporal, spatial = nn.Conv2d(1, filters, (1, kernel)), nn.Conv2d(filters, filters, (channels, 1), bias=False)
    return [nn.Unflatten(1, (1, channels)), temporal, spatial, nn.BatchNorm2d(filters)]


class Apply(nn.Module):
    def __init__(self, function):
        super().__init__()
        self.function = function

    def forward(self, maps):
        return self.function(maps)


def plain_shallow(channels, classes):
    """Figure 2 of Schirrmeister et al. (2017), for 534 samples."""
    pooling = [Apply(torch.square), nn.AvgPool2d((1, 75), (1, 15)), Apply(torch.log)]
    return nn.Sequential(*first_block(channels, 40, 25), *pooling, nn.Flatten(), nn.Linear(40 * 30, classes))


def plain_deep(channels, classes):
    """Figure 1, for 534 samples."""
    layers = [*first_block(channels, 25, 10), nn.ELU(), nn.MaxPool2d((1, 3))]
    for width in (50, 100, 200):
        layers += [nn.Conv2d(width // 2, width, (1, 10), bias=False), nn.BatchNorm2d(width)]
        layers += [nn.ELU(), nn.MaxPool2d((1, 3))]
    return nn.Sequential(*layers, nn.Flatten(), nn.Linear(200 * 2, classes))
