"""The guard between a caller's genes and a compiled function, which checks nothing itself."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np
from numpy import empty, ndarray
from numpy.typing import ArrayLike

from ..core.arrays import Array, Floats
from ..core.errors import InputError

REAL = np.dtype(np.float64)
BIT = np.dtype(np.uint8)


def call_on_any_genes(
    function: Callable[[Array], Array], genes: ArrayLike, n_genes: int, dtype: np.dtype[Any]
) -> Array:
    """Apply a function of a C-contiguous matrix to one solution or to many, of any type."""
    try:
        values = np.asarray(genes, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"a solution must be a sequence of {n_genes} numbers") from None
    if values.ndim not in (1, 2) or values.shape[-1] != n_genes:
        raise InputError(
            f"expected a solution of {n_genes} genes, or rows of them, not the shape {values.shape}"
        )
    if dtype is BIT and not ((values == 0) | (values == 1)).all():
        raise InputError("the genes of a binary problem must be 0 or 1")
    rows = function(np.array(values, dtype=dtype, order="C", ndmin=2).view(dtype))
    return rows if values.ndim == 2 else rows[0]


class RealObjectives:
    """A module-level kernel over real variables, which writes the objectives into its second argument."""

    keeps_input = True  # so callers need not copy it

    def __init__(self, kernel: Callable[[Floats, Floats], None], n_genes: int, n_objectives: int) -> None:
        self._kernel = kernel
        self._n_genes = n_genes
        self._n_objectives = n_objectives

    def evaluate(self, genes: Any) -> Floats:
        """The objectives of each row, or of one solution."""
        if type(genes) is ndarray and genes.dtype is REAL:
            shape = genes.shape
            if len(shape) == 2 and shape[1] == self._n_genes:
                objectives = empty((shape[0], self._n_objectives))  # cheaper than returning one from numba
                self._kernel(genes, objectives)
                return objectives
        return call_on_any_genes(self.evaluate, genes, self._n_genes, REAL)

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickled by name: numba would send the kernel's code, and each worker would compile it again.
        kernel = self._kernel
        return _find_objectives, (kernel.__module__, kernel.__name__, self._n_genes, self._n_objectives)


def _find_objectives(module: str, name: str, n_genes: int, n_objectives: int) -> RealObjectives:
    return RealObjectives(getattr(import_module(module), name), n_genes, n_objectives)
