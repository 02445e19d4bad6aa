"""Indicators, attainment surfaces, significance tests and plots."""
