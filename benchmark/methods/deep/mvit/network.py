"""The multi-channel vision transformer (Hussein et al. 2022), in the form that Bary and Macq (2024) use.

Each channel has an encoder of its own. Their weights are stacked along a first axis of channels, so that a layer of
all encoders is one batched matrix product.
"""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional

from benchmark.methods.deep.mvit.tokens import N_TOKENS, position_code

_EPSILON = 1e-6


class ChannelLinear(nn.Module):
    """One linear layer a channel: (channels, rows, inputs) -> (channels, rows, outputs)."""

    def __init__(self, channels: int, inputs: int, outputs: int) -> None:
        super().__init__()
        bound = inputs**-0.5  # as in torch.nn.Linear
        self.weight = nn.Parameter(torch.empty(channels, inputs, outputs).uniform_(-bound, bound))
        self.bias = nn.Parameter(torch.empty(channels, 1, outputs).uniform_(-bound, bound))

    def forward(self, x: Tensor) -> Tensor:
        return torch.baddbmm(self.bias, x, self.weight)


class ChannelNorm(nn.Module):
    """One layer normalisation a channel."""

    def __init__(self, channels: int, width: int) -> None:
        super().__init__()
        self.weight = nn.Parameter(torch.ones(channels, 1, width))
        self.bias = nn.Parameter(torch.zeros(channels, 1, width))

    def forward(self, x: Tensor) -> Tensor:
        return torch.addcmul(self.bias, functional.layer_norm(x, x.shape[-1:], eps=_EPSILON), self.weight)


class QuickDropout(nn.Dropout):
    """Draws 16 bits for each value. On a CPU, torch's own dropout takes longer than the attention that it thins."""

    def forward(self, x: Tensor) -> Tensor:
        if not self.training or not self.p or x.device.type != "cpu":
            return super().forward(x)
        words = torch.empty(math.ceil(x.numel() / 4), dtype=torch.int64).random_(-(2**63), None)
        draws = words.view(torch.int16)[: x.numel()].view(x.shape).to(x.dtype)
        return x * draws.ge_(self.p * 2**16 - 2**15).div_(1 - self.p)


class Block(nn.Module):
    """One transformer layer of every channel's encoder. Each head is as wide as a token."""

    def __init__(self, channels: int, width: int, heads: int, dropout: float) -> None:
        super().__init__()
        self.heads = heads
        self.before_attention = ChannelNorm(channels, width)
        self.query_key_value = ChannelLinear(channels, width, 3 * heads * width)
        self.merge = ChannelLinear(channels, heads * width, width)
        self.before_mlp = ChannelNorm(channels, width)
        self.widen = ChannelLinear(channels, width, 2 * width)
        self.narrow = ChannelLinear(channels, 2 * width, width)
        self.dropout = QuickDropout(dropout)

    def forward(self, x: Tensor) -> Tensor:
        """(channels, batch * 25, width), and the same shape back."""
        x = x + self.merge(self._attend(self.before_attention(x)))
        hidden = self.dropout(functional.gelu(self.widen(self.before_mlp(x))))
        return x + self.dropout(functional.gelu(self.narrow(hidden)))

    def _attend(self, x: Tensor) -> Tensor:
        channels, rows, width = x.shape
        parts = self.query_key_value(x).view(-1, N_TOKENS, 3, self.heads, width)
        query, key, value = (part.transpose(1, 2) for part in parts.unbind(2))
        weights = self.dropout(((query * width**-0.5) @ key.mT).softmax(dim=-1))
        return (weights @ value).transpose(1, 2).reshape(channels, rows, -1)


class Encoders(nn.Module):
    """(batch, channels, 25, width), and the same shape back. No channel sees another."""

    def __init__(self, channels: int, width: int, layers: int, heads: int, dropout: float) -> None:
        super().__init__()
        self.blocks = nn.Sequential(*(Block(channels, width, heads, dropout) for _ in range(layers)))

    def forward(self, tokens: Tensor) -> Tensor:
        by_channel = tokens.transpose(0, 1)
        return self.blocks(by_channel.flatten(1, 2)).view(by_channel.shape).transpose(0, 1)


class Network(nn.Module):
    """(batch, channels, 25, width) tokens -> (batch, outputs) logits."""

    def __init__(
        self,
        channels: int,
        width: int,
        layers: int,
        heads: int,
        hidden: tuple[int, int],
        outputs: int = 1,
        dropout: float = 0.1,
        head_dropout: float = 0.5,
    ) -> None:
        super().__init__()
        self.register_buffer("position", torch.from_numpy(position_code(width)), persistent=False)
        self.encoders = Encoders(channels, width, layers, heads, dropout)
        self.head = nn.Sequential(
            nn.LayerNorm(width, eps=_EPSILON),
            nn.Flatten(),
            QuickDropout(head_dropout),
            nn.Linear(channels * N_TOKENS * width, hidden[0]),
            nn.GELU(),
            nn.Dropout(head_dropout),
            nn.Linear(*hidden),
            nn.GELU(),
            nn.Dropout(head_dropout),
        )
        self.output = nn.Linear(hidden[1], outputs)

    def forward(self, tokens: Tensor) -> Tensor:
        return self.output(self.head(self.encoders(tokens + self.position)))
