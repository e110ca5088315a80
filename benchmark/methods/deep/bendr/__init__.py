"""BENDR (Kostas et al. 2021): its networks, its encoder as a step, and its pre-training."""
