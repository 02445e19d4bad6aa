"""Repeats on fresh seeds the cases that keep a claim from being reproduced."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from .paper import ADOPTED, Judgement, split_label, where
from .verdicts import Finding, Verdict, confirmed


def fresh_study(
    study: dict[str, Any], judgements: Sequence[Judgement], runs: pd.DataFrame, most_seeds: int | None = None
) -> dict[str, Any]:
    """The part of `study` that those cases rest on, with the seeds that follow its own. It may be empty."""
    runs = where(runs, reading=ADOPTED)
    needs = [(j.claim.labels, _problems_behind(j, runs)) for j in judgements if _cases_against(j)]
    blocks = []
    for block in study["algorithms"]:
        label = block["label"]
        needed = {p for labels, problems in needs if label in labels or not labels for p in problems}
        problems = [problem for problem in block.get("problems", study["problems"]) if problem in needed]
        if problems and split_label(label)[1] == ADOPTED:
            seeds = [study["seeds"] + 1 + at for at in range(block.get("seeds", study["seeds"]))]
            blocks.append(block | {"problems": problems, "seeds": seeds[:most_seeds]})
    return study | {"name": f"{study['name']}-fresh", "algorithms": blocks}


def confirm_cases(judgements: Sequence[Judgement], fresh_runs: pd.DataFrame) -> list[Judgement]:
    """The judgements, with each of those cases judged on `fresh_runs` as well."""
    fresh_runs, revised = where(fresh_runs, reading=ADOPTED), []
    for judgement in judgements:
        claim, findings = judgement
        if against := _cases_against(judgement):
            fresh = claim.check(fresh_runs)
            repeated = {case: confirmed(first, fresh.get(case)) for case, first in against.items()}
            findings = findings | {ADOPTED: findings[ADOPTED] | repeated}
        revised.append(Judgement(claim, findings))
    return revised


def _cases_against(judgement: Judgement) -> dict[str, Finding]:
    if judgement.verdict() is not Verdict.FAILS:
        return {}
    return {
        case: found for case, found in judgement.findings[ADOPTED].items() if found.verdict is Verdict.FAILS
    }


def _problems_behind(judgement: Judgement, runs: pd.DataFrame) -> list[str]:
    """Those without whose runs a case against the claim would read otherwise."""

    def matters(problem: str) -> bool:
        without = judgement.claim.check(runs[runs["problem"] != problem])
        return any(without.get(case) != found for case, found in _cases_against(judgement).items())

    return list(filter(matters, runs["problem"].unique()))
