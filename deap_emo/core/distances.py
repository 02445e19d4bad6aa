"""Distances between all pairs of points, for the algorithms that are defined by them."""

from math import inf

import numpy as np

from .arrays import Floats
from .errors import InputError
from .jit import kernel

MAX_PAIRWISE = 5000  # a matrix of 200 MB


def check_pairwise_size(user: str, size: int) -> int:
    if size > MAX_PAIRWISE:
        raise InputError(
            f"{user} compares all pairs, so it takes at most {MAX_PAIRWISE:,} individuals "
            f"(mu or lambda_, plus archive_size), not {size:,}"
        )
    return size


def squared_distances(points: Floats) -> Floats:
    """The matrix of squared Euclidean distances, with infinity on its diagonal."""
    squared = np.empty((len(points), len(points)))
    _fill(points.T.copy(), squared)
    return squared


@kernel
def _fill(columns: Floats, squared: Floats) -> None:
    for i in range(len(squared)):
        row = squared[i]
        for j in range(len(row)):
            row[j] = 0.0
        for axis in range(len(columns)):
            values, own = columns[axis], columns[axis, i]
            for j in range(len(row)):
                row[j] += (values[j] - own) ** 2
        row[i] = inf
