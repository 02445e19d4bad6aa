"""Runs whatever a study still lacks, and stores each run as it ends."""

import os
from collections.abc import Iterator, Mapping
from contextlib import closing
from typing import Any

from tqdm import tqdm

from ..core.errors import InputError, check_count
from .cluster import run_on_scoop, under_scoop
from .plan import Run
from .pool import run_on_pool
from .store import Status, Store
from .study import Study, read_study
from .task import Task

MOST_WORKERS = 1024


def sweep(
    study: str | os.PathLike[str] | Mapping[str, Any] | Study,
    out: str | os.PathLike[str],
    *,
    workers: int | None = None,
    progress: bool = True,
) -> Status:
    """Compute the runs of `study` (a TOML file, or a dict with the same keys) that the folder `out` lacks.

    `workers` processes do the work, by default one a core; under `python -m scoop`, SCOOP's workers do.
    A run that raises is recorded and the others go on, so check `complete` on the status returned.
    """
    if workers is not None and under_scoop():
        raise InputError("under SCOOP, its own -n option sets the number of workers: leave workers out")
    workers = _cores() if workers is None else check_count("workers", workers, 1, MOST_WORKERS)
    if not isinstance(study, Study):
        study = read_study(study)
    store = Store(out)
    store.save_plan(study.plan)
    total, lacking = 0, []
    for run in study.plan.runs():
        total += 1
        if not store.has_run(run):
            lacking.append(run)
    # Seed by seed, so that a half-done study covers every cell and the time left is a fair estimate.
    lacking.sort(key=lambda run: run.seed)
    started: dict[str, Run] = {}
    failed: dict[str, str] = {}

    def tasks() -> Iterator[Task]:
        for run in lacking:
            if store.has_run(run):  # another sweep on this folder got there first
                bar.update()
            else:
                started[run.key] = run
                yield study.task(run)

    outcomes = run_on_scoop(tasks()) if under_scoop() else run_on_pool(tasks(), workers)
    bar = _progress_bar(total, total - len(lacking), progress)
    with bar, closing(outcomes):
        for outcome in outcomes:
            run = started.pop(outcome.key)
            if outcome.content is None:
                store.save_failure(run, outcome.failure)
                failed[str(run)] = outcome.failure
                bar.set_postfix(failed=len(failed), refresh=False)
            else:
                store.save_run(run, outcome.content)
            bar.update()
    return Status(total - len(failed), failed, missing=0)


def _progress_bar(total: int, done: int, shown: bool) -> tqdm:
    # In a log file every redraw stays, so there are few.
    interval = 0.2 if os.isatty(2) else 5
    return tqdm(total=total, initial=done, unit="run", smoothing=0, mininterval=interval, disable=not shown)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
