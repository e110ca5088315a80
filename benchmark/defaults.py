"""Defaults that the command line and the library share."""

DEFAULT_SEED = 42
