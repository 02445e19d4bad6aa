"""MOP1 to MOP7 of Van Veldhuizen (1999). MOP3 is maximised and the others are minimised."""

from collections.abc import Callable
from functools import partial
from math import cos, exp, hypot, pi, sin, sqrt
from typing import Any

from ..core.arrays import Floats
from ..core.jit import inline, kernel
from . import mop_fronts as fronts
from .compiled import RealObjectives
from .problem import Problem


@kernel
def _mop1(genes: Floats, f: Floats) -> None:
    for row in range(len(genes)):
        x = genes[row, 0]
        f[row, 0], f[row, 1] = x**2, (x - 2) ** 2


@kernel
def _mop2(genes: Floats, f: Floats) -> None:
    shift = 1 / sqrt(2)
    for row in range(len(genes)):
        x, y = genes[row, 0], genes[row, 1]
        f[row, 0] = 1 - exp(-((x - shift) ** 2) - (y - shift) ** 2)
        f[row, 1] = 1 - exp(-((x + shift) ** 2) - (y + shift) ** 2)


@inline
def _poloni_terms(x: float, y: float) -> tuple[float, float]:
    return (
        0.5 * sin(x) - 2 * cos(x) + sin(y) - 1.5 * cos(y),
        1.5 * sin(x) - cos(x) + 2 * sin(y) - 0.5 * cos(y),
    )


@kernel
def _mop3(genes: Floats, f: Floats) -> None:
    a1, a2 = _poloni_terms(1.0, 2.0)
    for row in range(len(genes)):
        x, y = genes[row, 0], genes[row, 1]
        b1, b2 = _poloni_terms(x, y)
        f[row, 0] = -(1 + (a1 - b1) ** 2 + (a2 - b2) ** 2)
        f[row, 1] = -((x + 3) ** 2 + (y + 1) ** 2)


@inline
def _kursawe_term(x: float) -> float:
    return abs(x) ** 0.8 + 5 * sin(x**3)


@kernel
def _mop4(genes: Floats, f: Floats) -> None:
    for row in range(len(genes)):
        x, y, z = genes[row, 0], genes[row, 1], genes[row, 2]
        f[row, 0] = -10 * (exp(-0.2 * hypot(x, y)) + exp(-0.2 * hypot(y, z)))
        f[row, 1] = _kursawe_term(x) + _kursawe_term(y) + _kursawe_term(z)


@kernel
def _mop5(genes: Floats, f: Floats) -> None:
    for row in range(len(genes)):
        x, y = genes[row, 0], genes[row, 1]
        r = x**2 + y**2
        f[row, 0] = r / 2 + sin(r)
        f[row, 1] = (3 * x - 2 * y + 4) ** 2 / 8 + (x - y + 1) ** 2 / 27 + 15
        f[row, 2] = 1 / (r + 1) - 1.1 * exp(-r)


@kernel
def _mop6(genes: Floats, f: Floats) -> None:
    for row in range(len(genes)):
        x, g = genes[row, 0], 1 + 10 * genes[row, 1]
        f[row, 0], f[row, 1] = x, g * (1 - (x / g) ** 2 - x / g * sin(8 * pi * x))


@kernel
def _mop7(genes: Floats, f: Floats) -> None:
    for row in range(len(genes)):
        x, y = genes[row, 0], genes[row, 1]
        f[row, 0] = (x - 2) ** 2 / 2 + (y + 1) ** 2 / 13 + 3
        f[row, 1] = (x + y - 3) ** 2 / 36 + (-x + y + 2) ** 2 / 8 - 17
        f[row, 2] = (x + 2 * y - 1) ** 2 / 175 + (2 * y - x) ** 2 / 17 - 13


_ROOT_HALF = sqrt(0.5)

# name: objectives, weights, the number of variables, their bounds, the front as a function of evaluate
_DEFINITIONS: dict[str, tuple[Any, list[int], int, tuple[float, float], Callable[..., Floats]]] = {
    "mop1": (_mop1, [-1, -1], 1, (-1e5, 1e5), partial(fronts.along_line, [0], [2])),
    "mop2": (_mop2, [-1, -1], 2, (-4, 4), partial(fronts.along_line, [_ROOT_HALF] * 2, [-_ROOT_HALF] * 2)),
    "mop3": (_mop3, [1, 1], 2, (-pi, pi), partial(fronts.from_shipped_set, "mop3")),
    "mop4": (_mop4, [-1, -1], 3, (-5, 5), partial(fronts.from_shipped_set, "mop4")),
    "mop5": (_mop5, [-1, -1, -1], 2, (-30, 30), fronts.mop5_front),
    "mop6": (_mop6, [-1, -1], 2, (0, 1), partial(fronts.along_line, [0, 0], [1, 0])),
    "mop7": (_mop7, [-1, -1, -1], 2, (-400, 400), fronts.mop7_front),
}

DESCRIPTIONS = {
    "mop1": "1 real, 2 objectives; Schaffer's, with very wide bounds",
    "mop2": "2 reals, 2 objectives; Fonseca and Fleming's, concave front",
    "mop3": "2 reals, 2 objectives; Poloni's, maximised, front in two pieces",
    "mop4": "3 reals, 2 objectives; Kursawe's, front in three pieces and a point",
    "mop5": "2 reals, 3 objectives; Viennet's third, whose front is a curve",
    "mop6": "2 reals, 2 objectives; Deb's, front in four pieces",
    "mop7": "2 reals, 3 objectives; Viennet's second, whose front is a surface",
}


def make_mop(name: str) -> Problem:
    objectives, weights, n_genes, bounds, front = _DEFINITIONS[name]
    low, up = ([bound] * n_genes for bound in bounds)
    evaluate = RealObjectives(objectives, n_genes, len(weights)).evaluate
    return Problem(evaluate, weights, low, up, vectorized=True, front=partial(front, evaluate), name=name)
