"""Whole-generation forms of operators.

An operator follows DEAP's convention, and works on an individual or a pair. It may also declare a form that
does the same to every row of a gene matrix, and checks its settings only once. Loops use that form if the
operator is registered as it is; a decorated or wrapped operator is called as DEAP would call it.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from .coding import Coding

Prepare = TypeVar("Prepare", bound=Callable[..., Any])

_FORMS: dict[Callable[..., Any], Callable[..., Any]] = {}


def form_of(operator: Callable[..., Any]) -> Callable[[Prepare], Prepare]:
    """Declare `prepare(coding, **settings)`, which returns the form, or None for a coding it lacks."""

    def declare(prepare: Prepare) -> Prepare:
        _FORMS[operator] = prepare
        return prepare

    return declare


def unwrap(slot: Callable[..., Any]) -> tuple[Callable[..., Any], dict[str, Any]]:
    """The function that was registered, and its keyword arguments."""
    keywords: dict[str, Any] = {}
    while isinstance(slot, partial) and not slot.args:
        keywords = slot.keywords | keywords
        slot = slot.func
    return slot, keywords


def find_form(slot: Callable[..., Any], coding: Coding) -> Callable[..., Any] | None:
    function, keywords = unwrap(slot)
    for operator, prepare in _FORMS.items():  # by identity: a user's callable may be unhashable
        if operator is function:
            return prepare(coding, **keywords)
    return None
