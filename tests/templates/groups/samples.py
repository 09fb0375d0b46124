"""Samples of every kind that a row of the workbook must cope with."""

import numpy as np
from scipy import stats

from xlboot.datasets import TOLL_BOOTH

# Weeks of remission, as in R's survival::aml.
REMISSION = [9, 13, ">13", 18, 23, ">28", 31, 34, ">45", 48, ">161"]
REMISSION += [5, 5, 8, 8, 12, ">16", 23, 27, 30, 33, 43, 45]


def typical(distribution, n):
    """Evenly spread quantiles, in an order that shows no trend."""
    return np.random.default_rng(0).permutation(distribution.ppf((np.arange(n) + 0.5) / n)).tolist()


AWKWARD = {
    "=1+1": list(TOLL_BOOTH),
    "007": typical(stats.poisson(3), 40),
    "1-2": [0.0] * 15 + typical(stats.expon(scale=5), 35),
    "2024-01-05": REMISSION,
    "one": [4.5],
    "constant": [2.5] * 12,
    "three humps": [at + each for each in typical(stats.uniform(), 25) for at in (1, 20, 40)],
    "mostly running": [300.5, 620.1, 850.7, 910.2, *[">1000"] * 36],
    "ninth": typical(stats.uniform(60, 5), 8),
}
