"""Ctrl-C and SIGTERM in a run."""

import signal
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from ..core.run import Progress

_DEFAULTS: dict[int, Any] = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
# An exception here could tear an archive or the compiler, or lose an evaluation that has ended.
_DELICATE = ("deap_emo.archives", "deap_emo.engine.journal", "numba")
_DELICATE_ON_TOP = tuple(f"deap_emo.engine.{name}" for name in ("ledger", "dispatch", "trials", "model"))


class Signalled(KeyboardInterrupt):
    """SIGTERM, on its way out of the run."""


@contextmanager
def stopping_on_signals(progress: Progress) -> Iterator[None]:
    """A signal raises at once, or if that would do harm, before the next evaluation. A second one insists.

    A signal that the program handles or ignores is left to it.
    """
    pending: list[type[BaseException]] = []

    def handle(number: int, frame: FrameType | None) -> None:
        pending.append(Signalled if number == signal.SIGTERM else KeyboardInterrupt)
        progress.stop()
        modules = [caller.f_globals.get("__name__", "") for caller, _ in traceback.walk_stack(frame)]
        delicate = modules[0] in _DELICATE_ON_TOP or any(name.startswith(_DELICATE) for name in modules)
        if len(pending) > 1 or not delicate:
            progress.disturbed = True
            raise pending[-1]

    is_main = threading.current_thread() is threading.main_thread()
    taken = [number for number, usual in _DEFAULTS.items() if is_main and signal.getsignal(number) == usual]
    try:
        for number in taken:
            signal.signal(number, handle)
        yield
    finally:
        for number in taken:
            if signal.getsignal(number) is handle:
                signal.signal(number, _DEFAULTS[number])
    if pending:  # put off, or swallowed by the function
        raise pending[0]
