"""A released import path."""

from benchmark.studies.study import Study

__all__ = ["Study"]
