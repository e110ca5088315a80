"""A released import path."""

from benchmark.studies.stages import Context, Stage

__all__ = ["Context", "Stage"]
