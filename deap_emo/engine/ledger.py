"""Evaluation that keeps a record of each call. That is the cache, the log and, on disk, the checkpoint."""

from collections.abc import Iterable, Sequence
from itertools import chain, compress
from math import inf, nan
from operator import itemgetter
from time import monotonic
from typing import Any

import numpy as np

from ..core.arrays import Array, Floats
from ..core.coding import Coding
from ..core.dominance import write_scores
from ..core.errors import InputError
from ..core.population import Population
from ..core.run import warn
from .calls import Batch
from .dispatch import Dispatcher, Terms
from .evaluation import BudgetSpent, Evaluator
from .journal import Journal
from .trials import Record, RemoteError

_FEW = 4  # a smaller first population may fail by bad luck alone, and is drawn again
_MOST_FAILED_STARTS = 20
_MOST_REPEATS = 20_000  # batches
_OBJECTIVES, _MARGINS = itemgetter(0), itemgetter(1)  # of a record
_RAISED = {"error": RuntimeError, "timeout": TimeoutError, "crash": RuntimeError, "failed": RuntimeError}
RECORD_HINT = 'With errors="record" it would count as a failure, and the run would go on.'


class Diverged(BaseException):
    """The run has proposed another design than the one that the journal holds under that number."""


class Ledger(Evaluator):
    """Evaluations are numbered in the order that the search proposes them, whatever order they end in.

    keys, records: each one's solution as bytes, and its record; None while it is in hand.
    """

    def __init__(self, toolbox: Any, coding: Coding, halloffame: Any, terms: Terms) -> None:
        self._terms, self._dispatcher = terms, Dispatcher(toolbox, coding, terms)
        super().__init__(toolbox, coding, halloffame)
        self.keys: list[bytes] = []
        self.records: list[Any] = []
        self._first_cause: Any = None
        self._most_tries, self._repeats = min(_MOST_FAILED_STARTS, terms.designs), 0
        self._in_hand: tuple[Array, list[int], list[int]] | None = None  # genes, their numbers, those awaited
        self._is_first = True
        for key, record in terms.journal.start if terms.journal else ():
            self.keys.append(key)
            self.records.append(None)
            self._count(len(self.records) - 1, record)
        self._known = {key: number for number, key in enumerate(self.keys)}

    def close(self) -> None:
        self._dispatcher.close()

    def refresh(self) -> None:
        super().refresh()
        self._pure = None
        self._dispatcher.follow(self._calls)

    def adopt(self, individuals: Sequence[Any]) -> Population:
        try:
            first = super().adopt(individuals)
            while self.all_failed() and len(first) < _FEW and len(self.records) < self._most_tries:
                first = super().adopt(self._toolbox.population(n=len(first)))
        except BudgetSpent:
            if not self.all_failed():
                raise
        finally:
            if self.all_failed() and self._terms.journal:
                self._terms.journal.discard()  # the fault is probably in the function: try again next time
        if self.all_failed():
            error = _exception(
                self._first_cause[1] if self._first_cause else next(filter(None, self.records))
            )
            count = self.progress.failures
            error.add_note(f"All {count} designs of the first population failed, and this is the first.")
            raise error
        self._is_first = False
        return first

    def arrays(self, records: Sequence[Record]) -> tuple[Floats, Floats | None]:
        """Their objective values and margins. Those of a failure are NaN."""
        blank = (nan,) * len(self.coding.signs)
        objectives = list(map(_OBJECTIVES, records))
        rows = objectives if all(objectives) else [each or blank for each in objectives]
        values = np.fromiter(chain.from_iterable(rows), float).reshape(-1, len(blank))
        if self._calls.slots[1] is None and not any(map(_MARGINS, records)):
            return values, None
        widths = set(map(len, compress(map(_MARGINS, records), objectives)))
        if len(widths) > 1:
            raise InputError("constraints must return equally many numbers for each solution")
        if not (width := widths.pop() if widths else 1):
            return values, None
        return values, np.array([record[1] or (nan,) * width for record in records]).reshape(-1, width)

    def _obtain(self, genes: Array) -> Batch | None:
        terms, known, records = self._terms, self._known, self.records
        solutions = np.ascontiguousarray(terms.solutions_of(self.coding.variables(genes)))
        keys = solutions.view(f"V{solutions[0].nbytes}").ravel().tolist()
        numbers, first, most = [], len(records), self.progress.max_evals
        rows: list[int] = []  # those that are new
        for row, key in enumerate(keys):
            if (number := known.get(key)) is None:
                if (number := first + len(rows)) >= most:
                    break
                rows.append(row)
                if terms.cache:
                    known[key] = number
            numbers.append(number)
        self._repeats = 0 if rows else self._repeats + 1
        if self._repeats > _MOST_REPEATS and self.progress.ngen == inf:  # repeats spend no budget
            warn(f"the run has stopped: {_MOST_REPEATS:,} times in a row it proposed nothing new")
            self.progress.stop()
            return None
        self.keys += [keys[row] for row in rows]
        records += [None] * len(rows)
        awaited = list(range(first, len(records)))
        if terms.journal and terms.journal.replay:
            awaited = [number for number in awaited if not self._replayed(number, terms.journal)]
            if len(awaited) < len(rows):
                self.progress.started = monotonic()  # a replay does not count against max_seconds
        self._in_hand = genes, numbers, awaited
        if awaited and self.progress.allows_more():
            chosen = [rows[number - first] for number in awaited]
            solutions = solutions.take(chosen, axis=0)
            made = self._dispatcher.make(genes.take(chosen, axis=0), solutions, awaited)
            self._file_all(made, awaited, solutions)
            if not self._is_first:
                self._dispatcher.warn_of_idle_workers(len(genes))
        if len(known) >= terms.designs:
            self.progress.stop()
        batch, self._in_hand = self._finished(), None
        return batch

    def answered(self) -> list[Population]:
        """A look at the part of the batch in hand that has ended, which changes nothing."""
        if (batch := self._finished()) is None:
            return []
        genes, values, margins = batch
        scores = np.zeros((len(genes), values.shape[1] + 1))
        scores[:, -1] = 0 if margins is None else self.violations(margins, settle=False)
        write_scores(values, self.coding.signs, scores)
        return [Population(self.coding, genes, scores)]

    def _finished(self) -> Batch | None:
        if self._in_hand is None:
            return None
        genes, numbers, _ = self._in_hand
        records = [self.records[number] for number in numbers]
        if len(records) < len(genes) or not all(records):
            rows = [row for row, record in enumerate(records) if record]
            genes, records = genes[rows], [records[row] for row in rows]
        return (genes, *self.arrays(records)) if records else None

    def _unfinished(self) -> Batch | None:
        if self._in_hand:
            for place, record in self._dispatcher.arrived():
                if record.cause is None:
                    self._file(self._in_hand[2][place], record)
        batch, self._in_hand = self._finished(), None
        return batch

    def _replayed(self, number: int, journal: Journal) -> bool:
        if not (stored := journal.replay.get(number)):
            return False
        if stored[0] != self.keys[number]:
            raise Diverged(number)
        self._count(number, stored[1])
        self.progress.replayed += 1
        return True

    def _file_all(self, made: Iterable[tuple[int, Any]], numbers: list[int], solutions: Array) -> None:
        """An error ends the run only once the evaluations that are under way have ended too."""
        raised: dict[int, Record] = {}
        for place, record in made:
            if type(record) is not Record:  # lost in the pool
                seconds = self._terms.timeout if record.status == "timeout" else nan
                record = Record(seconds=seconds, status=record.status, error=record.message)  # type: ignore
            if record.objectives or record.status == "failed" or self._terms.errors == "record":
                self._file(numbers[place], record)
            else:
                raised[place] = record
                self.progress.stop()
        if raised:
            error = _exception(raised[min(raised)])
            if raised[min(raised)].status != "error":
                error.add_note(RECORD_HINT)
            self._dispatcher.name_design(error, solutions[min(raised)])
            raise error

    def _file(self, number: int, record: Record) -> None:
        if record.cause is not None:
            if type(record.cause) is str:
                warn(record.cause)
            elif self._first_cause is None or number < self._first_cause[0]:
                self._first_cause = number, record
            record = record._replace(cause=None)
        try:
            if journal := self._terms.journal:
                record = journal.append(number, self.keys[number], record)
        finally:
            self._count(number, record)

    def _count(self, number: int, record: Record) -> None:
        self.records[number] = record
        self.progress.evaluations += 1
        if not record[0]:
            self.progress.failures += 1

    def _count_failures(self, count: int) -> None:
        if self._terms.errors == "raise" and not self._terms.answers:
            super()._count_failures(0)  # `_count` has them, and a repeated design is no new failure

    def _check_first(self, count: int) -> None:
        """Some may be known already, and cost nothing."""

    def all_failed(self) -> bool:
        """In a Search that is the caller's own knowledge, and no fault."""
        return super().all_failed() and not self._terms.answers


def _exception(record: Record) -> BaseException:
    if isinstance(record.cause, RemoteError):
        return record.cause.exception()
    return record.cause or _RAISED[record.status](f"an evaluation failed: {record.error}")
