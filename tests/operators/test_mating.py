import random
from collections import Counter
from itertools import product
from math import dist

import numpy as np
import pytest
from literal import Point
from scipy.stats import chisquare

import deap_emo as emo

# Five fronts would hide the mating behind the tournaments, so fitness is given outright.
POINTS = [Point(costs) for costs in ([0, 90], [1, 50], [2, 40], [4, 30], [8, 0])]
FITNESS = [2, 1, 3, 1, 4]
MODES = [(1, "extreme"), (3, "center"), (3, "extreme")], [(1, "similar"), (2, "similar"), (2, "dissimilar")]


def tournament_chances():
    chances = Counter()
    for a, b in product(range(5), repeat=2):
        winners = [i for i in (a, b) if FITNESS[i] == min(FITNESS[a], FITNESS[b])]
        for winner in winners:
            chances[winner] += 1 / 25 / len(winners)
    return chances


def pick_chances(places, count, target, farthest):
    """The exact distribution of one parent, by enumeration, with ties shared."""
    single, chances = tournament_chances(), Counter()
    for candidates in product(range(5), repeat=count):
        centre = places[list(candidates)].mean(axis=0) if target is None else target
        gaps = [round(dist(places[c], centre), 9) for c in candidates]
        best = [c for c, gap in zip(candidates, gaps, strict=True) if gap == (max if farthest else min)(gaps)]
        for c in best:
            chances[c] += np.prod([single[i] for i in candidates]) / len(best)
    return chances


def check_distribution(points, places, alpha, parent_a, beta, parent_b, **options):
    expected = np.zeros((5, 5))
    for a, chance in pick_chances(places, alpha, None, parent_a == "extreme").items():
        for b, other in pick_chances(places, beta, places[a], parent_b == "dissimilar").items():
            expected[a, b] = chance * other
    random.seed(0)
    parents = emo.selSimilarityMating(
        points, 200_000, alpha, beta, parent_a, parent_b, fitness=lambda _: FITNESS, **options
    )
    row = {id(point): place for place, point in enumerate(points)}
    observed = np.zeros((5, 5))
    np.add.at(observed, tuple(np.reshape([row[id(p)] for p in parents], (-1, 2)).T), 1)
    assert chisquare(observed.ravel(), expected.ravel() * 100_000).pvalue > 1e-4


@pytest.mark.parametrize(("first", "second"), list(product(*MODES)))
def test_all_nine_modes_have_their_exact_distribution(first, second):
    check_distribution(POINTS, np.array(POINTS), *first, *second)


def test_two_candidates_are_as_good_as_one_despite_rounding():
    points = [Point([0.1 * a, 0.7 * b]) for a, b in POINTS]
    check_distribution(points, np.array(points), 2, "extreme", 1, "similar")


def test_normalized_distance():
    check_distribution(POINTS, np.array(POINTS) / [8, 90], 3, "extreme", 2, "similar", distance="normalized")


def test_decision_space_distance():
    genes = np.array([[0, 0, 0], [1, 1, 1], [0, 0, 1], [1, 0, 1], [0, 1, 0]])
    points = [Point(costs) for costs in POINTS]
    for point, row in zip(points, genes.tolist(), strict=True):
        point[:] = row
    check_distribution(points, genes, 3, "extreme", 2, "similar", distance="decision")


def test_tournaments_default_to_rank_then_crowding():
    points = [Point([0, 2]), Point([1, 1]), Point([2, 0]), Point([3, 3])]
    random.seed(0)
    counts = Counter(tuple(p) for p in emo.selSimilarityMating(points, 32_000))
    assert chisquare([counts[tuple(p)] for p in points], np.array([6, 3, 6, 1]) * 2000).pvalue > 1e-4


@pytest.mark.parametrize(("size", "k"), list(product([1, 2, 3, 5], [0, 1, 5, 8])))
def test_any_size_gives_exactly_k(size, k):
    assert len(emo.selSimilarityMating(POINTS[:size], k, alpha=3, beta=3)) == k


@pytest.mark.parametrize(
    "schedule", [{0: 1, 5: 9}, [(5, 9), (0, 1)], "0:1, 5:9", lambda g: 1 if g < 5 else 9]
)
def test_a_schedule_switches_at_its_generation(schedule):
    def parents(**settings):
        random.seed(1)
        return emo.selSimilarityMating(POINTS, 40, **settings)

    assert parents(alpha=schedule, generation=4) == parents(alpha=1)
    assert parents(alpha=schedule, generation=5) == parents(alpha=9) != parents(alpha=1)
    history = emo.optimize("nsga2", "zdt1", seed=1, mu=8, ngen=7, alpha=schedule).history
    assert history["alpha"].tolist()[1:] == [1, 1, 1, 1, 1, 9, 9]


def test_the_mode_follows_a_schedule_too():
    def front(**settings):
        return emo.optimize("spea", "zdt1", seed=1, mu=20, ngen=6, beta=5, **settings).front.tolist()

    assert front(parent_b="0:similar,6:dissimilar") == front() != front(parent_b="0:similar,2:dissimilar")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"alpha": 0}, "alpha must be from 1"),
        ({"beta": 2.5}, "beta must be a whole number"),
        ({"parent_a": "centre"}, "Did you mean 'center'"),
        ({"alpha": {5: 3}}, "start at generation 0"),
        ({"alpha": [1, 2]}, "generation:value pairs"),
        ({"alpha": {0: 1, 5: 3}}, "needs generation="),
        ({"fitness": lambda _: [1]}, "must return 5 numbers"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(emo.InputError, match=message):
        emo.selSimilarityMating(POINTS, 2, **settings)
