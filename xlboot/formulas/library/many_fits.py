"""LINEST and TREND in many cases at once. Whatever is awkward is left to `least_squares`."""

import numpy as np

from xlboot.formulas.cells import CellError
from xlboot.formulas.library.listed import total
from xlboot.formulas.shapes import in_one_row
from xlboot.formulas.values import (
    NUMBER,
    SKIPPED,
    NotVectorizedError,
    Values,
    calculated,
    failing,
    setting,
)
from xlboot.stats.numerics.arrays import Floats

# Below this determinant of their correlations, the columns of x may be collinear.
_COLLINEAR = 1e-12


def _is_skipped(argument: Values | None) -> bool:
    return argument is None or argument is SKIPPED


class _LeastSquares:
    """In each run, y is a column and x has a column for each variable."""

    def __init__(self, known_y: Values, known_x: Values | None, has_constant: Values | None):
        if known_y.is_fixed and (known_x is None or known_x.is_fixed):
            raise NotVectorizedError("one fit")  # the definition keeps more digits
        n = known_y.size
        if known_x is None or _is_skipped(known_x):
            known_x = Values(np.arange(1.0, n + 1).reshape(known_y.shape))
        self.is_one_variable = known_x.shape == known_y.shape
        self.runs_across = known_y.shape[0] == 1 and not self.is_one_variable
        y, x = in_one_row(known_y).numbers.mT, self.variables(known_x)
        if x.shape[-2] != n or (min(known_y.shape) > 1 and not self.is_one_variable):
            raise NotVectorizedError("a regression on ranges that do not match")
        self.has_constant = _is_skipped(has_constant) or bool(setting(has_constant, 1, "const"))
        if not (known_y.is_all(NUMBER) and known_x.is_all(NUMBER)):
            raise NotVectorizedError("cells that are no numbers")
        self.x_mean, self.y_mean = (
            each.mean(axis=-2, keepdims=True) * self.has_constant for each in (x, y)
        )
        self.dx, self.dy = x - self.x_mean, y - self.y_mean
        lengths = np.sqrt((self.dx**2).sum(axis=-2, keepdims=True))
        unit = np.nan_to_num(self.dx / lengths)
        correlations = unit.mT @ unit
        is_constant = lengths <= 1e-12 * np.abs(self.x_mean) * n
        is_regular = (np.linalg.det(correlations) > _COLLINEAR).all() and not is_constant.any()
        if not is_regular or n <= x.shape[-1] + self.has_constant:
            raise NotVectorizedError("collinear columns, or no degree of freedom")
        self.inverse = np.linalg.inv(correlations) / (lengths * lengths.mT)
        self.slopes = self.inverse @ (self.dx.mT @ self.dy)
        self.intercept = self.y_mean - self.x_mean @ self.slopes

    def variables(self, x: Values) -> Floats:
        if self.is_one_variable:
            return in_one_row(x).numbers.mT
        return x.numbers.mT if self.runs_across else x.numbers

    def table(self) -> Values:
        """LINEST's five rows."""
        n, k = self.dx.shape[-2:]
        freedom = n - k - self.has_constant
        residual = total((self.dy - self.dx @ self.slopes).mT ** 2)
        explained, variance = total(self.dy.mT**2) - residual, residual / freedom
        of_intercept = 1 / n + self.x_mean @ self.inverse @ self.x_mean.mT
        of_slopes = np.diagonal(self.inverse, axis1=-2, axis2=-1)[..., None, ::-1]
        table = np.zeros((*residual.shape[:-2], 5, k + 1))
        table[..., :1, :k], table[..., :1, k:] = self.slopes.mT[..., ::-1], self.intercept
        table[..., 1:2, :k] = np.sqrt(variance * of_slopes)
        table[..., 1:2, k:] = np.sqrt(variance * of_intercept)
        pairs = [
            (explained / (explained + residual), np.sqrt(variance)),
            (explained / k / variance, freedom),
            (explained, residual),
        ]
        for row, pair in enumerate(pairs, start=2):
            table[..., row : row + 1, :1], table[..., row : row + 1, 1:2] = pair
        unused = np.zeros((5, k + 1), dtype=bool)
        unused[2:, 2:], unused[1, k] = True, not self.has_constant
        return failing(unused, CellError.NA, calculated(table))


def estimates(
    y: Values, x: Values | None = None, const: Values | None = None, stats: Values | None = None
) -> Values:
    fit = _LeastSquares(y, x, const)
    if setting(stats, 0, "a choice of statistics"):
        return fit.table()
    row = in_one_row(Values(fit.slopes[..., ::-1, :]), Values(fit.intercept))
    return calculated(row.numbers)


def predictions(
    y: Values, x: Values | None = None, new: Values | None = None, const: Values | None = None
) -> Values:
    fit = _LeastSquares(y, x, const)
    if new is None or _is_skipped(new):
        numbers, shape = fit.y_mean + fit.dx @ fit.slopes, y.shape
    else:
        variables = fit.variables(new)
        if not new.is_all(NUMBER) or variables.shape[-1] != fit.dx.shape[-1]:
            raise NotVectorizedError("TREND at these new values")
        numbers = fit.intercept + variables @ fit.slopes
        shape = new.shape if fit.is_one_variable else (1, -1) if fit.runs_across else (-1, 1)
    return calculated(numbers.reshape(*numbers.shape[:-2], *shape))
