"""Where a ledger's evaluations are made: here, on workers, through a toolbox's `map`, or by a caller."""

import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import takewhile
from math import inf
from time import perf_counter
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.coding import Coding
from ..core.errors import InputError
from ..core.run import current, warn
from .calls import Calls, fresh_individuals, is_serial
from .journal import Journal
from .model import Model, model_in
from .noise import Noise
from .trials import Record, ThroughSlots, Trial, record_of

Made = Iterator[tuple[int, Record]]  # by place among the tasks


@dataclass(frozen=True)
class Terms:
    """How a run's evaluations are to be made.

    solutions_of: decodes rows of variables.
    designs:      how many distinct ones there are.
    answers:      someone else who makes them: it is given the model and solutions, and yields their records.
    """

    solutions_of: Callable[[Array], Array]
    designs: float = inf
    cache: bool = False
    errors: str = "raise"
    timeout: float | None = None
    workers: int | None = None
    executor: Executor | None = None
    on_scoop: bool = False
    journal: Journal | None = None
    answers: Callable[[Model, Array], Made] | None = None

    @property
    def pooled(self) -> bool:
        return self.on_scoop or (self.workers, self.executor, self.timeout) != (None, None, None)


class Dispatcher:
    """Makes the evaluations of the current run."""

    def __init__(self, toolbox: Any, coding: Coding, terms: Terms) -> None:
        run = current.get()
        self._toolbox, self._coding, self._terms = toolbox, coding, terms
        assert run.progress
        self._progress = run.progress
        self._noise = Noise(run.seeds, always=terms.journal is not None or terms.pooled)
        self._slots: tuple[Any, ...] = ()
        self._pool: Any = None
        self._may_warn_of_idle = True

    def follow(self, calls: Calls) -> None:
        """Use the toolbox's slots as they are now. Workers hold the old ones, and must start again."""
        self._calls = calls
        if self._slots != calls.slots:
            self.close()
            self._slots, self._trial = calls.slots, self._new_trial()

    def make(self, genes: Array, solutions: Array, numbers: list[int]) -> Made:
        terms, trial, source = self._terms, self._trial, self._trial.source
        given: Any = solutions
        if isinstance(source, ThroughSlots):
            given = list(zip(fresh_individuals(self._coding, genes), solutions, strict=True))
        elif terms.answers:
            return terms.answers(source, solutions)
        if not self._calls.serial:
            remote = replace(trial, catches=True, remote=True)
            return enumerate(self._calls.slots[2](remote, list(zip(numbers, given, strict=True))))
        if terms.pooled and self._open_pool():
            allows_more = self._progress.allows_more
            return self._pool.run(takewhile(lambda _: allows_more(), zip(numbers, given, strict=True)))
        if isinstance(source, Model):
            if source.vectorized and not trial.catches:
                return self._all_at_once(source, solutions, numbers[0])
            given = source.arguments(solutions)
        return self._in_turn(numbers, given, solutions)

    def arrived(self) -> Iterable[tuple[int, Record]]:
        """What the workers have finished, and `make` has not yet given out."""
        return () if self._pool is None else self._pool.arrived()

    def close(self) -> None:
        if self._pool is not None:
            self._pool.close()
            self._pool = None

    def name_design(self, error: BaseException, solution: Array) -> None:
        """An evaluation that ends the run is not recorded, so nothing else says which design it was."""
        source = self._trial.source
        model = source if isinstance(source, Model) else source.model
        design = model.designs(solution[None])[0] if model else solution
        shown = design.tolist() if isinstance(design, np.ndarray) else design
        with suppress(Exception):  # a user's exception may be frozen
            error.add_note(f"The design was {shown!r:.2000}")

    def warn_of_idle_workers(self, batch: int) -> None:
        pool = self._pool
        if pool and self._may_warn_of_idle and batch < (pool.size or 2):
            self._may_warn_of_idle = False
            warn(
                f"this algorithm evaluates {batch} design{'s' * (batch > 1)} at a time, so some of the "
                "workers are idle. Choose one that evaluates a whole generation, and raise its lambda_ or mu."
            )

    def _new_trial(self) -> Trial:
        terms, (evaluate, constraints, _) = self._terms, self._calls.slots
        model = model_in(evaluate)
        ready = model and (model_in(constraints) is model if constraints else not model.constrained)
        source: Model | ThroughSlots
        if model and ready and self._calls.direct:
            source = model
        else:
            wrapped = getattr(self._toolbox, "_model", None)
            source = ThroughSlots(evaluate, constraints, len(self._coding.signs), wrapped)
            if terms.answers:
                raise InputError("Search is told its answers, so its toolbox's evaluate cannot be replaced")
        if terms.pooled and not self._calls.serial:
            raise InputError("the toolbox has a map of its own, so leave out workers, executor and timeout")
        # Threads share the global generators, so seeding them would not help.
        unseeded = self._calls.pure or isinstance(terms.executor, ThreadPoolExecutor)
        return Trial(source, None if unseeded else self._noise, terms.errors == "record")

    def _in_turn(self, numbers: list[int], arguments: list[Any], solutions: Array) -> Made:
        trial, progress = self._trial, self._progress
        if trial.noise and not trial.noise.is_needed(numbers[0]):
            trial = replace(trial, noise=None)
        for place, argument in enumerate(arguments):
            if progress.allows_more():
                try:
                    record = trial.make(numbers[place], argument)
                except Exception as error:
                    self.name_design(error, solutions[place])
                    raise
                if not progress.disturbed:
                    yield place, record

    def _all_at_once(self, model: Model, solutions: Array, number: int) -> Made:
        started, noise = perf_counter(), self._trial.noise
        measured = noise.call(model.measure_all, solutions, number) if noise else model.measure_all(solutions)
        seconds = (perf_counter() - started) / len(solutions)
        return enumerate([record_of(each, seconds) for each in measured])

    def _open_pool(self) -> bool:
        from .workers import open_workers

        terms = self._terms
        if self._pool is None:
            trial = replace(
                self._trial, catches=True, remote=not isinstance(terms.executor, ThreadPoolExecutor)
            )
            try:
                self._pool = open_workers(trial, terms.workers, terms.executor, terms.timeout)
            except InputError as error:
                if replace(terms, on_scoop=False).pooled:
                    raise
                warn(f"SCOOP's workers are not used: {error}")
                self._terms = replace(terms, on_scoop=False)
        return self._pool is not None


def runs_on_scoop(toolbox: Any) -> bool:
    """Whether SCOOP has other workers, this is the script and not one of its tasks, and `map` is free."""
    scoop = sys.modules.get("scoop")
    if not getattr(scoop, "IS_RUNNING", False) or getattr(scoop, "SIZE", 1) == 1:
        return False
    task = getattr(sys.modules.get("scoop._control"), "current", None)
    return getattr(task, "parentId", None) == (-1, 0) and is_serial(getattr(toolbox, "map", None))
