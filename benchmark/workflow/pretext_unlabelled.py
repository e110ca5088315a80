"""A released import path."""

from benchmark.papers.pretext.unlabelled import CutUnlabelled

__all__ = ["CutUnlabelled"]
