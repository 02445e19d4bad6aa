"""Settings that change over the generations."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ..core.errors import InputError, check_count

# A value; {first generation: value, ...}, or such pairs, or the text "0:9,1000:1"; or a function of the
# generation.
Scheduled = int | str | Mapping[Any, Any] | Iterable[tuple[int, Any]] | Callable[[int], Any]


class Schedule:
    """The value of a setting once a given number of generations are complete."""

    def __init__(self, name: str, stated: Scheduled, check: Callable[[str, Any], Any]) -> None:
        self._name, self._check = name, check
        self._function = stated if callable(stated) else None
        steps = {} if callable(stated) else _steps(name, stated)
        self._starts = sorted(steps)
        self._values = [check(name, steps[start]) for start in self._starts]
        self.constant = len(steps) == 1

    def at(self, generation: int) -> Any:
        if self._function is not None:
            return self._check(self._name, self._function(generation))
        return self._values[bisect_right(self._starts, generation) - 1]

    def as_setting(self) -> Any:
        """One spelling for each schedule, which JSON can hold unless it is a function."""
        if self._function is not None:
            return self._function
        pairs = zip(self._starts, self._values, strict=True)
        return self._values[0] if self.constant else ",".join(f"{start}:{value}" for start, value in pairs)


def _steps(name: str, stated: Any) -> dict[int, Any]:
    if isinstance(stated, str) and ":" in stated:
        stated = [step.split(":") for step in stated.split(",")]
    elif isinstance(stated, Mapping):
        stated = stated.items()
    elif isinstance(stated, str) or not isinstance(stated, Iterable):
        return {0: stated}
    try:
        pairs = [(_from_text(start), _from_text(value)) for start, value in stated]
    except (TypeError, ValueError):
        raise InputError(f"a schedule for {name} holds generation:value pairs, as in 0:9,1000:1") from None
    steps = {
        check_count(f"a generation in the schedule of {name}", start, 0): value for start, value in pairs
    }
    if 0 not in steps or len(steps) < len(pairs):
        raise InputError(f"the schedule of {name} must start at generation 0, and name no generation twice")
    return steps


def _from_text(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    return int(value) if value.strip().isdecimal() else value.strip()
