"""What describes a paper's reproduction, and the table of runs that its claims are tested on."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from ..core.arrays import Floats
from ..studies.results import StudyResults
from ..studies.scoring import pool_fronts
from .verdicts import Finding, Verdict, overall

ADOPTED = "adopted"  # the reading that gives the verdicts
REFERENCE = "reference"  # in a reading's place: runs that only make the front that others are scored against

Cases = Mapping[str, Finding | None]
Tables = Iterator[tuple[str, pd.DataFrame]]
Figures = Iterator[tuple[str, Figure]]


class Claim(NamedTuple):
    """`place` is where the paper makes it. `check` is given the runs of one reading.

    `combine` turns the verdicts of its cases into one. `labels` may name the only blocks that it needs.
    """

    text: str
    place: str
    test: str
    check: Callable[[pd.DataFrame], Cases]
    combine: Callable[[Iterable[Verdict]], Verdict] = overall
    labels: Sequence[str] = ()


class Judgement(NamedTuple):
    """`findings` has, for each reading whose runs bear on the claim, the finding in each case."""

    claim: Claim
    findings: dict[str, dict[str, Finding]]

    def verdict(self, reading: str = ADOPTED) -> Verdict:
        return self.claim.combine(finding.verdict for finding in self.findings.get(reading, {}).values())


@dataclass(frozen=True)
class Paper:
    """`score` makes the table of runs that the rest use, and `shorten` cuts a study's block for --quick.

    `fresh_seeds` limits the runs per cell of --confirm, where they are costly.
    """

    citation: str
    score: Callable[[StudyResults], pd.DataFrame]
    claims: Sequence[Claim]
    tables: Callable[[pd.DataFrame], Tables]
    figures: Callable[[pd.DataFrame, StudyResults], Figures]
    shorten: Callable[[dict[str, Any]], None]
    fresh_seeds: int | None = None

    def judge(self, runs: pd.DataFrame) -> list[Judgement]:
        judgements = [Judgement(claim, {}) for claim in self.claims]
        for reading, rows in runs.groupby("reading", sort=False):
            for claim, findings in judgements:
                if cases := {case: found for case, found in claim.check(rows).items() if found is not None}:
                    findings[str(reading)] = cases
        return judgements


def split_label(label: str) -> tuple[str, str]:
    """A block's label is its series, and after a colon the reading if that is not the adopted one."""
    series, _, reading = label.partition(": ")
    return series, reading or ADOPTED


def scored_runs(results: StudyResults, *indicators: str) -> pd.DataFrame:
    """The study's runs, with `series`, `reading`, `instance` (2/500 or ZDT1), `front` and the indicators."""
    runs = results.runs.copy()
    runs[["series", "reading"]] = [split_label(label) for label in runs["label"]]
    runs = runs[runs["reading"] != REFERENCE].copy()
    runs["instance"] = ["/".join(name.split("-")[1:]) or name.upper() for name in runs["problem"]]
    runs["front"] = [results.front(run) for run in runs.index]
    return runs.assign(**{indicator: results.score(indicator, runs.index) for indicator in indicators})


def reference_fronts(results: StudyResults) -> dict[str, Floats]:
    """For each problem that has reference runs, their nondominated points."""
    runs = results.runs[[split_label(label)[1] == REFERENCE for label in results.runs["label"]]]
    return {
        str(problem): pool_fronts(map(results.front, rows.index), results.plan.problems[str(problem)].weights)
        for problem, rows in runs.groupby("problem")
    }


def where(runs: pd.DataFrame, **values: object) -> pd.DataFrame:
    for column, value in values.items():
        runs = runs[runs[column] == value]
    return runs


def best_cells(grid: pd.DataFrame) -> pd.DataFrame:
    """One run per seed, of the α and β with the lowest mean IGD on the other half of the seeds.

    Judged on the seeds that chose it, the best of many cells would owe much to luck.
    """
    halves = []
    for parity in (0, 1):
        is_choosing = grid["seed"] % 2 == parity
        alpha, beta = grid[is_choosing].groupby(["alpha", "beta"])["igd"].mean().idxmin()
        halves.append(where(grid[~is_choosing], alpha=alpha, beta=beta))
    return pd.concat(halves)


def cell_names(runs: pd.DataFrame) -> str:
    cells = dict.fromkeys(zip(runs["alpha"], runs["beta"], strict=True))
    return " and ".join(f"({alpha:.0f}, {beta:.0f})" for alpha, beta in cells)


def typical(runs: pd.DataFrame, indicator: str = "gd") -> pd.Series:
    """The run that is the median by that indicator."""
    return runs.sort_values(indicator).iloc[len(runs) // 2]


def fewer_generations(block: dict[str, Any]) -> None:
    block["settings"]["ngen"] //= 100
