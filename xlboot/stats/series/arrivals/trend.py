"""Whether the arrival rate rises or falls over a log: a Poisson regression of its totals."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from xlboot.stats.numerics.arrays import Flags, Floats, Integers, floats
from xlboot.stats.numerics.roots import bisect
from xlboot.stats.series.arrivals.log import Log

LEAST_TOTALS = 4
_LEAST_FREEDOM = LEAST_TOTALS - 2
_DAYS = (1, 24, 1440, 86400)  # the length of a day in days, hours, minutes and seconds
_WEEK = 7
_WEEKLY = 0.2  # the p-value below which the days of the week get rates of their own
_STEEPEST = 30  # the logarithm of the last rate over the first


@dataclass(frozen=True)
class Trend:
    """The fitted rates are per unit of time, in the first period and in the last.

    `may_be_weekly` is set if the log has too few days to tell a trend from a pattern of the week.
    """

    p_value: float
    first_rate: float
    last_rate: float
    may_be_weekly: bool


@dataclass(frozen=True, eq=False)
class _Totals:
    """Counts, what a steady rate would give, and when each was: from 0 to 1."""

    counts: Floats
    expected: Floats
    when: Floats

    def fitted(self, slope: float, groups: Integers) -> Floats:
        """Each group has its own level, at which its fitted total is its observed one."""
        shape = self.expected * np.exp(slope * self.when)
        levels = np.bincount(groups, self.counts) / np.bincount(groups, shape)
        return floats(shape * levels[groups])

    def best_slope(self, groups: Integers) -> float:
        def is_too_steep(slope: Floats) -> Flags:
            return np.asarray((self.fitted(float(slope), groups) - self.counts) @ self.when > 0)

        return float(bisect(is_too_steep, -_STEEPEST, _STEEPEST))

    def deviance(self, fitted: Floats) -> float:
        return 2 * float(special.rel_entr(self.counts, fitted).sum())

    def freedom(self, groups: Integers) -> int:
        """A group with no arrivals, such as closed Sundays, says nothing of the scatter."""
        has_arrivals = np.bincount(groups, self.counts) > 0
        return int(has_arrivals[groups].sum() - has_arrivals.sum()) - 1


def find_trend(log: Log) -> Trend | None:
    """Across the periods, or with no period across the bins. None if they are too few."""
    schedule = log.schedule
    if log.has_period:
        counts, expected, places = log.counts.sum(axis=1), log.expected_totals, schedule.numbers
        rate = (log.counts.sum(axis=0) / log.exposure.sum(axis=0)) @ log.exposure.max(axis=0)
    else:
        counts, rate = log.counts[0], log.counts.sum()
        expected, places = rate * log.exposure[0], np.arange(counts.size)
    # Where some periods are closed, nothing shows which of the empty ones were open.
    used = (expected > 0) & ((counts > 0) | (schedule.closed_periods == 0))
    if used.sum() < LEAST_TOTALS:
        return None
    places = places[used] - places[used][0]
    totals = _Totals(counts[used], expected[used], places / places[-1])
    groups, weekdays = np.zeros_like(places), places % _WEEK
    is_daily = log.has_period and schedule.period in _DAYS
    has_weeks = is_daily and totals.freedom(weekdays) >= _LEAST_FREEDOM
    if has_weeks and _differ(totals, weekdays, schedule.dispersion):
        groups = weekdays
    slope = totals.best_slope(groups)
    # The rates are for an average day of the week, and average to the log's own rate.
    first = rate / schedule.period / np.average(np.exp(slope * totals.when), weights=expected[used])
    return Trend(
        _p_value(totals, slope, groups, schedule.dispersion),
        float(first),
        float(first * np.exp(slope)),
        is_daily and not has_weeks,
    )


def _differ(totals: _Totals, groups: Integers, dispersion: float) -> bool:
    """Whether there is any sign that the groups need levels of their own."""
    alike, apart = (
        totals.deviance(totals.fitted(totals.best_slope(each), each))
        for each in (np.zeros_like(groups), groups)
    )
    return bool(special.chdtrc(np.unique(groups).size - 1, (alike - apart) / dispersion) < _WEEKLY)


def _p_value(totals: _Totals, slope: float, groups: Integers, dispersion: float) -> float:
    """The larger of two: for Poisson totals, and by an F test for their observed scatter."""
    fitted, freedom = totals.fitted(slope, groups), totals.freedom(groups)
    gain = max(totals.deviance(totals.fitted(0, groups)) - totals.deviance(fitted), 0)
    scatter = max(float(np.nansum((totals.counts - fitted) ** 2 / fitted)) / freedom, 1e-12)
    return float(
        max(special.chdtrc(1, gain / dispersion), special.fdtrc(1, freedom, gain / scatter))
    )
