"""Each archive beside a literal list that follows its definition."""

import random
from collections import Counter
from fractions import Fraction
from math import inf

import literal
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from literal import Point, key, populations

import deap_emo as emo
from deap_emo import Outcome


def keys(points):
    return Counter(map(key, points))


def cell(point, spanned, depth):
    """By bisection, in exact arithmetic."""
    path = []
    for objective, value in enumerate(point):
        low, high = (Fraction(end(p[objective] for p in spanned)) for end in (min, max))
        for _ in range(depth):
            middle = (low + high) / 2
            path.append(value >= middle)
            low, high = (middle, high) if value >= middle else (low, middle)
    return tuple(path)


def crowding(members, points, depth):
    spanned = [*members, *points]
    return [sum(cell(m, spanned, depth) == cell(p, spanned, depth) for m in members) for p in points]


@given(populations(most=30), st.integers(1, 8), st.integers(1, 4))
def test_the_grid_archive(points, size, depth):
    archive = emo.GridArchive(size, depth)
    for point in points:
        before = list(archive)
        assert archive.crowding([point]) == crowding(before, [point], depth)
        outcome, after = archive.offer(point), keys(archive)
        kept = [member for member in before if not literal.dominates(point, member)]
        *of_members, own = crowding(before, [*before, point], depth)
        if any(literal.dominates(member, point) for member in before):
            assert (outcome, after) == (Outcome.DOMINATED, keys(before))
        elif key(point) in keys(before):
            assert (outcome, after) == (Outcome.DUPLICATE, keys(before))
        elif len(kept) < size:
            assert outcome == (Outcome.ADDED if len(kept) == len(before) else Outcome.DOMINATES)
            assert after == keys([*kept, point])
        elif own == max(of_members):
            assert (outcome, after) == (Outcome.CROWDED, keys(before))
        else:
            crowded = [m for m, count in zip(before, of_members, strict=True) if count == max(of_members)]
            assert outcome == Outcome.ADDED
            assert after in [keys([*before, point]) - keys([victim]) for victim in crowded]


def test_any_member_of_a_most_crowded_cell_may_go():
    random.seed(0)
    members, victims = [Point([x, 100 - x]) for x in (0, 1, 2, 100)], Counter()
    for _ in range(300):
        archive = emo.GridArchive(4, 2)
        archive.update([*members, Point([60, 40])])
        victims += keys(members) - keys(archive)
    assert victims.keys() == keys(members[:3]).keys()
    assert min(victims.values()) > 70


@given(populations(least=3), st.integers(1, 6))
def test_paes_acceptance(points, size):
    current, mutant, *others = points
    archive = emo.GridArchive(size, 2)
    archive.update(others)
    before, outcome = list(archive), archive.offer(mutant)
    around_mutant, around_current = crowding(list(archive), [mutant, current], 2)
    expected = any(literal.dominates(mutant, other) for other in [current, *before]) or (
        not any(literal.dominates(member, mutant) for member in before) and around_mutant < around_current
    )
    assert emo.acceptPAES(current, mutant, archive, outcome) == expected


@given(populations(least=2))
def test_a_local_archive_is_the_centre_and_what_does_not_dominate_it(points):
    centre, archive = points[0], emo.GridArchive(30)
    archive.update(points[1:])
    before = keys(archive)
    expected = [m for m in archive if not literal.covers(m, centre) and not literal.covers(centre, m)]
    assert keys(archive.local_archive(centre)) == keys([centre, *expected])
    assert keys(archive) == before


@given(populations(most=60, values=st.sampled_from([0, 1, 2, 3, 5, 8, inf])), st.integers(1, 9))
def test_the_unbounded_archive(points, batch):
    archive = emo.UnboundedArchive()
    for start in range(0, len(points), batch):
        archive.update(points[start : start + batch])
    assert keys(archive) == Counter(set(keys(literal.nondominated(points))))
    assert len(archive) == len(list(archive))


@pytest.mark.parametrize("objectives", [2, 3, 6])
def test_the_unbounded_archive_through_many_rebuilds(objectives):
    generator = np.random.default_rng(0)
    rows = generator.dirichlet(np.ones(objectives), 4000) + np.linspace(0.2, 0, 4000)[:, None]
    archive = emo.UnboundedArchive()
    for batch in np.split(rows, 200):
        archive.update([Point(row) for row in batch])
    assert sorted(archive) == sorted(emo.indicators.nondominated(rows).tolist())


@pytest.mark.parametrize("make", [emo.GridArchive, emo.UnboundedArchive, emo.AgeingArchive])
def test_an_archive_shares_nothing_with_its_user(make):
    archive, point = make(), Point([1, 2])
    assert list(archive) == []
    archive.update([point])
    point[0] = archive[0][0] = 99
    assert list(archive) == [[1, 2]]
    with pytest.raises(emo.InputError, match="2 objectives"):
        archive.update([Point([1, 2, 3])])


def without_one(points, point):
    place = next((at for at, other in enumerate(points) if other == point), None)
    return [other for at, other in enumerate(points) if at != place]


@pytest.mark.parametrize(
    ("objectives", "levels", "constrained"), [(2, 6, 0), (2, 999, 0), (3, 9, 1), (5, 4, 1)]
)
def test_the_ageing_archive_follows_figures_6_and_8(objectives, levels, constrained):
    generator = np.random.default_rng(levels)

    def draw():
        return Point(generator.integers(levels, size=objectives), constrained * (generator.random() < 0.3))

    def isolation(point, others):
        return round(literal.mean_distance_to_nearest(point, others), 9)

    archive, members, ages = emo.AgeingArchive(age_min=3, size_min=5), [], []
    for _ in range(60):
        for _ in range(6):
            child, parents = (
                draw(),
                [draw(), members[generator.integers(len(members))] if members else draw()],
            )
            margin = isolation(child, members) - min(isolation(p, without_one(members, p)) for p in parents)
            sure = len(members) < 5 or any(literal.dominates(child, p) for p in parents)
            added = archive.increase(child, parents)
            assert added == (sure or margin > 0) or (not sure and margin == 0)  # rounding may settle a tie
            if added:
                members, ages = [*members, child], [*ages, 1]
        expected = []
        if len(members) > 5:
            ages = [age + 1 for age in ages]
            best = keys(literal.nondominated(members))
            old = [
                (age, key(m)) for m, age in zip(members, ages, strict=True) if age > 3 and key(m) not in best
            ]
            expected = sorted(old, reverse=True)[: min(4, len(members) - 5)]
        before = Counter(zip(ages, map(key, members), strict=True))
        archive.decrease(4)
        members, ages = list(archive), archive.ages()
        gone = before - Counter(zip(ages, map(key, members), strict=True))
        assert len(members) == before.total() - len(expected)
        assert sorted(age for age, _ in gone.elements()) == sorted(age for age, _ in expected)
        assert not gone or gone <= Counter(old)


@given(populations(least=3))
def test_parents_and_isolation_come_from_both_sets(points):
    population, archive = points[::2], emo.AgeingArchive()
    archive.update(points[1:])
    members = list(archive)
    union = members + [p for p in population if p not in members]
    with archive.joined_by(population):
        expected = [literal.mean_distance_to_nearest(p, union) for p in points]
        assert archive.isolation(points) == pytest.approx(expected)
        for _ in range(10):
            a, b = archive.draw_parents()
            assert keys([a]) <= keys(union) >= keys([b])
            assert not literal.dominates(a, b) or sum(not literal.dominates(a, p) for p in union) == 1
    assert keys(archive) == keys(members)


def test_a_capped_archive_sheds_the_dominated_and_then_the_crowded():
    archive = emo.AgeingArchive(size_min=10, size=4)
    for costs in ([0, 20], [9, 11], [10, 10], [11, 9], [20, 0], [30, 30]):
        archive.increase(Point(costs), [Point([40, 40])])
    archive.decrease(0)
    assert sorted(archive) == [[0, 20], [9, 11], [11, 9], [20, 0]]
