import pickle
from math import cos, exp, pi, sin, sqrt

import numpy as np
import pytest
from moocore import epsilon_additive, is_nondominated
from pymoo.problems import get_problem as get_peer_problem
from scipy.spatial import KDTree

from deap_emo.core.errors import InputError
from deap_emo.problems.catalog import get_problem

ZDT = ["zdt1", "zdt2", "zdt3", "zdt4", "zdt6"]
MOP = [f"mop{number}" for number in range(1, 8)]


def sample(problem, count, reach=np.inf):
    low, up = problem.low.clip(-reach), problem.up.clip(max=reach)
    return np.random.default_rng(0).uniform(low, up, (count, problem.n_genes))


@pytest.mark.parametrize(("name", "peer_name"), [*zip(ZDT, ZDT, strict=True), ("mop4", "kursawe")])
def test_objectives_and_bounds_equal_pymoo(name, peer_name):
    problem, peer = get_problem(name), get_peer_problem(peer_name)
    genes = sample(problem, 50)
    np.testing.assert_allclose(problem.evaluate(genes), peer.evaluate(genes), rtol=1e-12, atol=1e-12)
    np.testing.assert_array_equal([problem.low, problem.up], [peer.xl, peer.xu])


_A1 = 0.5 * sin(1) - 2 * cos(1) + sin(2) - 1.5 * cos(2)
_A2 = 1.5 * sin(1) - cos(1) + 2 * sin(2) - 0.5 * cos(2)


@pytest.mark.parametrize(
    ("name", "bound", "genes", "expected"),
    [
        ("mop1", 1e5, [-3], [9, 25]),
        ("mop2", 4, [sqrt(0.5), sqrt(0.5)], [0, 1 - exp(-4)]),
        ("mop3", pi, [1, 2], [-1, -25]),
        ("mop3", pi, [0, 0], [-1 - (_A1 + 3.5) ** 2 - (_A2 + 1.5) ** 2, -10]),
        ("mop5", 30, [1, 3], [5 + sin(10), 1 / 8 + 1 / 27 + 15, 1 / 11 - 1.1 * exp(-10)]),
        ("mop6", 1, [1 / 16, 0.1], [1 / 16, 2 * (1 - 1 / 1024 - 1 / 32)]),
        ("mop7", 400, [4, 1], [2 + 4 / 13 + 3, 4 / 36 + 1 / 8 - 17, 25 / 175 + 4 / 17 - 13]),
    ],
)
def test_cases_worked_by_hand(name, bound, genes, expected):
    problem = get_problem(name)
    assert problem.evaluate(genes) == pytest.approx(expected)
    assert (problem.up == bound).all()
    assert set(problem.weights) == {1 if name == "mop3" else -1}


def test_mop3_front_ends_at_each_objectives_optimum():
    problem = get_problem("mop3")
    ends = problem.front[problem.front.argmax(axis=0)]
    np.testing.assert_allclose(ends, problem.evaluate([[1, 2], [-3, -1]]), atol=1e-3)


def test_evaluate_takes_one_solution_or_many_of_any_type():
    evaluate = get_problem("mop1").evaluate
    assert evaluate([3]).tolist() == [9, 1]
    for rows in ([[3], [0]], np.array([[3], [0]]), np.array([[3.0, 7], [0, 7]])[:, :1]):
        assert evaluate(rows).tolist() == [[9, 1], [0, 4]]
    assert evaluate(np.empty((0, 1))).shape == (0, 2)


@pytest.mark.parametrize("genes", [np.zeros((4, 29)), np.zeros((1, 1, 30)), [0.5], 0.5, "abc", [[1], [1, 2]]])
def test_evaluate_refuses_other_shapes(genes):
    with pytest.raises(InputError, match="30"):
        get_problem("zdt1").evaluate(genes)


@pytest.mark.parametrize("name", ZDT + MOP)
def test_problems_pickle_small(name):
    problem = get_problem(name)
    stored, genes = pickle.dumps(problem), sample(problem, 3)
    assert len(stored) < 2000
    np.testing.assert_array_equal(pickle.loads(stored).evaluate(genes), problem.evaluate(genes))


@pytest.mark.parametrize("name", ZDT + MOP)
def test_fronts_are_dense_even_and_nondominated(name):
    problem = get_problem(name)
    front = problem.front
    assert len(front) >= 10_000
    assert is_nondominated(front * -np.array(problem.weights)).all()
    if problem.n_objectives == 2:
        steps = np.linalg.norm(np.diff(front[front[:, 0].argsort()], axis=0), axis=1)
        gaps = steps > 2 * np.median(steps)
        assert gaps.sum() == {"zdt3": 4, "mop3": 1, "mop4": 3, "mop6": 3}.get(name, 0)
        assert np.percentile(steps, 1) > 0.8 * np.median(steps)


@pytest.mark.parametrize(
    ("name", "reach", "tolerance"),
    [
        ("mop1", 3, 2e-4),
        ("mop2", 1, 1e-4),
        ("mop3", 4, 1e-3),
        ("mop4", 2, 1e-3),
        ("mop5", 30, 3e-3),
        ("mop5", 3, 3e-3),
        ("mop6", 1, 1e-4),
        ("mop7", 4, 2e-3),
    ],
)
def test_no_random_solution_beats_the_front(name, reach, tolerance):
    problem = get_problem(name)
    signs = -np.array(problem.weights)
    costs = problem.evaluate(sample(problem, 200_000, reach)) * signs
    assert epsilon_additive(problem.front * signs, costs[is_nondominated(costs)][::3]) < tolerance


@pytest.mark.parametrize(
    ("name", "file", "tolerance"),
    [
        *((name, name.upper(), 1e-4) for name in ZDT),
        ("mop1", "Schaffer", 2e-4),
        ("mop2", "Fonseca", 1e-4),
        # The others were published from grids, so they lie a little off the true fronts.
        ("mop3", "Poloni", 0.01),
        ("mop4", "Kursawe", 0.02),
        ("mop5", "Viennet3", 0.1),
        ("mop7", "Viennet2", 0.03),
    ],
)
def test_fronts_agree_with_published_ones(public_data, name, file, tolerance):
    problem = get_problem(name)
    costs, published = (
        problem.front * -np.array(problem.weights),
        np.loadtxt(public_data / f"fronts/{file}.pf"),
    )
    assert KDTree(costs).query(published)[0].max() < tolerance
    if name not in ("mop3", "mop5"):  # whose published fronts stop short
        np.testing.assert_allclose(np.ptp(costs, axis=0), np.ptp(published, axis=0), rtol=0.03)
