"""How differential evolution makes a trial vector."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from ..core.arrays import Floats, Indices
from ..core.errors import check_count
from ..operators.de import LEAST_POPULATION, draw_trials
from . import samples
from .display import BLUE, GREEN, GREY, PINK, RED, legend_below, numbered, pair, plane, table

_VARIABLES = ("x1", "x2")
_LOW, _UP = 0, 100
_REPEATS = 300


def lesson(
    figure: Figure,
    mu: int = 10,
    target: int = 2,
    F: float = 0.6,
    CR: float = 0.3,
    base: str = "random",
    bounds: str = "redraw",
) -> list[str]:
    points = samples.box(check_count("mu", mu, LEAST_POPULATION, samples.MOST_IN_CLOUD))
    row = check_count("target", target, 1, len(points)) - 1
    population = samples.individuals(points)

    draws = [draw_trials(population, _LOW, _UP, F, CR, base, bounds, "all") for _ in range(_REPEATS)]
    trials, donors = np.array([vectors[row] for vectors, _ in draws]), draws[0][1][row]
    start, r1, r2 = points[donors]
    mutant, trial = start + F * (r1 - r2), trials[0]

    left, right = figure.subplots(1, 2)
    _draw_trial(left, points, row, donors, mutant, trial)
    _draw_cloud(right, points, row, trials)
    roles = zip(("target", "base", "r1", "r2"), (row, *donors), strict=True)
    genes = zip(_VARIABLES, points[row], mutant, trial, strict=True)
    return [
        f"1. DE works on the variables, here two from {_LOW} to {_UP}. For the target it draws two other "
        "individuals, r1 and r2. "
        + ("The base is a third." if base == "random" else "The base is the target itself."),
        table(["role", "individual", "variables"], [[role, r + 1, pair(points[r])] for role, r in roles]),
        f"2. The difference r1 − r2 is {pair(r1 - r2)}. The mutant is the base plus F = {F} times that. "
        f"The trial takes one random gene from the mutant, and each other with probability CR = {CR}.",
        table(
            ["gene", "target", "mutant", "trial", "taken from"],
            [[name, *values, _source(*values)] for name, *values in genes],
        ),
        f"3. Of {_REPEATS} trials for this target, {np.count_nonzero((trials != points[row]).all(axis=1))} "
        "differ from it in both genes. The others move along one axis, which suits problems whose variables "
        "can be improved one at a time. Steps come from differences, so they shrink as the population "
        "converges.",
    ]


def _source(target: float, mutant: float, trial: float) -> str:
    if trial == target:
        return "the target"
    return "the mutant" if _LOW <= mutant <= _UP else "the mutant, brought within the bounds"


def _draw_trial(ax: Axes, points: Floats, row: int, donors: Indices, mutant: Floats, trial: Floats) -> None:
    plane(ax, "One trial", _VARIABLES)
    least, most = min(-2, *mutant - 6), max(102, *mutant + 6)
    ax.set(xlim=(least, most), ylim=(least, most))
    base, r1, r2 = donors
    numbered(ax, points, [row], "target and base" if base == row else "target", BLUE, "s")
    numbered(ax, points, [] if base == row else [base], "base", GREEN, "h")
    numbered(ax, points, [r1, r2], "r1 and r2", RED, "D")
    numbered(ax, points, np.setdiff1d(range(len(points)), [row, *donors]), "others", GREY)
    for tail, head, label, color, line in (
        (points[r2], points[r1], "r1 − r2", RED, "--"),
        (points[base], mutant, "F · (r1 − r2)", GREEN, "-"),
    ):
        ax.add_patch(
            FancyArrowPatch(
                tuple(tail), tuple(head), arrowstyle="-|>", mutation_scale=14, shrinkB=7, color=color, ls=line
            )
        )
        ax.plot([], [], color=color, linestyle=line, label=label)
    (x0, y0), (x1, y1) = points[row], mutant
    ax.plot([x0, x1, x1, x0, x0], [y0, y0, y1, y1, y0], "k:", lw=0.8, label="crossover picks a corner")
    ax.plot(*mutant, "kX", markersize=11, label="mutant", zorder=3.5)
    ax.plot(*trial, "*", color=PINK, markersize=14, markeredgecolor="black", label="trial", zorder=3.6)
    legend_below(ax, 3)


def _draw_cloud(ax: Axes, points: Floats, row: int, trials: Floats) -> None:
    plane(ax, f"{_REPEATS} trials for the same target", _VARIABLES)
    ax.plot(*trials.T, ".", color=PINK, markersize=5, label="trial")
    numbered(ax, points, [row], "target", BLUE, "s")
    numbered(ax, points, np.setdiff1d(range(len(points)), [row]), "population", GREY)
    legend_below(ax, 3)
