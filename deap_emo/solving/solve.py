"""One call from an algorithm's name and a problem to a result."""

import os
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import ExitStack
from dataclasses import dataclass
from time import perf_counter, process_time
from typing import Any

import numpy as np

from ..archives.unbounded import UnboundedArchive
from ..core.arrays import Array
from ..core.coding import Coding, has_rows_of
from ..core.errors import InputError, check_count
from ..core.individual import BitIndividual, forget, overwrite
from ..core.population import Population, variables_of
from ..core.run import current, own_run, warn
from ..engine.dispatch import Terms, runs_on_scoop
from ..engine.driver import Callback, Evolution, Generation, attach
from ..engine.evaluation import Evaluator
from ..engine.journal import Journal
from ..engine.ledger import Diverged, Ledger
from ..engine.log import Log
from ..engine.noise import Noise
from ..problems.catalog import ProblemSpec
from .catalog import AlgorithmSpec
from .checkpoint import describe_run, open_journal
from .designs import solutions_in
from .result import MOST_KEPT, Result, Snapshot
from .tables import Designs, kept_designs, recorded_designs
from .toolboxes import Factory, Setup

MAX_SNAPSHOTS = 10_000


def optimize(
    algorithm: AlgorithmSpec,
    problem: ProblemSpec,
    *,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    out: str | os.PathLike[str] | None = None,
    initial: Any = None,
    factory: Factory | None = None,
    snapshots: int = 0,
    callback: Callback | None = None,
    progress: bool = False,
    **settings: Any,
) -> Result:
    """Run an algorithm on a problem, with the paper's settings wherever none is given.

    algorithm: a name, a loop made by `@algorithm`, or `file.py:name`.
    problem:   a `Problem`, a name, an instance file, or `file.py:name`.
    seed:      fixes the run. Without one it is the journal's, or drawn from `random`. The result names it.
    workers:   evaluate in this many processes. Under `python -m scoop`, its workers are used.
    executor:  evaluate on a `concurrent.futures.Executor` instead.
    out:       a folder for the journal, which stores each evaluation as it ends. The same call resumes.
    initial:   known designs to start from: dicts, rows, a DataFrame or a CSV file.
    factory:   makes the toolbox in place of `make_toolbox`, from the same arguments.
    snapshots: keep the first front, and this many more at even steps of the budget.
    callback:  is given a `Generation` after each one. A true result stops the run.
    progress:  show a bar on standard error.
    settings:  the algorithm's, which `deap-emo list` shows. Every one has `max_evals`, `max_seconds`,
               `errors`, `timeout` and `cache`.

    Whatever exception ends the run, Ctrl-C too, has the `result` so far as an attribute.

    >>> result = optimize("pde", "zdt1", seed=1, mu=20, ngen=10)
    >>> result.evaluations, result.front.shape[1], result.solutions.shape[1]
    (220, 2, 30)
    """
    options = {"workers": workers, "executor": executor, "out": out, "initial": initial}
    setup = Setup(algorithm, problem, settings, factory, options)
    return Solver(setup, seed, snapshots, callback, progress, **setup.unclaimed).run()


@dataclass
class Solver:
    """One run, as `optimize` describes it. `answers` stands in for the problem's function: see `Terms`."""

    setup: Setup
    seed: Any = None
    snapshots: int = 0
    callback: Callback | None = None
    bar: bool = False
    workers: int | None = None
    executor: Executor | None = None
    out: Any = None
    initial: Any = None
    answers: Callable[..., Any] | None = None

    def __post_init__(self) -> None:
        setup, problem = self.setup, self.setup.problem
        self.seed = None if self.seed is None else check_count("seed", self.seed, 0)
        self.snapshots = check_count("snapshots", self.snapshots, 0, MAX_SNAPSHOTS)
        if problem.evaluate is None and self.answers is None:
            raise InputError("the problem has no function: give it one, or tell the answers to a Search")
        if (self.workers, self.executor, setup.case.timeout) != (None, None, None):
            from ..engine.workers import check_workers

            check_workers(self.workers, self.executor, setup.case.timeout)
        self._initial = solutions_in([] if self.initial is None else self.initial, problem)
        if len(self._initial) > (setup.settings["max_evals"] or np.inf):
            raise InputError(f"max_evals is less than the {len(self._initial):,} initial designs")
        self.so_far: Result | None = None  # once an exception has ended the run
        self._started = perf_counter(), process_time()

    def run(self) -> Result:
        with ExitStack() as closing:
            journal = None
            if self.out is not None:
                journal = open_journal(self.out, self.setup.problem)
                closing.callback(journal.close)
            if self.seed is None:
                stored = journal and journal.header
                self.seed = stored["seed"] if stored else current.get().random.getrandbits(32)
            if journal:
                describe_run(journal, self.setup, self.seed)
            try:
                found = self._search(journal)
            except Diverged as divergence:
                assert journal
                journal.restart()
                warn(
                    f"this run differs from that in {journal.path} at evaluation {divergence.args[0] + 1:,}: "
                    "the seed, the settings or the algorithm's code has changed. "
                    f"A new search starts from all {len(journal.start):,} stored evaluations."
                )
                found = self._search(journal)
        if not found.feasible:
            warn(f"no feasible solution was found in {found.evaluations:,} evaluations")
        return found

    def result(self, growing: bool = False) -> Result:
        """What has been found so far. A run that is `growing` waits for answers, and will go on."""
        setup, evolution, evaluator = self.setup, self._evolution, self._evolution.evaluator
        problem, spent, solutions_of = setup.problem, evolution.progress, setup.encoding.solutions
        found = self._offline.members() if self._offline else evolution.members()
        if isinstance(evaluator, Ledger) and growing:
            found = Population.join([found, evaluator.since_emptied(), *evaluator.answered()])
        front = found.front()
        last = Snapshot(len(evolution.log) - 1, spent.evaluations, front.objectives())
        if isinstance(evaluator, Ledger):
            evaluated: Designs | None = recorded_designs(evaluator, problem)
        else:
            evaluated = kept_designs(evaluator, solutions_of)
        as_bytes = has_rows_of(front.coding, BitIndividual)  # floats would take 8 times the room
        return Result(
            algorithm=setup.entry.name,
            problem=problem.name,
            front=last.front,
            solutions=solutions_of(front.genes if as_bytes or not front else variables_of(front)),
            evaluations=spent.evaluations,
            failures=spent.failures,
            settings=setup.settings,
            seed=self.seed,
            weights=problem.weights,
            seconds=perf_counter() - self._started[0],
            cpu_seconds=process_time() - self._started[1],
            log=evolution.log.columns(growing),
            snapshots=self._camera.ending_with(last),
            _variable_names=problem.variable_names,
            _objective_names=problem.objective_names,
            _space=problem._space,
            _least_infeasible=None if front else _least_infeasible(found, evaluated, solutions_of),
            _evaluated=evaluated,
        )

    def _search(self, journal: Journal | None) -> Result:
        setup = self.setup
        self._offline = UnboundedArchive() if setup.case.offline else None
        self._camera = _Camera(self.snapshots, self.callback, self._offline)
        with own_run(self.seed):
            toolbox = setup.toolbox()
            self._evolution: Evolution = setup.entry.algorithm.evolution(
                self._first_population(toolbox, journal),
                toolbox,
                setup.settings,
                Log(),
                lambda toolbox, coding: self._evaluator(toolbox, coding, journal),
                setup.case.max_seconds,
            )
            self._evolution.evaluator.shows_first = False
            try:
                cut = "mu" in setup.settings and self._has_starts and not setup.entry.takes_all_starts
                size = setup.mu if cut else np.inf
                self._evolution.run(self._camera if self.snapshots else self.callback, self.bar, size)
            except (Exception, SystemExit, KeyboardInterrupt) as error:
                self.so_far = self.result()
                attach(error, result=self.so_far)
                raise
            finally:
                self._evolution.evaluator.close()
            return self.result()

    def _first_population(self, toolbox: Any, journal: Journal | None) -> list[Any]:
        """The known designs, of which the latest stored one leads, and random ones up to `mu`."""
        stored = [key for key, record in reversed(journal.start) if record.objectives] if journal else []
        starts = np.frombuffer(b"".join(stored), self._initial.dtype).reshape(-1, self._initial.shape[1])
        genes = self.setup.encoding.genes_of(np.vstack((starts, self._initial))).tolist()
        self._has_starts = bool(genes)
        population = list(toolbox.population(n=max(self.setup.mu, len(genes))))
        for individual, row in zip(population, genes, strict=False):
            overwrite(individual, row)
            forget(individual.fitness)
        return population

    def _evaluator(self, toolbox: Any, coding: Coding, journal: Journal | None) -> Evaluator:
        """A ledger wherever something needs one. A plain evaluator is quicker."""
        problem, case, encoding = self.setup.problem, self.setup.case, self.setup.encoding
        if not np.array_equal(-coding.signs, problem.weights):
            clash = f"the toolbox's individuals have other weights than the problem's {problem.weights}"
            if problem._named:
                raise InputError(clash)
            warn(f"{clash}, and theirs decide what is better")
        terms = Terms(
            encoding.solutions,
            encoding.domain().count,
            bool(case.cache),
            case.errors or "raise",
            case.timeout,
            self.workers,
            self.executor,
            self.executor is None and not self.answers and not problem.vectorized and runs_on_scoop(toolbox),
            journal,
            self.answers,
        )
        watches_clock = case.max_seconds and not problem.vectorized
        if (
            problem._named
            or terms.pooled
            or terms.cache
            or case.errors
            or journal
            or self.answers
            or watches_clock
        ):
            return Ledger(toolbox, coding, self._offline, terms)
        keep = 0 if self.setup.settings.get("repair") == "baldwinian" else MOST_KEPT  # or it would run again
        return Evaluator(toolbox, coding, self._offline, Noise(current.get().seeds), keep)


def _least_infeasible(
    found: Population, evaluated: Designs | None, solutions_of: Callable[[Array], Array]
) -> Designs | None:
    if evaluated and "violation" in evaluated.notes:  # a population may have lost the best
        violations = np.nan_to_num(evaluated.notes["violation"], nan=np.inf)
        scores = np.column_stack((evaluated.objectives * found.coding.signs, violations))
        rows = Population(found.coding, np.arange(len(scores)), np.nan_to_num(scores, nan=np.inf))
        rows = rows.take(np.flatnonzero(violations < np.inf)).nondominated()
        solutions = evaluated.solutions[rows.genes]
    else:
        rows = found.take(np.flatnonzero(found.violations() < np.inf)).nondominated()
        solutions = solutions_of(variables_of(rows) if rows else np.empty(0))
    return Designs(solutions, rows.objectives(), notes={"violation": rows.violations()}) if rows else None


class _Camera:
    """A callback that keeps fronts at even steps of the budget, and passes each call on."""

    def __init__(self, count: int, callback: Callback | None, offline: UnboundedArchive | None) -> None:
        self._count, self._callback, self._offline = count, callback, offline
        self._taken: list[Snapshot] = []
        self._due = 0

    def __call__(self, now: Generation) -> Any:
        reached = int(now.fraction * self._count + 1e-9)
        if reached >= self._due:
            front = self._offline.members().front().objectives() if self._offline else now.front
            self._taken.append(Snapshot(now.generation, now.evaluations, front))
            self._due = reached + 1
        return self._callback and self._callback(now)

    def ending_with(self, last: Snapshot) -> list[Snapshot]:
        if not self._count:
            return []
        return [*(taken for taken in self._taken if taken.evaluations < last.evaluations), last]
