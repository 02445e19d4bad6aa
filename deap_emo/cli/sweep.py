"""deap-emo sweep"""

import sys
from pathlib import Path

import click

from .status import show


@click.command("sweep")
@click.argument("study", type=click.Path(path_type=Path))
@click.option(
    "--out", required=True, type=click.Path(path_type=Path), help="The folder that stores the runs."
)
@click.option("--workers", type=int, help="How many processes do the runs.  [default: one a core]")
def command(study: Path, out: Path, workers: int | None) -> None:
    """Run a study file. Runs that are already stored are not done again.

    Exits 0 when every run is stored, and 1 when some failed.
    """
    from ..studies.runner import sweep

    try:
        status = sweep(study, out, workers=workers)
    except KeyboardInterrupt:
        click.echo("Interrupted. Finished runs are stored, and the same command continues.", err=True)
        raise click.exceptions.Exit(130) from None
    show(status)
    raise click.exceptions.Exit(0 if status.complete else 1)


def main() -> None:
    """The command as a script for `python -m scoop`, which answers any exit status with a traceback."""
    from ..studies.cluster import under_scoop
    from . import main as commands

    try:
        commands(["sweep", *sys.argv[1:]], prog_name="deap-emo")
    except SystemExit:
        if not under_scoop():
            raise
