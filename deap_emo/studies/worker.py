"""A process of the local pool. It reads tasks from standard input and answers on standard output."""

import os
import pickle
import sys
import threading
from queue import SimpleQueue
from typing import BinaryIO

from .sources import remove_copies
from .task import Task, execute


def main() -> None:
    # The pipes are moved aside, so that a problem may print, or read its input, without harm.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    tasks: SimpleQueue[Task] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, tasks), daemon=True).start()
    try:
        while True:
            outcome = execute(tasks.get())
            sys.stdout.flush()
            pickle.dump(outcome, answers)
            answers.flush()
    except BrokenPipeError:
        _leave()


def _listen(requests: BinaryIO, tasks: SimpleQueue[Task]) -> None:
    """The pipe closes however the sweep ends, even by kill -9, and takes this process with it."""
    try:
        while True:
            tasks.put(pickle.load(requests))
    finally:
        _leave()


def _leave() -> None:
    remove_copies()
    os._exit(0)


if __name__ == "__main__":
    main()
