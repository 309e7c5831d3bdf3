"""Benchmark runs: instances x methods x seeds, on this machine or on a cluster."""
