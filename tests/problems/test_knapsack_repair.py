import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from deap_emo.core.errors import InputError
from deap_emo.problems.catalog import get_problem
from deap_emo.problems.knapsack import Knapsack


def total(amounts, packing):
    return sum(amount for amount, packed in zip(amounts, packing, strict=True) if packed)


def literal_repair(weights, profits, capacities, genes):
    def best_ratio(item):
        pairs = [(w[item], p[item]) for w, p in zip(weights, profits, strict=True)]
        return max(float(p) / float(w) if w else np.inf if p else 0 for w, p in pairs)

    packing = list(genes)
    for item in sorted(range(len(packing)), key=best_ratio):
        if all(total(w, packing) <= capacity for w, capacity in zip(weights, capacities, strict=True)):
            break
        packing[item] = 0
    return packing


def check_against_literal_repair(weights, profits, capacities, genes):
    problem, before = Knapsack(weights, profits, capacities), genes.copy()
    expected = [literal_repair(weights, profits, capacities, row) for row in genes.tolist()]
    repaired = problem.repair(genes)
    assert repaired.dtype == np.uint8
    assert repaired.tolist() == problem.repair(repaired).tolist() == expected
    assert problem.evaluate(genes).tolist() == [[float(total(p, row)) for p in profits] for row in expected]
    np.testing.assert_array_equal(genes, before)


@given(
    n_knapsacks=st.integers(2, 5),
    n_items=st.sampled_from([1, 2, 7, 30, 128, 129]),
    most=st.sampled_from([3, 100, 2**15 - 1, 2**15, 10**11]),
    unit=st.sampled_from([1, 1, Fraction(1, 10), Fraction(1, 1000)]),
    seed=st.integers(0, 1000),
)
def test_repair_follows_the_definition(n_knapsacks, n_items, most, unit, seed):
    rng = np.random.default_rng(seed)
    weights, profits = rng.integers(0, most + 1, (2, n_knapsacks, n_items)).astype(object) * unit
    genes = (rng.random((5, n_items)) < [[0.5], [0], [0.4], [0.7], [1]]).astype(np.uint8)
    capacities = [total(w, genes[0]) for w in weights]  # the first row fits exactly
    check_against_literal_repair(weights, profits, capacities, genes)


@pytest.mark.parametrize("name", ["knapsack-2-500", "knapsack-3-250"])
def test_repair_of_generated_instances(name):
    problem = get_problem(name)
    genes = np.random.default_rng(1).integers(0, 2, (20, problem.bits), dtype=np.uint8)
    check_against_literal_repair(problem.item_weights, problem.profits, problem.capacities, genes)


@pytest.mark.parametrize(
    ("weights", "capacity", "expected"),
    [
        ([0.1, 0.2], 0.3, [1, 1]),
        ([0.14, 0.15], 0.29, [1, 1]),
        ([1, 2], 2.9, [1, 0]),
        ([1, 2], 0, [0, 0]),
        ([1, 2], 1e300, [1, 1]),
        ([1 / 3, 2 / 3], 1, [1, 1]),
        ([1e-20, 2e-20], 2e-20, [1, 0]),
        ([1e20, 2e20], 2e20, [1, 0]),
    ],
)
def test_what_fits(weights, capacity, expected):
    assert Knapsack(weights, [[1, 1], [1, 1]], capacity).repair([1, 1]).tolist() == expected


@pytest.mark.parametrize("n_items", [2**15, 70_000])
def test_large_totals_do_not_overflow(n_items):
    amounts = np.full((2, n_items), 2**15 - 1)
    problem = Knapsack(amounts, amounts, amounts.sum(axis=1) - [1, -1e9])
    assert problem.evaluate(np.ones(n_items)).tolist() == [(n_items - 1) * (2**15 - 1)] * 2


def test_genes_of_any_type_or_layout():
    problem = pickle.loads(pickle.dumps(get_problem("knapsack-2-100")))
    genes = np.random.default_rng(2).integers(0, 2, (6, 100), dtype=np.uint8)
    for same in (genes.tolist(), genes.astype(bool), genes.astype(float), np.asfortranarray(genes)):
        np.testing.assert_array_equal(problem.evaluate(same), problem.evaluate(genes))
    np.testing.assert_array_equal(problem.repair(genes[3]), problem.repair(genes)[3])
    for function in (problem.evaluate, problem.repair):
        with pytest.raises(InputError, match="100 genes"):
            function(genes[:, :99])
        with pytest.raises(InputError, match="0 or 1"):
            function([0.5] * 100)


@pytest.mark.parametrize(
    ("weights", "profits", "capacities", "message"),
    [
        ([1, 2], [1, 2], 3, "at least two profits"),
        ([1, 2, 3], [[1, 2], [1, 2]], 3, "shape"),
        ([[1, 2], [1, 2]], [[1, 2], [1, 2]], 3, "1 capacities"),
        ([1, -2], [[1, 2], [1, 2]], 3, "at least 0"),
        ([1, 2], [[1, 2], [1, np.nan]], 3, "finite"),
        ([1, 2], [[1, 2], [1]], 3, "equal length"),
    ],
)
def test_bad_instances_are_refused(weights, profits, capacities, message):
    with pytest.raises(InputError, match=message):
        Knapsack(weights, profits, capacities)
