"""The decorators that compile inner loops with numba."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast
from zlib import crc32

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

# numba notices a change to a kernel's own file only. These files are compiled into the kernels of others.
_SHARED = ("dominance.py", "jit.py", "randomness.py")
_STAMP = crc32(b"".join(Path(__file__).with_name(name).read_bytes() for name in _SHARED))


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk. The GIL is released, so SCOOP's heartbeat keeps going."""
    compiled: Any = njit(nogil=True, error_model="numpy")(function)
    # RuntimeError: there is no folder to write to. AttributeError: numba's JIT is off, or its cache differs.
    with suppress(RuntimeError, AttributeError):
        compiled.enable_caching()
        compiled._cache._cache_file = _CheckedCache(compiled._cache._cache_file)
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """Compile a small helper into the kernels that call it. Python cannot call it."""
    options: dict[str, Any] = {"forceinline": True, "no_cfunc_wrapper": True, "no_cpython_wrapper": True}
    return cast(Function, njit(error_model="numpy", **options)(function))


class _CheckedCache:
    """Stores each key beside its code.

    Workers that compile one kernel at once, for different types or CPUs, can leave numba's index pointing
    to each other's code.
    """

    def __init__(self, files: Any) -> None:
        self._files = files
        self.flush = files.flush

    def save(self, key: Any, code: Any) -> None:
        with suppress(OSError):  # a full disk is no reason to fail a run
            self._files.save((key, _STAMP), ((key, _STAMP), code))

    def load(self, key: Any) -> Any:
        entry = self._files.load((key, _STAMP))
        return entry[1] if entry is not None and entry[0] == (key, _STAMP) else None
