"""Benchmarks. `make bench` runs them all and rewrites docs/figures.md."""
