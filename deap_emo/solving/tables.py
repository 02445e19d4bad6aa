"""A run's designs as tables, by name."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, compress
from operator import attrgetter
from typing import Any

import numpy as np

from ..core.arrays import Array, Floats
from ..core.labels import numbered
from ..core.space import Space
from ..engine.evaluation import Evaluator
from ..engine.model import NO_OUTPUTS
from ..problems.problem import Problem

Columns = dict[str, Any]


@dataclass(frozen=True)
class Designs:
    """Evaluated designs. `facts` are the columns that the problem gave, and `notes` are ours."""

    solutions: Array
    objectives: Floats
    facts: Columns = field(default_factory=dict)
    notes: Columns = field(default_factory=dict)

    def columns(self, variables: Sequence[str], objectives: Sequence[str], space: Space | None) -> Columns:
        """A name that is taken gets an underscore."""
        values = space.columns(self.solutions).values() if space else self.solutions.T
        pairs = [*zip(variables, values, strict=True), *zip(objectives, self.objectives.T, strict=True)]
        columns: Columns = {}
        for name, column in [*pairs, *self.facts.items(), *self.notes.items()]:
            while name in columns:
                name = f"{name}_"
            columns[name] = column
        return columns

    def with_facts_of(self, evaluated: "Designs") -> "Designs":
        """The same designs, with what their evaluations gave."""
        keys = evaluated._keys()
        places = dict(zip(reversed(keys), reversed(range(len(keys))), strict=True))
        rows: Any = [places.get(key) for key in self._keys()]
        if None in rows:  # an algorithm has changed an individual after its evaluation
            return self
        facts = {name: [column[row] for row in rows] for name, column in evaluated.facts.items()}
        return Designs(self.solutions, self.objectives, facts, self.notes)

    def _keys(self) -> list[bytes]:
        return list(map(bytes, np.hstack((self.solutions, self.objectives)) + 0.0))


def kept_designs(evaluator: Evaluator, solutions_of: Callable[[Array], Array]) -> Designs | None:
    """The evaluations of a run without a ledger, if it kept them. They were not timed."""
    if not evaluator.kept or evaluator.progress.evaluations > evaluator.keep:
        return None
    genes, scores, margins = zip(*evaluator.kept, strict=True)
    all_scores, coding = np.concatenate(scores), evaluator.coding
    failed = all_scores[:, -1] == np.inf
    objectives = np.where(failed[:, None], np.nan, all_scores[:, :-1] * coding.signs + 0.0)
    facts: Columns = {}
    notes: Columns = {}
    if width := max(0 if batch is None else batch.shape[1] for batch in margins):
        blocks = [np.full((len(batch), width), np.nan) for batch in scores]
        for block, batch in zip(blocks, margins, strict=True):
            if batch is not None:
                block[:, : batch.shape[1]] = batch
        facts = dict(zip(numbered("g", width), np.concatenate(blocks).T, strict=True))
        notes["violation"] = np.where(failed, np.nan, all_scores[:, -1])
    notes |= {
        "status": np.array(["ok", "failed"], object)[failed.view(np.uint8)],
        "error": np.array(["", "NaN or None"], object)[failed.view(np.uint8)],
        "seconds": np.full(len(failed), np.nan),
    }
    return Designs(solutions_of(coding.variables(np.concatenate(genes))), objectives, facts, notes)


def recorded_designs(ledger: Any, problem: Problem) -> Designs:
    keys, records = b"".join(compress(ledger.keys, ledger.records)), list(filter(None, ledger.records))
    solutions = np.frombuffer(keys, np.uint8 if problem.bits else float).reshape(-1, problem.n_genes)
    objectives, margins = ledger.arrays(records)
    outputs = [record.outputs or NO_OUTPUTS for record in records]
    named = problem.constraints if isinstance(problem.constraints, Mapping) else {}
    facts: Columns = {}
    if margins is not None and not named:
        facts = dict(zip(numbered("g", margins.shape[1]), margins.T, strict=True))
    for name in dict.fromkeys(chain(named, *filter(None, outputs))):
        if name not in (problem._senses or ()):
            facts[name] = [each.get(name) for each in outputs]
    notes = {} if margins is None else {"violation": ledger.violations(margins, settle=False)}
    notes |= {name: list(map(attrgetter(name), records)) for name in ("status", "error", "seconds")}
    return Designs(solutions, objectives, facts, notes)
