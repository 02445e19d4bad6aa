"""How adaptive mating chooses α and β from what a run has shown. docs/adaptive-mating.md gives the method."""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Indices
from ..core.dominance import nondominated_rows
from ..core.jit import inline, kernel
from .mating import choose_parents, draw_candidates

EXTREME = 9  # the large α; the small one is 1
NEAR, LOOSE = 10, 2  # the two values of β
WIDENING = 0.001  # the share of the front's range by which an end must lately have moved
STRAGGLING = 0.1  # the most of a parent's extremeness that may be mere distance from the front
RARE = 0.05  # the successes per parent below which mates must be near

_SMOOTHING = 0.1
_PROBES = 50


class Bias(NamedTuple):
    """Parent A is the most extreme of α candidates, and its mate the most similar of β."""

    alpha: int
    beta: int

    @property
    def mode(self) -> int:
        """The number in Table 1 of Ishibuchi and Shibata (2004)."""
        return (1 if self.alpha < 3 else 7) + (self.beta > 1)


class Controller:
    """What one run has shown so far. `bias` is the latest choice, and `parents` counts those chosen by it."""

    def __init__(self) -> None:
        self.bias, self.parents = Bias(EXTREME, NEAR), 0
        self._front: Floats | None = None
        self._success_rate = 0.0

    def choose(self, scores: Floats, costs: Floats, standing: Floats) -> None:
        """Call it once per generation, with the mating pool's scores, finite costs and tournament fitness."""
        leaders = nondominated_rows(scores)
        before, self._front = self._front, scores[leaders]
        if before is None or before[0, -1] != self._front[0, -1]:
            self._ends = _Ends(costs[leaders])  # those of a less feasible front may be out of reach
        if before is None:
            return
        rate, self.parents = count_successes(before, self._front) / self.parents, 0
        self._success_rate += _SMOOTHING * (rate - self._success_rate)
        if self._ends.are_moving(costs[leaders]):
            # Successes cannot judge α: extreme parents breed fewer of them, and pay only much later.
            alpha = 1 if _picks_stragglers(costs, leaders, standing) else EXTREME
            self.bias = Bias(alpha, NEAR if self._success_rate < RARE else LOOSE)
        else:
            self.bias = Bias(1, LOOSE)


class _Ends:
    """Each objective's best value so far, and its average over about the last fifth of the run."""

    def __init__(self, front: Floats) -> None:
        self._best = self._lately = front.min(axis=0)
        self._count = 1

    def are_moving(self, front: Floats) -> bool:
        low = front.min(axis=0)
        self._count += 1
        self._best = np.minimum(self._best, low)
        self._lately = self._lately + (self._best - self._lately) * (4 / (self._count + 3))
        widths = front.max(axis=0) - low
        is_moving = (self._lately - self._best >= WIDENING * widths) & (widths > 0)
        return bool(is_moving.any() or not widths.any())  # a single point has everything left to widen


def _picks_stragglers(costs: Floats, leaders: Indices, standing: Floats) -> bool:
    candidates = draw_candidates(standing, _PROBES, EXTREME + 1)
    extreme, plain = choose_parents(costs, candidates, EXTREME, "extreme", "similar").T.copy()
    return straggling(costs, leaders, extreme, plain) > STRAGGLING


@kernel
def count_successes(before: Floats, front: Floats) -> int:
    """How many rows of `front` dominate a row of the front before it."""
    if front[0, -1] != before[0, -1]:  # a front's rows all have the same violation
        return len(front) if front[0, -1] < before[0, -1] else 0
    columns, count = before.T.copy(), 0  # transposed for vector steps
    signs = np.empty(len(before), np.int64)  # bit 1: better in some objective; bit 2: worse in some
    for row in range(len(front)):
        signs[:] = 0
        for column in range(len(columns) - 1):
            own, theirs = front[row, column], columns[column]
            for at in range(len(signs)):
                signs[at] |= (own < theirs[at]) + 2 * (own > theirs[at])
        beaten = 0
        for sign in signs:
            beaten += sign == 1
        count += beaten > 0
    return count


@kernel
def straggling(points: Floats, front: Indices, extreme: Indices, plain: Indices) -> float:
    """The extreme rows' extra distance from the front, as a share of their extra distance from the centre."""
    centre = np.zeros((1, points.shape[1]))
    for row in plain:
        for column in range(points.shape[1]):
            centre[0, column] += points[row, column] / len(plain)
    behind = outward = 0.0
    for rows, sign in ((extreme, 1), (plain, -1)):
        for row in rows:
            nearest = inf
            for leader in front:
                nearest = min(nearest, _squared(points, row, points, leader))
            behind += sign * sqrt(nearest)
            outward += sign * sqrt(_squared(points, row, centre, 0))
    return behind / outward if outward > 0 else 0.0


@inline
def _squared(a: Floats, i: int, b: Floats, j: int) -> float:
    total = 0.0
    for column in range(a.shape[1]):
        total += (a[i, column] - b[j, column]) ** 2
    return total
