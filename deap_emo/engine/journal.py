"""A run's journal: one line of JSON for each evaluation, appended as it ends.

A line with "format" describes the run that made the lines after it. Its "earlier" says what becomes of the
evaluations before it: they are still replayed, they are the start of a new search, or they are discarded.
"""

import json
import os
from base64 import b64decode, b64encode
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from math import isnan, nan
from numbers import Real
from pathlib import Path
from time import monotonic
from typing import Any, Self

import numpy as np

from ..core.collector import collector_paused
from ..core.errors import InputError
from ..core.run import warn
from ..files.locking import locked
from ..problems.problem import Problem
from .model import Model
from .trials import Record

FILE = "journal.jsonl"
VERSION = 1
_FORMAT = "deap_emo journal"
_OPENING = json.dumps({"format": _FORMAT})[:-1].encode()
_MOST_LISTED = 12  # genes; more are written as base64, which is several times as quick
_SYNC_SECONDS = 1.0
_ATOMS = frozenset((float, int, bool, str, type(None)))
_encode = json.JSONEncoder(check_circular=False).encode

Stored = tuple[bytes, Record]  # a solution's bytes, and how its evaluation ended


class Journal:
    """Only one run at a time can have a folder's journal open.

    header: the last description, or None in a new journal.
    start:  the evaluations of earlier searches, in order.
    replay: those of this search, by number.
    """

    def __init__(self, folder: Path, problem: Problem) -> None:
        self.path, self._dtype = folder / FILE, np.dtype(np.uint8 if problem.bits else float)
        limits = problem.constraints if isinstance(problem.constraints, Mapping) else {}
        self._limits = {name: list(pair) for name, pair in limits.items()}
        self._margins_of: Any = limits and Model(problem).margins_of
        self._objectives = tuple(problem._senses or ())
        self.header: dict[str, Any] | None = None
        self.start: list[Stored] = []
        self.replay: dict[int, Stored] = {}
        self._synced, self._closing = monotonic(), ExitStack()

    def open(self, check: Callable[[dict[str, Any]], None]) -> Self:
        """Read it. `check` is given the first description before anything is changed, and may refuse it."""
        with ExitStack() as closing:
            try:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                closing.enter_context(locked(self.path, "another run or an open Search"))
                self._file = closing.enter_context(self.path.open("a+b", buffering=0))
                self._read(self.path.read_bytes(), check)
            except OSError as error:
                raise InputError(f"cannot write to {self.path.parent}: {error.strerror}") from None
            self._closing = closing.pop_all()
        return self

    def close(self) -> None:
        with self._closing:
            self._sync()

    def describe(self, facts: Mapping[str, Any], earlier: str = "replayed") -> None:
        header = json.loads(_encode({"format": _FORMAT, "version": VERSION, **facts, "earlier": earlier}))
        header["limits"] = self._limits
        if earlier != "replayed" or header != {**(self.header or {}), "earlier": earlier}:
            self._write(header)
            self._take_header(header)

    def restart(self) -> None:
        self.describe(self.header or {}, "start")

    def discard(self) -> None:
        """Forget its failures, unless it holds anything else."""
        if not any(record.objectives for _, record in (*self.start, *self.replay.values())):
            self.describe(self.header or {}, "discarded")

    def append(self, number: int, key: bytes, record: Record) -> Record:
        """Returns the record as it will be read back."""
        listed = len(key) <= _MOST_LISTED * self._dtype.itemsize
        x = memoryview(key).cast(self._dtype.char).tolist() if listed else b64encode(key).decode()  # type: ignore
        line: dict[str, Any] = {"n": number, "x": x}
        if record.objectives:
            line["f"] = record.objectives
        else:
            line["status"], line["error"] = record.status, record.error
        if (outputs := record.outputs) is not None:
            if not _ATOMS.issuperset(map(type, outputs.values())) or set(map(type, outputs)) != {str}:
                record = record._replace(outputs=(outputs := _plain(outputs)))
            skipped = self._objectives if record.objectives else ()
            line["outputs"] = {name: value for name, value in outputs.items() if name not in skipped}
        if record.margins and not self._follows_from_outputs(record):
            line["g"] = record.margins
        line["seconds"] = None if isnan(record.seconds) else round(record.seconds, 6)
        self._write(line)
        return record

    def _follows_from_outputs(self, record: Record) -> bool:
        """Such margins are left out, and are worked out again by the limits of the day."""
        try:
            return bool(self._margins_of) and self._margins_of(record.outputs or {}) == record.margins
        except InputError:
            return False

    def _write(self, line: Mapping[str, Any]) -> None:
        data = (_encode(line) + "\n").encode()
        try:
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            error.add_note(f"{self.path} could not be written. The same call resumes the run once it can.")
            raise
        if monotonic() > self._synced + _SYNC_SECONDS:  # against a power cut; the rest is for a kill
            self._sync()

    def _sync(self) -> None:
        try:
            os.fsync(self._file.fileno())
        except OSError as error:
            warn(f"{self.path} may not have reached the disk: {error.strerror}")
        self._synced = monotonic()

    def _read(self, content: bytes, check: Callable[[dict[str, Any]], None]) -> None:
        *lines, last = content.split(b"\n")
        is_whole = _parsed(last) is not None
        lines += [last] * is_whole
        first = _parsed(lines[0]) if lines else None
        if first is None and not lines and _OPENING.startswith(last[: len(_OPENING)]):
            pass  # new, or torn in its first line
        elif first is None or first.get("format") != _FORMAT:
            raise InputError(f"{self.path} is not a journal of deap_emo, or its first line is damaged")
        else:
            self._check_version(first)
            check(first)
        with collector_paused():
            damaged = [place for place, line in enumerate(lines, 1) if line.strip() and not self._take(line)]
        if damaged:
            warn(
                f"{self.path}: line {damaged[0]} is damaged. Such lines are left out ({len(damaged)} in all)"
            )
        if is_whole:
            self._file.write(b"\n")
        elif last:
            self._file.truncate(len(content) - len(last))

    def _take(self, text: bytes) -> bool:
        if (line := _parsed(text)) is None:
            return False
        if "format" in line:
            self._check_version(line)
            self._take_header(line)
            return True
        try:
            x, objectives = line["x"], tuple(map(float, line.get("f", ())))
            key = b64decode(x) if type(x) is str else np.array(x, self._dtype).tobytes()
            status, outputs = "ok" if objectives else line["status"], line.get("outputs")
            if objectives and outputs is not None:
                outputs = dict(zip(self._objectives, objectives, strict=True)) | outputs
            margins, number, seconds = tuple(map(float, line.get("g", ()))), int(line["n"]), line["seconds"]
            seconds = nan if seconds is None else float(seconds)
        except (KeyError, TypeError, ValueError, OverflowError):
            return False
        if margins and (self.header or {}).get("limits", self._limits) != self._limits:
            raise InputError(f"{self.path} was judged by other limits, and its outputs do not tell by these")
        if objectives and self._margins_of and not margins:  # by today's bounds
            try:
                margins = self._margins_of(outputs or {})
            except InputError as error:
                raise InputError(f"{self.path} cannot answer these constraints: {error}") from None
        self.replay[number] = (
            key,
            Record(objectives, margins, outputs, seconds, status, line.get("error", "")),
        )
        return True

    def _take_header(self, header: dict[str, Any]) -> None:
        self.header = header
        if header.get("earlier") in ("start", "discarded"):
            self.start += [self.replay[number] for number in sorted(self.replay)]
            self.replay.clear()
        if header.get("earlier") == "discarded":
            self.start.clear()

    def _check_version(self, header: dict[str, Any]) -> None:
        if header.get("version") != VERSION:
            raise InputError(
                f"{self.path} has version {header.get('version')!r}: upgrade deap_emo to read it"
            )


def last_header(folder: Path) -> dict[str, Any] | None:
    """The description of the run that the folder's journal holds, if it has one."""
    header = None
    if (folder / FILE).is_file():
        with (folder / FILE).open("rb") as lines:
            for line in lines:
                header = (_OPENING in line[: len(_OPENING) + 3] and _parsed(line)) or header
    return header


def _parsed(line: bytes) -> dict[str, Any] | None:
    try:
        parsed = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return parsed if type(parsed) is dict else None


def _plain(value: Any) -> Any:
    """As JSON holds it."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if type(value) in _ATOMS:
        return value
    if isinstance(value, Real):
        return float(value)
    if isinstance(value, Mapping):
        return {str(name): _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if not isinstance(value, str | os.PathLike):
        warn(f"an output of the type {type(value).__name__} is kept in the journal as text only")
    return str(value)
