"""Whether arrivals come in batches: at the same time, or within moments of each other.

Among arrivals that come singly, pairs are about as common at one short distance as at another,
however coarse the clock and however the rate changes through the day. Batches add close pairs.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from xlboot.stats.numerics.arrays import Floats, Integers
from xlboot.stats.series.arrivals.stamps import noise

_CHANCE = 0.001  # so many close pairs must be rarer than this
_LEAST_DISPERSION = 1.1  # a few repeated rows are no batches
_LEAST_BATCHES = 6  # fewer stamps may not show the tick of their clock
_NEIGHBOURS = 12
# How many times as common as chance the close pairs must be: if tied, and if merely close.
_TIED_EXCESS, _CLOSE_EXCESS = 1.5, 4
_WIDEST_IN_GAPS, _WIDEST_IN_BINS = 0.4, 0.1
_HALVINGS = 10  # of the widest width


@dataclass(frozen=True, eq=False)
class Batches:
    """`firsts` are the places in the sorted times at which a batch begins.

    An arrival joins the batch before it if its gap is at most `width`, in the unit of the times.
    `dispersion` is the variance of a count over its mean: for sizes S, it is E(S²) / E(S).
    """

    firsts: Integers
    width: float
    dispersion: float


@dataclass(frozen=True)
class _Pairs:
    """How many pairs are within `width`, and how many are `further` apart.

    Chance alone gives `odds` of the first for each of the second. `excess` is how many of the
    close pairs are more than the rate explains.
    """

    width: float
    close: float
    further: float
    odds: float
    excess: float

    def are_evident(self, times_chance: float) -> bool:
        if self.close <= times_chance * self.odds * self.further:
            return False
        # The binomial's tail, as a beta integral: the counts can pass 32 bits.
        share = self.odds / (1 + self.odds)
        return bool(special.betainc(self.close, self.further + 1, share) < _CHANCE)


def find_batches(times: Floats, tick: float, bin_length: float) -> Batches | None:
    """`times` are sorted, and were rounded to `tick`."""
    tied = _tied_pairs(times, tick)
    pairs = tied if tied.are_evident(_TIED_EXCESS) else None
    mean_gap = (times[-1] - times[0]) / times.size
    close = _close_pairs(times, tick, min(_WIDEST_IN_GAPS * mean_gap, _WIDEST_IN_BINS * bin_length))
    # A width above zero also joins strangers, so it must find clearly more than the ties do.
    if close and close.excess > 1.25 * tied.excess:
        pairs = close
    if not pairs:
        return None
    firsts = np.flatnonzero(np.diff(times, prepend=-np.inf) > pairs.width + noise(times))
    dispersion = 1 + 2 * pairs.excess / times.size
    if dispersion < _LEAST_DISPERSION or firsts.size < _LEAST_BATCHES:
        return None
    return Batches(firsts, pairs.width, dispersion)


def _tied_pairs(times: Floats, tick: float) -> _Pairs:
    """Ties, against the pairs at the commonest distance between neighbours.

    That is one tick, or five if some of the times were rounded to five. Chance gives half as many
    ties, as a pair at a distance can fall either way round.
    """
    firsts = np.flatnonzero(np.diff(times, prepend=-np.inf) > noise(times))
    stamps, sizes = times[firsts], np.diff(firsts, append=times.size).astype(float)
    ties = float(sizes @ (sizes - 1)) / 2
    if not ties or stamps.size < 2:
        return _Pairs(0, 0, 0, 0.5, 0)
    lags = range(1, min(_NEIGHBOURS + 1, stamps.size))
    distances = np.concatenate([stamps[lag:] - stamps[:-lag] for lag in lags])
    pairs = np.concatenate([sizes[lag:] * sizes[:-lag] for lag in lags])
    # With no tick in evidence, only distances that are equal to many digits show a clock.
    unit = tick or distances.min() / 100
    _, kinds = np.unique(np.rint(distances / unit), return_inverse=True)
    a_tick_apart = float(pairs[distances < 1.5 * tick].sum())
    return _Pairs(0, ties, float(np.bincount(kinds, pairs).max()), 0.5, ties - a_tick_apart / 2)


def _close_pairs(times: Floats, tick: float, widest: float) -> _Pairs | None:
    """Pairs within a width, against those up to twice as far apart, where they thin out most."""

    def pairs_within(distance: float) -> float:
        later = times.searchsorted(times + distance, side="right") - np.arange(1, times.size + 1)
        return float(later.sum(dtype=float))

    widths = widest / 2 ** np.arange(_HALVINGS)
    if tick:  # half way between ticks, so that no pair lies at an edge
        widths = np.unique(np.floor(widths[widths >= tick] / tick) + 0.5) * tick
    evident = []
    for width in map(float, widths):
        close = pairs_within(width)
        further, odds = pairs_within(2 * width + tick / 2) - close, width / (width + tick / 2)
        pairs = _Pairs(width, close, further, odds, close - odds * further)
        if pairs.are_evident(_CLOSE_EXCESS):
            evident.append(pairs)
    return max(evident, key=lambda pairs: pairs.close / (pairs.further + 1), default=None)
