"""The command line: commands parse, call `benchmark.api` and print."""
