"""Pretext pre-training (Bary and Macq 2024): unlabelled windows, and the comparison of convergence."""
