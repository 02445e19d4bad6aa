"""Runs tasks on SCOOP's workers.

SCOOP's origin is never left to block. If it did, it would run tasks itself, saving nothing meanwhile, and
resend healthy ones. It polls instead, and gives its share of the work to one local process.
"""

import sys
from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import islice
from typing import Any

from .pool import Pool
from .task import Outcome, Task, execute

_POLL_SECONDS = (0.001, 0.02)  # the wait grows from the first to the second while nothing arrives
_MOST_SENT_TO_UNCOUNTED_WORKERS = 1024


def under_scoop() -> bool:
    return bool(getattr(sys.modules.get("scoop"), "IS_RUNNING", False))


def run_on_scoop(tasks: Iterator[Task]) -> Generator[Outcome, None, None]:
    import scoop
    from scoop import futures

    # SCOOP's SIZE is 0 when the host file leaves the number of workers to each host.
    most_sent = 2 * (scoop.SIZE - 1) if scoop.SIZE > 0 else _MOST_SENT_TO_UNCOUNTED_WORKERS
    awaited: set[str] = set()
    sent: dict[Any, Task] = {}
    pause = _POLL_SECONDS[0]
    with closing(Pool(1)) as local:
        while True:
            # At the end, the origin takes over the tasks still out, since their workers may be dead.
            # The last one sent is the least likely to have been started.
            still_out = (task for task in reversed(sent.values()) if task.key in awaited)
            if not local.busy and (task := next(tasks, None) or next(still_out, None)):
                awaited.add(task.key)
                local.submit(task)
            for task in islice(tasks, most_sent - len(sent)):
                awaited.add(task.key)
                sent[futures.submit(execute, task)] = task
            if not awaited:
                return
            outcomes = []
            for future in futures.wait(list(sent), timeout=0).done:
                del sent[future]
                outcomes.append(future.result())
            if outcome := local.wait(0 if outcomes else pause):
                outcomes.append(outcome)
            pause = _POLL_SECONDS[0] if outcomes else min(1.2 * pause, _POLL_SECONDS[1])
            for outcome in outcomes:
                if outcome.key in awaited:
                    awaited.remove(outcome.key)
                    yield outcome
