"""A released import path."""

from benchmark.store.provenance import SCORE_COLUMNS

__all__ = ["SCORE_COLUMNS"]
