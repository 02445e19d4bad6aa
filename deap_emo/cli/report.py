"""deap-emo report"""

from pathlib import Path

import click


@click.command("report")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--study", "name", help="Which of the folder's studies.  [default: the last one started]")
@click.option(
    "--indicator",
    "indicators",
    multiple=True,
    help="An indicator to tabulate; repeat it for more. The first is plotted.  "
    "[default: igd, gd, hypervolume, spread, spacing]",
)
def command(folder: Path, name: str | None, indicators: tuple[str, ...]) -> None:
    """Write a study's tables and plots to DIR/report.html, and its runs to DIR/runs.csv."""
    from ..studies.report import write_report
    from ..studies.results import StudyResults
    from ..studies.store import Store

    results = StudyResults(Store(folder), name, {}, indicators or None)
    if not results.status.complete:
        click.echo(f"The study is incomplete: {results.status}.", err=True)
    for path in write_report(results, folder):
        click.echo(path)
