"""A released import path."""

from benchmark.papers.speed.pretrain import PretrainBendr

__all__ = ["PretrainBendr"]
