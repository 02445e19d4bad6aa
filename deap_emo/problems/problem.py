"""What an optimisation problem is."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Array, Floats, check_bounds, cost_signs
from ..core.errors import InputError, check_count


class Problem:
    """Objectives over real variables (`low`, `up`) or over `bits`.

    evaluate:    takes a solution as an array and returns one value an objective.
    weights:     one an objective: negative to minimise it, positive to maximise it.
    constraints: optional; a solution is feasible where every value it returns is <= 0.
    vectorized:  `evaluate`, `constraints` and `repair` take and return one row a solution.
    repair:      optional; returns the mended solution, which is the one that is scored and reported.
                 It must give the same answer each time.
    front:       optional; the true front, or a function that returns it. Only scoring uses it.

    >>> problem = Problem(lambda x: (x[0] ** 2, (x[0] - 2) ** 2), weights=(-1, -1), low=[-5], up=[5])
    >>> problem.n_objectives, problem.n_genes
    (2, 1)
    """

    # A subclass whose evaluate already scores the repaired solution sets this, and saves a repair.
    _evaluate_repairs = False
    # Bits reach a user's functions as wide integers, whose sums and differences do not wrap around.
    _bit_type: type = np.int64

    def __init__(
        self,
        evaluate: Callable[[Array], Any],
        weights: ArrayLike,
        low: ArrayLike | None = None,
        up: ArrayLike | None = None,
        bits: int | None = None,
        constraints: Callable[[Array], Any] | None = None,
        vectorized: bool = False,
        *,
        repair: Callable[[Array], Any] | None = None,
        front: ArrayLike | Callable[[], ArrayLike | None] | None = None,
        name: str | None = None,
    ) -> None:
        for role, function in (("evaluate", evaluate), ("constraints", constraints), ("repair", repair)):
            if not callable(function) and (function is not None or role == "evaluate"):
                raise InputError(f"{role} must be a function, not {function!r}")
        self.weights: tuple[float, ...] = tuple((-cost_signs(weights)).tolist())
        if len(self.weights) < 2:
            raise InputError("weights names one objective; a multiobjective problem needs at least two")
        if bits is not None and low is None and up is None:
            self.bits: int | None = check_count("bits", bits)
            self.low, self.up = check_bounds(0, 1, self.bits)
        elif bits is None and low is not None and up is not None:
            self.bits = None
            self.low, self.up = check_bounds(low, up)
        else:
            raise InputError("give either low and up (real variables) or bits (binary variables)")
        self.evaluate = evaluate
        self.constraints = constraints
        self.repair = repair
        self.vectorized = bool(vectorized)
        self.name = name or getattr(evaluate, "__name__", "problem")
        self._front = front

    @property
    def n_objectives(self) -> int:
        return len(self.weights)

    @property
    def n_genes(self) -> int:
        return len(self.low)

    @cached_property
    def front(self) -> Floats | None:
        """The true or reference front, one row a point, or None where none is known."""
        points = self._front() if callable(self._front) else self._front
        if points is None:
            return None
        front = np.array(points, dtype=float)
        if front.ndim != 2 or front.shape[1] != self.n_objectives:
            raise InputError(f"front must have {self.n_objectives} columns, but has the shape {front.shape}")
        return front

    def __repr__(self) -> str:
        variables = f"{self.n_genes} {'bits' if self.bits else 'real variables'}"
        return f"<Problem {self.name}: {variables}, {self.n_objectives} objectives>"
