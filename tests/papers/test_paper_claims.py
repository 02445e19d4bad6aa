"""Each claim holds on runs made up to be as its paper says, and fails on runs made up to be the opposite."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from deap_emo.papers import mating_2003_exhibits, mpaes, pde
from deap_emo.papers.confirmation import confirm_cases, fresh_study
from deap_emo.papers.design import design_study
from deap_emo.papers.paper import ADOPTED
from deap_emo.papers.reproduction import PAPERS
from deap_emo.papers.summary import verdict_text
from deap_emo.papers.verdicts import Verdict

KNAPSACKS = ("2/250", "2/500", "3/250", "3/500")
SEEDS = range(10)
LINE = np.array([[step, 10.0 - step] for step in range(11)])


def mating_2003_runs(sign):
    for host, instance, alpha, beta, seed in product(
        ("SPEA", "NSGA-II", "NSGA-II timed"), KNAPSACKS, (1, 5, 10), (1, 10), SEEDS
    ):
        harmed = host == "SPEA" and instance[0] == "2" and (alpha, beta) == (10, 1)
        gain = sign * (-20 if harmed else 20 * (alpha > 1) + 20 * (beta > 1))
        yield {
            **{"series": host, "instance": instance, "alpha": alpha, "beta": beta, "seed": seed},
            "igd": 100 - gain + seed + alpha / 100 + beta / 1000,
            "cpu_seconds": 1 + seed / 1000 + (alpha == 10) * (0.1 if sign > 0 else 0.2),
        }


def mating_2004_runs(sign):
    gd_and_spread = {
        ("1", "1"): (5, 3),
        ("1", "9 similar"): (3, 3),
        ("1", "9 dissimilar"): (5, 4),
        ("9 extreme", "1"): (7, 6),
        ("9 extreme", "9 similar"): (5, 7),
        ("9 center", "1"): (5, 2),
        ("9 center", "9 similar"): (8, 1),
        ("1 then 9 extreme", "9 similar"): (4, 5),
        ("9 then 1 extreme", "9 similar"): (4, 6),
    }
    for instance, ((a, b), (gd, spread)), seed in product(KNAPSACKS, gd_and_spread.items(), SEEDS):
        values = {"gd": sign * gd + seed / 20, "spread": sign * spread + seed / 20}
        yield {"instance": instance, "a": a, "b": b, "seed": seed, **values}


def mpaes_runs(sign):
    """Figure 5 itself, with more room between its rows wherever the text reports a trend."""
    for instance, row in mpaes.FIGURE_5.items():
        wins = {
            rival: (a + 11 * instance.endswith("750") * (instance[0] == "2"), b)[::sign]
            for rival, (a, b) in zip(mpaes.RIVALS, row, strict=True)
        }
        yield {"series": "M-PAES", "instance": instance, "front": LINE + sign, **wins}
        yield {"series": "SPEA(KC)", "instance": instance, "front": LINE, "SPEA(ZT)": (90, 0)[::sign]}


def pde_runs(sign):
    slowness = {"global": 1, "first front": 2, "pairwise": 3, "high F and CR": 4}
    for (instance, row), (series, factor), seed in product(pde.TABLE_1.items(), slowness.items(), SEEDS):
        gd = row[0] * factor if sign > 0 else 9 / row[0] / factor
        values = {"gd": gd * (0.9 + seed / 100), "delta": row[2] - sign * 0.2 + seed / 100}
        values |= {"error": factor**sign + seed / 1000, "igd": gd, "collapsed": False}
        yield {"series": series, "instance": instance, "seed": seed, **values}


def moes_runs(sign):
    for instance, (series, side), seed in product(("T1", "T2", "T3"), (("MOES", 1), ("SPEA2", -1)), SEEDS):
        error = (2.0 if instance == "T3" else 4.0) ** (-sign * side) * (1 + seed / 100)
        values = {"gd_rss": error, "spacing": error, "coverage": float(sign == side)}
        yield {"series": series, "instance": instance, "seed": seed, **values}


WORLDS = dict(zip(PAPERS, (mating_2003_runs, mating_2004_runs, mpaes_runs, pde_runs, moes_runs), strict=True))


def world(name, sign, reading=ADOPTED):
    return pd.DataFrame(WORLDS[name](sign)).assign(reading=reading)


@pytest.mark.parametrize("name", PAPERS)
def test_every_claim_follows_the_runs_of_its_own_reading(name):
    runs = pd.concat([world(name, -1, "other"), world(name, 1)], ignore_index=True)
    judgements = PAPERS[name].judge(runs)
    verdicts = {j.claim.text: (j.verdict(), j.verdict("other")) for j in judgements}
    assert verdicts == {claim.text: (Verdict.HOLDS, Verdict.FAILS) for claim in PAPERS[name].claims}


def test_a_run_that_is_also_followed_counts_once():
    runs = world("mating-2004", 1)
    once, twice = (PAPERS["mating-2004"].judge(pd.concat([runs] * copies)) for copies in (1, 2))
    assert once == twice


def test_differing_cases_are_counted_and_absent_runs_give_no_verdict():
    runs = world("moes", 1)
    runs.loc[runs["instance"] == "T2", "gd_rss"] = 1.0
    nearer = PAPERS["moes"].judge(pd.concat([runs, world("moes", 1, "partial").query("instance == 'T1'")]))[0]
    assert verdict_text(nearer, "partial") == "reproduced (1 for, 2 not run)"
    assert verdict_text(nearer) == "inconclusive (2 for, 1 open)"
    assert verdict_text(nearer, "other") == "not run"


def test_a_collapsed_front_neither_flatters_gd_nor_counts_as_converged():
    runs, gd_claim = world("pde", 1), pde.CLAIMS[0]
    on_zdt2 = runs["instance"] == "ZDT2"
    runs.loc[on_zdt2, "gd"] = 0.0011 + runs["seed"] / 1e6
    for collapsed in (4, 10):
        runs.loc[on_zdt2 & (runs["seed"] < collapsed), ["gd", "collapsed"]] = 0.0, True
        assert gd_claim.check(runs)["ZDT2"].verdict is not Verdict.HOLDS
    # The whole line, its end (on average 5 steps of √2 away, of the diagonal's 10), and the line moved by √2.
    assert pde.errors([LINE, LINE[:1], LINE + 1], LINE) == pytest.approx([0.02, 0.5, 0.1])


@pytest.mark.parametrize(("fresh_sign", "verdict"), [(-1, Verdict.FAILS), (1, Verdict.INCONCLUSIVE)])
def test_a_case_against_stands_only_if_fresh_seeds_agree(fresh_sign, verdict):
    runs = world("pde", 1).assign(problem=lambda runs: runs["instance"].str.lower())
    runs.loc[runs["instance"] == "MOP6", "delta"] += 1
    first = pde.PAPER.judge(runs)
    study = design_study("pde", pde.PAPER, False, None, False).study
    (block,) = fresh_study(study, first, runs)["algorithms"]
    assert (block["label"], block["problems"], block["seeds"]) == ("global", ["mop6"], list(range(11, 21)))
    assert fresh_study(study, first, runs, most_seeds=2)["algorithms"][0]["seeds"] == [11, 12]
    second = confirm_cases(first, world("pde", fresh_sign))
    assert [j.verdict() for j in second] == [Verdict.HOLDS, verdict, *[Verdict.HOLDS] * 5]
    assert "on fresh seeds" in second[1].findings[ADOPTED]["MOP6"].evidence


def test_a_case_that_compares_instances_repeats_both_and_so5_once():
    runs = world("mpaes", 1).assign(problem=lambda runs: "knapsack-" + runs["instance"].str.replace("/", "-"))
    row = runs.query("series == 'M-PAES' and instance == '2/500'").index[0]
    runs.at[row, "SO-5"] = (40, 20)
    runs.at[runs.query("series == 'M-PAES' and instance == '4/500'").index[0], "SO-5"] = (70, 10)
    study = design_study("mpaes", mpaes.PAPER, False, None, True).study
    blocks = fresh_study(study, mpaes.PAPER.judge(runs), runs)["algorithms"]
    (so5,) = [block for block in blocks if block["label"] == "SO-5"]
    assert (so5["problems"], so5["seeds"]) == (["knapsack-2-500", "knapsack-4-500"], [31])


def test_a_best_cell_is_judged_on_the_seeds_that_did_not_choose_it():
    luck = {(5, 0): 1, (5, 1): 9, (10, 0): 8, (10, 1): 2}  # each cell is best on half of the seeds
    rows = [{"alpha": a, "beta": 1, "seed": s, "igd": luck[a, s % 2]} for a in (5, 10) for s in SEEDS]
    best = mating_2003_exhibits.best_biased(pd.DataFrame(rows))
    assert sorted(best["seed"]) == list(SEEDS) and set(best["igd"]) == {8, 9}


def test_matches_take_profits_as_maximised_and_repeat_the_one_front_of_so5():
    shifts = {"M-PAES": [1.0, 1.1, 1.2, 1.3], "SO-5": [2.0], "SPEA(KC)": [0.0, 0.1, 0.2, 0.3]}
    rows = [{"series": name, "front": LINE + 20 * shift} for name in shifts for shift in shifts[name]]
    row = mpaes.matches(pd.DataFrame(rows).assign(instance="2/250", reading=ADOPTED)).iloc[0]
    assert row["SPEA(KC)"][0] > 90 and row["SO-5"][1] > 90
    assert row["SPEA(KC)"][1] == row["SO-5"][0] == 0
    assert row["SPEA(ZT)"] is None


@pytest.mark.parametrize(
    ("host", "instance"), list(product(mating_2003_exhibits.HOSTS, mating_2003_exhibits.TABLED))
)
def test_the_cells_of_the_single_bias_claims_are_significant_in_the_paper(host, instance):
    table = {
        cell: mating_2003_exhibits.published_confidence(host, instance, *cell)
        for cell in product(range(1, 11), repeat=2)
    }
    assert {table[5, 1], table[1, 10]} <= {"95", "99"}
    assert table[1, 1] == table[2, 1] == "*"
