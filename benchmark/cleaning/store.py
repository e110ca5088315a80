"""A released import path."""

from benchmark.cleaning.corpus.window_store import WindowStore

__all__ = ["WindowStore"]
