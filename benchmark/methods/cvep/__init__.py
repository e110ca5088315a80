"""Decoders of code-modulated visual evoked potentials."""

from benchmark.methods.cvep.cca import ECCA, RCCA

__all__ = ["ECCA", "RCCA"]
