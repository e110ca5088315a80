"""Steps that make subjects or sessions alike. `pyriemann.transfer` has those for covariance matrices."""

from benchmark.methods.transfer.alignment import EuclideanAlignment

__all__ = ["EuclideanAlignment"]
