"""Variables, objectives and constraints by name, and the tables of a result."""

import dataclasses
import gc
import itertools
import pickle
from collections import namedtuple

import numpy as np
import pandas as pd
import pytest
from deap import tools
from simulator import assert_same, beam, counted, every_algorithm, problem, small

import deap_emo as emo
from deap_emo.core.collector import collector_paused
from deap_emo.engine.ledger import Ledger
from deap_emo.indicators import nondominated

NAMES = ["width", "height", "ribs", "material"]
TWO = {"a": "min", "b": "min"}


def test_a_finished_run_frees_its_records_without_the_garbage_collector():
    def ledgers():
        return sum(type(each) is Ledger for each in gc.get_objects())

    emo.optimize("nsga2", problem(beam), **small("nsga2"))  # compiling leaves cycles of its own
    with collector_paused():
        before, during = ledgers(), []
        emo.optimize(
            "nsga2", problem(beam), callback=lambda _: during.append(ledgers()) or True, **small("nsga2")
        )
        assert (during, ledgers()) == ([before + 1], before)


@pytest.mark.parametrize("algorithm", every_algorithm())
def test_every_algorithm_reports_what_the_function_gave(algorithm):
    calls = []
    result = emo.optimize(algorithm, problem(counted(beam, calls)), **small(algorithm))
    assert len(calls) == result.evaluations == len({tuple(design.values()) for design in calls}) == 150
    assert {tuple(map(type, design.values())) for design in calls} == {(float, float, int, str)}
    expected = pd.DataFrame([design | beam(**design) for design in calls])
    pd.testing.assert_frame_equal(result.evaluated[expected.columns], expected, check_dtype=False)
    assert list(result.table) == list(expected)
    feasible = expected[expected.stress <= 250][["mass", "stiffness"]].to_numpy()
    if algorithm != "auto":
        assert set(map(tuple, result.front)) == set(map(tuple, nondominated(feasible, (-1, 1))))
    for row in result.table.to_dict("records"):
        assert row == row | beam(**{name: row[name] for name in NAMES}) and row["stress"] <= 250


@pytest.mark.parametrize("algorithm", every_algorithm("pls"))
def test_an_algorithm_keeps_a_permutation_and_the_options_or_refuses_at_once(algorithm):
    options, calls = [object(), None, ("a", 1)], []

    def function(order, part, sizes):
        assert sorted(order) == list(range(7)) and any(part is option for option in options)
        assert sizes.dtype == np.int64 and sizes.min() >= 1 and sizes.max() <= 50
        return {"a": abs(np.diff(order)).sum() + sizes.sum(), "b": order[0] + options.index(part) - sizes[0]}

    variables = {
        "order": emo.Permutation(7),
        "part": emo.Choice(options),
        "sizes": emo.Integer(1, 50, log=True, size=2),
    }
    mixed = emo.Problem(counted(function, calls), variables=variables, objectives=TWO)
    if algorithm in ("pde", "moes"):
        with pytest.raises(emo.InputError, match="'order' has no order"):
            emo.optimize(algorithm, mixed, **small(algorithm))
        assert not calls
    else:
        assert emo.optimize(algorithm, mixed, **small(algorithm)).evaluations == len(calls) == 150


def test_the_two_halves_are_independent():
    def answer(x):
        return {"a": x[0], "b": 1 - x[0] + x[1], "c": x[0]}

    box, named = {"low": [0, 0], "up": [1, 1]}, {"x1": emo.Real(0, 1), "x2": emo.Real(0, 1)}
    forms = [
        emo.Problem(answer, objectives=TWO, constraints={"c": (0.25, None)}, **box),
        emo.Problem(
            lambda x: answer(x.T), objectives=TWO, constraints={"c": (0.25, None)}, vectorized=True, **box
        ),
        emo.Problem(
            lambda x1, x2: (x1, 1 - x1 + x2), (-1, -1), variables=named, constraints=lambda x1, x2: 0.25 - x1
        ),
        emo.Problem(
            lambda x1, x2: answer([x1, x2]),
            variables=named,
            objectives=TWO,
            constraints=lambda x1, x2: 0.25 - x1,
            vectorized=True,
        ),
    ]
    settings = {"seed": 1, "mu": 10, "max_evals": 300, "cache": False, "offline": False}
    first, second, third, fourth = (emo.optimize("nsga2", form, **settings) for form in forms)
    np.testing.assert_array_equal(first.front, second.front)
    np.testing.assert_array_equal(third.front, fourth.front)
    assert list(first.table) == ["x1", "x2", "a", "b", "c"] and list(third.table) == [
        "x1",
        "x2",
        "f1",
        "f2",
        "g1",
    ]
    assert first.front[:, 0].min() >= 0.25 <= third.front[:, 0].min()


Outputs = namedtuple("Outputs", "cells stiffness stress mass")
Fields = dataclasses.make_dataclass("Fields", Outputs._fields)


@pytest.mark.parametrize("kind", [Outputs, Fields, lambda **outputs: pd.Series(outputs)])
def test_an_answer_is_read_by_name_whatever_holds_it(kind):
    result = emo.optimize("nsga2", problem(lambda **design: kind(**beam(**design))), **small("nsga2"))
    np.testing.assert_array_equal(result.front, emo.optimize("nsga2", problem(), **small("nsga2")).front)


def test_the_units_of_a_constraint_do_not_matter():
    def run(unit):
        def function(x):
            return {"a": x[0], "b": 1 - x[0], "pressure": unit * x[1:4].sum(), "gap": x[4:].sum() - 2.8}

        limits = {"pressure": (None, 0.2 * unit), "gap": (0, None)}
        tight = emo.Problem(function, low=[0] * 7, up=[1] * 7, objectives=TWO, constraints=limits)
        return emo.optimize("nsga2", tight, seed=1, mu=20, ngen=60)

    in_bars, in_pascals = run(1), run(2**17)
    assert in_bars.feasible and in_bars.history.violation[0] > 0
    np.testing.assert_array_equal(in_bars.solutions, in_pascals.solutions)


def test_a_band_and_an_array_are_held_within_their_limits():
    def function(x, y):
        return {"a": x, "b": 1 - x, "sum": x + y, "both": np.array([x, y])}

    variables = {"x": emo.Real(0, 1), "y": emo.Real(0, 1)}
    limits = {"sum": (0.99, 1.01), "both": (0.2, np.inf), "a": (None, 0.6)}
    banded = emo.Problem(function, variables=variables, objectives=TWO, constraints=limits)
    table = emo.optimize("nsga2", banded, seed=1, mu=20, max_evals=600).table
    assert len(table) > 5 and table["sum"].between(0.99, 1.01).all() and table.x.between(0.2, 0.6).all()


def test_a_ready_toolbox_calls_the_function_once_for_both_slots():
    calls = []
    toolbox = emo.make_toolbox("nsga2", problem(counted(beam, calls)))
    population = toolbox.population(n=6)
    values = list(map(toolbox.evaluate, population))
    margins = list(map(toolbox.constraints, population))
    assert values == [(beam(**design)["mass"], beam(**design)["stiffness"]) for design in calls]
    assert margins == [(beam(**design)["stress"] - 250,) for design in calls]
    assert list(map(toolbox.decode, population)) == calls
    calls.clear()
    _, logbook = emo.eaNSGA2(population, toolbox, ngen=3, seed=1)
    assert len(calls) == logbook[-1]["evaluations"] == 24


def test_a_wrapped_evaluate_runs_and_the_outputs_are_still_kept():
    def factory(algorithm, problem, **settings):
        toolbox = emo.make_toolbox(algorithm, problem, **settings)
        toolbox.decorate("evaluate", lambda inner: lambda x: (inner(x)[0] + 1000, 0.0 + x[0]))
        return toolbox

    calls = []
    result = emo.optimize("nsga2", problem(counted(beam, calls)), factory=factory, **small("nsga2"))
    assert len(calls) == 150
    assert result.evaluated.mass.tolist() == [beam(**design)["mass"] + 1000 for design in calls]
    assert result.evaluated.cells.tolist() == [beam(**design)["cells"] for design in calls]


@pytest.mark.parametrize("algorithm", every_algorithm("pls"))
@pytest.mark.filterwarnings("ignore:.*made nothing new")
def test_a_small_space_ends_the_run(algorithm):
    calls, variables = [], {"n": emo.Integer(0, 3), "k": emo.Choice([1, 2, 4], ordered=True)}
    tiny = emo.Problem(counted(lambda n, k: (n + k, 4 - n), calls), (-1, -1), variables=variables)
    result = emo.optimize(algorithm, tiny, **small(algorithm, 100_000))
    assert result.evaluations == len(calls) == len({tuple(design.values()) for design in calls}) <= 12
    assert result.front.tolist() == [[1, 4], [2, 3], [3, 2], [4, 1]]


def test_the_cache_is_off_unless_variables_have_names():
    calls = []
    bits = emo.Problem(counted(lambda x: (x.sum(), -x[0]), calls), (-1, -1), bits=3)
    assert emo.optimize("nsga2", bits, seed=1, mu=4, max_evals=100).evaluations == len(calls) == 100
    assert emo.optimize("nsga2", bits, seed=1, mu=4, max_evals=100, cache=True).evaluations == 8


def test_with_nothing_feasible_the_least_infeasible_are_shown():
    with pytest.warns(UserWarning, match="no feasible solution"):
        result = emo.optimize("moes", problem(constraints={"stress": (None, 0.5)}), **small("moes"))
    assert not result.feasible and set(result.table.stress) == {result.evaluated.stress.min()}
    assert result.history.violation.is_monotonic_decreasing
    assert result.history.violation.iloc[-1] == result.table.violation[0] == result.evaluated.violation.min()
    with pytest.warns(UserWarning, match="no design is feasible"):
        assert result.pick().stress == result.table.stress[0]


def test_pick_is_the_compromise_and_leans():
    line = emo.Problem(
        lambda n: {"cost": 1000.0 * n, "gain": n / 7},
        variables={"n": emo.Integer(0, 12)},
        objectives={"cost": "min", "gain": "max"},
    )
    result = emo.optimize("nsga2", line, seed=1, mu=10, max_evals=100, initial=[[n] for n in range(13)])
    assert result.pick().n == 6 and type(result.pick().n) is int
    assert [result.pick(weights).n for weights in ({"cost": 2}, {"gain": 3}, [1, 0])] == [4, 9, 0]
    assert result.pick(pd.Series({"gain": 3, "cost": 1})).n == 9
    with pytest.raises(emo.InputError, match="Did you mean 'cost'"):
        result.pick({"costs": 2})


def test_a_plain_run_has_tables_too():
    calls = []
    function = counted(lambda x: None if x[1] > 0.8 else (x[0], 1 - x[0] + x[1]), calls)
    plain = emo.Problem(function, (-1, -1), [0, 0], [1, 1], constraints=lambda x: [0.3 - x[0]])
    with pytest.warns(RuntimeWarning, match="NaN or None"):
        result = emo.optimize("nsga2", plain, seed=1, mu=20, ngen=4)
    np.testing.assert_array_equal(result.evaluated[["x1", "x2"]], calls)
    assert (result.evaluated.status == "failed").tolist() == [x[1] > 0.8 for x in calls]
    np.testing.assert_array_equal(result.table[["f1", "f2"]], result.front)
    np.testing.assert_array_equal(result.table.g1, 0.3 - result.table.x1)
    with pytest.raises(emo.InputError, match="cache=True"):
        _ = emo.optimize("nsga2", "zdt1", seed=1, max_evals=10_001).evaluated


def test_no_output_hides_another_and_a_reused_buffer_is_copied():
    buffer = np.zeros(1)

    def function(x):
        buffer[0] = x
        return {"a": x, "b": -x, "x": 2 * x, "status": "converged", "field": buffer}

    echo = emo.Problem(function, variables={"x": emo.Real(0, 1)}, objectives=TWO)
    table = pickle.loads(pickle.dumps(emo.optimize("nsga2", echo, seed=1, mu=5, max_evals=9))).evaluated
    assert (table.x_ == 2 * table.x).all() and [field[0] for field in table.field] == table.x.tolist()
    assert set(table.status) == {"converged"} and set(table.status_) == {"ok"}


KNOWN = [dict(zip(NAMES, row, strict=True)) for row in [(2.5, 30.0, 1, "alloy"), (9.0, 7.3, 6, "steel")]]


@pytest.mark.parametrize("algorithm", every_algorithm())
def test_initial_designs_are_evaluated_first(algorithm):
    result = emo.optimize(algorithm, problem(), initial=KNOWN, **small(algorithm, 30))
    assert result.evaluated[NAMES][:2].to_dict("records") == KNOWN


def test_initial_designs_come_in_any_form(tmp_path):
    (tmp_path / "a.csv").write_text(
        "Known\r\n\r\nribs;note;height;width;material\r\n1;;30;2,5;Alloy\r\n6;x;7,3;9;steel\r\n"
    )
    forms = [
        pd.DataFrame(KNOWN).assign(note="x"),
        [list(each.values()) for each in KNOWN],
        tmp_path / "a.csv",
    ]
    expected = emo.optimize("nsga2", problem(), initial=KNOWN, **small("nsga2"))
    for form in forms:
        assert_same(emo.optimize("nsga2", problem(), initial=form, **small("nsga2")), expected)
    again = emo.optimize("nsga2", problem(), initial=expected.table, **small("nsga2"))
    assert len(expected.table) > 8 == again.history.front_size[0]
    assert again.evaluated[NAMES][: len(expected.table)].equals(expected.table[NAMES])


@pytest.mark.parametrize(
    ("target", "initial", "message"),
    [
        (problem(), [KNOWN[0], KNOWN[1] | {"ribs": 7}], "design 2: the variable 'ribs' must be from 0 to 6"),
        (problem(), KNOWN[0] | {"ribs": 1.5}, "whole number"),
        (problem(), KNOWN[0] | {"material": "wood"}, "one of 'steel', 'alloy'"),
        (problem(), [{"width": 2}], "no value for 'height'"),
        ("mop1", [[1e9]], "x1 must be from"),
        ("mop1", [[np.nan]], "x1 must be from"),
        ("zdt1", [[0.5] * 29], "must be 30 numbers"),
        ("knapsack-2-100", [[0.5] * 100], "0 or 1"),
        ("mop1", np.zeros((200, 1)), "less than the 200 initial designs"),
    ],
)
def test_a_design_from_the_user_is_checked(target, initial, message):
    with pytest.raises(emo.InputError, match=message):
        emo.optimize("nsga2", target, initial=initial, **small("nsga2"))


def test_initial_designs_are_coded_in_bits():
    box = emo.Problem(lambda x: (x[0], x[1]), (-1, -1), [0, 0], [7, 14])
    with pytest.warns(UserWarning, match="nearest values that 3 bits"):
        result = emo.optimize("nsga2", box, bits=3, initial=[[3, 12], [0.9, 14]], **small("nsga2", 8))
    np.testing.assert_allclose(result.evaluated[["x1", "x2"]][:2], [[3, 12], [1, 14]])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"objectives": {"mass": "least", "stiffness": "max"}}, "sense of 'mass'"),
        ({"objectives": ["mass", "stiffness"]}, "must be a dict"),
        ({"objectives": {"mass": "min"}}, "at least two"),
        ({"weights": (-1, 1)}, "either objectives"),
        ({"objectives": None, "weights": (-1, 1)}, "name the objectives too"),
        ({"constraints": {"stress": 250}}, r"needs \(least, most\)"),
        ({"constraints": {"stress": (3, 2)}}, "cannot be met"),
        ({"constraints": {"stress": (None, None)}}, "no limit"),
        ({"low": 0, "up": 1}, "give either"),
        ({"repair": abs}, "repair works on an array"),
        ({"function": lambda x: x}, "must take width, height, ribs, material by name"),
        ({"function": None}, "has no function"),
        ({"constraints": {"strain": (None, 1)}}, "returned no 'strain'. It returned 'mass'"),
        ({"function": lambda **_: (1, 2)}, "must return a dict"),
        ({"function": lambda **_: {"mass": "heavy", "stiffness": 1}}, "real number for 'mass'"),
        ({"function": lambda **_: {"mass": [1, 2], "stiffness": 1}}, "real number for 'mass'"),
        ({"objectives": None, "weights": (-1, 1), "constraints": None}, "name its objectives"),
    ],
)
def test_a_faulty_problem_is_named(arguments, message):
    with pytest.raises(emo.InputError, match=message):
        emo.optimize("nsga2", problem(**arguments), **small("nsga2"))


@pytest.mark.parametrize(
    "name", ["workers", "out", "initial", "executor", "timeout", "errors", "cache", "max_seconds"]
)
def test_a_factorys_own_setting_keeps_its_meaning(name):
    scope = {"emo": emo, "seen": []}
    exec(
        f"def factory(a, p, {name}='usual'):\n seen.append({name})\n return emo.make_toolbox(a, p, mu=8)",
        scope,
    )
    for given in ({}, {name: "mine"}):
        result = emo.optimize("nsga2", problem(), factory=scope["factory"], **small("nsga2"), **given)
        assert_same(result, emo.optimize("nsga2", problem(), **small("nsga2")))
    assert scope["seen"] == ["usual", "mine"] and result.settings[name] == "mine"


def test_a_loop_warns_of_what_only_optimize_can_do():
    toolbox = emo.make_toolbox("nsga2", problem(), errors="record")
    with pytest.warns(UserWarning, match="ignores the toolbox's errors"):
        emo.eaNSGA2(toolbox.population(n=4), toolbox, ngen=1)


def test_a_foreign_operator_that_breaks_a_permutation_is_caught():
    def factory(algorithm, problem, **settings):
        toolbox = emo.make_toolbox(algorithm, problem, **settings)
        toolbox.register("mate", tools.cxTwoPoint)
        return toolbox

    tour = emo.Problem(lambda x: (x[0], x[1]), (-1, -1), variables={"x": emo.Permutation(9)})
    with pytest.raises(emo.InputError, match="no longer a permutation"):
        emo.optimize("nsga2", tour, factory=factory, **small("nsga2"))


@pytest.mark.parametrize("algorithm", every_algorithm("pls"))
@pytest.mark.parametrize("vectorized", [False, True])
def test_the_clock_ends_a_run(algorithm, vectorized, monkeypatch):
    ticks, calls = itertools.count(), []

    def function(x):
        calls.append(next(ticks))
        return np.array([x.T[0], 1 - x.T[0] + x.T[1]]).T

    started = emo.core.run.monotonic()
    monkeypatch.setattr("deap_emo.core.run.monotonic", lambda: started + 1000 * len(calls))
    slow = emo.Problem(function, (-1, -1), [0, 0], [1, 1], vectorized=vectorized)
    result = emo.optimize(algorithm, slow, **small(algorithm, None), max_seconds=20_500)
    assert len(calls) == 21 and result.feasible and result.settings["max_evals"] is None


def test_margins_give_each_constraints_own_value():
    @emo.algorithm
    def eaWatching(population, slots):
        seen.append(slots.margins(population))
        while True:
            yield population
            population = population + slots.breed(population, 4) + slots.breed(population, 4)
            seen.append(slots.margins(population))

    seen = []
    result = emo.optimize(eaWatching, problem(), seed=1, mu=4, ngen=2, cache=False)
    assert [len(each) for each in seen] == [4, 12, 20]
    np.testing.assert_array_equal(seen[-1][:, 0], result.evaluated.stress - 250)


def test_deaps_permutation_operators_work_on_a_permutation():
    def factory(algorithm, problem, **settings):
        toolbox = emo.make_toolbox(algorithm, problem, **settings)
        toolbox.register("mate", tools.cxOrdered)
        return toolbox

    tour = emo.Problem(lambda x: (x[0], x[1]), (-1, -1), variables={"x": emo.Permutation(9)})
    result = emo.optimize("nsga2", tour, factory=factory, initial=[[range(9)]], **small("nsga2", 400))
    assert result.front.tolist() == [[0, 1], [1, 0]]


def test_solutions_are_not_mistaken_for_options():
    sizes = emo.Problem(lambda n: (n, -n), (-1, -1), variables={"n": emo.Choice([1, 2, 4])})
    with pytest.raises(emo.InputError, match="may be an option or"):
        emo.optimize("nsga2", sizes, initial=np.array([[2.0]]))


def test_a_factorys_individuals_must_have_the_problems_senses():
    def factory(algorithm, _, **settings):
        return emo.make_toolbox(
            algorithm, problem(objectives={"mass": "min", "stiffness": "min"}), **settings
        )

    with pytest.raises(emo.InputError, match="other weights than the problem's"):
        emo.optimize("nsga2", problem(), factory=factory, **small("nsga2"))


def test_a_subclass_keeps_attributes_of_its_own():
    class Mine(emo.Problem):
        def __init__(self):
            super().__init__(self.objectives, (-1, -1), [0], [1])
            self.space, self.named, self.variable_names = 2.5, "mine", ["gap"]

        def objectives(self, x):
            return x[0], self.space - x[0]

    table = emo.optimize("nsga2", Mine(), **small("nsga2")).table
    assert (table.f2 == 2.5 - table.gap).all()


def test_a_generator_that_never_yields_is_caught_though_repeats_are_free(monkeypatch):
    @emo.algorithm
    def eaMute(population, slots):
        while population:
            slots.evaluate(slots.clone(population))
        yield population

    monkeypatch.setattr("deap_emo.engine.ledger._MOST_REPEATS", 100)
    with (
        pytest.warns(UserWarning, match="nothing new"),
        pytest.raises(emo.InputError, match="yielded nothing"),
    ):
        emo.optimize(eaMute, problem(), **small("nsga2"))
