"""A problem's function as the engine calls it: one call gives objectives, constraints and other outputs."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import is_dataclass
from math import inf, isnan, nan
from operator import itemgetter
from sys import float_info
from typing import Any

import numpy as np

from ..core.arrays import Array, Floats
from ..core.errors import InputError
from ..core.forms import unwrap
from ..core.run import warn
from ..core.variables import Choice, is_sequence
from ..problems.problem import Problem
from .calls import BOOLEAN_CONSTRAINT, GeneFunction, as_matrix, has_booleans, is_failure, objectives_in

_BUFFERS = frozenset((list, dict, np.ndarray))
_FLOATS = frozenset((float, np.float64))
_MOST_REMEMBERED = 10_000

# The objectives, or none for a failure; the constraints' margins; and what a mapping held, if it was one.
# That may be left empty where it would only repeat the objectives.
Measured = tuple[tuple[float, ...], tuple[float, ...], dict[str, Any] | None]
NO_OUTPUTS: dict[str, Any] = {}  # shared, as a dict for each record keeps the garbage collector busy


class Scale:
    """Puts constraints on one scale. Each is divided by its median size in the first batch that breaks it.

    A unit never changes afterwards, so violations from different generations can be compared.
    """

    def __init__(self) -> None:
        self._units: dict[int, float] = {}

    def apply(self, margins: Floats) -> Floats:
        broken = margins > 0
        for column in set(np.flatnonzero(broken.any(axis=0)).tolist()).difference(self._units):
            sizes = np.abs(margins[:, column])
            if len(sizes := sizes[(sizes > 0) & (sizes < inf)]):
                self._units[column] = float(np.median(sizes))
        units = [self._units.get(column, 1.0) for column in range(margins.shape[1])]
        return np.where(broken, np.maximum(margins / units, float_info.min), margins)


class Model:
    """It takes solutions as rows of real values, or of bits."""

    def __init__(self, problem: Problem) -> None:
        self._function, self._space, self.vectorized = problem.evaluate, problem._space, problem.vectorized
        self._constraints = problem.constraints if callable(problem.constraints) else None
        self._count, self._dtype = problem.n_objectives, problem._bit_type if problem.bits else float
        self._names = tuple(problem._senses or ())
        self._objectives_in = itemgetter(*self._names) if self._names else None
        bounds = problem.constraints if isinstance(problem.constraints, Mapping) else {}
        self._sides = [
            (name, sign, limit)
            for name, limits in bounds.items()
            for sign, limit in zip((-1.0, 1.0), limits, strict=True)
            if limit is not None
        ]
        self.constrained, self.scale = problem.constraints is not None, Scale() if problem._named else None
        self._remembered: dict[bytes, tuple[Measured, set[int]]] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_remembered": {}}

    def designs(self, solutions: Array) -> list[Any]:
        """Each solution as a user sees it: a dict by name, or an array of its own."""
        return self._space.designs(solutions) if self._space else list(solutions.astype(self._dtype))

    def arguments(self, solutions: Array) -> list[Any]:
        """What `measure` takes for each. A constraints function gets a copy that the other cannot change."""
        if self.vectorized:
            return list(solutions[:, None])
        designs = self.designs(solutions)
        return list(zip(designs, self.designs(solutions), strict=True)) if self._constraints else designs

    def measure(self, argument: Any) -> Measured:
        if self.vectorized:
            return self.measure_all(argument)[0]
        design, twin = argument if self._constraints else (argument, argument)
        measured = self.read(self._function(**design) if self._space else self._function(design))
        if self._constraints and measured[0]:
            limits = self._constraints(**twin) if self._space else self._constraints(twin)
            return with_limits(measured, limits)
        return measured

    def measure_all(self, solutions: Array) -> list[Measured]:
        """One call of a vectorized function."""
        answer, count = self._call_on_all(self._function, solutions), len(solutions)
        if self._names and hasattr(answer, "keys"):
            columns = {name: _column(name, answer[name], count) for name in answer.keys()}  # noqa: SIM118
            answers = [{name: column[row] for name, column in columns.items()} for row in range(count)]
        else:
            rows = as_matrix("evaluate", [answer] * count if is_failure(answer) else answer, count)
            answers = list(map(tuple, rows.tolist()))  # type: ignore[arg-type]
        measured = list(map(self.read, answers))
        if self._constraints and any(each[0] for each in measured):
            limits = self._call_on_all(self._constraints, solutions)
            as_matrix("constraints", limits, count)
            return [with_limits(*pair) for pair in zip(measured, limits, strict=True)]
        return measured

    def told(self, solution: Array, answer: Any) -> Measured:
        """As `measure`, where someone else has found the function's answer."""
        measured = self.read(answer)
        if not self._constraints or not measured[0]:
            return measured
        if self.vectorized:
            return with_limits(measured, self._call_on_all(self._constraints, solution[None])[0])
        (twin,) = self.designs(solution[None])
        return with_limits(measured, self._constraints(**twin) if self._space else self._constraints(twin))

    def read(self, answer: Any) -> Measured:
        outputs = answer if type(answer) is dict else self._as_mapping(answer)
        if outputs is None:
            if self._sides and not is_failure(answer):
                raise InputError(
                    f"constraints have names, so evaluate must return a dict, not {answer!r:.80}"
                )
            return plain_objectives(answer, self._count), (), None
        if self._objectives_in is None:
            raise InputError(
                "evaluate returned a dict, so name its objectives: objectives={'mass': 'min', ...}"
            )
        try:
            objectives = (*map(float, self._objectives_in(outputs)),)
        except (KeyError, TypeError, ValueError):
            objectives = tuple(_numbers(outputs, name, single=True)[0] for name in self._names)
        if isnan(sum(objectives)) and any(map(isnan, objectives)):  # the sum is quicker, but ∞ − ∞ is NaN too
            return (), (), _copied(outputs)
        if not self.constrained and len(outputs) == self._count:
            return objectives, (), NO_OUTPUTS
        margins, outputs = self.margins_of(outputs), _copied(outputs)
        return ((), (), outputs) if any(map(isnan, margins)) else (objectives, margins, outputs)

    def margins_of(self, outputs: Mapping[str, Any]) -> tuple[float, ...]:
        """How far each bound of the named constraints is passed. Of an array, the worst number counts."""
        try:
            return tuple([sign * (float(outputs[name]) - limit) for name, sign, limit in self._sides])
        except (KeyError, TypeError, ValueError):
            sides = self._sides
            return tuple(
                float(np.max(sign * (_numbers(outputs, name) - limit))) for name, sign, limit in sides
            )

    # The two slots of a toolbox. Whichever is called first makes the call, and the other uses its answer.

    def objectives(self, solution: Array) -> Any:
        return self._shared(solution, 0)[0] or (nan,) * self._count

    def margins(self, solution: Array) -> Any:
        objectives, margins, _ = self._shared(solution, 1)
        return margins if objectives else None

    def outputs(self, solution: Array) -> dict[str, Any] | None:
        """Those of the call that the slots have made for it, if they made one."""
        remembered = self._remembered.pop(solution.tobytes(), None)
        return remembered and remembered[0][2]  # type: ignore[return-value]

    def _shared(self, solution: Array, slot: int) -> Measured:
        remembered, key = self._remembered, solution.astype(float).tobytes()
        entry = remembered.get(key)
        if entry is None or slot in entry[1]:
            if len(remembered) >= _MOST_REMEMBERED:
                remembered.clear()
            entry = remembered[key] = self.measure(self.arguments(solution[None])[0]), set()
        entry[1].add(slot)
        return entry[0]

    def _call_on_all(self, function: Callable[..., Any], solutions: Array) -> Any:
        if not self._space:
            return function(solutions.astype(self._dtype))
        columns, designs = self._space.columns(solutions), self._space.designs(solutions)
        for name, variable in self._space.variables.items():
            stacked = not isinstance(variable, Choice)
            columns[name] = (
                np.array([each[name] for each in designs]) if stacked else np.asarray(columns[name])
            )
        return function(**columns)

    def _as_mapping(self, answer: Any) -> dict[str, Any] | None:
        if isinstance(answer, Mapping):
            return dict(answer)
        if not self._names or type(answer) is tuple:
            return None
        if hasattr(answer, "_asdict"):
            return dict(answer._asdict())
        if is_dataclass(answer):
            return {name: getattr(answer, name) for name in answer.__dataclass_fields__}
        return dict(answer.items()) if hasattr(answer, "items") else None  # a pandas Series


def model_in(slot: Callable[..., Any] | None) -> Model | None:
    """The model behind a ready toolbox's slot, unless the slot was replaced or wrapped."""
    function, keywords = unwrap(slot) if slot else (None, {})
    return function.model if type(function) is GeneFunction and not keywords else None


def plain_objectives(answer: Any, count: int) -> tuple[float, ...]:
    if type(answer) is not tuple or len(answer) != count or not _FLOATS.issuperset(map(type, answer)):
        answer = objectives_in(as_matrix("evaluate", [answer], 1), count)[0].tolist()
    return () if any(map(isnan, answer)) else tuple(map(float, answer))


def with_limits(measured: Measured, limits: Any) -> Measured:
    """With what a constraints function returned."""
    if has_booleans(limits):
        warn(BOOLEAN_CONSTRAINT)
    margins = tuple(as_matrix("constraints", [limits], 1)[0].tolist())
    failed = not measured[0] or any(map(isnan, margins))
    return ((), (), measured[2]) if failed else (measured[0], margins, measured[2])


def _copied(outputs: dict[str, Any]) -> dict[str, Any]:
    """A function may fill the same dict and buffers again."""
    return {name: deepcopy(value) if type(value) in _BUFFERS else value for name, value in outputs.items()}


def _numbers(outputs: Mapping[str, Any], name: str, single: bool = False) -> Any:
    if name not in outputs:
        raise InputError(
            f"evaluate returned no {name!r}. It returned {', '.join(map(repr, outputs)) or '{}'}."
        )
    try:
        numbers = as_matrix(name, [outputs[name]], 1)[0]
    except ValueError:
        numbers = np.empty(0)
    if not len(numbers) or (single and len(numbers) > 1):
        raise InputError(f"evaluate must return a real number for {name!r}, not {outputs[name]!r:.80}")
    return numbers.tolist() if single else numbers


def _column(name: str, values: Any, count: int) -> list[Any]:
    if not is_sequence(values):
        return [values] * count
    if len(values) != count:
        raise InputError(
            f"evaluate must return {count} values of {name!r}, one per design, not {len(values)}"
        )
    return list(values)
