"""Reads, scores, merges and exports a results folder."""
