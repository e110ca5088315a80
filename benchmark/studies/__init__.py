"""A study file, its sweeps and its stages."""
