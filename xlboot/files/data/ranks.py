"""A rank test of whether groups of values are alike, which also takes values known by bounds."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from xlboot.stats.numerics.arrays import Floats, floats


class Difference(NamedTuple):
    """`share` is how much of the ranks' variance the groups explain, beyond chance."""

    p_value: float
    share: float


def rank_scores(lower: Floats, upper: Floats) -> Floats:
    """How many values are surely below each, less how many are surely above (Gehan's scores).

    For exact values, whose bounds are equal, this is the rank on another scale.
    """
    is_bound = lower < upper  # a bound itself is excluded, so "<2" is below 2
    lower = np.where(is_bound, np.nextafter(lower, np.inf), lower)
    upper = np.where(is_bound, np.nextafter(upper, -np.inf), upper)
    below = np.searchsorted(np.sort(upper), lower, side="left")
    above = lower.size - np.searchsorted(np.sort(lower), upper, side="right")
    return floats(below - above)


def compare_ranks(scores: Floats, labels: ArrayLike) -> Difference:
    """The test of Kruskal and Wallis, for the groups of scores that have the same label."""
    _, groups, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    if not scores.any() or not 1 < sizes.size < scores.size:
        return Difference(1, 0)
    statistic = float((np.bincount(groups, scores) ** 2 / sizes).sum() / scores.var(ddof=1))
    freedom = sizes.size - 1
    share = (statistic - freedom) / (scores.size - sizes.size)
    return Difference(float(special.chdtrc(freedom, statistic)), share)
