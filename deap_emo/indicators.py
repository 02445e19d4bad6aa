"""Quality indicators of fronts."""

from .analysis.indicators import (
    coverage,
    delta,
    epsilon_additive,
    gd,
    gd_rss,
    hypervolume,
    igd,
    igd_plus,
    nondominated,
    spacing,
    spread,
)

__all__ = [
    "coverage",
    "delta",
    "epsilon_additive",
    "gd",
    "gd_rss",
    "hypervolume",
    "igd",
    "igd_plus",
    "nondominated",
    "spacing",
    "spread",
]
