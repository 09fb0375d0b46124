"""Which of a simulation's independent random inputs its output varies with."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xlboot.stats.numerics.arrays import Floats, quiet

_MOST_CLASSES = 32
_RUNS_PER_CLASS = 20
_RUNS_FOR_EDGES = 1000


class Sensitivity(NamedTuple):
    """`direction` is 1 if the output rises with the inputs, -1 if it falls, or else 0."""

    share: float
    direction: int


@quiet
def sensitivity(inputs: Floats, output: Floats) -> Sensitivity:
    """The share of the output's variance that these inputs explain, each on its own.

    `inputs` has a row for each. A row's share is its correlation ratio over classes of its values,
    less what chance would give, so that a U-shaped effect counts too. Shares within two standard
    errors of 0 are given as 0.
    """
    has_number = ~np.isnan(output)
    inputs = inputs if has_number.all() else inputs[:, has_number]
    deviations = output[has_number] - np.nanmean(output)
    runs, squares = deviations.size, float(deviations @ deviations)
    if runs < 2 * _RUNS_PER_CLASS or np.ptp(deviations) == 0:
        return Sensitivity(0.0, 0)
    # Many inputs share the runs' information, and each then gets fewer classes.
    classes = int(np.clip(runs / _RUNS_PER_CLASS / len(inputs), 4, _MOST_CLASSES))
    counts, sums = np.zeros((2, len(inputs), classes + 1))
    for at, (row, edges) in enumerate(zip(inputs, _edges(inputs, classes), strict=True)):
        places = (row > edges[:, None]).sum(axis=0, dtype=np.int8)
        counts[at] = np.bincount(places, minlength=classes + 1)
        sums[at] = np.bincount(places, deviations, minlength=classes + 1)
    explained = (sums**2 / np.maximum(counts, 1)).sum(axis=1) / squares
    used = np.count_nonzero(counts, axis=1)
    share, freedom = (1 - (1 - explained) * (runs - 1) / (runs - used)).sum(), (used - 1).sum()
    ranks = np.arange(classes + 1)
    spreads = counts @ ranks**2 - (counts @ ranks) ** 2 / runs
    trends = np.nan_to_num(sums @ ranks / np.sqrt(spreads * squares), posinf=0, neginf=0)
    if share <= 2 * np.sqrt(2 * freedom) / runs:
        return Sensitivity(0.0, 0)
    signed = float(trends @ np.abs(trends))
    return Sensitivity(min(float(share), 1.0), int(np.sign(signed)) * bool(abs(signed) > share / 2))


def _edges(inputs: Floats, classes: int) -> Iterator[Floats]:
    """For each row its different values, if it has few; or else the ends of equal classes."""
    ordered = np.sort(inputs[:, :_RUNS_FOR_EDGES], axis=1)
    levels = 1 + np.count_nonzero(np.diff(ordered, axis=1), axis=1)
    ends = np.arange(1, classes) * (ordered.shape[1] - 1) // classes
    for row, count in zip(ordered, levels, strict=True):
        yield np.unique(row) if count <= classes else row[ends]
