"""A k-d tree of individuals that stays up to date, for archives too large to scan.

Each slot is one node, and knows the bounding box of its subtree. Searches trust only the boxes, so the shape
of the tree affects their speed and never their answers. A removed member stays linked until the next rebuild.
"""

from math import inf, sqrt

import numpy as np

from ..core.arrays import Array, Floats, Indices
from ..core.dominance import covers, gap
from ..core.jit import inline, kernel
from ..core.population import Population

# A slot's status. A leader is nondominated; a twin has a leader's scores; a guest is no member.
VACANT, GUEST, DOMINATED, TWIN, LEADER = range(5)
_NONE = -1
_GOLDEN = (sqrt(5) - 1) / 2


class MemberTree:
    def __init__(self, first: Population) -> None:
        self.coding = first.coding
        self.genes = first.genes[:0].copy()
        self.nodes = np.empty((3, 0, first.scores.shape[1]))  # scores, and the low and high corners of boxes
        self.status = np.empty(0, np.int8)
        self.born = np.empty(0, np.int64)
        self._rebuild(0)

    def slots(self, least: int, most: int = LEADER) -> Indices:
        return np.flatnonzero((self.status >= least) & (self.status <= most))

    def take(self, slots: Indices) -> Population:
        return Population(self.coding, self.genes.take(slots, 0), self.nodes[0].take(slots, 0))

    def add(self, individual: Population, born: int, guest: bool = False) -> None:
        """Add one individual, whatever dominates it, and demote the members that it dominates."""
        if self._used == len(self._free):
            self._rebuild(1)
        slot = self._free[self._used]
        self._used += 1
        _insert(self.nodes, self.links, self.status, individual.scores, slot, guest)
        self.genes[slot], self.born[slot] = individual.genes[0], born

    def add_leaders(self, population: Population) -> int:
        """Add those that no member covers, and remove the members that they dominate. Returns the growth."""
        if self._used + len(population) > len(self._free):
            self._rebuild(len(population))
        rows, free = np.empty(len(population), np.int64), self._free[self._used :]
        added, removed = _insert_leaders(self.nodes, self.links, self.status, population.scores, free, rows)
        if added:
            self.genes[free[:added]] = population.genes[rows[:added]]
            self._used += added
        return added - removed

    def isolation(self, points: Floats, least: int, newcomers: int, neighbours: int) -> list[float]:
        """Each point's mean distance to its nearest slots of at least that status.

        The points after the first `newcomers` may be in the tree, and are not their own neighbours.
        """
        means = np.empty(len(points))
        _isolation(self.nodes, self.links, self.status, points, least, newcomers, neighbours, means)
        return means.tolist()

    def feasible_leaders_with(self, others: Floats) -> int:
        """The size of the front that the members would form with these mutually nondominated points."""
        return _count_front(self.nodes, self.links, self.status, others)

    def _rebuild(self, room: int) -> None:
        """Drop the vacant nodes, with room for as many again as are left. No member changes its slot."""
        taken = self.slots(GUEST)
        extra = 2 * (len(taken) + room) + 64 - len(self.status)
        if extra > 0:
            self.genes = np.require(self.genes, requirements="O")  # a pickle's buffer cannot grow
            # In place, as the genes may fill hundreds of megabytes. No view of them is ever handed out.
            self.genes.resize((len(self.genes) + extra, self.genes.shape[1]), refcheck=False)
            self.nodes = np.concatenate((self.nodes, np.zeros((3, extra, self.nodes.shape[2]))), axis=1)
            self.status = np.concatenate((self.status, np.zeros(extra, np.int8)))
            self.born = np.concatenate((self.born, np.zeros(extra, np.int64)))
        self.links = np.full((len(self.status) + 1, 2), _NONE)  # the last row leads to the root
        self._free, self._used = self.slots(VACANT, VACANT), 0
        _link_all(self.nodes, self.links, taken[(taken * _GOLDEN % 1).argsort()])  # scattered, for balance


@kernel
def _link(nodes: Floats, links: Indices, slot: int) -> None:
    width = nodes.shape[2]
    for column in range(width):
        nodes[1, slot, column] = nodes[2, slot, column] = nodes[0, slot, column]
    parent, side, depth = len(links) - 1, 0, 0
    while links[parent, side] != _NONE:
        parent = links[parent, side]
        for column in range(width):
            nodes[1, parent, column] = min(nodes[1, parent, column], nodes[0, slot, column])
            nodes[2, parent, column] = max(nodes[2, parent, column], nodes[0, slot, column])
        mine, theirs = nodes[0, slot, depth % (width - 1)], nodes[0, parent, depth % (width - 1)]
        side = (slot >> (depth & 15)) & 1 if mine == theirs else int(mine > theirs)  # ties must not pile up
        depth += 1
    links[parent, side] = slot


@kernel
def _link_all(nodes: Floats, links: Indices, slots: Indices) -> None:
    for slot in slots:
        _link(nodes, links, slot)


@kernel
def _meet(
    nodes: Floats, links: Indices, status: Array, points: Floats, row: int, beaten: Indices
) -> tuple[int, int]:
    """The status that the point would have, and how many nondominated members it dominates, into `beaten`."""
    scores, lows, highs = nodes[0], nodes[1], nodes[2]
    stack, height, count = np.empty(len(links) + 1, np.int64), 1, 0
    stack[0] = links[-1, 0]
    while height:
        height -= 1
        node = stack[height]
        if node == _NONE or not (covers(lows, node, points, row) or covers(points, row, highs, node)):
            continue
        if status[node] >= TWIN:
            if covers(scores, node, points, row):
                return (TWIN if covers(points, row, scores, node) else DOMINATED), 0
            if covers(points, row, scores, node):
                beaten[count] = node
                count += 1
        stack[height], stack[height + 1] = links[node, 1], links[node, 0]
        height += 2
    return LEADER, count


@inline
def _place(nodes: Floats, links: Indices, points: Floats, row: int, slot: int) -> None:
    for column in range(nodes.shape[2]):
        nodes[0, slot, column] = points[row, column]
    _link(nodes, links, slot)


@kernel
def _insert(nodes: Floats, links: Indices, status: Array, points: Floats, slot: int, guest: bool) -> None:
    beaten, row = np.empty(len(status), np.int64), len(points) - 1
    own, count = (GUEST, 0) if guest else _meet(nodes, links, status, points, row, beaten)
    for place in range(count):
        status[beaten[place]] = DOMINATED
    status[slot] = own
    _place(nodes, links, points, row, slot)


@kernel
def _insert_leaders(
    nodes: Floats, links: Indices, status: Array, points: Floats, free: Indices, rows: Indices
) -> tuple[int, int]:
    beaten, added, removed = np.empty(len(status), np.int64), 0, 0
    for row in range(len(points)):
        own, count = _meet(nodes, links, status, points, row, beaten)
        if own == LEADER:
            for place in range(count):
                status[beaten[place]] = VACANT
            status[free[added]], rows[added] = LEADER, row
            _place(nodes, links, points, row, free[added])
            added, removed = added + 1, removed + count
    return added, removed


@kernel
def _count_front(nodes: Floats, links: Indices, status: Array, others: Floats) -> int:
    beaten, leading = np.empty(len(status), np.int64), np.empty(len(status), np.bool_)
    for slot in range(len(status)):
        leading[slot] = status[slot] == LEADER
    size = 0
    for row in range(len(others)):
        own, count = _meet(nodes, links, status, others, row, beaten)
        size += own == LEADER and others[row, -1] == 0
        for place in range(count):
            leading[beaten[place]] = False
    leaders, one = 0, 0
    for slot in range(len(status)):
        leaders += leading[slot]
        one = max(one, slot * leading[slot])
    return size + (leaders if nodes[0, one, -1] == 0 else 0)  # all leaders have the same violation


@kernel
def _isolation(
    nodes: Floats,
    links: Indices,
    status: Array,
    points: Floats,
    least: int,
    newcomers: int,
    neighbours: int,
    means: Floats,
) -> None:
    m = points.shape[1] - 1
    stack, nearest = np.empty(len(links) + 1, np.int64), np.empty(neighbours)
    for row in range(len(points)):
        found, self_met, reach = 0, row < newcomers, inf
        stack[0], height = links[-1, 0], 1
        while height:
            height -= 1
            node = stack[height]
            if node == _NONE or _to_box(nodes, node, points, row) > reach:
                continue
            squared = 0.0
            for column in range(m):
                squared += gap(points[row, column], nodes[0, node, column]) ** 2
            if status[node] >= least and squared == 0 and not self_met:
                self_met = True
            elif status[node] >= least and (squared < reach or found < neighbours):
                found = min(found + 1, neighbours)
                place = found - 1
                while place and nearest[place - 1] > squared:
                    nearest[place] = nearest[place - 1]
                    place -= 1
                nearest[place] = squared
                reach = nearest[found - 1] if found == neighbours else inf
            left, right = links[node, 0], links[node, 1]
            forked = left != _NONE and right != _NONE
            if forked and _to_box(nodes, right, points, row) < _to_box(nodes, left, points, row):
                left, right = right, left  # the nearer side first
            stack[height], stack[height + 1] = right, left
            height += 2
        total = 0.0
        for place in range(found):
            total += sqrt(nearest[place])
        failed = points[row, m] == inf  # a failed evaluation is far from everything, and worth nothing
        means[row] = 0.0 if failed else total / found if found else inf


@inline
def _to_box(nodes: Floats, node: int, points: Floats, row: int) -> float:
    squared = 0.0
    for column in range(points.shape[1] - 1):
        value = points[row, column]
        squared += gap(value, min(max(value, nodes[1, node, column]), nodes[2, node, column])) ** 2
    return squared
