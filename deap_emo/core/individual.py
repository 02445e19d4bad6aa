"""The individuals that ready toolboxes make, and a fast clone for anyone's."""

import array
from collections.abc import Iterable, Sequence
from copy import deepcopy
from functools import cache
from typing import Any, TypeVar

import numpy as np
from deap import base

AnyIndividual = TypeVar("AnyIndividual")

_ATOMS = frozenset((int, float, bool, str, type(None), np.float64, np.int64))
_IMMUTABLE_IN_FITNESS = frozenset(("weights", "wvalues", "violation", "crowding_dist"))


class Fitness(base.Fitness):
    """DEAP's fitness with weights of its own, so it needs no `creator`, and with constrained dominance."""

    violation = 0.0

    def __init__(self, weights: tuple[float, ...]) -> None:
        self.weights = weights

    def dominates(self, other: Any, obj: slice = slice(None)) -> bool:
        theirs = violation_of(other)
        return super().dominates(other, obj) if self.violation == theirs else self.violation < theirs

    def __lt__(self, other: Any) -> bool:
        return _merit(self) < _merit(other)

    def __le__(self, other: Any) -> bool:
        return _merit(self) <= _merit(other)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, base.Fitness) and _merit(self) == _merit(other)

    __hash__ = base.Fitness.__hash__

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


def _merit(fitness: Any) -> tuple[float, ...]:
    return -violation_of(fitness), *fitness.wvalues


def clone(individual: AnyIndividual) -> AnyIndividual:
    """An independent copy, as `copy.deepcopy` gives, but quick for flat individuals.

    It keeps the fitness's constraint violation, which DEAP's clone drops.
    """
    original: Any = individual
    kind: type = type(original)
    if _is_plain_list(kind) and _ATOMS.issuperset(map(type, original)):
        twin: Any = list.__new__(kind)
        list.extend(twin, original)
        if len(original.__dict__) > 1:
            vars(twin).update(deepcopy({name: v for name, v in vars(original).items() if name != "fitness"}))
    else:
        twin = deepcopy(original)
    twin.fitness = _copy_fitness(original.fitness)
    return twin


def overwrite(individual: Any, values: Sequence[Any]) -> None:
    """Put `values` in place of the genes of a list, array or ndarray."""
    individual[:] = (
        array.array(individual.typecode, values) if isinstance(individual, array.array) else values
    )


@cache
def _is_plain_list(kind: type) -> bool:
    return issubclass(kind, list) and not hasattr(kind, "__deepcopy__") and not hasattr(kind, "__slots__")


def _copy_fitness(fitness: Any) -> Any:
    twin = object.__new__(type(fitness))
    attributes = twin.__dict__ = fitness.__dict__.copy()
    if not _IMMUTABLE_IN_FITNESS.issuperset(attributes):
        attributes.update(
            {name: deepcopy(attributes[name]) for name in attributes.keys() - _IMMUTABLE_IN_FITNESS}
        )
    return twin
