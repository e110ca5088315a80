"""The multi-channel vision transformer, and its pre-training on pretext tasks (Bary and Macq 2024)."""
