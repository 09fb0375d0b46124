"""Families in which a parameter bounds the support, fitted by the maximum product of spacings."""

from collections.abc import Callable

import numpy as np

from xlboot.stats.families.base import Support
from xlboot.stats.families.search.landscape import LAST_GAIN, Landscape, summit
from xlboot.stats.families.search.newton import Box
from xlboot.stats.families.search.terms import FEW_EDGES, Model, Terms
from xlboot.stats.families.searched import Searched
from xlboot.stats.numerics.arrays import Floats, floats
from xlboot.stats.numerics.tally import Tally

# An end of the support stays within this many ranges of the data. There the family has become
# its limit for any practical purpose, and further out its parameters would only lose digits.
_FARTHEST_END = 20.0
_QUICK_NARROW, _FINE_NARROW = 0.25, 1e-3
_QUICK_GAIN = 0.05


class Spaced(Searched):
    """The likelihood of exact values may have no maximum, and the usual errors are false."""

    support = Support.REAL
    regular = False

    def notes(self, parameters: Floats, *, exact: bool = True) -> tuple[str, ...]:
        method = "the maximum product of spacings" if exact else "the likelihood of the classes"
        notes = [f"fitted by {method}, as a parameter bounds the values"]
        if self.ends(parameters)[0] == 0:
            notes.append(f"the {self.lower_end_name} is held at zero, as no value is negative")
        return tuple(notes)

    def units(self, parameters: Floats) -> Floats:
        """The lower end moves by its distance from the first quartile."""
        is_end = np.array(self.parameter_names) == self.lower_end_name
        reach = self.quantile(floats(0.25), parameters) - self.ends(parameters)[0]
        return np.where(is_end, reach[..., None], 1.0)


def gaps_of(tally: Tally) -> Tally:
    """With the gaps between, below and above the exact values in place of those values.

    The likelihood of this is the product of spacings (Cheng and Amin 1983). Tied values share
    their mean rank, and a gap counts for the difference of the ranks at its ends. So no gap is
    empty, and the product stays bounded even with ties at an end.
    """
    if not tally.is_exact.any():
        return tally
    values = np.where(tally.is_exact, tally.lower, np.inf)
    order = np.argsort(values, axis=1, kind="stable")
    values = np.take_along_axis(values, order, axis=1)
    counts = np.take_along_axis(tally.counts * tally.is_exact, order, axis=1)
    beyond, through = np.full((len(tally), 1), np.inf), counts.cumsum(axis=1)
    lower, upper = np.hstack([-beyond, values]), np.hstack([values, beyond])
    is_gap, top = lower < upper, through[:, -1:] + 1
    before = np.maximum.accumulate(np.where(is_gap[:, :-1], through - counts, 0), axis=1)
    after = np.minimum.accumulate(np.where(is_gap[:, 1:], through, top)[:, ::-1], axis=1)
    ranks = np.where(np.isinf(values), top, (before + 1 + after[:, ::-1]) / 2)
    gaps = lower, upper, np.diff(ranks, axis=1, prepend=0, append=top)
    if tally.all_exact:
        return Tally(*gaps)
    others = tally.lower, tally.upper, tally.counts * ~tally.is_exact
    return Tally(*(np.hstack(pair) for pair in zip(gaps, others, strict=True)))


class Spacings:
    """The log product of spacings, with the chance of any value that is not exact.

    A gap that is narrow beside its distance from both ends counts by the density at its middle,
    which is far quicker than two tails. A batch of resamples stops at that quick search, within
    a few hundredths of a standard error. A sample on its own goes on to the exact maximum.
    """

    def __init__(self, model: Model, tally: Tally) -> None:
        gaps = gaps_of(tally)
        room = np.minimum(gaps.lower - tally.least[:, None], tally.most[:, None] - gaps.upper)
        widths = np.where(gaps.counts > 0, (gaps.upper - gaps.lower) * np.sqrt(gaps.counts), np.inf)
        is_alone = len(tally) == 1
        stages = [(_QUICK_NARROW, _QUICK_GAIN)] * (not is_alone or gaps.counts.size > FEW_EDGES)
        stages += [(_FINE_NARROW, LAST_GAIN)] * is_alone
        self._stages = [(Terms.of(model, gaps, widths < at * room), gain) for at, gain in stages]

    def summit(
        self,
        place: Callable[[Floats, Floats], Floats],
        frame: Floats,
        starts: Floats,
        box: Box,
        *,
        climbs: int = 1,
        are_close: bool = False,
    ) -> Floats:
        """The best point above the `climbs` highest of (starts, rows, k).

        Starts that `are_close` differ by too little for a first, quick search to tell.
        """
        for terms, gain in self._stages[-1:] if are_close else self._stages:
            starts = summit(Landscape(terms, place, frame), starts, box, climbs, gain).point[None]
        point: Floats = starts[0]
        return point


def gap_limits(end: Floats, span: Floats, *, is_lower: bool) -> tuple[Floats, Floats]:
    """The least and most gap from an end of the data to that of the support.

    The least keeps the two apart as floats; the most keeps positive data's support positive.
    """
    most = _FARTHEST_END * span
    if is_lower:
        most = np.where(end > 0, np.minimum(most, end), most)
    return np.minimum(np.maximum(4 * np.spacing(np.abs(end)), 1e-290 * span), most), most


def nearness(gap: Floats, unit: Floats) -> Floats:
    """A coordinate for a gap: minus its logarithm when small, and zero as it grows without end."""
    return np.log1p(unit / gap)


def gap_at(nearness: Floats, unit: Floats) -> Floats:
    return unit / np.expm1(nearness)


def lower_end(least: Floats, gap: Floats) -> Floats:
    """Exactly zero where the gap was held at its most."""
    return np.where((least > 0) & (gap > least * (1 - 1e-12)), 0.0, least - gap)
