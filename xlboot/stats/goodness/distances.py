"""How far each of several samples lies from the rest, for any dealing of the values among them.

Each way of measuring suits one way of observing. All use ranks alone, and allow for ties.
"""

from abc import ABC, abstractmethod

import numpy as np

from xlboot.errors import NoAnswerError
from xlboot.stats.numerics.arrays import Floats, Integers, floats
from xlboot.stats.samples.bounds import Observations
from xlboot.stats.samples.empirical import empirical_classes

# With more different values than this, neighbours are taken as tied, which bounds the work.
MOST_CLASSES = 1000
# Of a difference in spread beside one in location, as in the first two terms of A-squared.
_SECOND_WEIGHT = 1 / 3
_NO_VARIANCE = 1e-9


class Distances(ABC):
    """`pooled` has the values of all the samples, and `sizes` says how many each sample has."""

    method: str

    def __init__(self, pooled: Observations, sizes: Integers) -> None:
        self.pooled, self.sizes = pooled, sizes
        self.shares = floats(sizes / pooled.size)

    @abstractmethod
    def of(self, labels: Integers) -> Floats:
        """A distance for each sample, from each row of labels that says whose each value is."""

    def statistic(self, distances: Floats) -> Floats:
        """One number for all the samples. If there are two, it is the distance of either."""
        return floats((distances * (1 - self.shares)).sum(axis=-1))

    def cache_key(self) -> tuple[object, ...]:
        return self.pooled.lower, self.pooled.upper, floats(self.sizes)

    def _tally(self, labels: Integers, classes: Integers, width: int) -> Floats:
        """How many values each sample has in each class, as (rows, samples, width)."""
        rows, samples = len(labels), self.sizes.size
        cells = (labels + samples * np.arange(rows)[:, None]) * width + classes
        counts = np.bincount(cells.ravel(), minlength=rows * samples * width)
        return floats(counts.reshape(rows, samples, width))


class AndersonDarling(Distances):
    """For exact values: Scholz and Stephens' (1987) statistic, in its form for ties."""

    method = "Anderson-Darling"

    def __init__(self, pooled: Observations, sizes: Integers) -> None:
        super().__init__(pooled, sizes)
        self._classes, n = _classes(pooled.lower), pooled.size
        tied = floats(np.bincount(self._classes))
        if tied.size == 1:
            raise NoAnswerError("all values are equal, so there is nothing to compare")
        below = tied.cumsum() - tied / 2
        self._expected = self.shares[:, None] * below
        self._weights = (n - 1) * tied / (below * (n - below) - n * tied / 4)

    def of(self, labels: Integers) -> Floats:
        counts = self._tally(labels, self._classes, self._weights.size)
        excess = counts.cumsum(axis=2) - counts / 2 - self._expected
        return floats((excess**2 * self._weights).sum(axis=2) / (self.sizes * (1 - self.shares)))


class LogRank(Distances):
    """For values censored on one side: the log-rank chi-squared, and one for hazards that cross.

    Their variances come from each dealing's own numbers at risk, so the samples need not have
    been followed for equally long.
    """

    method = "log-rank"

    def __init__(self, pooled: Observations, sizes: Integers) -> None:
        super().__init__(pooled, sizes)
        if not pooled.exact.any():
            raise NoAnswerError("every value is censored, so there is nothing to compare")
        # Values below a limit are right-censored when they are read from the top down.
        classes = _classes(pooled.lower if np.isfinite(pooled.lower).all() else -pooled.upper)
        self._codes = 2 * classes + pooled.exact
        events = floats(np.bincount(classes, pooled.exact))
        self._at_risk = floats(np.bincount(classes)[::-1].cumsum()[::-1])
        self._events = events
        self._variances = events * (self._at_risk - events) / np.maximum(self._at_risk - 1, 1)
        self._lateness = (events.cumsum() - events / 2) / events.sum() - 0.5

    def of(self, labels: Integers) -> Floats:
        overall, crossing = self.chi_squares(labels)
        return overall + _SECOND_WEIGHT * crossing

    def chi_squares(self, labels: Integers) -> tuple[Floats, Floats]:
        """For an excess of events, and for a trend in that excess from early to late."""
        counts, late = self._tally(labels, self._codes, 2 * self._events.size), self._lateness
        events = counts[:, :, 1::2]
        leaving = events + counts[:, :, ::2]
        share = leaving[:, :, ::-1].cumsum(axis=2)[:, :, ::-1] / self._at_risk
        excess, variances = events - share * self._events, share * (1 - share) * self._variances
        total, variance = excess.sum(axis=2), variances.sum(axis=2)
        # Measured from its mean under these variances, lateness is uncorrelated with the total.
        late = late - _ratio((variances * late).sum(axis=2), variance)[:, :, None]
        trend, trend_variance = (excess * late).sum(axis=2), (variances * late**2).sum(axis=2)
        return _ratio(total**2, variance), _ratio(trend**2, trend_variance)


class RankScores(Distances):
    """For any bounds: a chi-squared for the mean rank, and one for ranks far from the middle.

    A value has every rank that it could have under the pooled Turnbull estimate. One with wide
    bounds counts for less in the variance, so the samples need not have been inspected alike.
    """

    method = "rank scores"

    def __init__(self, pooled: Observations, sizes: Integers) -> None:
        super().__init__(pooled, sizes)
        _, ends, shares = empirical_classes(pooled)
        cdf = np.append(0, shares.cumsum())
        starts = np.where(pooled.exact, np.nextafter(pooled.lower, -np.inf), pooled.lower)
        low, high = (cdf[np.searchsorted(ends, each, "right")] for each in (starts, pooled.upper))
        # The means of u - 1/2 and of its square, for u uniform from low to high.
        rank = (low + high - 1) / 2
        extremity = rank**2 + (high - low) ** 2 / 12
        if np.ptp(rank) < _NO_VARIANCE:
            raise NoAnswerError("all values could be equal, so there is nothing to compare")
        rank, extremity = rank - rank.mean(), extremity - extremity.mean()
        self._scores = rank, extremity - rank * (rank * extremity).sum() / (rank**2).sum()
        information = np.maximum(1 - (high - low) ** 2, 0)
        self._information = information / information.sum()

    def of(self, labels: Integers) -> Floats:
        location, spread = self.chi_squares(labels)
        return location + _SECOND_WEIGHT * spread

    def chi_squares(self, labels: Integers) -> tuple[Floats, Floats]:
        own = self._sums(labels, self._information)
        part = (1 - self.shares) ** 2 * own + self.shares**2 * (1 - own)
        location, spread = (
            _ratio(self._sums(labels, scores) ** 2, part * (scores**2).sum())
            for scores in self._scores
        )
        return location, spread

    def _sums(self, labels: Integers, terms: Floats) -> Floats:
        rows, samples = len(labels), self.sizes.size
        cells = labels + samples * np.arange(rows)[:, None]
        return floats(np.bincount(cells.ravel(), np.tile(terms, rows)).reshape(rows, samples))


def distances_for(pooled: Observations, sizes: Integers) -> Distances:
    if pooled.are_exact:
        return AndersonDarling(pooled, sizes)
    bounded = ~pooled.exact
    if np.isinf(pooled.upper[bounded]).all() or np.isinf(pooled.lower[bounded]).all():
        return LogRank(pooled, sizes)
    return RankScores(pooled, sizes)


def _classes(values: Floats) -> Integers:
    """The place of each value among the different ones, from 0."""
    _, places, tied = np.unique(values, return_inverse=True, return_counts=True)
    if tied.size <= MOST_CLASSES:
        return places
    bands = np.floor((tied.cumsum() - tied / 2) * MOST_CLASSES / values.size)
    return np.unique(bands, return_inverse=True)[1][places]


def _ratio(top: Floats, variance: Floats) -> Floats:
    """Zero where there is no variance, as for a sample of which nothing is known."""
    return np.where(variance > _NO_VARIANCE, top / np.maximum(variance, _NO_VARIANCE), 0.0)
