"""A reproduction as Markdown and as JSON."""

import json
from collections.abc import Iterable, Sequence

import pandas as pd

from ..studies.results import StudyResults
from .paper import ADOPTED, Judgement, Tables
from .verdicts import Verdict, number

_MEANING = '"Not reproduced" means under our reading of the paper. It does not show that the paper is wrong.'


def verdict_text(judgement: Judgement, reading: str = ADOPTED) -> str:
    """Such as "not reproduced (7 for, 1 against)". Cases are counted unless all are alike."""
    verdicts = [finding.verdict for finding in judgement.findings.get(reading, {}).values()]
    if not verdicts:
        return "not run"
    untested = len(judgement.findings.get(ADOPTED, {})) - len(verdicts)
    if len(set(verdicts)) == 1 and untested <= 0:
        return verdicts[0].words
    sides = {Verdict.HOLDS: "for", Verdict.FAILS: "against", Verdict.INCONCLUSIVE: "open"}
    counts = [f"{verdicts.count(verdict)} {side}" for verdict, side in sides.items() if verdict in verdicts]
    if untested > 0:
        counts.append(f"{untested} not run")
    return f"{judgement.verdict(reading).words} ({', '.join(counts)})"


def summary_markdown(
    citation: str,
    caveats: Sequence[str],
    results: StudyResults,
    judgements: Sequence[Judgement],
    tables: Tables,
    images: Sequence[str],
) -> str:
    readings = list(dict.fromkeys([ADOPTED, *(reading for j in judgements for reading in j.findings)]))
    overview = [
        [at, j.claim.text, j.claim.place, *(verdict_text(j, reading) for reading in readings)]
        for at, j in enumerate(judgements, 1)
    ]
    seconds = results.runs.drop_duplicates("key")["cpu_seconds"]
    amount, unit = (seconds.sum() / 60, "minutes") if seconds.sum() >= 60 else (seconds.sum(), "seconds")
    parts = [
        f"# {citation}",
        *(f"> **{caveat}**" for caveat in caveats),
        f"{len(seconds):,} runs, which took {amount:.1f} CPU {unit}.",
        "## Verdicts",
        markdown_table(["", "claim", "in the paper", "verdict", *readings[1:]], overview),
        _MEANING,
    ]
    if readings[1:]:
        parts.append("The columns after the verdict test the same claims under other readings or budgets.")
    parts += ["## Figures", *(f"![{image.removesuffix('.png')}]({image})" for image in images), "## Tables"]
    for title, table in tables:
        parts += [f"### {title}", _frame(table)]
    if pooled := list(results.runs.loc[results.runs["reference"] == "pooled", "problem"].unique()):
        parts.append(
            f"With no known front, any distances are to the study's pooled one: {', '.join(pooled)}."
        )
    for problem in results.runs.loc[results.runs["reference"] == "given", "problem"].unique():
        points = len(results.reference(problem).front)
        parts.append(
            f"On {problem}, distances are to the {points:,} nondominated points of the reference runs."
        )
    parts.append("## Evidence")
    for at, judgement in enumerate(judgements, 1):
        parts += [f"### {at}. {judgement.claim.text}", judgement.claim.test, _evidence(judgement)]
    return "\n\n".join(parts) + "\n"


def verdicts_json(name: str, caveats: Sequence[str], judgements: Sequence[Judgement]) -> str:
    claims = [
        {
            "claim": judgement.claim.text,
            "place": judgement.claim.place,
            "test": judgement.claim.test,
            "verdict": judgement.verdict(),
            "readings": {
                reading: {case: finding._asdict() for case, finding in cases.items()}
                for reading, cases in judgement.findings.items()
            },
        }
        for judgement in judgements
    ]
    document = {"paper": name, "caveats": caveats, "claims": claims}
    return json.dumps(document, indent=1, ensure_ascii=False) + "\n"


def _evidence(judgement: Judgement) -> str:
    rows = [
        [reading, case, finding.verdict.words, finding.evidence]
        for reading, cases in judgement.findings.items()
        for case, finding in cases.items()
    ]
    return markdown_table(["reading", "case", "verdict", "evidence"], rows)


def _frame(table: pd.DataFrame) -> str:
    table = table.reset_index()
    return markdown_table(table.columns, table.itertuples(index=False))


def markdown_table(header: Iterable[object], rows: Iterable[Iterable[object]]) -> str:
    lines = [[_cell(value) for value in row] for row in (header, *rows)]
    lines.insert(1, ["---"] * len(lines[0]))
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _cell(value: object) -> str:
    return number(value) if isinstance(value, float) else str(value).replace("*", r"\*")
