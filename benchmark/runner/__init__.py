"""Plans a run, spreads it over workers and records it."""
