"""Evenly spread points on the nondominated parts of a curve."""

from collections.abc import Callable

import numpy as np

from ..core.arrays import Array, Floats

FRONT_POINTS = 20_000
_TRIAL_POINTS = 400_001


def front_of_curve(curve: Callable[[Floats], Floats], start: float, stop: float) -> Floats:
    """The front of minimised objectives that `curve` gives for parameters from `start` to `stop`."""
    from moocore import filter_dominated, is_nondominated

    parameters = np.linspace(start, stop, _TRIAL_POINTS)
    points = curve(parameters)
    kept = np.flatnonzero(is_nondominated(points))
    pieces = np.split(kept, np.flatnonzero(np.diff(kept) > 1) + 1)
    return filter_dominated(curve(spread_evenly([(parameters[piece], points[piece]) for piece in pieces])))


def spread_evenly(pieces: list[tuple[Array, Floats]]) -> Floats:
    """The parameters of points equally far apart on pieces given as (parameters, points), ends included."""
    arcs = [np.r_[0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()] for _, points in pieces]
    step = sum(arc[-1] for arc in arcs) / FRONT_POINTS
    chosen = [
        np.interp(np.linspace(0, arc[-1], int(np.ceil(arc[-1] / step)) + 1), arc, parameters)
        for (parameters, _), arc in zip(pieces, arcs, strict=True)
    ]
    return np.concatenate(chosen)
