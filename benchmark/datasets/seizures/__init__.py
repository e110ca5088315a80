"""The seizure corpora."""
