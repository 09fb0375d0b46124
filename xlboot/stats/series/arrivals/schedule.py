"""When arrivals could have been recorded, as far as the times themselves show.

A log may start and stop part-way through a period, and skip closed hours and closed days. Counting
any of that as time with no arrivals would lower the rate, and reject a constant one.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from xlboot.errors import LimitError, NoAnswerError
from xlboot.stats.numerics.arrays import Flags, Floats, Integers, floats
from xlboot.stats.numerics.checks import as_count, as_number, counted
from xlboot.stats.series import BINS
from xlboot.stats.series.arrivals.batches import Batches, find_batches
from xlboot.stats.series.arrivals.stamps import clock_tick, noise

MAX_BINS = 10_000
MAX_CELLS = 2_000_000  # periods x bins
ENOUGH_PERIODS = 10  # to treat whole periods as the observations

_CHANCE = 0.001  # an emptiness rarer than this is a closure
_PLAUSIBLE_WAIT = math.log(100)  # in mean gaps; one wait in 100 is longer
_NEIGHBOURS = 10
_SHORTEST_CLOSURE, _LONG_CLOSURE = 1 / 100, 1 / 6  # of a period
_BUSY_PERIOD = 3  # arrivals; with fewer, empty periods say little


@dataclass(frozen=True, eq=False)
class Schedule:
    """Time is counted in periods here. They begin at `first_bin`, so as not to split a night shift.

    `closures` has a row for each stretch that is closed in every period: its start and its length.
    `numbers` are the open periods, and `window` is when the log began and ended. Arrivals that
    come in `batches` count once in judging all this.
    """

    period: float
    bins: int
    first_bin: int
    times: Floats
    tick: float
    window: tuple[float, float]
    closures: Floats
    numbers: Integers
    closed_periods: int
    batches: Batches | None

    @property
    def dispersion(self) -> float:
        """The variance of a count over its mean, as far as batches explain it."""
        return self.batches.dispersion if self.batches else 1.0

    @property
    def edges(self) -> Floats:
        """A row for each open period: the edges of its bins, cut to the window."""
        return floats(
            np.clip(self.numbers[:, None] + np.linspace(0, 1, self.bins + 1), *self.window)
        )

    def cells(self, times: Floats) -> tuple[Integers, Integers]:
        """The row and the bin of each time."""
        numbers, bins = np.divmod(np.floor(times * self.bins), self.bins)
        rows = np.minimum(np.searchsorted(self.numbers, numbers), self.numbers.size - 1)
        return rows, bins.astype(np.intp)

    def counts(self, times: Floats) -> Floats:
        rows, bins = self.cells(times)
        counts = np.bincount(rows * self.bins + bins, minlength=self.numbers.size * self.bins)
        return floats(counts.reshape(-1, self.bins))

    def open_time(self, times: Floats) -> Floats:
        """What a clock would show that stopped during the closures."""
        shown = times.copy()
        for start, length in self.closures:
            whole, part = np.divmod(times - start, 1)
            shown -= whole * length + np.minimum(part, length)
        return shown

    @property
    def interrupted_gaps(self) -> Flags:
        """Which gaps between successive times run across closed hours or a closed period."""
        closed = np.diff(self.times - self.open_time(self.times)) > _SHORTEST_CLOSURE / 2
        return closed | ((np.diff(np.floor(self.times)) > 1) & (self.closed_periods > 0))

    @property
    def notes(self) -> tuple[str, ...]:
        notes = []
        if self.closed_periods:
            notes.append(
                f"left out {counted(self.closed_periods, 'period')} with no arrivals, as closed"
            )
        if self.tick * self.bins > 1.01:
            notes.append(
                f"the times are {self.tick * self.period:.4g} apart or a multiple of that, which "
                f"is more than a bin; use at most {counted(int(1.01 / self.tick), 'bin')}"
            )
        return tuple(notes)


def as_bins(bins: object) -> int:
    return as_count(bins, "bins", most=MAX_BINS)


def find_schedule(
    times: Floats, period: float, bins: int = BINS, *, whole_bins: bool = False
) -> Schedule:
    """`times` are sorted. A period begins at each multiple of `period`.

    `whole_bins` begins and ends the log with a bin where that is plausible, as people count.
    """
    period, bins = as_number(period, "period"), as_bins(bins)
    if period <= 0:
        raise NoAnswerError(
            f"period must be above zero, not {period:g}; a day of serial times is 1"
        )
    if (periods := (times[-1] - times[0]) / period + 1) * bins > MAX_CELLS:
        raise LimitError(
            f"the times span {periods:.4g} periods of {counted(bins, 'bin')}, past the limit of "
            f"{MAX_CELLS:,} bins in all; give period in the unit of the times"
        )
    tick = clock_tick(times) / period
    if tick > 0.99 and bins > 1:
        raise NoAnswerError(
            f"the times are {tick * period:.4g} apart or a multiple of that, so they say nothing "
            f"of the parts of a period of {period:g}; give a longer period"
        )
    # The nudge keeps 10:00, which no serial time holds exactly, out of the hour before.
    nudge = max(noise(times) / period, min(tick, 1 / bins) / 50)
    scaled = times / period - math.floor(times[0] / period) + nudge
    batches = find_batches(times, tick * period, period / bins)
    firsts = batches.firsts if batches else slice(None)
    closures = _closures(scaled[firsts], tick)
    first_bin = _first_bin(closures, bins)
    scaled -= first_bin / bins
    closures[:, 0] -= first_bin / bins
    events = scaled[firsts]
    numbers, closed = _open_periods(events)
    snap = bins if whole_bins else None
    start = _start(events, snap, numbers.size, tick, 0)
    backwards = -np.append(events[:-1], scaled[-1])[::-1]
    window = start, -_start(backwards, snap, numbers.size, tick, max(tick - nudge, 0))
    return Schedule(
        period, bins, first_bin, scaled, tick, window, closures, numbers, closed, batches
    )


def single_stretch(times: Floats, bins: int) -> Schedule:
    """With no period: the whole log as one, from a mean gap before it to a mean gap after."""
    tick = clock_tick(times)
    batches = find_batches(times, tick, (times[-1] - times[0]) / bins)
    events = batches.firsts.size if batches else times.size
    margin = max((times[-1] - times[0]) / (events - 1) - tick / 2, 0)
    length = float(times[-1] - times[0] + tick + 2 * margin)
    scaled, only = (times - times[0] + margin) / length, np.zeros(1, dtype=np.intp)
    no_closures = np.empty((0, 2))
    return Schedule(length, bins, 0, scaled, tick / length, (0, 1), no_closures, only, 0, batches)


def _closures(times: Floats, tick: float) -> Floats:
    """Stretches of the period that are empty in every period, and begin and end abruptly."""
    n, order = times.size, np.argsort(times % 1, kind="stable")
    phases, numbers = (times % 1)[order], np.floor(times)[order]
    empty = np.diff(phases, append=phases[0] + 1) - tick
    unlikely = 1 - (_CHANCE / n) ** (1 / (n - 1))  # the longest of n spacings (Fisher 1929)
    near = max(min(_NEIGHBOURS, n // 3), 1)
    strays = near // 3  # so many arrivals out of hours do not hide a closure
    closures = []
    for last in np.flatnonzero(empty > max(unlikely, _SHORTEST_CLOSURE)):
        steps = np.arange(strays, strays + near + 1)
        before, after = (last - steps)[::-1] % n, (last + 1 + steps) % n
        gaps = [
            ((phases[side[-1]] - phases[side[0]]) % 1 + tick) / near for side in (before, after)
        ]
        recurs = np.ptp(numbers[before]) > 0 and np.ptp(numbers[after]) > 0
        middle = phases[last] + tick + empty[last] / 2
        is_inside = math.floor(times[-1] - middle) > math.floor(times[0] - middle)
        if is_inside and empty[last] > 10 * max(gaps) and (recurs or empty[last] > _LONG_CLOSURE):
            margins = [max(gap - tick / 2, 0) for gap in gaps]
            closures.append((phases[last] + tick + margins[0], empty[last] - sum(margins)))
    return floats(closures).reshape(-1, 2)


def _first_bin(closures: Floats, bins: int) -> int:
    if not closures.size:
        return 0
    start, length = closures[closures[:, 1].argmax()]
    edge = round((start + length / 2) * bins)
    return edge % bins if start < edge / bins < start + length < 1 else 0


def _open_periods(times: Floats) -> tuple[Integers, int]:
    """Those with arrivals and as many empty ones as chance explains; and how many are left out."""
    used = np.unique(np.floor(times)).astype(np.intp)
    every = np.arange(used[0], used[-1] + 1)
    mean = busy = times.size / used.size
    if every.size == used.size or busy < _BUSY_PERIOD:
        return every, 0
    for _ in range(10):  # the mean of a Poisson count that is seen only when it is not 0
        mean = busy * -math.expm1(-mean)
    empty = np.setdiff1d(every, used)
    if special.bdtrc(empty.size - 1, every.size, math.exp(-mean)) > _CHANCE:
        return every, 0
    by_chance = round(times.size / mean) - used.size
    return np.union1d(used, empty[:by_chance]), empty.size - by_chance


def _start(times: Floats, bins: int | None, periods: int, tick: float, lead: float) -> float:
    """When the log began: with its first period or bin, if the wait from then is plausible.

    It is known to cover `lead` before its first time. Backwards, that is the last time's tick.
    """
    first, number = float(times[0]), math.floor(times[0])
    earlier = np.count_nonzero(times % 1 < first - number - tick / 2)
    if times[-1] - first > 1 and earlier < _PLAUSIBLE_WAIT * (periods - 1):
        return float(number)
    near = min(_NEIGHBOURS, times.size - 1)
    gap = float(times[near] - first + tick) / near or 1 / times.size
    edge = math.floor(first * bins) / bins if bins else -math.inf
    if first - lead - edge < _PLAUSIBLE_WAIT * gap:
        return edge
    return float(first - lead - max(gap - tick / 2, 0))
