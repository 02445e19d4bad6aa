"""Crossovers. Each changes its two individuals in place and returns them; lists, arrays and ndarrays work."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Array, Floats, Indices
from ..core.coding import Coding, has_rows_of
from ..core.errors import check_number
from ..core.forms import form_of, form_on_reals, gene_bounds, gene_chance, vary_reals
from ..core.individual import BitIndividual, RealIndividual
from ..core.jit import brief_kernel, inline, kernel
from ..core.randomness import Stream, new_seed, next_below, next_unit

# Crosses rows 0 and 1, 2 and 3, ... in place, each pair with the given probability.
Crossing = Callable[[Array, float], None]


def cxOnePoint(ind1: Any, ind2: Any) -> tuple[Any, Any]:
    """Swap the genes after a random cut.

    It changes `ind1` and `ind2` in place, and returns them.
    """
    size = min(len(ind1), len(ind2))
    if len(ind1) != len(ind2) and not isinstance(ind1, np.ndarray):  # the longer tail changes sides too
        ind1[size:], ind2[size:] = ind2[size:], ind1[size:]
    return swap_genes(ind1, ind2, _one_point_crossing)


def cxUniform(ind1: Any, ind2: Any, indpb: float = 0.5) -> tuple[Any, Any]:
    """Swap each gene with probability `indpb`.

    It changes `ind1` and `ind2` in place, and returns them.
    """
    return swap_genes(ind1, ind2, uniform_crossing(indpb))


def cxSimulatedBinaryBounded(
    ind1: Any, ind2: Any, eta: float, low: ArrayLike, up: ArrayLike
) -> tuple[Any, Any]:
    """Deb's bounded SBX. A greater `eta` keeps children nearer their parents; `low == up` fixes a gene.

    `low` and `up` are the bounds: numbers, or one per gene. It changes `ind1` and `ind2` in place, and
    returns them.
    """
    vary_reals([ind1, ind2], lambda size: _sbx_crossing(size, eta, low, up), 1.0)
    return ind1, ind2


def swap_genes(first: Any, second: Any, crossing: Crossing) -> tuple[Any, Any]:
    """Cross two marker rows and swap where they swapped, so that genes may be of any type."""
    markers = np.zeros((2, min(len(first), len(second))), np.uint8)
    markers[1] = 1
    crossing(markers, 1.0)
    places = np.flatnonzero(markers[0])
    if isinstance(first, np.ndarray) and isinstance(second, np.ndarray):
        first[places], second[places] = second[places], first[places]
    else:
        for place in places.tolist():
            first[place], second[place] = second[place], first[place]
    return first, second


def _one_point_crossing(genes: Array, cxpb: float) -> None:
    _one_point(genes, cxpb, new_seed())


def uniform_crossing(indpb: float) -> Crossing:
    chance = gene_chance(indpb)
    return lambda genes, cxpb: _uniform(genes, cxpb, chance, new_seed())


def _sbx_crossing(size: int, eta: float, low: ArrayLike, up: ArrayLike) -> Crossing:
    power = check_number("eta", eta) + 1
    lower, upper = gene_bounds(low, up, size, finite=False)
    return lambda genes, cxpb: _sbx(genes, cxpb, power, lower, upper, new_seed())


@form_of(cxOnePoint)
def _one_point_form(coding: Coding) -> Crossing | None:
    return _one_point_crossing if has_rows_of(coding, BitIndividual, RealIndividual) else None


@form_of(cxUniform)
def _uniform_form(coding: Coding, indpb: float = 0.5) -> Crossing | None:
    return uniform_crossing(indpb) if has_rows_of(coding, BitIndividual, RealIndividual) else None


@form_of(cxSimulatedBinaryBounded)
def _sbx_form(coding: Coding, eta: float, low: ArrayLike, up: ArrayLike) -> Crossing:
    return form_on_reals(coding, lambda size: _sbx_crossing(size, eta, low, up), group=2)


@brief_kernel
def _one_point(genes: Array, cxpb: float, seed: int) -> None:
    stream = np.uint64(seed)
    for row in range(0, len(genes) - 1, 2):
        stream, chance = next_unit(stream)
        stream, cut = next_below(stream, genes.shape[1] - 1)
        if chance < cxpb:
            first, second = genes[row, cut + 1 :], genes[row + 1, cut + 1 :]
            for place in range(len(first)):
                first[place], second[place] = second[place], first[place]


@brief_kernel
def _uniform(genes: Array, cxpb: float, indpb: float, seed: int) -> None:
    stream = np.uint64(seed)
    for row in range(0, len(genes) - 1, 2):
        stream, chance = next_unit(stream)
        if chance < cxpb:
            first, second = genes[row], genes[row + 1]
            for place in range(len(first)):
                stream, chance = next_unit(stream)
                a, b = first[place], second[place]
                first[place] = b if chance < indpb else a
                second[place] = a if chance < indpb else b


@kernel
def _sbx(genes: Floats, cxpb: float, power: float, low: Floats, up: Floats, seed: int) -> None:
    """A pair is crossed in several short passes, so that the CPU can work on many powers at once."""
    stream, far = np.uint64(seed), 2.0 ** (54 / power)
    picks, spreads = np.empty((len(low), 2), np.int64), np.empty((len(low), 2))
    for row in range(0, len(genes) - 1, 2):
        stream, chance = next_unit(stream)
        if chance >= cxpb:
            continue
        stream, count = _pick_genes(stream, genes, row, low, up, picks, spreads)
        for at in range(count):
            place, draw = picks[at, 0], spreads[at, 0]
            a, b = genes[row, place], genes[row + 1, place]
            spreads[at, 0] = draw * _mass((min(a, b) - low[place]) / (abs(a - b) / 2), power, far)
            spreads[at, 1] = draw * _mass((up[place] - max(a, b)) / (abs(a - b) / 2), power, far)
        for at in range(count):
            below, above = spreads[at, 0], spreads[at, 1]
            spreads[at, 0] = _spread(below, power)
            spreads[at, 1] = spreads[at, 0] if above == below else _spread(above, power)
        for at in range(count):
            place, side = picks[at, 0], picks[at, 1]
            a, b = genes[row, place], genes[row + 1, place]
            half = abs(a - b) / 2
            genes[row + side, place] = max(min(a, b) + half - half * spreads[at, 0], low[place])
            genes[row + 1 - side, place] = min(min(a, b) + half + half * spreads[at, 1], up[place])


@inline
def _pick_genes(
    stream: Stream, genes: Floats, row: int, low: Floats, up: Floats, picks: Indices, draws: Floats
) -> tuple[Stream, int]:
    """Clip a pair, and pick half of the genes in which it differs. Half of those change sides.

    Each gets its place and side in `picks`, and a uniform number in `draws`. It returns how many there are.
    """
    count = 0
    for place in range(len(low)):
        genes[row, place] = a = min(max(genes[row, place], low[place]), up[place])
        genes[row + 1, place] = b = min(max(genes[row + 1, place], low[place]), up[place])
        stream, chance = next_unit(stream)
        further, draws[count, 0] = next_unit(stream)
        picks[count, 0], picks[count, 1] = place, chance < 0.25
        crosses = (chance < 0.5) & (abs(a - b) / 2 > 0)  # a branch on it would be mispredicted half the time
        stream, count = further if crosses else stream, count + crosses
    return stream, count


@inline
def _mass(room: float, power: float, far: float) -> float:
    """Twice the chance of staying within a bound `room` half-gaps away. From `far` on, it rounds to 2."""
    return 2 - (1 + room) ** -power if room < far else 2.0


@inline
def _spread(mass: float, power: float) -> float:
    return (mass if mass <= 1 else 1 / (2 - mass)) ** (1 / power)
