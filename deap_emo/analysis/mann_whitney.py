"""The Mann-Whitney U test, exact wherever the normal approximation would mislead."""

import numpy as np
from scipy.stats import mannwhitneyu

from ..core.arrays import Array, Floats

_MOST_RUNS_ALWAYS_EXACT = 8
_MOST_PAIRS_EXACT = 2500


def p_lower(sample: Floats, other: Floats) -> Floats:
    """For each column, the one-sided p-value of `sample` tending to be lower than `other`.

    Small samples, and middling ones without ties, get the exact distribution: one run that beats 30 has
    p = 1/31, which the approximation puts above 0.05. The rest get the approximation, corrected for ties.
    """
    pooled = np.sort(np.vstack([sample, other]), axis=0)
    exact = np.full(pooled.shape[1], min(len(sample), len(other)) <= _MOST_RUNS_ALWAYS_EXACT)
    if len(sample) * len(other) <= _MOST_PAIRS_EXACT:
        exact |= (pooled[1:] != pooled[:-1]).all(axis=0)
    varies = pooled[0] != pooled[-1]
    p_values = np.ones(pooled.shape[1])
    for method, columns in (("exact", varies & exact), ("asymptotic", varies & ~exact)):
        if columns.any():
            test = mannwhitneyu(sample[:, columns], other[:, columns], alternative="less", method=method)
            p_values[columns] = test.pvalue
    return p_values


def is_significant(p_values: Array | float, confidence: float) -> Array:
    # Three runs against three can reach exactly 1/20, which rounding must not decide.
    return np.less_equal(p_values, 1 - confidence + 1e-12)
