"""Finds the configuration that each cell of a study is tested against."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..core.errors import InputError, unknown_name
from .plan import Cell


def assign_baselines(cells: Sequence[Cell], baseline: str | Mapping[str, Any] | None) -> list[Cell]:
    """`baseline` is a configuration's name, or values that it has; by default it is the first one.

    Where the values fit one configuration in each of several blocks, each block is tested against its own.
    """
    matches: dict[str, dict[str, Cell]] = {}
    for cell in _matching(cells, baseline):
        other = matches.setdefault(cell.problem, {}).setdefault(cell.label, cell)
        if other is not cell:
            raise InputError(
                f"it fits both {other.configuration!r} and {cell.configuration!r}; it must fit one"
            )
    assigned = []
    for cell in cells:
        by_label = matches.get(cell.problem, {})
        chosen = by_label.get(cell.label) or next(iter(by_label.values()), None)
        assigned.append(replace(cell, baseline=chosen.configuration if chosen else None))
    return assigned


def _matching(cells: Sequence[Cell], baseline: str | Mapping[str, Any] | None) -> list[Cell]:
    if baseline is None:
        return list({cell.problem: cell for cell in reversed(cells)}.values())
    if isinstance(baseline, str):
        found = [cell for cell in cells if cell.configuration == baseline]
        found = found or [cell for cell in cells if cell.label == baseline]
        if not found:
            raise unknown_name("baseline", baseline, list(dict.fromkeys(c.configuration for c in cells))[:30])
        return found
    columns = [{"algorithm": cell.algorithm, "label": cell.label, **cell.settings} for cell in cells]
    known = {name: None for values in columns for name in values}
    for name in baseline:
        if name not in known:
            raise unknown_name("setting", name, known)
    found = [
        cell
        for cell, values in zip(cells, columns, strict=True)
        if all(values.get(name) == value for name, value in baseline.items())
    ]
    if not found:
        raise InputError(f"no configuration of the study has {dict(baseline)}")
    return found
