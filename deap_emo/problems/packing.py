"""Scoring and greedy repair of knapsack packings, in exact integer arithmetic."""

from typing import Any

import numpy as np
from numpy import ndarray

from ..core.arrays import Array, Floats
from ..core.jit import inline, kernel
from .compiled import BIT, call_on_any_genes


class Packer:
    def __init__(self, weights: Floats, profits: Floats, capacities: Floats) -> None:
        self._n = weights.shape[1]
        self._a = (weights, profits, capacities, np.argsort((profits / weights).max(axis=0), kind="stable"))

    def evaluate(self, genes: Any) -> Floats:
        if type(genes) is ndarray and genes.dtype is BIT and genes.shape[1:] == (self._n,):
            return _repair(genes, *self._a) @ self._a[1].T
        return call_on_any_genes(self.evaluate, genes, self._n, BIT)

    def repair(self, genes: Any) -> Array:
        if type(genes) is ndarray and genes.dtype is BIT and genes.shape[1:] == (self._n,):
            return _repair(genes, *self._a)
        return call_on_any_genes(self.repair, genes, self._n, BIT)


@kernel
def _repair(genes: Array, weights: Floats, profits: Floats, capacities: Floats, order: Array) -> Array:
    out = genes.copy()
    for row in out:
        excess = (weights * row).sum(axis=1) - capacities
        for item in order:
            if row[item]:
                if excess.max() <= 0:
                    break
                row[item] = 0
                excess -= weights[:, item]
    return out
