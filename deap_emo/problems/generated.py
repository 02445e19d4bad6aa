"""Knapsack instances drawn by Zitzler and Thiele's recipe. They are not the published ones."""

from functools import partial
from hashlib import shake_256

import numpy as np

from ..core.arrays import Array
from ..core.errors import check_count
from ..core.paths import DATA_DIR
from .knapsack import Knapsack

MOST_KNAPSACKS = 50
MOST_ITEMS = 100_000
_LEAST_AMOUNT, _AMOUNTS = 10, 91  # whole numbers from 10 to 100


def generate_knapsack(n_knapsacks: int, n_items: int) -> Knapsack:
    """`knapsack-K-M`: uniform weights and profits in [10, 100], and capacities of half the total weight."""
    name = f"knapsack-{n_knapsacks}-{n_items}"
    check_count(f"{name}: the number of knapsacks", n_knapsacks, 2, MOST_KNAPSACKS)
    check_count(f"{name}: the number of items", n_items, 2, MOST_ITEMS)
    weights, profits = _draw_amounts(name, 2 * n_knapsacks * n_items).reshape(2, n_knapsacks, n_items)
    front_file = DATA_DIR / "fronts" / f"{name}.txt"
    front = partial(np.loadtxt, front_file) if front_file.is_file() else None
    return Knapsack(weights, profits, weights.sum(axis=1) / 2, front=front, name=name)


def _draw_amounts(name: str, count: int) -> Array:
    """Draws from the SHAKE-256 stream of the name: a standard fixes it, but numpy's may change."""
    length = count
    while True:
        length *= 2
        stream = np.frombuffer(shake_256(name.encode()).digest(length), dtype=np.uint8)
        unbiased = stream[stream < 2 * _AMOUNTS]
        if len(unbiased) >= count:
            return _LEAST_AMOUNT + unbiased[:count].astype(np.int64) % _AMOUNTS
