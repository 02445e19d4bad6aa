"""A problem's named variables as rows of floats, in two forms that match column for column.

VALUES are the real values, with a choice as its index. Equal designs have equal bytes.
GENES are what the search holds, on the scale that it should search evenly. A log variable's gene is its
logarithm. That of an integer or an ordered choice is continuous, and reaches half a step past each end, so
that every value has its share. That of an unordered choice is its index, and a permutation's are its order.
"""

from collections.abc import Iterable, Mapping
from functools import cached_property
from math import factorial, inf
from typing import Any

import numpy as np

from .arrays import Array, Floats
from .errors import InputError
from .individual import Individual
from .variables import MAX_INTEGER, Choice, Integer, Permutation, Real, Variable, is_sequence

# The kinds of gene. An ordered choice is an INTEGER. Those before CHOICE lie on a scale.
REAL, LOG_REAL, INTEGER, LOG_INTEGER, CHOICE, PERMUTATION = range(6)

_DIGITS = 12  # of a log real: few enough to survive the way to its logarithm and back
_POWERS = np.array([float(10**power) for power in range(23)])  # those that a float holds exactly
_COUNTLESS = 10**300


class Space:
    """The designs that some variables allow.

    >>> space = Space({"height": Real(1, 100, log=True), "material": Choice(["steel", "alloy"])})
    >>> genes = space.genes(space.row({"height": 7.3, "material": "alloy"})[None])
    >>> space.designs(space.values(genes))
    [{'height': 7.3, 'material': 'alloy'}]
    """

    def __init__(self, variables: Mapping[str, Variable]) -> None:
        self.variables = _check_variables(variables)
        widths = [variable.width for variable in self.variables.values()]
        ends = np.cumsum(widths).tolist()
        self.width: int = ends[-1]
        self.places = dict(zip(self.variables, map(slice, [0, *ends], ends), strict=False))
        kinds, least, most = zip(*map(_layout, self.variables.values()), strict=True)
        self.kinds = np.repeat(np.array(kinds, np.int8), widths)
        self._least, self._most = (np.repeat(np.array(bound, float), widths) for bound in (least, most))
        self.permutations = [at for at in self.places.values() if self.kinds[at.start] == PERMUTATION]
        self.unordered = [name for name, kind in zip(self.variables, kinds, strict=True) if kind >= CHOICE]

        self._logs = np.flatnonzero((self.kinds == LOG_REAL) | (self.kinds == LOG_INTEGER))
        self._log_reals = np.flatnonzero(self.kinds == LOG_REAL)
        self._whole = self.kinds >= INTEGER
        margin = 0.5 * ((self.kinds == INTEGER) | (self.kinds == LOG_INTEGER)) * (self._least < self._most)
        self.low, self.up = self.genes(np.array([self._least - margin, self._most + margin]))
        self._rounded_ends = _rounded(np.array([self._least, self._most])[:, self._log_reals])

    def __repr__(self) -> str:
        return f"Space({self.variables})"

    @cached_property
    def count(self) -> float:
        """The number of distinct designs, as an int. It is `math.inf` from 10**300."""
        total = 1
        for name, variable in self.variables.items():
            first = self.places[name].start
            span = int(self._most[first]) - int(self._least[first])
            if isinstance(variable, Real) and variable.low < variable.up:
                return inf
            # The caps spare working out numbers that are countless anyway.
            size = min(variable.width, 1000)
            total *= factorial(size) if isinstance(variable, Permutation) else (span + 1) ** size
            if total >= _COUNTLESS:
                return inf
        return total

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        """The genes of `n` random designs."""
        draws = rng.random((n, self.width))
        genes = self.low + draws * (self.up - self.low)
        choices = self.kinds == CHOICE
        genes[:, choices] = np.floor(draws[:, choices] * (self.up[choices] + 1))
        for place in self.permutations:
            genes[:, place] = np.argsort(draws[:, place], axis=1, kind="stable")
        return np.minimum(genes, self.up)

    def values(self, genes: Floats) -> Floats:
        """The values that rows of genes stand for. A gene beyond its bound counts as the bound."""
        self.check(genes)
        values = np.minimum(np.maximum(genes, self.low), self.up, order="C")
        if len(self._logs):
            values[:, self._logs] = np.exp(values[:, self._logs])
        if len(self._log_reals):
            at, (bottom, top) = self._log_reals, self._rounded_ends
            rounded = _rounded(values[:, at])  # a bound may have more digits, and must still be reached
            values[:, at] = np.where(rounded <= bottom, -inf, np.where(rounded >= top, inf, rounded))
        np.rint(values, out=values, where=self._whole)
        np.minimum(np.maximum(values, self._least, out=values), self._most, out=values)
        values += 0.0  # turns -0.0 into 0.0
        return values

    def check(self, genes: Floats) -> None:
        """Refuse rows of genes that stand for no design."""
        if genes.ndim != 2 or genes.shape[1] != self.width:
            raise InputError(f"these variables take rows of {self.width} genes, not of {genes.shape[-1]}")
        if np.count_nonzero(np.isnan(genes)):
            name = next(name for name, place in self.places.items() if np.isnan(genes[:, place]).any())
            raise InputError(f"an operator left NaN in the variable {name!r}")
        for place in self.permutations:
            wrong = np.sort(genes[:, place], axis=1) != np.arange(place.stop - place.start)
            if wrong.any():
                name = next(name for name, other in self.places.items() if other == place)
                order = genes[wrong.any(axis=1).argmax(), place].tolist()
                raise InputError(
                    f"the variable {name!r} is no longer a permutation: {order!r:.80}. "
                    f"Use operators that keep it one, such as cxMixed and mutMixed"
                )

    def check_holders(self, individuals: Iterable[Any]) -> None:
        """Refuse a user's own individuals where a gene is not its value, as nothing would decode them."""
        if all(isinstance(individual, Individual) for individual in individuals):
            return
        for name, variable in self.variables.items():
            if not isinstance(variable, Permutation) and self.kinds[self.places[name].start] != REAL:
                raise InputError(
                    f"the variable {name!r} is searched in a coded form, which the evaluate of your own "
                    "individuals would get in place of its value. Give the variables to emo.Problem, and "
                    "take the individuals and evaluate from emo.make_toolbox."
                )

    def genes(self, values: Floats) -> Floats:
        """Genes that stand for rows of values."""
        genes = np.array(values, float, order="C")
        genes[..., self._logs] = np.log(genes[..., self._logs])
        return genes

    def designs(self, values: Floats) -> list[dict[str, Any]]:
        """Each row of values as the keyword arguments of the user's function."""
        designs: list[dict[str, Any]] = [{} for _ in range(len(values))]
        for name, variable in self.variables.items():
            for design, value in zip(designs, variable._decode(values[:, self.places[name]]), strict=True):
                design[name] = value
        return designs

    def row(self, design: Any) -> Floats:
        """The checked values of a user's design, given by name or in the variables' order."""
        numbers: list[float] = []
        for (name, variable), value in zip(self.variables.items(), self._in_order(design), strict=True):
            numbers += variable._encode(f"the variable {name!r}", value)
        return self.values(self.genes(np.array([numbers], float)))[0]  # as the search would hold it

    def columns(self, values: Floats) -> dict[str, Any]:
        """Rows of values as the columns of a DataFrame, one per variable."""
        from pandas import Index

        columns: dict[str, Any] = {}
        for name, variable in self.variables.items():
            items, dtype = variable._decode(values[:, self.places[name]]), _column_type(variable)
            column: Array = np.fromiter(items, dtype, len(items))
            # From a bare array of objects pandas would guess a type, and turn None among strings into NaN.
            columns[name] = Index(column, dtype=object, tupleize_cols=False) if dtype is object else column
        return columns

    def describe(self) -> list[dict[str, Any]]:
        """The variables as JSON data, which is the same each time a program starts."""
        return [{"name": name, **variable._describe()} for name, variable in self.variables.items()]

    def _in_order(self, design: Any) -> list[Any]:
        names = list(self.variables)
        if hasattr(design, "columns") and getattr(design, "ndim", 1) == 2:
            raise InputError("a design is one row of a table, such as table.iloc[0], and not the table")
        if hasattr(design, "_asdict"):  # a named tuple, such as a row from `itertuples`
            design = design._asdict()
        if hasattr(design, "keys"):
            given = set(design.keys())
            if missing := [name for name in names if name not in given]:
                raise InputError(f"a design has no value for {', '.join(map(repr, missing))}")
            return [design[name] for name in names]
        if not is_sequence(design) or len(design) != len(names):
            raise InputError(
                f"a design must be a dict, or a sequence with one value for each of {', '.join(names)}; "
                f"not {design!r:.80}"
            )
        return list(design)


def _check_variables(variables: Mapping[str, Variable]) -> dict[str, Variable]:
    if not isinstance(variables, Mapping) or not variables:
        raise InputError(
            f"variables must be a dict with at least one entry, such as {{'width': Real(1, 10)}}, "
            f"not {variables!r:.80}"
        )
    for name, variable in variables.items():
        if not isinstance(name, str) or not name:
            raise InputError(f"a variable's name must be a string that is not empty, not {name!r}")
        if not isinstance(variable, Variable):
            raise InputError(
                f"the variable {name!r} must be deap_emo's Real(low, up), Integer(low, up), Choice(options) "
                f"or Permutation(n), not {variable!r:.80}"
            )
    return dict(variables)


def _layout(variable: Variable) -> tuple[int, float, float]:
    """The kind of a variable's genes, and their least and greatest value. A fixed one needs no operator."""
    if isinstance(variable, Permutation):
        return PERMUTATION if variable.n > 1 else INTEGER, 0, variable.n - 1
    if isinstance(variable, Choice):
        last = len(variable.options) - 1
        return CHOICE if last and not variable.ordered else INTEGER, 0, last
    if isinstance(variable, Integer):
        return LOG_INTEGER if variable.log else INTEGER, variable.low, variable.up
    return LOG_REAL if variable.log else REAL, variable.low, variable.up


def _column_type(variable: Variable) -> type:
    if isinstance(variable, Choice):
        first, *others = {type(option) for option in variable.options}
        if others or not (first in (float, int, bool) or issubclass(first, np.floating | np.integer)):
            return object
        return object if first is int and max(map(abs, variable.options)) > MAX_INTEGER else first
    if isinstance(variable, Permutation) or variable.size:
        return object
    return np.int64 if isinstance(variable, Integer) else float


def _rounded(numbers: Floats) -> Floats:
    """Positive numbers as the floats that their first digits would be read as."""
    shift = _DIGITS - 1 - np.floor(np.log10(numbers)).astype(np.int64)
    power = _POWERS.take(np.abs(shift), mode="clip")
    grow, shrink = np.where(shift > 0, power, 1.0), np.where(shift > 0, 1.0, power)
    with np.errstate(over="ignore"):
        rounded = np.rint(numbers * grow / shrink) / grow * shrink  # exact operands, so rounded only once
    if (far := np.abs(shift) >= len(_POWERS)).any():
        rounded[far] = [float(f"{number:.{_DIGITS - 1}e}") for number in numbers[far].tolist()]
    return rounded
