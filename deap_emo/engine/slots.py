"""A toolbox as an algorithm sees it: every slot works on a whole generation."""

from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from functools import partial
from typing import Any

from ..core.coding import Coding
from ..core.errors import InputError, check_count
from ..core.forms import unwrap
from ..core.individual import clone
from ..core.population import Population
from ..core.run import current
from . import lifting
from .evaluation import Evaluator
from .porting import check_survivors, is_ours

_LIFTS: dict[str, Callable[..., Any]] = {
    "clone": lifting.lift_clone,
    "select_mates": partial(lifting.lift_selection, mating=True),
    "mate": lifting.lift_crossover,
    "mutate_gaussian": lifting.lift_mutation,
    "mutate_cauchy": lifting.lift_mutation,
    "repair": lifting.lift_repair,
    "trial": lifting.lift_trial,
    "accept": lifting.lift_acceptance,
    "population": lifting.lift_population,
}

# The slots that an algorithm uses, each with its default operator, or None where the toolbox must have one.
Needs = Mapping[str, Callable[..., Any] | None]


# For the slots that no DEAP program has.
_EXAMPLES = {"domain": "emo.Domain, low=..., up=...", "trial": "emo.trialDE, low=..., up=..."}


class MissingSlot(InputError, AttributeError):
    pass


def _missing(*names: str) -> MissingSlot:
    calls = [f', as in toolbox.register("{name}", {_EXAMPLES[name]})' for name in names if name in _EXAMPLES]
    needed = " and ".join(names)
    return MissingSlot(f"this algorithm needs {needed} in the toolbox: register it{''.join(calls[:1])}")


class Slots:
    """`breed`, `evaluate`, and each slot of the toolbox, which is lifted when it is first used.

    evaluate: repairs and scores individuals. If the budget ends among them, so does the run.
    margins:  gives each constraint's own value for individuals that were evaluated.
    random:   the run's own `random.Random`.
    progress: the `generation`, `evaluations` and `fraction` spent, of `ngen` and `max_evals`.
    """

    # Every public name is a slot's, so what the driver uses begins with an underscore.

    def __init__(self, toolbox: Any, defaults: Needs, evaluator: Evaluator, mutpb: float | None) -> None:
        self.evaluate, self.margins = evaluator.evaluate, evaluator.margins
        self.random, self.progress = current.get().random, evaluator.progress
        self._toolbox, self._evaluator, self._defaults = toolbox, evaluator, {"clone": clone, **defaults}
        self._selected: list[Any] = [None, 0]  # what `select` last returned, and its k
        self._lifts: dict[str, Any] = _LIFTS | {
            "mutate": partial(lifting.lift_mutation, usual_mutpb=mutpb),
            "select": partial(_lift_select, defaults.get("select"), self._selected),
        }
        self._registered: dict[str, Any] = {}

    def breed(
        self, pool: Sequence[Any], count: int, cxpb: float = 1.0, mutpb: float | None = None
    ) -> Population:
        """A genetic algorithm's offspring: parents in pairs, crossover, mutation, evaluation."""
        count = check_count("count", count)
        children = self.mate(self.clone(self.select_mates(pool, count + count % 2)), cxpb)
        children = children.part(0, count) if count % 2 else children
        return self.evaluate(self.mutate(children) if mutpb is None else self.mutate(children, mutpb))

    def _require(self, names: Sequence[str]) -> None:
        """Bind the slots now, so that no evaluation is spent before a missing one is noticed."""
        if missing := [name for name in ("evaluate", *names) if self._find(name) is None]:
            raise _missing(*missing)
        for name in names:
            getattr(self, name)

    def _refresh(self) -> None:
        """Follow what a callback has registered."""
        for name in [name for name, slot in self._registered.items() if self._find(name) is not slot]:
            del self._registered[name]
            delattr(self, name)
        self._evaluator.refresh()

    def _find(self, name: str) -> Any:
        return getattr(self._toolbox, name, self._defaults.get(name))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or (slot := self._find(name)) is None:
            raise _missing(name)
        self._registered[name] = slot
        if name == "clone":  # ours makes the same copy as DEAP's default, faster
            current.get().clone = slot = clone if unwrap(slot)[0] in (deepcopy, clone) else slot
        if not is_ours(slot):
            self._evaluator.share_globals()
        bound = self._lifts[name](slot, self._evaluator.coding) if name in self._lifts else slot
        setattr(self, name, bound)
        return bound


def _lift_select(
    usual: Callable[..., Any] | None, selected: list[Any], slot: Callable[..., Any], coding: Coding
) -> Callable[..., Population]:
    """It must not refer to the Slots: a cycle would keep a finished run's records and archives in memory."""
    lifted, watched = lifting.lift_selection(slot, coding), unwrap(slot)[0] is not usual

    def select(pool: Sequence[Any], k: int) -> Population:
        kept = lifted(pool, k)
        if watched and k and type(pool) is Population:
            check_survivors(slot, usual, pool, kept)
        selected[:] = kept, k
        return kept

    return select
