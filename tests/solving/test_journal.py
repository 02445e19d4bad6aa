"""No evaluation is lost, and a resumed run is the undisturbed one."""

import json
import random
import resource
import shutil
import signal
import time
import warnings
from contextlib import suppress
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from simulator import (
    assert_same,
    beam,
    counted,
    die,
    every_algorithm,
    in_a_child,
    moody,
    problem,
    small,
    variables,
)

import deap_emo as emo

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*fork:DeprecationWarning", "ignore:no feasible")


@pytest.fixture
def journal(tmp_path):
    return tmp_path / "journal.jsonl"


def run(algorithm="nsga2", calls=None, function=moody, max_evals=150, **options):
    function = counted(function, [] if calls is None else calls)
    return emo.optimize(
        algorithm, problem(function), errors="record", **small(algorithm, max_evals) | options
    )


@pytest.mark.parametrize("algorithm", every_algorithm())
def test_a_run_that_is_killed_at_random_moments_resumes_exactly(algorithm, tmp_path):
    undisturbed, chance, tally = run(algorithm, max_evals=300), random.Random(1), tmp_path / "calls"

    def tallied(**design):
        with tally.open("a") as file:
            file.write(".")
        if tally.stat().st_size == last_call:  # it dies somewhere in the next few evaluations
            signal.signal(signal.SIGALRM, die)
            signal.setitimer(signal.ITIMER_REAL, chance.uniform(1e-5, 1e-3))
        return moody(**design)

    for last_call in sorted(chance.sample(range(1, 250, 30), 4)):  # noqa: B007
        assert in_a_child(lambda: run(algorithm, None, tallied, 300, out=tmp_path)) in (-signal.SIGKILL, 0)
    last_call = 0
    assert_same(run(algorithm, None, tallied, 300, out=tmp_path), undisturbed)
    assert 300 <= tally.stat().st_size <= 304


@pytest.mark.parametrize("algorithm", every_algorithm())
def test_a_torn_line_and_a_full_disk_cost_only_the_evaluation_in_hand(algorithm, tmp_path, journal):
    def on_a_full_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))
        with pytest.raises(OSError, match="too large") as caught:
            run(algorithm, out=tmp_path)
        assert caught.value.result.evaluations == journal.read_bytes().count(b"\n")

    undisturbed, calls = run(algorithm), []
    assert in_a_child(on_a_full_disk) == 0 and journal.stat().st_size == 9000
    stored = journal.read_bytes().count(b"\n") - 1
    assert_same(run(algorithm, calls, out=tmp_path), undisturbed)
    assert len(calls) == 150 - stored
    assert len([json.loads(line) for line in journal.read_text().splitlines()]) == 151


def test_it_resumes_from_any_prefix_of_the_file(tmp_path, journal):
    undisturbed, whole = run(out=tmp_path, max_evals=20), journal.read_bytes()
    ends = [place for place in range(len(whole)) if whole[place] == ord("\n")]
    for size in [0, 1, 9, 40, *(end + step for end in (ends[0], ends[7], ends[-1]) for step in (-1, 0, 1))]:
        journal.write_bytes(whole[:size])
        assert_same(run(out=tmp_path, max_evals=20), undisturbed)
        assert_same(run(calls=(calls := []), out=tmp_path, max_evals=20), undisturbed)
        assert not calls


def test_lines_out_of_order_a_damaged_line_and_an_editors_marks_are_survived(tmp_path, journal):
    undisturbed = run(out=tmp_path)
    header, *lines = journal.read_bytes().splitlines()
    lines[20] = b"\0" * 50
    journal.write_bytes(b"\xef\xbb\xbf" + b"\r\n".join([header, *lines[:100][::-1], b"", *lines[100:], b""]))
    with pytest.warns(UserWarning, match="line 81 is damaged"):
        assert_same(run(calls=(calls := []), out=tmp_path), undisturbed)
    assert len(calls) == 1


def test_a_larger_budget_extends_the_run_and_the_seed_is_the_journals(tmp_path):
    first = run(out=tmp_path, seed=None, max_evals=61)
    longer = run(calls=(calls := []), out=tmp_path, seed=None)
    assert len(calls) == 150 - 61
    assert_same(longer, run(seed=first.seed))
    assert_same(run(out=tmp_path, seed=None, max_evals=61), first)


@pytest.mark.parametrize(("name", "settings"), [("zdt1", {}), ("zdt1", {"bits": 5}), ("knapsack-2-100", {})])
def test_a_problem_without_names_has_a_journal_too(name, settings, tmp_path):
    settings = settings | {"seed": 1, "mu": 10}
    emo.optimize("nsga2", name, max_evals=55, out=tmp_path, **settings)
    resumed, plain = (
        emo.optimize("nsga2", name, max_evals=99, out=out, **settings) for out in (tmp_path, None)
    )
    np.testing.assert_array_equal(resumed.solutions, plain.solutions)
    with pytest.raises(emo.InputError, match=r"other values than zdt2|other variables"):
        emo.optimize("nsga2", "zdt2", out=tmp_path)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({"variables": variables(True) | {"ribs": emo.Integer(0, 7)}}, "other variables: .*'ribs'.*'up': 7"),
        ({"variables": dict(reversed(variables(True).items()))}, "other variables"),
        ({"objectives": {"mass": "min", "stiffness": "min"}}, "other objectives"),
        ({"objectives": {"stiffness": "max", "mass": "min"}}, "other objectives"),
        ({"constraints": lambda **_: [0]}, "other constraints"),
        ({"constraints": {"strain": (0, 1)}}, "cannot answer these constraints"),
    ],
)
def test_another_problem_is_refused_and_the_file_is_left_alone(other, message, tmp_path, journal):
    run(out=tmp_path)
    before = journal.read_bytes()
    arguments = {"variables": variables(True), "objectives": {"mass": "min", "stiffness": "max"}} | other
    with pytest.raises(emo.InputError, match=message):
        emo.optimize("nsga2", emo.Problem(moody, **arguments), out=tmp_path)
    assert journal.read_bytes() == before


@pytest.mark.parametrize(
    "content", [b"my notes", b'{"a": 1}\n', b'{"format": "deap_emo journal", "version": 2}\n']
)
def test_a_file_that_is_not_ours_is_left_alone(content, tmp_path, journal):
    journal.write_bytes(content)
    with pytest.raises(emo.InputError, match=r"not a journal|upgrade deap_emo"):
        run(out=tmp_path)
    assert journal.read_bytes() == content


@pytest.mark.parametrize("algorithm", every_algorithm())
def test_a_replay_that_stops_matching_keeps_every_evaluation_as_a_start(algorithm, tmp_path):
    before, calls = run(out=tmp_path, seed=2), []
    with pytest.warns(UserWarning, match="at evaluation 1: .* all 150 stored"):
        after = run(algorithm, calls, max_evals=200, out=tmp_path)
    assert len(calls) == 50 and after.evaluated.mass[:150].equals(before.evaluated.mass)
    assert emo.indicators.epsilon_additive(after.front * [1, -1], before.front * [1, -1]) <= 0
    assert_same(run(algorithm, calls, max_evals=200, out=tmp_path), after)
    assert len(calls) == 50


def test_a_new_limit_on_an_objective_judges_a_run_that_had_no_other_outputs(tmp_path):
    calls = []

    def solve(**limits):
        function = counted(lambda x: {"a": x, "b": 1 - x}, calls)
        line = emo.Problem(
            function, variables={"x": emo.Real(0, 1)}, objectives={"a": "min", "b": "min"}, **limits
        )
        return emo.optimize("nsga2", line, seed=1, mu=20, max_evals=20, out=tmp_path).table

    free, limited = solve(), solve(constraints={"a": (None, 0.5)})
    assert len(calls) == len(free) == 20
    assert list(limited["x"]) == [x for x in free["x"] if x <= 0.5] != []


def test_new_limits_judge_the_stored_outputs(tmp_path):
    emo.optimize("nsga2", problem(), out=tmp_path, **small("nsga2"))
    with pytest.warns(UserWarning, match="all 150 stored"):
        result = emo.optimize(
            "nsga2", problem(constraints={"stress": (None, 5)}), out=tmp_path, **small("nsga2")
        )
    assert result.evaluations == 150 and result.feasible and result.table.stress.max() <= 5


def test_an_edited_function_is_warned_of_once(tmp_path):
    emo.optimize("nsga2", problem(beam), out=tmp_path, **small("nsga2"))
    with pytest.warns(UserWarning, match="code or constants have changed"):
        emo.optimize("nsga2", problem(moody, name="beam"), out=tmp_path, **small("nsga2"))
    emo.optimize("nsga2", problem(moody, name="beam"), out=tmp_path, **small("nsga2"))


def test_outputs_come_back_as_they_were_reported(tmp_path):
    def function(**design):
        return beam(**design) | {"field": np.eye(2), "note": "naïve\n", "mesh": range(3), 7: np.float32(1)}

    with pytest.warns(UserWarning, match="range is kept in the journal as text"):
        first = run(function=function, out=tmp_path)
    assert_same(run(function=function, out=tmp_path), first)
    assert first.table.loc[0, ["field", "note", "mesh"]].tolist() == [
        [[1, 0], [0, 1]],
        "naïve\n",
        "range(0, 3)",
    ]


def test_only_one_run_has_a_journal_at_a_time(tmp_path):
    def intrude():
        with pytest.raises(emo.InputError, match="in use by another run"):
            run(out=tmp_path)

    def from_another_process():
        emo.files.locking._held.clear()  # a fork remembers its parent's
        intrude()

    with emo.Search("nsga2", problem(None), out=tmp_path, **small("nsga2")):
        intrude()
        assert in_a_child(from_another_process) == 0
    assert_same(run(out=tmp_path), run())


def answer(design):
    return None if design["ribs"] == 2 else beam(**design)


@pytest.mark.parametrize("algorithm", every_algorithm())
def test_ask_and_tell_equals_optimize_across_restarts(algorithm, tmp_path):
    chance, told = random.Random(1), 0
    while True:
        with emo.Search(algorithm, problem(None), out=tmp_path, **small(algorithm)) as search:
            for _ in range(37):
                if designs := search.ask():
                    assert designs == search.ask()
                    design = chance.choice(designs)
                    random.seed(told)
                    search.tell(design, answer(design))
                    assert random.random() == random.Random(told).random()
                    told += 1
            assert search.result().evaluations == told
            if not search.ask():
                break
    assert_same(search.result(), run(algorithm, function=lambda **design: answer(design)))


def test_a_search_shows_what_was_told_and_refuses_what_was_not_asked():
    search = emo.Search("nsga2", problem(None, constraints=None), **small("nsga2"))
    first, second, *_ = search.ask()
    assert search.result().table.empty and search.result().evaluated.empty
    with pytest.raises(emo.InputError, match="returned no 'stiffness'"):
        search.tell(first, {"mass": 1})
    search.tell(first, {"mass": 1, "stiffness": 2})
    assert search.result().front.tolist() == [[1, 2]] and len(search.ask()) == 7
    for design in (first, second | {"width": 1.0}):
        with pytest.raises(emo.InputError, match="is not awaited"):
            search.tell(design, None)
    search.close()
    assert search.ask() == [] and search.result().table.mass.tolist() == [1]


def test_a_search_takes_arrays_and_a_constraints_function():
    def slope(x):
        return x[0], 1 - x[0] + x[1]

    arguments = {"weights": (-1, -1), "low": [0, 0], "up": [1, 1], "constraints": lambda x: 0.5 - x[0]}
    with emo.Search("spea2", emo.Problem(None, **arguments), **small("spea2")) as search:
        while designs := search.ask():
            for design in reversed(designs):
                search.tell(design, slope(design))
    assert_same(search.result(), emo.optimize("spea2", emo.Problem(slope, **arguments), **small("spea2")))


def test_a_search_that_is_dropped_frees_its_journal(tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        asked = emo.Search("nsga2", problem(None), out=tmp_path, **small("nsga2")).ask()
        assert emo.Search("nsga2", problem(None), out=tmp_path, **small("nsga2")).ask() == asked


@pytest.mark.filterwarnings("ignore:this run differs")  # an algorithm may change, and the format may not
def test_journals_of_format_1_open_whole(tmp_path):
    def stored(name, target, count, **settings):
        out = shutil.copytree(Path(__file__).with_name("journal_format_1") / name, tmp_path / name)
        with emo.Search("nsga2", target, out=out, max_evals=count, **settings) as search:
            assert not search.ask() and len(search.result().evaluated) == count
            return search.result().evaluated

    named = stored("named", problem(None), 18, mu=6)
    assert named.status.tolist() == [{1: "error", 2: "failed"}.get(ribs, "ok") for ribs in named.ribs]
    for row in named[named.status == "ok"].to_dict("records"):
        assert row == row | beam(**{name: row[name] for name in variables()})
    reals = stored("reals", emo.Problem(None, (-1, 1), [0] * 13, [1] * 13, constraints=abs), 8, mu=4)
    np.testing.assert_allclose(
        reals[["f1", "f2", "g1"]].T, [reals.x1, reals.loc[:, "x1":"x13"].sum(axis=1), reals.x2 - 0.5]
    )
    bits = stored("bits", "knapsack-2-100", 8, mu=4)
    np.testing.assert_array_equal(
        bits[["f1", "f2"]], emo.get_problem("knapsack-2-100").evaluate(bits.iloc[:, :100])
    )


def loaded(factor):
    return lambda **design: beam(**design) | {"mass": factor * beam(**design)["mass"]}


def with_load(load, **design):
    return loaded(load)(**design)


@pytest.mark.parametrize("make", [loaded, lambda load: partial(with_load, load)])
def test_other_constants_are_warned_of(make, tmp_path):
    for _ in range(2):
        emo.optimize("nsga2", problem(make(1.0)), out=tmp_path, **small("nsga2"))
    with pytest.warns(UserWarning, match="constants have changed"):
        emo.optimize("nsga2", problem(make(1000.0)), out=tmp_path, **small("nsga2"))


def wrapping(slot, change=lambda values: values):
    def factory(algorithm, problem, **settings):
        toolbox = emo.make_toolbox(algorithm, problem, **settings)
        toolbox.decorate(slot, lambda inner: lambda x: change(inner(x)))
        return toolbox

    return factory


def test_new_limits_apply_or_are_refused_under_a_factory(tmp_path):
    def limited(most, out, factory):
        target = problem(constraints={"stress": (None, most)})
        return emo.optimize("nsga2", target, out=tmp_path / out, factory=factory, **small("nsga2"))

    limited(250, "a", wrapping("evaluate"))
    with pytest.warns(UserWarning, match="all 150 stored"):
        assert limited(5, "a", wrapping("evaluate")).table.stress.max() <= 5
    tighter = wrapping("constraints", lambda margins: [margins[0] + 1])
    assert_same(limited(250, "b", tighter), limited(250, "b", tighter))
    with pytest.raises(emo.InputError, match="judged by other limits"):
        limited(5, "b", tighter)


def test_a_factory_may_change_a_built_in_problems_values(tmp_path):
    factory = wrapping("evaluate", lambda values: (values[0] + 1, values[1]))
    assert_same(
        *(emo.optimize("nsga2", "zdt1", out=tmp_path, factory=factory, **small("nsga2")) for _ in "ab")
    )


@pytest.mark.parametrize("kind", [pd.Series, Fraction, lambda v: np.ma.array([v, 1e9], mask=[0, 1])])
def test_a_constraint_of_any_type_is_replayed(kind, tmp_path):
    def function(**design):
        return beam(**design) | {"stress": kind(beam(**design)["stress"])}

    assert_same(run(function=function, out=tmp_path), run(function=function, out=tmp_path))


def test_a_failed_start_discards_no_success(tmp_path):
    first = [{"width": 4.5, "height": height, "ribs": 0, "material": "steel"} for height in (1, 2, 3, 4)]
    undisturbed = run(out=tmp_path, initial=first)
    with pytest.raises(RuntimeError, match="the mesh failed"):
        run(out=tmp_path, initial=first, mu=4)
    assert_same(run(calls=(calls := []), out=tmp_path, initial=first), undisturbed)
    assert not calls


def test_a_start_that_only_failed_until_ctrl_c_is_tried_again(tmp_path):
    def unlicensed(**design):
        raise KeyboardInterrupt if len(calls) == 6 else OSError("no licence")

    with pytest.raises(emo.Interrupted):
        run(calls=(calls := []), function=unlicensed, out=tmp_path)
    assert_same(run(out=tmp_path), run())


def test_a_signal_that_the_function_swallows_is_no_failure(tmp_path):
    def deaf(**design):
        with suppress(KeyboardInterrupt):
            if len(calls) == 20:
                signal.raise_signal(signal.SIGTERM)
            return moody(**design)

    with pytest.raises(emo.Interrupted):
        run(calls=(calls := []), function=deaf, out=tmp_path)
    assert_same(run(calls=calls, function=deaf, out=tmp_path), run())


def test_a_replay_does_not_count_against_the_clock(tmp_path, monkeypatch):
    run(out=tmp_path, max_evals=100)
    now = [time.monotonic()]
    for module in ("core.run", "engine.ledger"):
        monkeypatch.setattr(f"deap_emo.{module}.monotonic", lambda: now[0])

    def each_generation_takes_a_minute(_):
        now[0] += 60

    result = run(out=tmp_path, max_evals=1000, max_seconds=100, callback=each_generation_takes_a_minute)
    assert 100 < result.evaluations <= 100 + 2 * 8
