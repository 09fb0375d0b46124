"""Sums, counts, moments and order statistics of ranges."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np

from xlboot.formulas.cells import CellError
from xlboot.formulas.frame import Frame
from xlboot.formulas.function import MANY, Function, by_name
from xlboot.formulas.library.listed import Listed, total
from xlboot.formulas.running import Running
from xlboot.formulas.shapes import aligned, first_error, in_one_row, taken, whole
from xlboot.formulas.values import (
    BLANK,
    NUMBER,
    SKIPPED,
    Values,
    calculated,
    constant,
    failing,
    numeric,
    with_errors,
)
from xlboot.stats.numerics.arrays import Floats


def summarized(
    statistic: Callable[[Listed], Any], listed: Listed, undefined: CellError = CellError.NUM
) -> Values:
    """Where `statistic` is NaN the result is `undefined`."""
    numbers = statistic(listed)
    return with_errors(failing(np.isnan(numbers), undefined, calculated(numbers)), listed.error)


def _of_numbers(
    least: int, most: int, takes: str, compute: Callable[..., Values], **options: Any
) -> Function:
    """SUM counts TRUE and "3" as arguments, though it skips them in a range or an array."""
    return Function(least, most, takes, compute, typed_in=numeric, skips_blanks=True, **options)


def _summary(
    statistic: Callable[[Listed], Any],
    undefined: CellError = CellError.NUM,
    running: Running | None = None,
) -> Function:
    def compute(*ranges: Values) -> Values:
        return summarized(statistic, Listed.of(*ranges), undefined)

    return _of_numbers(1, MANY, "*r", compute, running=running)


def _folding(operation: np.ufunc, neutral: float) -> Function:
    """SUM, MIN or MAX. Of single numbers, as in a queue's recurrence, they are plain arithmetic."""
    function = _summary(
        partial(folded, operation, neutral),
        running=Running(operation, neutral, lambda x, n: calculated(np.where(n > 0, x, 0.0))),
    )
    return function._replace(of_numbers=operation)


def folded(operation: np.ufunc, neutral: float, listed: Listed) -> Floats:
    result = operation.reduce(listed.kept(listed.numbers, neutral), axis=-1, keepdims=True)
    return result if listed.counted is None else np.where(listed.count > 0, result, 0.0)


def _squares(listed: Listed) -> Floats:
    return np.where(listed.count > 0, total(listed.deviations() ** 2), np.nan)


def _variance(lost: int, listed: Listed) -> Floats:
    return _squares(listed) / (listed.count - lost)


def _standardized(power: int, lost: int, listed: Listed) -> Floats:
    return total(listed.deviations() ** power) / _variance(lost, listed) ** (power / 2)


def _skewness(listed: Listed) -> Floats:
    n = listed.count
    return np.where(n > 2, _standardized(3, 1, listed) * n / ((n - 1) * (n - 2)), np.nan)


def _population_skewness(listed: Listed) -> Floats:
    return np.where(listed.count > 2, _standardized(3, 0, listed) / listed.count, np.nan)


def _kurtosis(listed: Listed) -> Floats:
    n = listed.count
    excess = _standardized(4, 1, listed) * n * (n + 1) / (n - 1) - 3 * (n - 1) ** 2
    return np.where(n > 3, excess / ((n - 2) * (n - 3)), np.nan)


def _mean_of_positives(there: np.ufunc, back: np.ufunc, listed: Listed) -> Floats:
    positives = np.where(listed.numbers > 0, listed.numbers, np.nan)
    return np.asarray(back(total(listed.kept(there(positives))) / listed.count))


def _at_rank(listed: Listed, rank: Floats) -> Floats:
    """Interpolated among the sorted numbers, from rank 0; NaN outside them."""
    ordered, last = listed.ordered, listed.count - 1
    below = np.floor(rank)
    low, high = (taken(ordered, whole(place)) for place in (below, np.minimum(below + 1, last)))
    return np.where((rank >= 0) & (rank <= last), low + (rank - below) * (high - low), np.nan)


def _ranked(rank_of: Callable[[Floats, Floats], Any]) -> Function:
    """`rank_of` takes the second argument and the count."""

    def compute(data: Values, which: Values) -> Values:
        listed, which = data.remembered(Listed.of), numeric(which)
        numbers = _at_rank(listed, rank_of(which.numbers, listed.count))
        return calculated(numbers, listed.error, which)

    return _of_numbers(2, 2, "r*s", compute, looks_up=True)


def _inclusive(share: Floats, count: Floats) -> Floats:
    return np.where((share >= 0) & (share <= 1), share * (count - 1), np.nan)


def _exclusive(share: Floats, count: Floats) -> Floats:
    return np.round(share * (count + 1), 12) - 1


def _trimmed_mean(data: Values, share: Values) -> Values:
    listed, share = Listed.of(data), numeric(share)
    cut, places = np.floor(listed.count * share.numbers / 2), np.arange(listed.numbers.shape[-1])
    middle = (places >= cut) & (places < listed.count - cut)
    mean = total(np.where(middle, listed.ordered, 0)) / total(middle)
    is_valid = (share.numbers >= 0) & (share.numbers < 1)
    return calculated(np.where(is_valid, mean, np.nan), listed.error, share)


def _rank(
    tie: float, frame: Frame, number: Values, data: Values, ascending: Values = SKIPPED
) -> Values:
    listed = data.remembered(Listed.of)
    number, ascending = aligned(numeric(number), numeric(ascending))
    below: Any
    if data.is_fixed:
        ordered = listed.ordered.ravel()
        below = ordered.searchsorted(number.numbers)
        equal = ordered.searchsorted(number.numbers, "right") - below
    else:
        frame.account(np.broadcast_shapes(number.cases, data.cases), number.size * data.size)
        row, wanted = listed.kept(listed.numbers, np.nan)[..., None, :], number.numbers[..., None]
        below, equal = (row < wanted).sum(axis=-1), (row == wanted).sum(axis=-1)
    before = np.where(ascending.numbers != 0, below, listed.count - below - equal)
    result = failing(equal == 0, CellError.NA, Values(1 + before + tie * (equal - 1)))
    return with_errors(result, number, listed.error, ascending)


def _counting(*, counts_all: bool) -> Function:
    def compute(*ranges: Values) -> Values:
        row = in_one_row(*ranges)
        return Values(total(~row.are(BLANK) if counts_all else row.are(NUMBER)))

    running = Running(np.add, 0.0, lambda _, count: Values(count), counts_all)
    return _of_numbers(1, MANY, "*r", compute, running=running)


def _running_mean(sums: Floats, counts: Floats) -> Values:
    return failing(counts == 0, CellError.DIV0, calculated(sums / counts))


def _whole_rank(k: Floats) -> Floats:
    """So that 0.1 * 30 is 3."""
    return np.where(k < 1, np.nan, np.round(k, 11))


def _sum_of_products(*arrays: Values) -> Values:
    if len({each.shape for each in arrays}) > 1:
        return with_errors(constant(CellError.VALUE), *(a for a in arrays if a.size == 1))
    rows = list(map(in_one_row, arrays))
    factors = [row.numbers if row.is_all(NUMBER) else row.numbers * row.are(NUMBER) for row in rows]
    return calculated(total(reduce(np.multiply, factors)), *map(first_error, rows))


_DIV0 = CellError.DIV0
FUNCTIONS = by_name(
    {
        "SUM": _folding(np.add, 0.0),
        "SUMSQ": _summary(lambda listed: total(listed.kept(listed.numbers) ** 2)),
        "PRODUCT": _summary(partial(folded, np.multiply, 1.0)),
        "MIN": _folding(np.minimum, np.inf),
        "MAX": _folding(np.maximum, -np.inf),
        "AVERAGE": _summary(Listed.mean, _DIV0, Running(np.add, 0.0, _running_mean)),
        "GEOMEAN": _summary(partial(_mean_of_positives, np.log, np.exp)),
        "HARMEAN": _summary(partial(_mean_of_positives, np.reciprocal, np.reciprocal)),
        "MEDIAN": _summary(lambda listed: _at_rank(listed, (listed.count - 1) / 2)),
        "AVEDEV": _summary(lambda listed: total(np.abs(listed.deviations())) / listed.count),
        "DEVSQ": _summary(_squares),
        "VAR VAR.S": _summary(partial(_variance, 1), _DIV0),
        "VARP VAR.P": _summary(partial(_variance, 0), _DIV0),
        "STDEV STDEV.S": _summary(lambda listed: np.sqrt(_variance(1, listed)), _DIV0),
        "STDEVP STDEV.P": _summary(lambda listed: np.sqrt(_variance(0, listed)), _DIV0),
        "SKEW": _summary(_skewness, _DIV0),
        "SKEW.P": _summary(_population_skewness, _DIV0),
        "KURT": _summary(_kurtosis, _DIV0),
        "SMALL": _ranked(lambda k, count: np.floor(_whole_rank(k)) - 1),
        "LARGE": _ranked(lambda k, count: count - np.ceil(_whole_rank(k))),
        "PERCENTILE PERCENTILE.INC": _ranked(_inclusive),
        "PERCENTILE.EXC": _ranked(_exclusive),
        "QUARTILE QUARTILE.INC": _ranked(lambda k, count: _inclusive(np.floor(k) / 4, count)),
        "QUARTILE.EXC": _ranked(lambda k, count: _exclusive(np.floor(k) / 4, count)),
        "TRIMMEAN": _of_numbers(2, 2, "r*s", _trimmed_mean, is_lifted=True),
        "RANK RANK.EQ": _of_numbers(
            2, 3, "sr*s", partial(_rank, 0.0), looks_up=True, takes_frame=True
        ),
        "RANK.AVG": _of_numbers(2, 3, "sr*s", partial(_rank, 0.5), looks_up=True, takes_frame=True),
        "COUNT": _counting(counts_all=False),
        "COUNTA": _counting(counts_all=True),
        "SUMPRODUCT": Function(1, MANY, "*a", _sum_of_products),
    }
)
