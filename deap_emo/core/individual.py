"""The individuals that ready toolboxes make, and a fast clone for anyone's."""

import array
from collections.abc import Iterable, Sequence
from copy import deepcopy
from typing import Any, TypeVar

import numpy as np
from deap import base

AnyIndividual = TypeVar("AnyIndividual")

_ATOMS = frozenset((int, float, bool, str, type(None), np.float64, np.int64))


class Fitness(base.Fitness):
    """DEAP's fitness with weights of its own, so it needs no `creator`, and with constrained dominance."""

    violation = 0.0

    def __init__(self, weights: tuple[float, ...]) -> None:
        self.weights = weights

    def dominates(self, other: Any, obj: slice = slice(None)) -> bool:
        theirs = violation_of(other)
        return super().dominates(other, obj) if self.violation == theirs else self.violation < theirs

    def __deepcopy__(self, memo: dict[int, Any]) -> "Fitness":
        return _copy_fitness(self)


class Individual(list[Any]):
    """A list, so that DEAP's slice-swapping crossovers and `ParetoFront` work on it."""

    def __init__(self, genes: Iterable[Any], fitness: Fitness) -> None:
        super().__init__(genes)
        self.fitness = fitness


class BitIndividual(Individual):
    pass


class RealIndividual(Individual):
    pass


class ESIndividual(Individual):
    """(x, σ, θ): the variables, their step sizes in `strategy`, and rotation `angles`, if any."""

    strategy: Sequence[float]
    angles: Sequence[float]


def violation_of(fitness: Any) -> float:
    """How far from feasible: our `violation`, or else the flags of DEAP's `ConstrainedFitness`."""
    violation, flags = getattr(fitness, "violation", 0.0), getattr(fitness, "constraint_violation", None)
    return violation if violation or flags is None else sum(max(flag, 0) for flag in flags)


def clone(individual: AnyIndividual) -> AnyIndividual:
    """An independent copy, as `copy.deepcopy` gives, but quick for flat individuals.

    It keeps the fitness's constraint violation, which DEAP's clone drops.
    """
    original: Any = individual
    kind = type(original)
    if isinstance(original, list) and _is_flat(original) and not hasattr(kind, "__deepcopy__"):
        twin: Any = list.__new__(kind)
        list.extend(twin, original)
        for name, value in vars(original).items():
            is_fitness = isinstance(value, base.Fitness)
            vars(twin)[name] = _copy_fitness(value) if is_fitness else _copy_attribute(value)
    else:
        twin = deepcopy(original)
        twin.fitness = _copy_fitness(original.fitness)
    return twin


def overwrite(individual: Any, values: Sequence[Any]) -> None:
    """Put `values` in place of the genes of a list, array or ndarray."""
    individual[:] = (
        array.array(individual.typecode, values) if isinstance(individual, array.array) else values
    )


def _is_flat(values: Iterable[Any]) -> bool:
    return _ATOMS.issuperset(map(type, values))


def _copy_fitness(fitness: Any) -> Any:
    twin = object.__new__(type(fitness))
    vars(twin).update({name: _copy_attribute(value) for name, value in vars(fitness).items()})
    return twin


def _copy_attribute(value: Any) -> Any:
    kind = type(value)
    return value if kind in _ATOMS or (kind is tuple and _is_flat(value)) else deepcopy(value)
