"""A log of arrivals as the tests take it: unrounded, and counted in the bins that were open."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlboot.errors import NoAnswerError
from xlboot.stats.numerics.arrays import Floats, floats
from xlboot.stats.numerics.streams import Stream, generator
from xlboot.stats.series import BINS
from xlboot.stats.series.arrivals.schedule import Schedule, as_bins, find_schedule, single_stretch
from xlboot.stats.series.arrivals.stamps import as_times

_LEAST_TIMES = 4
_UNROUNDING = 1  # within Stream.ARRIVALS


@dataclass(frozen=True, eq=False)
class Log:
    """`counts` and `exposure` have a row for each open period and a column for each open bin.

    `exposure` is the time in which an arrival could have been logged. Like `times`, it is in
    periods. Without `has_period`, the whole log is one.
    """

    schedule: Schedule
    times: Floats
    counts: Floats
    exposure: Floats
    has_period: bool

    @property
    def expected_totals(self) -> Floats:
        """For each period, if every bin has the same rate in all of them."""
        return floats(self.exposure @ (self.counts.sum(axis=0) / self.exposure.sum(axis=0)))


def watch(times: ArrayLike, period: float | None, bins: int | None, seed: int) -> Log:
    ordered = as_times(times, least=_LEAST_TIMES)
    if period is None:
        usual = min(max(ordered.size // 10, 2), BINS)
        schedule = single_stretch(ordered, as_bins(usual if bins is None else bins))
    else:
        schedule = find_schedule(ordered, period, BINS if bins is None else bins)
    exact = _unrounded(schedule, seed)
    counts, exposure = schedule.counts(exact), np.diff(schedule.open_time(schedule.edges))
    is_open = exposure.sum(axis=0) > 1e-9 / schedule.bins
    if is_open.sum() < 2:
        raise NoAnswerError("the times all fall in one bin; use more bins, or leave out period")
    exposure = np.maximum(exposure[:, is_open], 0)
    return Log(schedule, exact, counts[:, is_open], exposure, period is not None)


def _unrounded(schedule: Schedule, seed: int) -> Floats:
    """Spread each time over its tick; ties alone would reject a Poisson (Kim and Whitt 2014)."""
    times = schedule.times
    room = np.minimum(schedule.tick, np.minimum(np.floor(times) + 1, schedule.window[1]) - times)
    shares = generator(seed, Stream.ARRIVALS, _UNROUNDING).random(times.size)
    return np.sort(times + room * shares)
