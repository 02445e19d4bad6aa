"""Evenly spread points on the nondominated parts of a curve."""

from collections.abc import Callable

import numpy as np

from ..core.arrays import Floats

FRONT_POINTS = 20_000
_TRIAL_POINTS = 400_001


def front_of_curve(curve: Callable[[Floats], Floats], start: float, stop: float) -> Floats:
    """The front of two minimised objectives, where f1 rises as the parameter goes from `start` to `stop`."""
    parameters = np.linspace(start, stop, _TRIAL_POINTS)
    points = curve(parameters)
    best_so_far = np.minimum.accumulate(points[:, 1])
    kept = np.flatnonzero(np.r_[True, best_so_far[1:] < best_so_far[:-1]])
    pieces = np.split(kept, np.flatnonzero(np.diff(kept) > 1) + 1)
    return curve(spread_evenly([(parameters[piece], points[piece]) for piece in pieces]))


def spread_evenly(pieces: list[tuple[Floats, Floats]], count: int = FRONT_POINTS) -> Floats:
    """About `count` parameters, equally far apart along pieces given as (parameters, points).

    A parameter is a number or a row of numbers. Both ends of every piece are kept.
    """
    arcs = [np.r_[0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()] for _, points in pieces]
    step = sum(arc[-1] for arc in arcs) / count
    chosen = []
    for (parameters, _), arc in zip(pieces, arcs, strict=True):
        stops = np.linspace(0, arc[-1], int(np.ceil(arc[-1] / step)) + 1)
        columns = [np.interp(stops, arc, column) for column in parameters.reshape(len(arc), -1).T]
        chosen.append(np.column_stack(columns).reshape(-1, *parameters.shape[1:]))
    return np.concatenate(chosen)
