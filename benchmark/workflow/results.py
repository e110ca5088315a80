"""A released import path."""

from benchmark.results.reading import read_fits, read_predictions, read_results

__all__ = ["read_fits", "read_predictions", "read_results"]
