"""A released import path."""

from benchmark.datasets.contract import check_dataset

__all__ = ["check_dataset"]
