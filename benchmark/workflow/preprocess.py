"""A released import path."""

from benchmark.papers.speed.preprocess import preprocess

__all__ = ["preprocess"]
