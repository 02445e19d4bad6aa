"""How α/β mating chooses a pair of parents."""

from math import dist

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..core.arrays import Floats, Indices
from ..core.errors import check_count
from ..operators import mating
from . import samples
from .display import BLUE, GREEN, GREY, RED, legend_below, numbered, pair, plane, ring, table

_PAIRS = 2000


def lesson(
    figure: Figure,
    mu: int = 30,
    alpha: int = 5,
    beta: int = 5,
    parent_a: str = "extreme",
    parent_b: str = "similar",
) -> list[str]:
    stated = zip(mating.SCHEDULED_CHECKS.items(), (alpha, beta, parent_a, parent_b), strict=True)
    alpha, beta, parent_a, parent_b = (check(name, value) for (name, check), value in stated)
    points = samples.cloud(check_count("mu", mu, 2, samples.MOST_IN_CLOUD))
    population = samples.individuals(points)

    candidates = mating.draw_candidates(mating.tournament_fitness(population), 1, alpha + beta)
    space = mating.mating_space(population, "raw")
    a, b = mating.choose_parents(space, candidates, alpha, parent_a, parent_b)[0]
    for_a, for_b = candidates[0, :alpha], candidates[0, alpha:]
    centre = points[for_a].mean(axis=0)
    many, plain = (
        samples.rows_of(mating.selSimilarityMating(population, 2 * _PAIRS, *choices), points).reshape(-1, 2)
        for choices in ((alpha, beta, parent_a, parent_b), ())
    )

    left, right = figure.subplots(1, 2)
    _draw_pair(left, points, for_a, for_b, centre, a, b)
    _draw_shares(right, points, many[:, 0], plain[:, 0])
    rule_a = "farthest from" if parent_a == "extreme" else "nearest to"
    rule_b = "nearest to" if parent_b == "similar" else "farthest from"
    tie = " Two candidates are equally far from their centre, so α = 2 acts as α = 1." if alpha == 2 else ""
    return [
        f"1. Binary tournaments on rank and crowding give α = {alpha} candidates for parent A. "
        f"Their centre is {pair(centre)}.",
        _candidates(points, for_a, centre, "to the centre", a, "parent A"),
        f"Parent A is {a + 1}, the candidate {rule_a} the centre.{tie}",
        f"2. More tournaments give β = {beta} candidates for its mate.",
        _candidates(points, for_b, points[a], "to A", b, "parent B"),
        f"Parent B is {b + 1}, the candidate {rule_b} A."
        + (" Candidates are drawn with replacement, so A may be its own mate." if a == b else ""),
        f"3. The means over {_PAIRS:,} pairs, beside those of plain binary tournaments:",
        table(
            ["mating", "A to the population's centre", "A to B"],
            [["these settings", *_mean_distances(points, many)], ["plain", *_mean_distances(points, plain)]],
        ),
    ]


def _candidates(points: Floats, rows: Indices, target: Floats, to: str, chosen: int, role: str) -> str:
    return table(
        ["individual", "objectives", "times drawn", f"distance {to}", "chosen"],
        [
            [row + 1, pair(points[row]), times, dist(points[row], target), role if row == chosen else ""]
            for row, times in zip(*np.unique(rows, return_counts=True), strict=True)
        ],
    )


def _mean_distances(points: Floats, pairs: Indices) -> list[float]:
    first, second = points[pairs[:, 0]], points[pairs[:, 1]]
    return [np.linalg.norm(first - other, axis=1).mean() for other in (points.mean(axis=0), second)]


def _draw_pair(
    ax: Axes, points: Floats, for_a: Indices, for_b: Indices, centre: Floats, a: int, b: int
) -> None:
    plane(ax, "One pair of parents")
    for rows, target, color, line in ((for_a, centre, BLUE, "-"), (for_b, points[a], RED, "--")):
        for row in set(rows.tolist()):
            ax.plot(*zip(target, points[row], strict=True), color=color, linestyle=line, lw=0.8, zorder=1)
    numbered(ax, points, np.setdiff1d(for_a, for_b), "candidate for A", BLUE, "s")
    numbered(ax, points, np.setdiff1d(for_b, for_a), "candidate for B", RED, "D")
    numbered(ax, points, np.intersect1d(for_a, for_b), "candidate for both", GREEN, "h")
    numbered(ax, points, np.setdiff1d(range(len(points)), [*for_a, *for_b]), "others", GREY)
    ax.plot(*centre, "kX", markersize=8, label="centre of A's candidates", zorder=3.5)
    ring(ax, points[a], "parent A", BLUE)
    ring(ax, points[b], "parent B", RED, "--", 720 if a == b else 480)
    legend_below(ax)


def _draw_shares(ax: Axes, points: Floats, chosen: Indices, plain: Indices) -> None:
    plane(ax, f"Who becomes parent A, in {_PAIRS:,} pairs")
    areas, plain_areas = (5000 / _PAIRS * np.bincount(r, minlength=len(points)) for r in (chosen, plain))
    x, y = points.T
    ax.scatter(x, y, areas, BLUE, alpha=0.5, linewidths=0, label="these settings")
    ax.scatter(x, y, plain_areas, facecolors="none", edgecolors="black", label="plain binary tournaments")
    ax.plot(x, y, "k.", markersize=2, label="individual; a circle's area is its share")
    legend_below(ax, 1)
