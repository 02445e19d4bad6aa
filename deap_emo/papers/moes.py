"""Yang, Shao and Luo (2005): the claims of section 4, and Figures 9 to 12 at equal evaluations too."""

from collections.abc import Callable
from functools import partial
from itertools import product

import pandas as pd

from .. import indicators
from ..plots.fronts import plot_front
from ..plots.runs import plot_boxes
from ..studies.results import StudyResults
from .panels import one_legend, panels
from .paper import (
    ADOPTED,
    Cases,
    Claim,
    Figures,
    Paper,
    Tables,
    fewer_generations,
    scored_runs,
    typical,
    where,
)
from .verdicts import Finding, higher, lower, mostly, never

SERIES = ("MOES", "SPEA2")
_FUNCTIONS = {"ZDT1": "T1", "ZDT2": "T2", "ZDT3": "T3"}
_SHORT, _LONG, _ARCHIVE = "equal evaluations, SPEA2's", "equal evaluations, MOES's", "SPEA2's final archive"
# The block and the snapshot that each side's front is taken from. None is the final front.
_READINGS = {
    ADOPTED: (("MOES", None), ("SPEA2", None)),
    _SHORT: (("MOES", 1), ("SPEA2", None)),
    _LONG: (("MOES", None), (f"SPEA2: {_LONG}", None)),
    _ARCHIVE: (("MOES", None), (f"SPEA2: {_ARCHIVE}", None)),
}
_MEASURES = {
    "gd_rss": "GD (eq. 9)",
    "gd": "mean distance",
    "igd": "IGD",
    "spacing": "SP",
    "coverage": "C over the other",
}
_NEARLY_ALL = 0.9


def _score(results: StudyResults) -> pd.DataFrame:
    """One row per front. `coverage` is over the other algorithm's front of the same seed."""
    rows, blocks = [], set(results.runs["label"])
    readings = {name: pair for name, pair in _READINGS.items() if all(block in blocks for block, _ in pair)}
    for (problem, seed), group in scored_runs(results).groupby(["problem", "seed"]):
        reference, sides = results.reference(problem).front, {}
        for block, snapshot in {side for pair in readings.values() for side in pair}:
            run = where(group, label=block).iloc[0]
            evaluations, front = run["evaluations"], run["front"]
            if snapshot is not None:
                _, evaluations, front = results.snapshots(run.name)[snapshot]
            sides[block, snapshot] = {
                "instance": _FUNCTIONS[run["instance"]],
                "evaluations": evaluations,
                "front": front,
                "points": len(front),
                "gd_rss": indicators.gd_rss(front, reference),
                "gd": indicators.gd(front, reference),
                "igd": indicators.igd(front, reference),
                "spacing": indicators.spacing(front),
            }
        for reading, pair in readings.items():
            for series, own, other in zip(SERIES, pair, pair[::-1], strict=True):
                coverage = indicators.coverage(sides[own]["front"], sides[other]["front"])
                names = {"reading": reading, "problem": problem, "series": series, "seed": seed}
                rows.append(names | sides[own] | {"coverage": coverage})
    return pd.DataFrame(rows)


def _sides(runs: pd.DataFrame, instance: str, measure: str) -> list[pd.Series]:
    return [where(runs, instance=instance, series=name).set_index("seed")[measure] for name in SERIES]


def _each(runs: pd.DataFrame, measure: str, rule: Callable[[pd.Series, pd.Series], Finding | None]) -> Cases:
    return {instance: rule(*_sides(runs, instance, measure)) for instance in _FUNCTIONS.values()}


def _smaller_lead_on_t3(runs: pd.DataFrame) -> Cases:
    ratios = {}
    for instance in _FUNCTIONS.values():
        moes, spea2 = _sides(runs, instance, "gd_rss")
        ratios[instance] = spea2 / moes
    return {f"T3 against {instance}": lower(ratios["T3"], ratios[instance]) for instance in ("T1", "T2")}


CLAIMS = [
    Claim(
        "MOES ends nearer to the true front than SPEA2.",
        "§4.2, Figure 11",
        "Its GD by eq. 9 is lower.",
        partial(_each, measure="gd_rss", rule=lower),
    ),
    Claim(
        "MOES's points are more evenly spaced.",
        "§4.2, Figure 11",
        "Its SP is lower.",
        partial(_each, measure="spacing", rule=lower),
    ),
    Claim(
        "MOES covers more of SPEA2's front than the reverse.",
        "§4.2, Figure 12",
        "C(MOES, SPEA2) is higher than C(SPEA2, MOES).",
        partial(_each, measure="coverage", rule=higher),
    ),
    Claim(
        "MOES covers SPEA2's front, with few exceptions.",
        "§4.2, Figure 12",
        f"C(MOES, SPEA2) is at least {_NEARLY_ALL} in most runs, by a sign test.",
        partial(_each, measure="coverage", rule=lambda moes, _: mostly(moes >= _NEARLY_ALL)),
    ),
    Claim(
        "SPEA2 never covers a point of MOES's.",
        "§4.2, Figure 12",
        "No run has C(SPEA2, MOES) above 0.",
        partial(_each, measure="coverage", rule=lambda _, spea2: never(spea2 > 0, "runs")),
    ),
    Claim(
        "MOES's lead is smaller on the disconnected T3.",
        "§4.1; §4.2, Figure 11",
        "SPEA2's GD over MOES's, seed by seed, is lower on T3 than on T1 and on T2.",
        _smaller_lead_on_t3,
    ),
]


def _tables(runs: pd.DataFrame) -> Tables:
    for reading, rows in runs.groupby("reading", sort=False):
        medians = rows.groupby(["instance", "series"])[["evaluations", "points", *_MEASURES]].median()
        yield f"Medians ({reading})", medians.rename(columns=_MEASURES).rename_axis(["function", "algorithm"])


def _figures(runs: pd.DataFrame, results: StudyResults) -> Figures:
    budgets = [reading for reading in runs["reading"].unique() if reading != _ARCHIVE]
    measures = ("gd_rss", "spacing", "coverage")
    figure, axes = panels(3 * len(budgets), 3, (4.4, 3))
    for ax, (reading, measure) in zip(axes, product(budgets, measures), strict=True):
        rows = where(runs, reading=reading).sort_values(["instance", "series"]).rename(columns=_MEASURES)
        spent = [f"{name} {where(rows, series=name)['evaluations'].iloc[0]:,}" for name in SERIES]
        rows["function and algorithm"] = rows["instance"] + "\n" + rows["series"]
        plot_boxes(rows, _MEASURES[measure], ax, by="function and algorithm")
        ax.set_title(f"evaluations: {', '.join(spent)}", fontsize="medium")
        ax.tick_params("x", labelsize="small")
        if measure != "coverage" and (rows[_MEASURES[measure]] > 0).all():
            ax.set_yscale("log")
    yield "boxes", figure

    figure, axes = panels(6, 3, (4.2, 3.2))
    for ax, (reading, instance) in zip(axes, product(budgets[:2], _FUNCTIONS.values()), strict=True):
        rows = where(runs, reading=reading, instance=instance)
        fronts = {
            f"{name}, the run of median GD": typical(where(rows, series=name))["front"] for name in SERIES
        }
        reference = results.reference(rows["problem"].iloc[0]).front[::10]
        spent_by_moes = where(rows, series="MOES")["evaluations"].iloc[0]
        plot_front(fronts, ax, reference)
        ax.set_title(f"{instance}, MOES at {spent_by_moes:,} evaluations", fontsize="medium")
    one_legend(figure)
    yield "fronts", figure


PAPER = Paper(
    "Yang, Shao and Luo (2005): the (μ, λ)-MOES",
    _score,
    CLAIMS,
    _tables,
    _figures,
    fewer_generations,
    fresh_seeds=20,
)
