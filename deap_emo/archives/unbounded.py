"""The offline front: everything nondominated that a run has seen."""

from collections.abc import Sequence
from typing import Any

from ..core.population import Population
from .archive import Archive
from .tree import LEADER, MemberTree


class UnboundedArchive(Archive):
    """The first individual at each nondominated point. Pass it to any loop as `halloffame`."""

    def __init__(self) -> None:
        self._count = 0

    def update(self, individuals: Sequence[Any]) -> None:
        if len(individuals):
            population = self._admissible(individuals)
            self._count += self._tree.add_leaders(population)

    def front_size(self) -> int:
        return self._count and self._tree.feasible_leaders_with(self._tree.nodes[0, :0])

    def __len__(self) -> int:
        return self._count

    def _allocate(self, first: Population) -> None:
        self._tree = MemberTree(first)

    def _members(self) -> Population:
        return self._tree.take(self._tree.slots(LEADER))
