"""A population held in arrays, and the accessors that work on it and on plain lists alike."""

from collections.abc import Iterator, Sequence
from itertools import chain
from math import inf
from typing import Any

import numpy as np
from numpy import concatenate
from numpy.typing import ArrayLike

from .arrays import Array, Floats, Indices
from .coding import Coding, coding_for, variable_matrix
from .crowding import standing_and_crowding
from .dominance import count_distinct_leaders, dominates, finite_costs, nondominated_rows, write_scores
from .errors import InputError
from .individual import overrides, peel_fronts, violation_of
from .run import current, warn


class Population(Sequence[Any]):
    """Evaluated individuals, held in arrays. It is a sequence of DEAP individuals, made when asked for.

    A run makes them: an algorithm and a callback are given one, and `slots.evaluate` returns one.
    Populations add with `+`. The methods stay in arrays, so they are much faster than a loop over it.
    """

    # genes:    one row per individual, as `coding` lays it out.
    # scores:   one row per individual: costs, then violation (see `dominance`).
    # standing: the tournament fitness, or None; lower is better. Where a selection has set it (`_ranked`),
    #           it is under 1 exactly for the nondominated.
    # shown:    the individuals, once someone has asked for them. They may have been changed since.
    __slots__ = ("_ranked", "coding", "genes", "scores", "shown", "standing")

    def __init__(self, coding: Coding, genes: Array, scores: Floats, standing: Floats | None = None) -> None:
        self.coding = coding
        self.genes = genes
        self.scores = scores
        self.standing = standing
        self._ranked = standing is not None
        self.shown: list[Any] | None = None

    @staticmethod
    def join(parts: Sequence["Population"]) -> "Population":
        """One population with the individuals of all the `parts`."""
        genes, scores = [part.genes for part in parts], [part.scores for part in parts]
        joined = Population(parts[0].coding, concatenate(genes), concatenate(scores))
        if any(part.shown is not None for part in parts):
            joined.shown = [*chain(*parts)]
        return joined

    def take(self, rows: ArrayLike) -> "Population":
        """The individuals at the places `rows`, or where a mask with one flag for each is true."""
        if (rows := np.asarray(rows)).dtype.kind != "i":
            rows = np.arange(len(self))[rows if rows.size else slice(0)]
        taken = Population(self.coding, self.genes.take(rows, 0), self.scores.take(rows, 0))
        if self.shown is not None:
            taken.shown = [self.shown[row] for row in rows]
        return taken

    def part(self, start: int, stop: int) -> "Population":
        """The individuals from `start` up to `stop`."""
        part = Population(self.coding, self.genes[start:stop], self.scores[start:stop])
        part.shown = self.shown and self.shown[start:stop]
        return part

    def ranked_by(self, fitness: ArrayLike) -> "Population":
        """The same individuals, with a `fitness` each for the tournaments of `select_mates`; lower wins."""
        standing, ranked = np.array(fitness, dtype=float), self.now().part(0, len(self))
        if standing.shape != (len(self),):
            raise InputError(f"fitness must give {len(self)} numbers, not the shape {standing.shape}")
        ranked.standing = np.fmin(standing, inf)  # NaN ranks last
        return ranked

    def objectives(self) -> Floats:
        """The objective values, one row per individual, in the problem's own senses."""
        return self.now().scores[:, :-1] * self.coding.signs + 0.0

    def costs(self) -> Floats:
        """The objective values, all to be minimised. Infinite ones are moved just beyond the others."""
        return finite_costs(self.now().scores)

    def violations(self) -> Floats:
        """How far each individual is from feasible. That of a failed evaluation is infinite."""
        return self.now().scores[:, -1].copy()

    def dominates(self, others: "Population") -> bool:
        """Whether its first individual dominates any of the others."""
        if self.coding.own_dominance:
            return any(peel_fronts([self.listed()[0], other])[1] > 0 for other in others.listed())
        if self.shown or others.shown:
            return dominates(self.now().scores, others.now().scores)
        return dominates(self.scores, others.scores)

    def feasible(self) -> "Population":
        """The individuals that break no constraint."""
        violations = self.now().scores[:, -1]
        return self.take(np.flatnonzero(violations == 0)) if np.count_nonzero(violations) else self

    def nondominated(self) -> "Population":
        """One individual for each nondominated point."""
        return self.take(self.now()._nondominated_rows())

    def front(self) -> "Population":
        """One individual for each feasible nondominated point, in ascending order of the objectives."""
        front = self.now().nondominated().feasible()
        return front.take(np.lexsort(front.objectives().T[::-1]))

    def front_size(self) -> int:
        if self._ranked and not self.coding.own_dominance:
            return count_distinct_leaders(self.scores, self.standing)  # type: ignore[arg-type]
        return int(np.count_nonzero(self.scores[self._nondominated_rows(), -1] == 0))

    def _nondominated_rows(self) -> Indices:
        if not self.coding.own_dominance:
            return nondominated_rows(self.scores)
        rows = np.flatnonzero(peel_fronts(self.listed()) == 0)
        return rows[np.sort(np.unique(self.scores[rows], axis=0, return_index=True)[1])]

    def listed(self) -> list[Any]:
        """The individuals in a new list, for a caller that does not change them."""
        return self.coding.unpack(self.genes, self.scores) if self.shown is None else self.shown.copy()

    def now(self) -> "Population":
        """The arrays, with whatever was done to the individuals that were shown."""
        if not self.shown:
            return self
        now = Population(self.coding, self.coding.pack(self.shown), scores_of(self.shown))
        if np.array_equal(now.scores, self.scores):
            now.standing, now._ranked = self.standing, self._ranked
        return now

    def __len__(self) -> int:
        return len(self.genes)

    def __getitem__(self, index: Any) -> Any:
        self.shown = self.shown or self.listed()
        return self.shown[index]

    def __iter__(self) -> Iterator[Any]:
        return iter(self[:])

    def __add__(self, other: Any) -> Any:
        if type(other) is not Population:
            return [*self, *other]
        if self.shown or other.shown:
            return Population.join((self, other))
        genes, scores = concatenate((self.genes, other.genes)), concatenate((self.scores, other.scores))
        return Population(self.coding, genes, scores)

    def __radd__(self, other: Sequence[Any]) -> list[Any]:
        return [*other, *self]

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        held = state[1]  # release 0.1 had other slots beside these
        Population.__init__(self, held["coding"], held["genes"], held["scores"])
        self.standing, self.shown = held["standing"], held.get("shown")

    def __repr__(self) -> str:
        return f"<Population of {len(self)}>"


def scores_of(individuals: Sequence[Any]) -> Floats:
    """The score matrix of evaluated individuals, of which there is at least one."""
    if type(individuals) is Population:
        return individuals.now().scores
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


def pareto_scores(individuals: Sequence[Any], user: str) -> Floats:
    """The scores, for a `user` that can compare nothing else."""
    if _has_own_dominance(individuals):
        warn(
            f"{user} uses Pareto dominance, and ignores the dominates() of your Fitness class. selNSGA2, "
            "eaNSGA2 and eaParetoDE honour it. A `constraints` slot works everywhere."
        )
    return scores_of(individuals)


def standing_of(individuals: Sequence[Any]) -> tuple[Floats, Floats]:
    """NSGA-II's standing and the crowding distances, by the individuals' own `dominates` if they have one."""
    scores = scores_of(individuals)
    ranks = peel_fronts(listed(individuals)) if _has_own_dominance(individuals) else None
    return standing_and_crowding(scores, ranks)


def _has_own_dominance(individuals: Sequence[Any]) -> bool:
    if type(individuals) is Population:
        return individuals.coding.own_dominance
    return overrides(individuals[0].fitness, "dominates")


def listed(individuals: Sequence[Any]) -> list[Any]:
    return individuals.listed() if hasattr(individuals, "listed") else list(individuals)


def variables_of(individuals: Sequence[Any]) -> Floats:
    if type(individuals) is Population:
        return individuals.coding.variables(individuals.now().genes)
    return variable_matrix(individuals)


def subset(individuals: Sequence[Any], rows: Indices, standing: Floats | None = None) -> Any:
    """The individuals at `rows`. A Population gives a Population, which keeps their `standing`."""
    if type(individuals) is Population:
        chosen = individuals.take(rows)
        if standing is not None:
            chosen.standing, chosen._ranked = standing.take(rows), True
        return chosen
    picked = [individuals[row] for row in rows.tolist()]
    if standing is not None and (run := current.get()).standing is not None:
        run.standing = dict(zip(map(id, picked), standing.take(rows).tolist(), strict=True))
    return picked


def lent_standing(individuals: Sequence[Any]) -> Floats | None:
    """The standing of listed individuals, where a run has handed them to a selection that wraps ours."""
    standing = current.get().standing
    if standing and all(id(individual) in standing for individual in individuals):
        return np.array([standing[id(individual)] for individual in individuals])
    return None


def assign_crowding(individuals: Sequence[Any], distances: Floats) -> None:
    """Set the `crowding_dist` that DEAP's `selTournamentDCD` reads."""
    for individual, distance in zip(individuals, distances.tolist(), strict=True):
        individual.fitness.crowding_dist = distance


def as_population(individuals: Sequence[Any], coding: Coding | None = None) -> Population:
    """Evaluated individuals as a Population, which later changes to them do not reach."""
    if type(individuals) is Population:
        return individuals.now()
    coding = coding or coding_for(individuals)
    held = list(map(current.get().copy, individuals)) if type(coding) is Coding else individuals
    return Population(coding, coding.pack(held), scores_of(individuals))
