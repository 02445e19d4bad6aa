"""Populations, dominance, randomness and input checks: what every other layer stands on."""
