"""A released import path."""

from benchmark.papers.speed.probe_stages import Embeddings, PretrainingCurves, ProbeTable

__all__ = ["Embeddings", "PretrainingCurves", "ProbeTable"]
