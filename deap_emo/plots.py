"""Plots of fronts and of many runs. Each `plot_` draws on `ax`, or on a new figure, and returns the axes."""

from .analysis.animation import animate_front
from .analysis.front_plots import plot_attainment, plot_front
from .analysis.mating_plot import plot_mating
from .analysis.run_plots import plot_boxes, plot_heatmap, plot_history

__all__ = [
    "animate_front",
    "plot_attainment",
    "plot_boxes",
    "plot_front",
    "plot_heatmap",
    "plot_history",
    "plot_mating",
]
