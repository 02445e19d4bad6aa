"""Slow, literal definitions, and random inputs full of ties, to test the fast code against."""

from math import dist, inf

from deap import base
from hypothesis import strategies as st


class Point(list):
    """An individual that is nothing but its scores. All objectives are minimised."""

    def __init__(self, costs, violation=0.0):
        super().__init__(costs)
        self.fitness = object.__new__(_FITNESSES[len(costs)])
        self.fitness.values = tuple(map(float, costs))
        self.fitness.violation = float(violation)


_FITNESSES = {m: type("Costs", (base.Fitness,), {"weights": (-1.0,) * m}) for m in range(2, 11)}


@st.composite
def populations(draw, least=1, most=25, values=None, constrained=True):
    objectives = draw(st.integers(2, 4))
    if values is None:
        values = st.integers(0, draw(st.sampled_from([3, 8, 1000])))
    violations = st.sampled_from([0, 0, 0, 1, 2] if constrained and draw(st.booleans()) else [0])
    rows = st.tuples(st.lists(values, min_size=objectives, max_size=objectives), violations)
    on_a_front = draw(st.booleans())
    points = []
    for costs, violation in draw(st.lists(rows, min_size=least, max_size=most)):
        if on_a_front and inf not in costs:
            costs[-1] = -sum(costs[:-1])
        points.append(Point(costs, violation))
    return points


def key(point):
    return (*point, point.fitness.violation)


def covers(a, b):
    if a.fitness.violation != b.fitness.violation:
        return a.fitness.violation < b.fitness.violation
    return all(x <= y for x, y in zip(a, b, strict=True))


def dominates(a, b):
    return covers(a, b) and not covers(b, a)


def nondominated(points):
    return [p for p in points if not any(dominates(q, p) for q in points)]


def fronts(points):
    left = list(points)
    while left:
        front = nondominated(left)
        yield front
        left = [p for p in left if not any(p is q for q in front)]


def crowding(front):
    """Deb's distances, by the identity of each point."""
    distances = dict.fromkeys(map(id, front), 0.0)
    for objective in range(len(front[0])):
        line = sorted(front, key=lambda p: p[objective])
        span = line[-1][objective] - line[0][objective]
        for before, point, after in zip(line, line[1:], line[2:], strict=False):
            distances[id(point)] += (after[objective] - before[objective]) / span if span else 0
        distances[id(line[0])] = distances[id(line[-1])] = inf
    return distances


def mean_distance_to_nearest(point, others):
    """Eq. 8 of the MOES paper."""
    nearest = sorted(dist(point, other) for other in others)[: len(point)]
    return sum(nearest) / len(nearest) if nearest else inf
