"""Survival by rank and crowding."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.crowding import crowded_standing, stable_order, standing_and_crowding
from ..core.errors import InputError, check_count
from ..core.population import Population, assign_crowding, scores_of, subset


def selNSGA2(individuals: Sequence[Any], k: int) -> Any:
    """The best `k` individuals by nondominated rank, then crowding distance (Deb et al., 2002), best first.

    On a list it sets `fitness.crowding_dist`, as DEAP's does, for those who use `selTournamentDCD`.
    """
    if not check_count("k", k, 0) or not len(individuals):
        return []
    standing, distances = standing_and_crowding(scores_of(individuals))
    if type(individuals) is not Population:
        assign_crowding(individuals, distances)
    return subset(individuals, stable_order(standing)[: int(k)], standing)


def selParentOrChild(individuals: Sequence[Any], k: int) -> Any:
    """From `k` parents followed by their children, in the same order, keep the better of each pair.

    A child replaces its parent if its rank among all is better, or equal with a greater crowding distance
    (Madavan, 2002).
    """
    k = check_count("k", k)
    children = len(individuals) - k
    if not 0 <= children <= k:
        raise InputError(f"selParentOrChild needs {k} parents and up to {k} children, not {len(individuals)}")
    standing = crowded_standing(scores_of(individuals))
    rows = np.arange(k)
    rows[:children] += k * (standing[k:] < standing[:children])
    return subset(individuals, rows)
