"""Sweeps over problems, algorithms, settings and seeds."""
