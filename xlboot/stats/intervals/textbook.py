"""The textbook bootstrap intervals (Davison and Hinkley 1997, chapter 5)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy import special

from xlboot.stats.intervals.estimators import (
    Estimator,
    Mean,
    as_estimator,
)
from xlboot.stats.intervals.normal import normal_multiplier
from xlboot.stats.intervals.replicates import Resampler
from xlboot.stats.numerics.arrays import Floats, floats
from xlboot.stats.numerics.cache import cached
from xlboot.stats.numerics.quantiles import extremes_notes, lower_limit, upper_limit
from xlboot.stats.numerics.streams import Stream, generator, indices

INNER_RESAMPLES = 50
NO_ERRORS = "too many resamples have a standard error of zero, so these are percentile limits"


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """`truth` is the value in the world that the resamples come from; `ordered` the replicates."""

    resampler: Resampler
    estimator: Estimator
    estimate: float
    truth: float
    ordered: Floats
    level: float

    @property
    def tail(self) -> float:
        return (1 - self.level) / 2

    @property
    def bias(self) -> float:
        return float((self.ordered - self.truth).mean())

    @property
    def standard_error(self) -> float:
        return spread(self.ordered)

    @cached_property
    def jackknife(self) -> Floats:
        return self.estimator.leave_one_out(self.resampler.ordered)

    @property
    def freedom(self) -> float:
        """The degrees of freedom of the jackknife's standard error, by Satterthwaite's rule.

        They are about n for the mean of normal values, and 2 if one value decides the statistic.
        They are NaN if the jackknife is undefined, and infinite if a model gives the error.
        """
        if self.resampler.model is not None:
            return math.inf
        influence = self.jackknife - self.jackknife.mean()
        squares = (influence / np.abs(influence).max()) ** 2
        return float(2 * squares.size * squares.mean() ** 2 / squares.var())


NotedLimits: TypeAlias = tuple[float, float, tuple[str, ...]]


def spread(replicates: Floats) -> float:
    return as_estimator("sd").of_sample(replicates)


def tail_limits(ordered: Floats, below: float, above: float) -> NotedLimits:
    notes = extremes_notes(ordered.size, min(below, above))
    return float(lower_limit(ordered, below)), float(upper_limit(ordered, above)), notes


def _percentile(boot: Bootstrap) -> NotedLimits:
    return tail_limits(boot.ordered, boot.tail, boot.tail)


def _debiased(boot: Bootstrap) -> NotedLimits:
    lower, upper, notes = _percentile(boot)
    return lower - boot.bias, upper - boot.bias, notes


def _basic(boot: Bootstrap) -> NotedLimits:
    lower, upper, notes = _percentile(boot)
    return boot.estimate - (upper - boot.truth), boot.estimate - (lower - boot.truth), notes


def _normal(boot: Bootstrap) -> NotedLimits:
    centre, reach = boot.estimate - boot.bias, normal_multiplier(boot.level) * boot.standard_error
    return centre - reach, centre + reach, ()


def _bca(boot: Bootstrap) -> NotedLimits:
    """Efron (1987), with the acceleration from the jackknife."""
    notes, count = [], boot.ordered.size
    offsets = boot.ordered - boot.truth
    tied = np.abs(offsets) <= 1e-14 * max(abs(boot.truth), boot.standard_error)
    if tied.mean() > 0.02:
        notes.append(f"{tied.sum():,} replicates tie with the estimate, and each counts half")
    below = np.where(tied, 0.5, offsets < 0).sum()
    if below in (0, count):
        notes.append("all replicates lie on one side of the estimate, so BCa is unreliable here")
    median_bias = special.ndtri(np.clip(below, 0.5, count - 0.5) / count)
    acceleration = _acceleration(boot.jackknife)
    if not math.isfinite(acceleration):
        notes.append("the jackknife leaves the acceleration undefined, so it is taken as 0")
        acceleration = 0.0
    z = median_bias + normal_multiplier(boot.level) * floats([-1, 1])
    # Past the pole the adjusted level has reached 0 or 1.
    adjusted = median_bias + z / np.maximum(1 - acceleration * z, 0)
    lower, upper, few = tail_limits(boot.ordered, *special.ndtr(adjusted * [1, -1]))
    shift = boot.estimate - boot.truth
    return lower + shift, upper + shift, (*notes, *few)


def _acceleration(jackknife: Floats) -> float:
    influence = jackknife[0] - jackknife
    influence -= influence.mean()
    influence /= np.abs(influence).max()
    squares = influence * influence
    return float((squares * influence).sum() / (6 * squares.sum() ** 1.5))


def _studentized(boot: Bootstrap) -> NotedLimits:
    resampler, estimator = boot.resampler, boot.estimator
    pairs = _values_and_errors(resampler, estimator)
    offsets, errors = (pairs[~np.isnan(pairs[:, 0])] - [boot.truth, 0]).T
    pivots = np.sort(np.where(offsets == 0, 0.0, offsets / errors))
    low, high, notes = tail_limits(pivots, boot.tail, boot.tail)
    error = float(_standard_errors(estimator, resampler.ordered[None].copy(), resampler.seed)[0])
    if error > 0 and math.isfinite(low) and math.isfinite(high):
        return boot.estimate - error * high, boot.estimate - error * low, notes
    lower, upper, notes = _percentile(boot)
    return lower, upper, (NO_ERRORS, *notes)


@cached
def _values_and_errors(resampler: Resampler, estimator: Estimator) -> Floats:
    def pairs(rows: Floats) -> Floats:
        values = estimator.of_rows(rows.copy())
        return np.column_stack([values, _standard_errors(estimator, rows, resampler.seed)])

    return resampler.map(pairs, threaded=estimator.is_pure)


def _standard_errors(estimator: Estimator, rows: Floats, seed: int) -> Floats:
    n, sd = rows.shape[1], as_estimator("sd")
    if isinstance(estimator, Mean):
        return sd.of_rows(rows) / math.sqrt(n)
    # Every sample, once sorted, is resampled at the same places: one rule scales them all.
    rows.sort(axis=1)
    rng = generator(seed, Stream.INNER)
    inner = np.column_stack(
        [estimator.of_rows(rows[:, indices(rng, n, (n,))]) for _ in range(INNER_RESAMPLES)]
    )
    defined = np.isfinite(inner)
    centres = np.where(defined, inner, 0).sum(axis=1) / defined.sum(axis=1)
    return np.nan_to_num(sd.of_rows(np.where(defined, inner, centres[:, None])))


TEXTBOOK_METHODS: dict[str, Callable[[Bootstrap], NotedLimits]] = {
    "percentile": _percentile,
    "debiased": _debiased,
    "basic": _basic,
    "normal": _normal,
    "bca": _bca,
    "studentized": _studentized,
}
