"""Scaling sweeps with plots: run `python -m relaxpq.sweep --help`. It has no Python interface."""
