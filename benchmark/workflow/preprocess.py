"""A released import path."""

from benchmark.api.preprocessing import preprocess

__all__ = ["preprocess"]
