"""The layers of EEGNet (Lawhern et al. 2018).

The paper filters every channel in time, normalises, and then mixes the channels. Both filters are linear, so the
channels are mixed first here, and only the few mixtures are filtered. The normalisation between them needs the mean
and variance of the filtered channels, and those follow from the input's autocorrelation.
"""

import torch
from scipy.fft import next_fast_len
from torch import Tensor, nn
from torch.nn import functional


class EEGNetwork(nn.Module):
    """(batch, channels, samples) -> (batch, classes). The layers hold the weights in the paper's order."""

    def __init__(
        self, channels: int, samples: int, classes: int, filters: int, depth: int, kernel: int, dropout: float
    ) -> None:
        super().__init__()
        maps = filters * depth
        # Each identity stands where a padding would, so that the weights have the names of the layer-by-layer form.
        self.temporal = nn.Sequential(nn.Identity(), nn.Conv2d(1, filters, (1, kernel), bias=False), _norm(filters))
        self.spatial = nn.Conv2d(filters, maps, (channels, 1), groups=filters, bias=False)
        self.separable = nn.Sequential(
            *(_norm(maps), nn.ELU(), _Mean(4), nn.Dropout(dropout)),
            *(
                nn.Identity(),
                _Depthwise(maps, maps, (1, 16), groups=maps, bias=False),
                _Pointwise(maps, maps, 1, bias=False),
            ),
            *(_norm(maps), nn.ELU(), _Mean(8), nn.Dropout(dropout), nn.Flatten()),
        )
        self.output = nn.Linear(maps * (samples // 32), classes)

    def forward(self, trials: Tensor) -> Tensor:
        with torch.no_grad():  # the paper's limits on the norms, which the last update may have crossed
            self.spatial.weight.renorm_(2, 0, 1.0)
            self.output.weight.renorm_(2, 0, 0.25)
        return self.output(self.separable(self._filtered(trials)[:, :, None]))

    def _filtered(self, trials: Tensor) -> Tensor:
        """What `spatial(temporal(trials))` gives: (batch, maps, samples)."""
        _, convolution, norm = self.temporal
        kernels, mixing = convolution.weight.flatten(1), self.spatial.weight.flatten(1)
        mean, variance = (
            _batch_statistics(trials, kernels, norm) if norm.training else (norm.running_mean, norm.running_var)
        )
        gain, depth = norm.weight * (variance + norm.eps).rsqrt(), len(mixing) // len(kernels)
        offset = (norm.bias - gain * mean).repeat_interleave(depth) * mixing.sum(dim=1)
        mixed = torch.bmm(mixing.expand(len(trials), -1, -1), trials)
        return _filter_rows(mixed, (gain[:, None] * kernels).repeat_interleave(depth, dim=0)) + offset[:, None]


# On maps of one row, torch's own kernels for these three layers spend most of their time rearranging memory.


class _Depthwise(nn.Conv2d):
    def forward(self, maps: Tensor) -> Tensor:
        return _filter_rows(maps.squeeze(2), self.weight.flatten(1)).unsqueeze(2)


class _Pointwise(nn.Conv2d):
    def forward(self, maps: Tensor) -> Tensor:
        return torch.bmm(self.weight.flatten(1).expand(len(maps), -1, -1), maps.squeeze(2)).unsqueeze(2)


class _Mean(nn.Module):
    def __init__(self, size: int) -> None:
        super().__init__()
        self.size = size

    def forward(self, maps: Tensor) -> Tensor:
        return maps[..., : maps.shape[3] // self.size * self.size].unflatten(3, (-1, self.size)).mean(dim=4)


def _filter_rows(signals: Tensor, kernels: Tensor) -> Tensor:
    """Each row of (batch, rows, samples) through its own kernel, with zeros outside the trial."""
    samples, size = signals.shape[2], kernels.shape[1]
    length = next_fast_len(samples + size - 1, real=True)
    spectra = torch.fft.rfft(signals, length) * torch.fft.rfft(kernels.flip(1), length)
    return torch.fft.irfft(spectra, length)[..., size // 2 : size // 2 + samples]


def _batch_statistics(trials: Tensor, kernels: Tensor, norm: nn.BatchNorm2d) -> tuple[Tensor, Tensor]:
    """Of all channels after each kernel. As in `norm` itself, they also move its running statistics."""
    means, products = _lagged_moments(trials.flatten(0, 1), kernels.shape[1])
    taps = kernels.double()
    mean = taps @ means
    variance = (((taps @ products) * taps).sum(dim=1) - mean.square()).clamp(min=0).to(kernels.dtype)
    mean, count = mean.to(kernels.dtype), trials.numel()
    with torch.no_grad():
        norm.running_mean.lerp_(mean, norm.momentum)
        norm.running_var.lerp_(variance * (count / (count - 1)), norm.momentum)
        norm.num_batches_tracked += 1
    return mean, variance


def _lagged_moments(rows: Tensor, size: int) -> tuple[Tensor, Tensor]:
    """The means (size,) and mean products (size, size) of what the taps of a kernel meet as it slides along `rows`."""
    samples, before, after = rows.shape[1], (size - 1) // 2, size // 2
    length = next_fast_len(samples + size - 1, real=True)
    power = torch.view_as_real(torch.fft.rfft(rows, length)).square().sum(dim=0).double().sum(dim=1)
    taps = torch.arange(size, device=rows.device)
    products = torch.fft.irfft(power, length)[(taps[:, None] - taps).abs()]
    # The autocorrelation also counts the positions at which the kernel's centre lies outside the trial.
    products = products - _overhang(rows[:, :after], after, size)
    products = products - _overhang(rows[:, max(samples - before, 0) :].flip(1), before, size).flip(0, 1)
    sums = functional.pad(rows.sum(dim=0).double(), (before, after)).unfold(0, samples, 1).sum(dim=1)
    return sums / rows.numel(), products / rows.numel()


def _overhang(edge: Tensor, positions: int, size: int) -> Tensor:
    """The summed products of the taps over the first `positions` at which a kernel reaches into the rows."""
    gram = functional.pad((edge.T @ edge).double(), (size - 1, positions + 1 - edge.shape[1]) * 2)
    return gram.unfold(0, size, 1).unfold(1, size, 1).diagonal()[..., :positions].sum(dim=2)


def _norm(maps: int) -> nn.Module:
    # Keras' momentum of 0.01 would leave the running statistics far behind in the first hundreds of updates.
    return nn.BatchNorm2d(maps, eps=1e-3, momentum=0.1)
