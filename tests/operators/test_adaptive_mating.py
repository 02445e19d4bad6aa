import copy
import random
import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from deap import base, tools
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist
from scipy.stats import mannwhitneyu

import deap_emo as emo
from deap_emo.core.paths import DATA_DIR
from deap_emo.operators.mating_control import count_successes, straggling
from deap_emo.solving.toolboxes import Setup
from deap_emo.studies.study import read_study

HOSTS = {"nsga2": emo.eaNSGA2, "spea": emo.eaSPEA, "spea2": emo.eaSPEA2, "mpaes": emo.eaMPAES}
CHOICES = {(1, 2), (1, 10), (9, 2), (9, 10)}
SCRIPT = Path(__file__).resolve().parents[2] / "scripts" / "benchmarks/adaptive_table.py"


class Fitness(base.Fitness):
    weights = (-1.0, -1.0)


class Individual(list):
    def __init__(self, genes=(), values=()):
        super().__init__(genes)
        self.fitness = Fitness(values)


def line(shift=0.0):
    return [Individual([place], (place - shift, 19 - place - shift)) for place in range(20)]


def choices_of(history):
    return list(zip(history["alpha"][1:], history["beta"][1:], strict=True))


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_successes_and_straggling_follow_their_definitions(objectives):
    generator = np.random.default_rng(objectives)
    before, front = generator.integers(0, 6, (2, 30, objectives)).astype(float)  # with ties
    literal = sum(any((new <= old).all() and (new < old).any() for old in before[:4]) for new in front)
    assert 0 < literal < 30
    assert count_successes(np.c_[before[:4], np.zeros(4)], np.c_[front, np.zeros(30)]) == literal

    points, (leaders, plain) = generator.random((30, objectives)), generator.integers(0, 30, (2, 8))
    lag, reach = cdist(points, points[leaders]).min(axis=1), cdist(points, [points[plain].mean(axis=0)])
    extreme = np.argsort(reach.ravel())[-8:].copy()
    share = (lag[extreme].mean() - lag[plain].mean()) / (reach[extreme].mean() - reach[plain].mean())
    assert straggling(points, leaders, extreme, plain) == pytest.approx(share)


def test_less_violation_is_a_success_whatever_the_costs():
    far, near = np.array([[0.0, 0, 9]]), np.array([[5.0, 6, 2], [6, 5, 2]])
    assert (count_successes(far, near), count_successes(near, far)) == (2, 0)


def alphas(pools):
    mating, used = emo.AdaptiveMating(), []
    random.seed(0)
    for generation, pool in enumerate(pools):
        mating(pool, 2, generation=generation)
        used.append(mating.choice.alpha)
    return used


def test_parents_are_extreme_only_while_an_end_of_the_front_moves():
    used = alphas(line(min(generation, 10) + (generation > 150)) for generation in range(160))
    assert set(used[:20]) == {9} and set(used[100:151]) == {1} and set(used[151:]) == {9}


def test_a_constant_objective_is_no_moving_end_but_a_single_point_is():
    flat = line()
    for individual in flat:
        individual.fitness = type("Three", (base.Fitness,), {"weights": (-1.0,) * 3})(
            (*individual.fitness.values, 7)
        )
    assert set(alphas([flat] * 20)[1:]) == {1}
    assert set(alphas([line()[:1] * 20] * 20)) == {9}


def test_parents_are_not_extreme_where_the_extremes_lie_behind_the_front():
    stragglers = [Individual([0], (60 + place, 60)) for place in range(8)]
    assert set(alphas(line(generation) + stragglers for generation in range(20))[1:]) == {1}


def test_the_ends_of_an_infeasible_front_are_forgotten():
    def pool(shift, violation):
        individuals = line(shift)
        for individual in individuals:
            individual.fitness.violation = violation
        return individuals

    used = alphas([pool(1000, 1.0), *(pool(generation, 0.0) for generation in range(30))])
    assert set(used[2:]) == {9}


def test_a_choice_mates_as_the_fixed_operator_does():
    mating, seen = emo.AdaptiveMating("normalized"), set()
    random.seed(0)
    for generation in range(120):
        pool = line(min(generation, 3))
        mating(pool, 2, generation=generation)
        seen.add(mating.choice)
        random.seed(generation)
        parents = mating(pool, 9, generation=generation)
        random.seed(generation)
        assert parents == emo.selSimilarityMating(pool, 9, *mating.choice, distance="normalized")
    assert seen == CHOICES - {(1, 10)}


@pytest.mark.parametrize(("calls", "k", "beta"), [(1, 10, 2), (1, 30, 10), (15, 2, 10)])
def test_mates_are_near_while_under_one_parent_in_twenty_breeds_a_success(calls, k, beta):
    mating, pool = emo.AdaptiveMating(), line()
    for generation in range(40):
        for _ in range(calls):
            mating(pool, k, generation=generation)
        pool[0].fitness.values = (-1 - generation, 19)  # one success, which moves an end
    assert mating.choice.beta == beta


@pytest.mark.parametrize("host", HOSTS)
def test_every_host_logs_choices_keeps_its_budget_and_repeats(host):
    limits = {"l_opt": 2, "cr_trials": 2} if host == "mpaes" else {}
    toolbox = emo.make_toolbox(host, "knapsack-2-100", mating="adaptive", mu=10, **limits)

    def run(seed):
        random.seed(seed)
        population, logbook = HOSTS[host](toolbox.population(n=10), toolbox, max_evals=1500)
        return [list(individual) for individual in population], list(logbook)

    first, other, again = run(1), run(2), run(1)
    assert first == again != other
    assert first[1][-1]["evaluations"] == 1500
    logged = {(row["alpha"], row["beta"], row["mode"]) for row in first[1][1:]}
    assert len(logged) > 1 and logged <= {(1, 2, 2), (1, 10, 2), (9, 2, 8), (9, 10, 8)}


def test_calls_within_a_generation_share_its_choice():
    mating, used = emo.AdaptiveMating(), {}

    def spy(pool, k):
        parents = mating(pool, k)
        used[max(used)].append(mating.choice)
        return parents

    toolbox = emo.make_toolbox("mpaes", "knapsack-2-100", l_opt=2, cr_trials=2)
    toolbox.register("select_mates", spy)
    _, logbook = emo.eaMPAES(
        toolbox.population(n=10),
        toolbox,
        ngen=30,
        seed=1,
        callback=lambda now: used.update({now.generation: []}),
    )
    del used[30]
    assert min(map(len, used.values())) >= 10
    assert [set(calls) for calls in used.values()] == [{(row["alpha"], row["beta"])} for row in logbook[1:]]


def test_a_callback_that_registers_another_slot_leaves_what_was_learnt():
    toolbox = emo.make_toolbox("nsga2", "knapsack-2-100", mating="adaptive")
    first = toolbox.population(n=20)
    runs = [
        emo.eaNSGA2(copy.deepcopy(first), toolbox, ngen=50, seed=1, callback=callback)[1]
        for callback in (None, lambda _: toolbox.register("mate", emo.cxOnePoint))
    ]
    assert list(runs[0]) == list(runs[1])


def own_loop(mating, seed, ngen=40, pairwise=False, counted=False, elitist=True):
    def scored(genes):
        return Individual(genes, (genes[0], 1 - genes[0] + sum(gene**2 for gene in genes[1:])))

    random.seed(seed)
    population, used = [scored([random.random() for _ in range(5)]) for _ in range(12)], []
    for generation in range(ngen):
        when = {"generation": generation} if counted else {}
        calls = [2] * 6 if pairwise else [12]
        parents = [parent for k in calls for parent in mating(population, k, **when)]
        assert all(any(parent is member for member in population) for parent in parents)
        used.append(mating.choice)
        children = [scored(tools.mutGaussian(list(parent), 0, 0.05, 1)[0]) for parent in parents]
        population = tools.selNSGA2(population + children, 12) if elitist else children
    return population, used


@pytest.mark.parametrize("style", [{}, {"pairwise": True}, {"counted": True, "elitist": False}])
@pytest.mark.parametrize(("earlier_seed", "earlier_ngen"), [(1, 1), (1, 2), (1, 40), (2, 1), (2, 40)])
def test_in_a_users_loop_an_earlier_run_leaves_no_trace(style, earlier_seed, earlier_ngen):
    fresh, mating = own_loop(emo.AdaptiveMating(), 1, **style), emo.AdaptiveMating()
    own_loop(mating, earlier_seed, earlier_ngen, **style)
    assert own_loop(mating, 1, **style) == fresh
    assert len(set(fresh[1])) > 1


def test_generations_are_told_apart_without_being_counted():
    assert own_loop(emo.AdaptiveMating(), 3) == own_loop(emo.AdaptiveMating(), 3, counted=True)


@pytest.mark.filterwarnings("ignore:an evaluation returned NaN")
@pytest.mark.parametrize("host", HOSTS)
@pytest.mark.parametrize("objectives", [2, 4, 10])
def test_constraints_failures_and_many_objectives(host, objectives):
    def evaluate(x):
        values = [(x[0] - j / objectives) ** 2 + x[1] for j in range(objectives)]
        return [np.nan] * objectives if x[2] > 0.7 else [np.inf, *values[1:]] if x[2] < 0.1 else values

    problem = emo.Problem(
        evaluate, weights=(-1,) * objectives, low=[0] * 3, up=[1] * 3, constraints=lambda x: [0.9 - x[1]]
    )
    limits = {"l_opt": 2, "cr_trials": 2} if host == "mpaes" else {}
    result = emo.optimize(host, problem, seed=1, mating="adaptive", mu=12, ngen=30, **limits)
    assert result.failures and result.feasible and not np.isnan(result.front).any()
    assert (result.solutions[:, 1] >= 0.9).all()
    assert set(choices_of(result.log)) <= CHOICES


def test_tiny_flat_and_failed_pools():
    for values in ((1, 1), (np.nan, 0), (np.inf, -np.inf)):
        mating, pool = emo.AdaptiveMating(), [Individual([0], values)]
        assert all(mating(pool, 3, generation=generation) == pool * 3 for generation in range(20))
    assert mating([], 0) == []


def test_it_widens_a_knapsack_front_and_holds_back_on_zdt1():
    def igds(host, name, **settings):
        runs = [emo.optimize(host, name, seed=seed, mu=100, **settings) for seed in range(1, 6)]
        return [emo.indicators.igd(run.front, emo.get_problem(name).front) for run in runs]

    knapsack, zdt = ("nsga2", "knapsack-2-250"), ("spea", "zdt1")
    assert np.mean(igds(*knapsack, ngen=600, mating="adaptive")) < 0.8 * np.mean(igds(*knapsack, ngen=600))
    assert np.mean(igds(*zdt, mating="adaptive")) < 0.5 * np.mean(igds(*zdt, alpha=9, beta=9))


@pytest.mark.parametrize("host", HOSTS)
@pytest.mark.parametrize(
    "stated", [{"alpha": 5}, {"beta": "0:1,9:3"}, {"parent_a": "center"}, {"parent_b": "dissimilar"}]
)
def test_settings_that_it_would_ignore_are_refused(host, stated):
    with pytest.raises(emo.InputError, match=f"'adaptive' chooses {next(iter(stated))} itself"):
        emo.optimize(host, "zdt1", mating="adaptive", **stated)


@pytest.mark.parametrize("host", HOSTS)
def test_settings_resolve_again_and_the_default_is_fixed(host):
    problem = emo.get_problem("zdt1")
    settings = Setup(host, problem, {"mating": "adaptive", "distance": "decision"}).settings
    assert Setup(host, problem, settings).settings == settings
    assert Setup(host, problem, {}).settings["mating"] == "fixed"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: emo.AdaptiveMating("euclid"), "unknown distance"),
        (lambda: emo.AdaptiveMating()([], 2), "empty population"),
        (lambda: emo.AdaptiveMating()(line(), -1), "k must be"),
        (lambda: emo.AdaptiveMating()(line(), 2, generation=-1), "generation must be"),
        (lambda: emo.AdaptiveMating()([Individual([0])], 2), "evaluate it first"),
        (lambda: emo.AdaptiveMating(fitness=lambda _: [1])(line(), 2), "fitness must return 20"),
        (lambda: emo.plots.plot_mating(pd.DataFrame({"generation": [0]})), "only adaptive or scheduled"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(emo.InputError, match=message):
        call()


def test_the_plot_stacks_each_choices_share():
    history = pd.DataFrame(
        {"generation": range(5), "alpha": [np.nan, 3, 15, 15, 15], "beta": [np.nan, 1, 15, 15, 15]}
    )
    ax = emo.plots.plot_mating(history, Figure().add_subplot(), bins=2)
    ax.figure.draw_without_rendering()
    drawn = {patch.get_label(): [part.tolist() for part in patch.get_data()] for patch in ax.patches}
    assert drawn == {"3, 1": [[0.5, 0], [0, 2, 4], [0, 0]], "15, 15": [[1, 1], [0, 2, 4], [0.5, 0]]}


@pytest.mark.parametrize(("name", "rows"), [("adaptive", 21), ("adaptive-design", 16), ("mating-hosts", 8)])
def test_the_studies_test_each_host_against_its_own_plain_mating(name, rows, public_data, monkeypatch):
    monkeypatch.setenv("DEAP_EMO_DATA", str(public_data))
    cells = [c for c in read_study(DATA_DIR / "studies" / f"{name}.toml").plan.cells if c.algorithm != "pls"]
    assert len(cells) == 17 * rows
    assert all(cell.baseline == f"{cell.algorithm} alpha=1 beta=1" for cell in cells)


def test_the_table_agrees_with_direct_runs(tmp_path, monkeypatch, capsys):
    small, seeds = {"mu": 10, "ngen": 20}, range(1, 7)
    grids = ({"beta": [1, 9]}, {"mating": ["adaptive"]})
    blocks = [{"name": "nsga2", "settings": small, "grid": grid} for grid in grids]
    study = {"problems": ["zdt1"], "seeds": list(seeds), "algorithms": blocks}
    assert emo.sweep(study, tmp_path, workers=1, progress=False).complete
    monkeypatch.setattr(sys, "argv", [str(SCRIPT), str(tmp_path)])
    runpy.run_path(str(SCRIPT), run_name="__main__")
    header, _, cells = (text.strip("| ").split(" | ") for text in capsys.readouterr().out.splitlines())
    row = dict(zip(header, cells, strict=True))

    def igds(**settings):
        fronts = [emo.optimize("nsga2", "zdt1", seed=seed, **small, **settings).front for seed in seeds]
        return np.array([emo.indicators.igd(front, emo.get_problem("zdt1").front) for front in fronts])

    plain, similar, adaptive = igds(), igds(beta=9), igds(mating="adaptive")
    assert float(row["(1, 1)"]) == pytest.approx(plain.mean(), rel=0.005)
    best = [min(plain, similar, key=lambda cell: cell[at::2].mean())[1 - at :: 2] for at in (0, 1)]
    assert float(row["÷ best"]) == round(adaptive.mean() / np.mean(best), 2)
    assert row["p"] == f"{mannwhitneyu(adaptive, plain).pvalue:.3f}"
