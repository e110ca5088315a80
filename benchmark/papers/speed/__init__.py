"""SPEED (Gjølbye et al. 2024): cleaning a corpus, pre-training BENDR on it, and probing the encoder."""
