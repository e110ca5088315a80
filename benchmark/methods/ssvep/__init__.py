"""Decoders of steady-state visual evoked potentials."""

from benchmark.methods.ssvep.bands import StackBands
from benchmark.methods.ssvep.cca import CCA, FBCCA, ITCCA, CombinedCCA
from benchmark.methods.ssvep.scaling import ChannelZScore
from benchmark.methods.ssvep.smfa import SMFA
from benchmark.methods.ssvep.subspace import LDA, MLR
from benchmark.methods.ssvep.tdca import TDCA
from benchmark.methods.ssvep.trca import TRCA

__all__ = ["CCA", "FBCCA", "ITCCA", "LDA", "MLR", "SMFA", "TDCA", "TRCA", "ChannelZScore", "CombinedCCA", "StackBands"]
