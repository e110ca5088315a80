"""A released import path."""

from benchmark.papers.pretext.comparison import ComparePretraining

__all__ = ["ComparePretraining"]
