"""Benchmarks: `python -m benchmarks SUITE --data DIR`."""
