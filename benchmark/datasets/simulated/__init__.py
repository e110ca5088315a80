"""Simulated datasets with a planted signal."""
