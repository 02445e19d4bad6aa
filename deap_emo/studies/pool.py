"""Runs tasks in processes on this machine.

multiprocessing is not used: its workers import the caller's script again, outlive a killed parent, and one
that dies stops the rest. These talk over pipes, so no port is opened.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from itertools import islice
from queue import Empty, SimpleQueue

from .task import ONE_THREAD, Outcome, Task

_ATTEMPTS = 2  # a worker that is killed once loses nothing; a run that kills every worker fails
_SECONDS_TO_LEAVE = 2


def run_on_pool(tasks: Iterator[Task], workers: int) -> Generator[Outcome, None, None]:
    with closing(Pool(workers)) as pool:
        while True:
            # One task waits behind each worker, so none idles while a result is written.
            for task in islice(tasks, 2 * workers - pool.busy):
                pool.submit(task)
            if not pool.busy:
                return
            if outcome := pool.wait(1):
                yield outcome


class Pool:
    def __init__(self, workers: int) -> None:
        self.busy = 0  # tasks submitted and not yet handed back
        self._size = workers
        self._workers: list[_Worker] = []
        self._tasks: SimpleQueue[Task | None] = SimpleQueue()
        self._outcomes: SimpleQueue[Outcome] = SimpleQueue()

    def submit(self, task: Task) -> None:
        self.busy += 1
        self._tasks.put(task)
        if len(self._workers) < min(self._size, self.busy):
            self._workers.append(_Worker())
            threading.Thread(target=self._serve, args=(self._workers[-1],), daemon=True).start()

    def wait(self, seconds: float) -> Outcome | None:
        try:
            outcome = self._outcomes.get(timeout=seconds)
        except Empty:
            return None
        self.busy -= 1
        return outcome

    def close(self) -> None:
        for worker in self._workers:
            worker.dismiss()
            self._tasks.put(None)
        for worker in self._workers:
            worker.reap()

    def _serve(self, worker: "_Worker") -> None:
        while task := self._tasks.get():
            self._outcomes.put(worker.run(task))
        worker.release()


class _Worker:
    """A process that is started when first needed, and again whenever it dies."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._dismissed = False
        self._starting = threading.Lock()

    def run(self, task: Task) -> Outcome:
        for _ in range(_ATTEMPTS):
            try:
                with self._starting:
                    if self._dismissed:
                        return Outcome(task.key, failure="The sweep was stopped.")
                    process = self._process = self._process or _start()
            except OSError as error:
                return Outcome(task.key, failure=f"No worker could be started: {error}\n")
            assert process.stdin and process.stdout
            try:
                pickle.dump(task, process.stdin)
                process.stdin.flush()
                return pickle.load(process.stdout)
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                self.release()
        return Outcome(
            task.key,
            failure=f"The worker died {_ATTEMPTS} times in this run, last with status {process.returncode}. "
            "Status -9 often means too little memory, and -11 a crash in compiled code.\n",
        )

    def dismiss(self) -> None:
        with self._starting:
            self._dismissed = True
        _close_input(self._process)

    def reap(self) -> None:
        if process := self._process:
            try:
                process.wait(_SECONDS_TO_LEAVE)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()

    def release(self) -> None:
        _close_input(self._process)
        self.reap()
        if self._process and self._process.stdout:
            self._process.stdout.close()
        self._process = None


def _start() -> subprocess.Popen[bytes]:
    search_path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", "-m", f"{__package__}.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, **ONE_THREAD, "PYTHONPATH": search_path},
        start_new_session=True,  # Ctrl-C goes to the sweep alone, which then ends its workers
    )


def _close_input(process: subprocess.Popen[bytes] | None) -> None:
    if process and process.stdin:
        with suppress(OSError):
            process.stdin.close()
