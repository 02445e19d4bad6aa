"""deap-emo data: the published knapsack instances."""

from pathlib import Path

import click


@click.group("data")
def command() -> None:
    """Get the data that the package does not ship."""


@command.command()
@click.option(
    "--to",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder to save in.  [default: your cache]",
)
@click.option("--mirror", metavar="URL", help="A web folder with the same files, to use instead of GitHub.")
def fetch(folder: Path | None, mirror: str | None) -> None:
    """Download Zitzler and Thiele's knapsack instances (zt-K-M) and Zitzler's fronts.

    Each file is checked against its SHA-256. One that is already there and intact is kept.
    """
    from ..problems.published import DATA_VARIABLE, cache_folder, fetch_files

    target = (folder or cache_folder()).expanduser().absolute()
    for path in fetch_files(target, mirror):
        click.echo(path)
    if folder:
        click.echo(f"To use them, set {DATA_VARIABLE}={target}", err=True)
