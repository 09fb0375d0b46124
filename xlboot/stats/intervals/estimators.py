"""The statistics that can be bootstrapped by name. Each equals Excel's own function."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from scipy import special

from xlboot.errors import InputError, NoAnswerError
from xlboot.stats.families.distribution import Distribution
from xlboot.stats.numerics.arrays import Floats, Integers, floats, quiet
from xlboot.stats.numerics.checks import MAX_PLAIN_WORK, check_work, squeeze_word, unknown_choice

StatisticLike: TypeAlias = "str | Callable[[Floats], Any] | Estimator"
Range: TypeAlias = tuple[float, float]

ANY_NUMBER, NOT_NEGATIVE, SHARE = (-math.inf, math.inf), (0.0, math.inf), (0.0, 1.0)


def usual_range(values: Floats) -> Range:
    """What such values can be: never negative if none is, and shares if all are from 0 to 1."""
    if values.min() < 0:
        return ANY_NUMBER
    return SHARE if values.max() <= 1 else NOT_NEGATIVE


@dataclass(frozen=True)
class Estimator(ABC):
    name: str
    is_pure = True
    is_vectorized = True  # `of_rows` takes many rows in a few array operations

    @property
    def cost(self) -> int:
        """The work for each value, where that of a mean is 1."""
        return 1

    @property
    def least(self) -> int:
        """The smallest sample that it is defined on."""
        return 1

    @abstractmethod
    def of_rows(self, rows: Floats) -> Floats:
        """The statistic of each row, NaN where it is undefined. The rows may be overwritten."""

    @abstractmethod
    def of_distribution(self, distribution: Distribution) -> float:
        """The quantity that the statistic estimates."""

    @abstractmethod
    def leave_one_out(self, ordered: Floats) -> Floats:
        """The jackknife values of a sorted sample."""

    def possible_range(self, values: Range) -> Range:
        """What it can be for values in this range. By default it lies among them."""
        return values

    def without(self, ordered: Floats, place: int) -> float:
        return float(self.of_rows(np.delete(ordered, place)[None])[0])

    @quiet
    def of_sample(self, values: Floats) -> float:
        if values.size < self.least:
            raise NoAnswerError(f"the {self.name} needs at least {self.least} values")
        value = float(self.of_rows(values[None].copy())[0])
        if not math.isfinite(value):
            equal = values.min() == values.max()
            cause = (
                ": all values are equal" if equal else ": their mean is zero" * (self.name == "cv")
            )
            raise NoAnswerError(f"the {self.name} of these data is undefined{cause}")
        return value


class Mean(Estimator):
    def of_rows(self, rows: Floats) -> Floats:
        n = rows.shape[1]
        # einsum is quicker on short rows; long ones need the accuracy of pairwise summation.
        return floats((np.einsum("ij->i", rows) if n <= 128 else rows.sum(axis=1)) / n)

    def of_sample(self, values: Floats) -> float:
        # A rounded sum can put the mean of equal values beside them.
        return float(np.clip(super().of_sample(values), values.min(), values.max()))

    def of_distribution(self, distribution: Distribution) -> float:
        return float(distribution.mean)

    def leave_one_out(self, ordered: Floats) -> Floats:
        mean = ordered.mean()
        return floats(mean - (ordered - mean) / (ordered.size - 1))


class SignedMean(Mean):
    """The mean of differences, which can be negative even if none in the sample is."""

    def possible_range(self, values: Range) -> Range:
        return ANY_NUMBER


@dataclass(frozen=True)
class Moment(Estimator):
    """The variance, sd, cv, skewness or kurtosis, from sums of powers up to `order`."""

    order: int

    @property
    def least(self) -> int:
        return self.order

    def possible_range(self, values: Range) -> Range:
        can_be_negative = self.order > 2 or (self.name == "cv" and values[0] < 0)
        return ANY_NUMBER if can_be_negative else NOT_NEGATIVE

    def _from_sums(
        self, n: int, mean: Floats, unit: Floats, squares: Floats, top: Floats
    ) -> Floats:
        """`squares` and `top` sum the deviations, in `unit`s, to the powers 2 and `order`."""
        size = np.float64(n)
        variance = squares / (size - 1)
        if self.name == "skewness":
            return floats(top / variance**1.5 * size / ((size - 1) * (size - 2)))
        if self.name == "kurtosis":
            raw = top / variance**2 * size * (size + 1) / (size - 1) - 3 * (size - 1) ** 2
            return floats(raw / ((size - 2) * (size - 3)))
        return self._from_sd(mean, unit * np.sqrt(variance))

    def _from_sd(self, mean: Floats, sd: Floats) -> Floats:
        if self.name == "cv":
            return np.where(np.abs(mean) > 1e-15 * sd, sd / mean, np.nan)
        return sd * sd if self.name == "variance" else sd

    def of_rows(self, rows: Floats) -> Floats:
        # Measuring from a value of the row makes the deviations of equal values exactly zero.
        origin = rows[:, 0].copy()
        rows -= origin[:, None]
        shift = rows.mean(axis=1)
        rows -= shift[:, None]
        squares, unit = np.einsum("ij,ij->i", rows, rows), np.ones(len(rows))
        top = squares
        if self.order > 2:
            rows /= np.sqrt(squares)[:, None]
            square = rows * rows
            squares, top = unit, np.einsum("ij,ij->i", square, rows if self.order == 3 else square)
        return self._from_sums(rows.shape[1], origin + shift, unit, squares, top)

    def of_distribution(self, distribution: Distribution) -> float:
        distribution.require_moment(self.order, self.name)
        mean, sd = distribution.mean, distribution.sd
        if self.order == 2:
            return float(self._from_sd(mean, sd))
        scores = np.linspace(-8, 8, 801)
        weights = np.exp(-scores * scores / 2)
        powers = ((distribution.inv(special.ndtr(scores)) - mean) / sd) ** self.order
        return float(np.average(powers, weights=weights)) - 3 * (self.order == 4)

    def leave_one_out(self, ordered: Floats) -> Floats:
        n, mean = ordered.size - 1, ordered.mean()
        unit = np.abs(ordered - mean).max()
        d = (ordered - mean) / unit
        sums = [(d**power).sum() - d**power for power in range(self.order + 1)]
        shift = sums[1] / n

        def about_mean(order: int) -> Floats:
            powers = range(order + 1)
            return floats(
                sum(math.comb(order, k) * sums[k] * (-shift) ** (order - k) for k in powers)
            )

        values = self._from_sums(
            n, mean + unit * shift, unit, about_mean(2), about_mean(self.order)
        )
        # Taking an outlier out of the sums would leave only their rounding errors.
        values[[0, -1]] = self.without(ordered, 0), self.without(ordered, -1)
        return values


@dataclass(frozen=True)
class Percentiles(Estimator):
    """A percentile (as PERCENTILE.INC), less a second one if there is one."""

    share: float
    less: float | None = None

    @property
    def is_extreme(self) -> bool:
        return self.share in (0, 1)

    @property
    def is_single(self) -> bool:
        return self.less is None

    def possible_range(self, values: Range) -> Range:
        return values if self.is_single else NOT_NEGATIVE

    def _shares(self) -> tuple[float, ...]:
        return (self.share,) if self.less is None else (self.share, self.less)

    def ranks(self, n: int) -> Integers:
        """The places, from 0, of the sorted values that it is made of."""
        below = [math.floor(share * (n - 1)) for share in self._shares()]
        return np.array([[rank, min(rank + 1, n - 1)] for rank in below]).ravel()

    def of_ranked(self, picked: Floats, n: int) -> Floats:
        """The statistic from a row of the values at `ranks(n)`."""
        fractions = floats(self._shares()) * (n - 1) % 1
        each = picked[:, ::2] + fractions * (picked[:, 1::2] - picked[:, ::2])
        return floats(each[:, 0] if self.less is None else each[:, 0] - each[:, 1])

    def of_rows(self, rows: Floats) -> Floats:
        rows.sort(axis=1)
        return self.of_ranked(rows[:, self.ranks(rows.shape[1])], rows.shape[1])

    def of_distribution(self, distribution: Distribution) -> float:
        each = distribution.inv(self._shares())
        return float(each[0] - each[1:].sum())

    def leave_one_out(self, ordered: Floats) -> Floats:
        n = ordered.size - 1
        ranks = self.ranks(n)
        return self.of_ranked(ordered[ranks + (ranks >= np.arange(n + 1)[:, None])], n)


@dataclass(frozen=True)
class TrimmedMean(Estimator):
    """As TRIMMEAN with twice `share`: that share is cut from each end, rounded down."""

    share: float

    def _cut(self, n: int) -> int:
        return min(math.floor(n * self.share + 1e-9), (n - 1) // 2)

    def of_rows(self, rows: Floats) -> Floats:
        rows.sort(axis=1)
        cut = self._cut(rows.shape[1])
        return floats(rows[:, cut : rows.shape[1] - cut].mean(axis=1))

    def of_distribution(self, distribution: Distribution) -> float:
        midpoints = (np.arange(4000) + 0.5) / 4000
        return float(distribution.inv(self.share + (1 - 2 * self.share) * midpoints).mean())

    def leave_one_out(self, ordered: Floats) -> Floats:
        # Leaving out a value in a tail acts as leaving out the nearest of the middle ones.
        cut = self._cut(ordered.size - 1)
        middle = Mean("mean").leave_one_out(ordered[cut : ordered.size - cut])
        return np.pad(middle, cut, mode="edge")


@dataclass(frozen=True)
class UserStatistic(Estimator):
    """Any function of one sample. It is neither cached nor run on threads."""

    function: Callable[[Floats], Any]
    is_pure = False
    is_vectorized = False

    def possible_range(self, values: Range) -> Range:
        return ANY_NUMBER

    def cache_key(self) -> tuple[object, ...]:
        """Equal to no other: a user's function may change between calls."""
        return (object(),)

    def of_rows(self, rows: Floats) -> Floats:
        results = [self.function(row) for row in rows]
        try:
            values = floats([float(result) for result in results])
        except (TypeError, ValueError):
            raise InputError(f"the statistic {self.name} must return one number") from None
        return np.where(np.isfinite(values), values, np.nan)

    def of_distribution(self, distribution: Distribution) -> float:
        """Unknown: a function may depend on the size of its sample, as a total does."""
        return math.nan

    def leave_one_out(self, ordered: Floats) -> Floats:
        check_work(ordered.size**2, MAX_PLAIN_WORK, "values x values, for the jackknife,")
        return floats([self.without(ordered, place) for place in range(ordered.size)])


_NAMED = {
    estimator.name: estimator
    for estimator in (
        Mean("mean"),
        Percentiles("median", 0.5),
        Moment("sd", 2),
        Moment("variance", 2),
        Moment("cv", 2),
        Moment("skewness", 3),
        Moment("kurtosis", 4),
        Percentiles("iqr", 0.75, 0.25),
        Percentiles("min", 0.0),
        Percentiles("max", 1.0),
    )
}
_PATTERNS = ("a percentile from p0 to p100", "a trimmed mean from trim0 to trim49")


def as_estimator(statistic: StatisticLike) -> Estimator:
    if isinstance(statistic, Estimator):
        return statistic
    if callable(statistic):
        return UserStatistic(getattr(statistic, "__name__", "statistic"), statistic)
    word = squeeze_word(str(statistic))
    if word in _NAMED:
        return _NAMED[word]
    if match := re.fullmatch(r"(p|trim)(\d{1,3}(?:\.\d+)?)", word):
        share = float(match[2]) / 100
        if match[1] == "p" and share <= 1:
            return Percentiles(word, share)
        if match[1] == "trim" and share < 0.5:
            return TrimmedMean(word, share) if share else _NAMED["mean"]
    raise unknown_choice(statistic, [*_NAMED, *_PATTERNS], "statistic")
