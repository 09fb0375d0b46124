"""Correlation, and the straight line through pairs of numbers."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from xlboot.formulas.cells import CellError
from xlboot.formulas.function import Function, by_name
from xlboot.formulas.library.listed import Listed, total
from xlboot.formulas.shapes import stretched
from xlboot.formulas.values import (
    Values,
    constant,
    failing,
    numeric,
    with_errors,
)
from xlboot.stats.numerics.arrays import Floats, floats


class _Pairs:
    """The places at which both ranges hold a number."""

    def __init__(self, first: Values, second: Values) -> None:
        y, x = Listed.of(first), Listed.of(second)
        masks = [each.counted for each in (y, x) if each.counted is not None]
        counted = masks[0] & masks[-1] if masks else None
        self.y, self.x = replace(y, counted=counted), replace(x, counted=counted)
        self.count = self.x.count
        self.dy, self.dx = self.y.deviations(), self.x.deviations()
        self.products = total(self.dx * self.dy)

    @cached_property
    def slope(self) -> Floats:
        return self.products / total(self.dx**2)

    def at(self, x: Floats | float) -> Floats:
        return self.y.mean() + self.slope * (x - self.x.mean())

    def correlation(self) -> Floats:
        spreads = np.sqrt(total(self.dx**2)) * np.sqrt(total(self.dy**2))
        return floats(np.clip(self.products / spreads, -1, 1))

    def residual_error(self) -> Floats:
        squares = total((self.dy - self.slope * self.dx) ** 2)
        return np.where(self.count > 2, np.sqrt(squares / (self.count - 2)), np.nan)

    def covariance(self, lost: int) -> Floats:
        return np.where(self.count > lost, self.products / (self.count - lost), np.nan)


def _of_pairs(statistic: Callable[[_Pairs], Any], first: Values, second: Values) -> Values:
    if first.size != second.size:
        return constant(CellError.NA)
    pairs = _Pairs(first, second)
    numbers = statistic(pairs)
    result = failing(~np.isfinite(numbers), CellError.DIV0, Values(numbers))
    return with_errors(result, pairs.y.error, pairs.x.error)


def _paired(statistic: Callable[[_Pairs], Any]) -> Function:
    return Function(2, 2, "*a", lambda first, second: _of_pairs(statistic, first, second))


def _forecast(x: Values, known_y: Values, known_x: Values) -> Values:
    x = numeric(x)
    result = _of_pairs(lambda pairs: pairs.at(x.numbers), known_y, known_x)
    return with_errors(stretched(result, *x.shape), x)


FUNCTIONS = by_name(
    {
        "CORREL PEARSON": _paired(_Pairs.correlation),
        "RSQ": _paired(lambda pairs: pairs.correlation() ** 2),
        "COVAR COVARIANCE.P": _paired(lambda pairs: pairs.covariance(0)),
        "COVARIANCE.S": _paired(lambda pairs: pairs.covariance(1)),
        "SLOPE": _paired(lambda pairs: pairs.slope),
        "INTERCEPT": _paired(lambda pairs: pairs.at(0.0)),
        "STEYX": _paired(_Pairs.residual_error),
        "FORECAST FORECAST.LINEAR": Function(3, 3, "s*a", _forecast),
    }
)
