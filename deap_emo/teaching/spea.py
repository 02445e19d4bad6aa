"""How SPEA thins its external set, and gives everyone a fitness."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..archives.clustering import cluster_labels, selSPEA
from ..core.arrays import Floats, Indices
from ..core.dominance import nondominated_rows
from ..core.errors import check_count
from ..core.population import scores_of, subset
from ..operators.strength import spea_fitness
from . import samples
from .display import BLUE, GREY, ORANGE, RED, legend_below, numbered, numbers, pair, plane, table, tint

_MOST_IN_POPULATION = 15  # each needs room for its fitness above it


def lesson(figure: Figure, mu: int = 9, nondominated: int = 12, archive_size: int = 4) -> list[str]:
    mu = check_count("mu", mu, 1, _MOST_IN_POPULATION)
    size = check_count("archive_size", archive_size)
    front = samples.front(check_count("nondominated", nondominated, 2, samples.MOST_ON_FRONT))
    points = np.vstack((front, samples.cloud(mu, least_depth=12, apart=15)))
    everyone, population = samples.individuals(points), np.arange(len(front), len(points))

    best = nondominated_rows(scores_of(everyone))
    labels = cluster_labels(points[best], min(size, len(best)))
    clusters = [best[labels == label] for label in np.unique(labels)]
    external = samples.rows_of(selSPEA(everyone, size), points)
    fitness = spea_fitness(subset(everyone, external), subset(everyone, population))

    left, right = figure.subplots(1, 2)
    _draw_clusters(left, points, clusters, external)
    _draw_fitness(right, points, external, population, fitness)
    cluster_of = {row: number for number, rows in enumerate(clusters, 1) for row in rows}
    return [
        f"1. Of the old external set (1 to {len(front)}) and the population (the rest), {len(best)} are "
        f"nondominated. There is room for {size}"
        + (
            ", so all of them stay."
            if len(best) <= size
            else ", so the two clusters of least mean distance are merged until that many are left. Each "
            "keeps the member with the least mean distance to the others; a tie is broken at random."
        ),
        table(
            ["individual", "objectives", "cluster", "fate"],
            [[r + 1, pair(points[r]), cluster_of[r], "kept" if r in external else "dropped"] for r in best],
        ),
        f"2. The external set is now {numbers(external)}. A member's fitness is its strength: the number of "
        f"the population that it dominates or equals, over mu + 1 = {mu + 1}. In the population, fitness is "
        "1 plus the strengths of the members that cover the individual. Lower is better, so tournaments "
        "favour the external set, and the regions that few of its members cover.",
        table(
            ["individual", "objectives", "set", "fitness"],
            [
                [row + 1, pair(points[row]), "external" if place < len(external) else "population", value]
                for place, (row, value) in enumerate(zip([*external, *population], fitness, strict=True))
            ],
        ),
    ]


def _draw_clusters(ax: Axes, points: Floats, clusters: list[Indices], external: Indices) -> None:
    plane(ax, "Clustering thins the nondominated")
    for rows in clusters:
        x, y = points[rows[points[rows, 0].argsort()]].T
        ax.plot(x, y, "o-", color=tint(ORANGE), lw=24, markersize=23, solid_capstyle="round", zorder=1)
    ax.plot([], [], color=tint(ORANGE), lw=8, label="cluster")
    best = np.concatenate(clusters)
    numbered(ax, points, external, "kept", BLUE, "s")
    numbered(ax, points, np.setdiff1d(best, external), "dropped", RED, "D")
    numbered(ax, points, np.setdiff1d(range(len(points)), best), "dominated", GREY)
    legend_below(ax)


def _draw_fitness(ax: Axes, points: Floats, external: Indices, population: Indices, fitness: Floats) -> None:
    plane(ax, "Fitness, above each (lower is better)")
    for place, (x, y) in enumerate(points[external]):
        label = None if place else "what a member covers"
        ax.fill_between([x, 110], y, 110, color=BLUE, alpha=min(0.1, 0.4 / len(external)), lw=0, label=label)
    numbered(ax, points, external, "external set", BLUE, "s")
    numbered(ax, points, np.setdiff1d(population, external), "population", GREY)
    # One who is in both sets is marked with the external fitness, which comes first.
    rows, places = np.unique([*external, *population], return_index=True)
    for (x, y), value in zip(points[rows], fitness[places], strict=True):
        ax.text(x, y + 3, f"{value:.2f}", ha="center", va="bottom", size=8)
    legend_below(ax)
