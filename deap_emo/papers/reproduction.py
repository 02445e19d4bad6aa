"""Runs a paper's study, and writes its verdicts, tables and figures."""

import io
import os
from pathlib import Path
from textwrap import fill
from typing import NamedTuple

from matplotlib.figure import Figure

from ..core.errors import check_choice
from ..studies.results import load_study
from ..studies.runner import sweep
from ..studies.store import Status, Store
from . import mating_2003, mating_2004, moes, mpaes, pde
from .confirmation import confirm_cases, fresh_study
from .design import design_study
from .paper import Judgement, reference_fronts
from .summary import summary_markdown, verdicts_json

PAPERS = {
    "mating-2003": mating_2003.PAPER,
    "mating-2004": mating_2004.PAPER,
    "mpaes": mpaes.PAPER,
    "pde": pde.PAPER,
    "moes": moes.PAPER,
}
_DOTS_PER_INCH = 100


class Reproduction(NamedTuple):
    """Unless `status` is complete, nothing is judged or written."""

    status: Status
    caveats: list[str]
    judgements: list[Judgement]
    folder: Path


def reproduce(
    name: str,
    out: str | os.PathLike[str],
    *,
    quick: bool = False,
    runs: int | None = None,
    generated: bool = False,
    workers: int | None = None,
    confirm: bool = False,
) -> Reproduction:
    """Compute the runs that the store `out` lacks, and judge the paper's claims on the stored runs.

    With `confirm`, the cases against a claim that is not reproduced are repeated on fresh seeds.
    """
    paper = PAPERS[check_choice("paper", name, PAPERS)]
    study, caveats = design_study(name, paper, quick, runs, generated)
    status, store = sweep(study, out, workers=workers), Store(out)
    folder = store.folder / study["name"]
    if not status.complete:
        return Reproduction(status, caveats, [], folder)

    results = load_study(out, study["name"], indicators=[])
    if built := reference_fronts(results):
        results = load_study(out, study["name"], references=built, indicators=[])
    scored = paper.score(results)
    judgements = paper.judge(scored)
    if confirm and (fresh := fresh_study(study, judgements, scored, paper.fresh_seeds))["algorithms"]:
        if not (fresh_status := sweep(fresh, out, workers=workers)).complete:
            return Reproduction(fresh_status, caveats, [], folder)
        problems = {problem for block in fresh["algorithms"] for problem in block["problems"]}
        references = {problem: results.reference(problem).front for problem in problems}
        repeated = load_study(out, fresh["name"], references=references, indicators=[])
        judgements = confirm_cases(judgements, paper.score(repeated))
        store.save_plan(results.plan)  # `status` and `report` open the study that was saved last
    images = []
    for figure_name, figure in paper.figures(scored, results):
        images.append(f"{figure_name}.png")
        store.write(folder / images[-1], _png(figure, caveats))
    summary = summary_markdown(paper.citation, caveats, results, judgements, paper.tables(scored), images)
    store.write(folder / "summary.md", summary.encode())
    store.write(folder / "verdicts.json", verdicts_json(name, caveats, judgements).encode())
    return Reproduction(status, caveats, judgements, folder)


def _png(figure: Figure, caveats: list[str]) -> bytes:
    # A figure gets passed on without its summary, so it carries the caveats itself.
    if caveats:
        figure.supxlabel(fill(" ".join(caveats), 130), fontsize="small", style="italic")
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=_DOTS_PER_INCH)
    return image.getvalue()
