"""A population held in arrays, and the accessors that work on it and on plain lists alike."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from math import inf
from typing import Any

import numpy as np

from .arrays import Array, Floats, Indices
from .coding import Coding, coding_for, variable_matrix
from .crowding import standing_and_crowding
from .dominance import count_distinct_leaders, nondominated_rows, write_scores
from .errors import InputError
from .individual import clone, violation_of


@dataclass(slots=True)
class Progress:
    """What a run has spent, for operators that change with time. `notes` become columns of its log."""

    ngen: float
    max_evals: float
    generation: int = 0
    evaluations: int = 0
    failures: int = 0
    notes: dict[str, float] = field(default_factory=dict)

    @property
    def fraction(self) -> float:
        """The share of the budget that is spent."""
        return max(self.generation / self.ngen if self.ngen else 1.0, self.evaluations / self.max_evals)


class Population(Sequence[Any]):
    """A read-only sequence of DEAP individuals, which are made only when someone asks for one.

    genes:    one row an individual, as `coding` lays it out.
    scores:   one row an individual: costs, then violation (see `dominance`). None before evaluation.
    standing: the host algorithm's tournament fitness, or None. Lower is better; in the Pareto-based
              algorithms it is under 1 exactly for the nondominated.
    progress: set while the population serves as a mating pool.
    """

    __slots__ = ("_crowded", "_individuals", "coding", "genes", "progress", "scores", "standing")

    def __init__(self, coding: Coding, genes: Array, scores: Any, standing: Floats | None = None) -> None:
        self.coding = coding
        self.genes = genes
        self.scores: Floats = scores
        self.standing = standing
        self.progress: Progress | None = None
        self._individuals: list[Any] | None = None
        self._crowded = False

    def take(self, rows: Indices) -> "Population":
        return Population(self.coding, self.genes.take(rows, 0), self.scores.take(rows, 0))

    def part(self, start: int, stop: int) -> "Population":
        return Population(self.coding, self.genes[start:stop], self.scores[start:stop])

    def ranked_by(self, standing: Floats) -> "Population":
        return Population(self.coding, self.genes, self.scores, standing)

    def feasible(self) -> "Population":
        violations = self.scores[:, -1]
        return self.take(np.flatnonzero(violations == 0)) if violations.any() else self

    def nondominated(self) -> "Population":
        """One individual for each nondominated point."""
        return self.take(nondominated_rows(self.scores))

    def front(self) -> "Population":
        """One individual for each feasible nondominated point, in ascending order of the objectives."""
        rows = self._front_rows()
        return self.take(rows[np.lexsort(self.objectives()[rows].T[::-1])])

    def front_size(self) -> int:
        if self.standing is not None:
            return count_distinct_leaders(self.scores, self.standing)
        return len(self._front_rows())

    def _front_rows(self) -> Indices:
        rows = nondominated_rows(self.scores)
        return rows[self.scores[rows, -1] == 0]

    def objectives(self) -> Floats:
        """The objective values, in the problem's own senses."""
        return self.scores[:, :-1] * self.coding.signs + 0.0

    def individuals(self) -> list[Any]:
        if self._individuals is None:
            self._individuals = self.coding.unpack(self.genes, self.scores)
        if self.progress is not None and not self._crowded:
            assign_crowding(self._individuals, standing_and_crowding(self.scores)[1])
            self._crowded = True
        return self._individuals

    def __len__(self) -> int:
        return len(self.genes)

    def __getitem__(self, index: Any) -> Any:
        return self.individuals()[index]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.individuals())

    def __add__(self, other: Any) -> Any:
        if type(other) is not Population:
            return [*self, *other]
        genes, scores = np.concatenate((self.genes, other.genes)), np.concatenate((self.scores, other.scores))
        return Population(self.coding, genes, scores)

    def __radd__(self, other: Sequence[Any]) -> list[Any]:
        return [*other, *self]

    def __repr__(self) -> str:
        return f"<Population of {len(self)}>"


def join(parts: Sequence[Population]) -> Population:
    genes, scores = [part.genes for part in parts], [part.scores for part in parts]
    return Population(parts[0].coding, np.concatenate(genes), np.concatenate(scores))


def assign_crowding(individuals: Sequence[Any], distances: Floats) -> None:
    """Set the `crowding_dist` that DEAP's `selTournamentDCD` reads."""
    for individual, distance in zip(individuals, distances.tolist(), strict=True):
        individual.fitness.crowding_dist = distance


def scores_of(individuals: Sequence[Any]) -> Floats:
    """The score matrix of evaluated individuals, of which there is at least one."""
    if type(individuals) is Population:
        return individuals.scores
    fitnesses = [individual.fitness for individual in individuals]
    weights = np.abs(np.asarray(fitnesses[0].weights, dtype=float))
    scores = np.zeros((len(fitnesses), len(weights) + 1))
    scores[:, -1] = [violation_of(fitness) for fitness in fitnesses]
    gains = [fitness.wvalues for fitness in fitnesses]
    for row in np.flatnonzero(np.fromiter(map(len, gains), int) != len(weights)):
        if gains[row]:
            raise InputError(f"individual {row} has {len(gains[row])} objectives, not {len(weights)}")
        if not scores[row, -1]:
            raise InputError(f"individual {row} has no valid fitness: evaluate it first")
        gains[row] = (-inf,) * len(weights)  # DEAP leaves an infeasible individual unevaluated
    values = np.fromiter(chain.from_iterable(gains), float).reshape(len(gains), -1) / weights
    write_scores(values, np.full(len(weights), -1.0), scores)
    return scores


def variables_of(individuals: Sequence[Any]) -> Floats:
    if type(individuals) is Population:
        return individuals.coding.variables(individuals.genes)
    return variable_matrix(individuals)


def subset(individuals: Sequence[Any], rows: Indices, standing: Floats | None = None) -> Any:
    """The individuals at `rows`. A Population gives a Population, which keeps their `standing`."""
    if type(individuals) is not Population:
        return [individuals[row] for row in rows.tolist()]
    chosen = individuals.take(rows)
    if standing is not None:
        chosen.standing = standing.take(rows)
    return chosen


def as_population(individuals: Sequence[Any], coding: Coding | None = None) -> Population:
    """Evaluated individuals as a Population, which later changes to them do not reach."""
    if type(individuals) is Population:
        return individuals
    coding = coding or coding_for(individuals)
    held = [clone(individual) for individual in individuals] if type(coding) is Coding else individuals
    return Population(coding, coding.pack(held), scores_of(individuals))
