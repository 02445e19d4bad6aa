"""The error for bad input, and the checks that raise it."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches
from math import inf, isfinite
from numbers import Integral, Real


class InputError(ValueError):
    """A setting, problem or file cannot be used. The message names the cause."""


def unknown_name(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, suggesting the nearest one."""
    by_lower_case = {option.lower(): option for option in known}
    nearest = get_close_matches(str(name).lower(), by_lower_case, n=1, cutoff=0.5)
    hint = f" Did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""
    return InputError(f"unknown {kind} {name!r}.{hint} Choose from: {', '.join(by_lower_case.values())}.")


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise unknown_name(name, value, choices)
    return value


def check_count(name: str, value: object, least: int = 1, most: float = inf) -> int:
    """`value` as an int. A whole float such as 1e5 passes."""
    if type(value) is not int:
        whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
        if isinstance(value, bool) or not whole:
            raise InputError(f"{name} must be a whole number, not {value!r}")
        value = int(value)  # type: ignore[call-overload]
    if not least <= value <= most:
        raise InputError(f"{name} must be {_range_text(least, most)}, not {value}")
    return value


def check_number(name: str, value: object, least: float = 0, most: float = inf) -> float:
    if isinstance(value, bool) or not isinstance(value, float | Real) or not isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    if not least <= float(value) <= most:
        raise InputError(f"{name} must be {_range_text(least, most)}, not {value}")
    return float(value)


def check_probability(name: str, value: object) -> float:
    return check_number(name, value, 0, 1)


def _range_text(least: float, most: float) -> str:
    return f"at least {least:,}" if most == inf else f"from {least:,} to {most:,}"
