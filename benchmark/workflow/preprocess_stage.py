"""A released import path."""

from benchmark.papers.speed.preprocess_stage import Preprocess

__all__ = ["Preprocess"]
