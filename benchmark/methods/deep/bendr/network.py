"""BENDR's two networks (Kostas et al. 2021). Attribute names are those of the published state dicts."""

import torch
from torch import Tensor, nn

from benchmark.methods.deep.bendr.config import STRIDES, BendrConfig

_START_TOKEN = -5.0


class Encoder(nn.Module):
    """(batch, channels + 1, samples) -> (batch, width, steps), with one step for 96 samples."""

    def __init__(self, config: BendrConfig) -> None:
        super().__init__()
        self.encoder = nn.Sequential()
        for number, stride in enumerate(STRIDES):
            block = nn.Sequential(
                nn.Conv1d(config.width if number else len(config.channels) + 1, config.width, 3, stride, padding=1),
                nn.Identity(),  # the place of a dropout that pre-training leaves at 0
                nn.GroupNorm(config.width // 2, config.width),
                nn.GELU(),
            )
            self.encoder.add_module(f"Encoder_{number}", block)

    def forward(self, windows: Tensor) -> Tensor:
        return self.encoder(windows)


class Contextualiser(nn.Module):
    """(batch, width, steps) -> the same shape, each step predicted from the whole sequence."""

    def __init__(self, config: BendrConfig) -> None:
        super().__init__()
        width, inner = config.width, 3 * config.width
        self.layer_drop = config.layer_drop
        self.mask_replacement = nn.Parameter(torch.randn(width) * width**-0.5)
        self.relative_position = nn.Sequential(_PositionConvolution(width, 2 / inner), nn.GELU())
        self.input_conditioning = nn.Sequential(
            _Transposed(), nn.LayerNorm(width), nn.Dropout(config.dropout), _Transposed(), nn.Conv1d(width, inner, 1)
        )
        self.transformer_layers = nn.ModuleList(_Layer(config) for _ in range(config.layers))
        self.norm = nn.LayerNorm(inner)  # never applied, but part of the published weights
        self.output_layer = nn.Conv1d(inner, width, 1)

    def masked(self, encoded: Tensor, mask: Tensor) -> Tensor:
        """A copy with the learned vector wherever `mask` (batch, steps) is true."""
        return torch.where(mask[:, None], self.mask_replacement[:, None], encoded)

    def forward(self, encoded: Tensor) -> Tensor:
        steps = self.input_conditioning(encoded + self.relative_position(encoded)).transpose(1, 2)
        steps = nn.functional.pad(steps, (0, 0, 1, 0), value=_START_TOKEN)
        for layer in self.transformer_layers:
            if not self.training or torch.rand(()) >= self.layer_drop:
                steps = layer(steps)
        return self.output_layer(steps[:, 1:].transpose(1, 2))


class Bendr(nn.Module):
    def __init__(self, config: BendrConfig) -> None:
        super().__init__()
        self.encoder, self.contextualiser = Encoder(config), Contextualiser(config)


class _Transposed(nn.Module):
    def forward(self, steps: Tensor) -> Tensor:
        return steps.transpose(1, 2)


class _PositionConvolution(nn.Module):
    """Weight-normalised over the kernel's axis. torch's own `weight_norm` no longer has the published names."""

    def __init__(self, width: int, spread: float) -> None:
        super().__init__()
        direction = torch.randn(width, width // 16, 25) * spread
        self.weight_g = nn.Parameter(direction.norm(dim=(0, 1), keepdim=True))
        self.weight_v = nn.Parameter(direction)
        self.bias = nn.Parameter(torch.zeros(width))

    def forward(self, encoded: Tensor) -> Tensor:
        weight = self.weight_v * (self.weight_g / self.weight_v.norm(dim=(0, 1), keepdim=True))
        return nn.functional.conv1d(encoded, weight, self.bias, padding=12, groups=16)


class _Layer(nn.Module):
    """A transformer layer without LayerNorm, which the T-Fixup initialisation (Huang et al. 2020) makes trainable."""

    def __init__(self, config: BendrConfig) -> None:
        super().__init__()
        inner = 3 * config.width
        self.self_attn = nn.MultiheadAttention(inner, config.heads, config.dropout, batch_first=True)
        self.linear1, self.linear2 = nn.Linear(inner, config.feed_forward), nn.Linear(config.feed_forward, inner)
        self.dropout = nn.Dropout(config.dropout)
        for linear in (self.self_attn.out_proj, self.linear1, self.linear2):
            nn.init.xavier_uniform_(linear.weight, gain=0.67 * config.layers**-0.25)
            nn.init.zeros_(linear.bias)

    def forward(self, steps: Tensor) -> Tensor:
        steps = steps + self.dropout(self.self_attn(steps, steps, steps, need_weights=False)[0])
        return steps + self.dropout(self.linear2(self.dropout(nn.functional.gelu(self.linear1(steps)))))
