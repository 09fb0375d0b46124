"""Least squares on several variables: LINEST and TREND, and LOGEST and GROWTH on logarithms."""

from functools import partial
from typing import NamedTuple

import numpy as np

from xlboot.formulas.arguments import pass_errors_on, require, truth
from xlboot.formulas.cells import CellError
from xlboot.formulas.function import defined
from xlboot.formulas.library import many_fits
from xlboot.formulas.library.mathematics import cells_of, matrix
from xlboot.formulas.rows import flat
from xlboot.formulas.syntax import Rows, Value
from xlboot.stats.numerics.arrays import Floats

_COLLINEAR = 1e-10


class _Line(NamedTuple):
    """`x` has a column for each variable. `root @ root.T` is the slopes' unscaled covariance."""

    x: Floats
    y: Floats
    slopes: Floats
    intercept: float
    root: Floats


def _numbers(value: Value) -> Floats:
    """An error among them is #VALUE!, like any other cell that is no number."""
    pass_errors_on([value])
    require(set(map(type, flat(value))) == {float}, CellError.VALUE)
    return matrix(value)


def _observations(logged: bool, known_y: Value, known_x: Value) -> tuple[Floats, Floats]:
    y = _numbers(known_y)
    require(not logged or (y > 0).all())
    x = np.arange(1.0, y.size + 1).reshape(y.shape) if known_x is None else _numbers(known_x)
    return np.log(y) if logged else y, x


def _by_variable(x: Floats, y: Floats, is_one: bool) -> Floats:
    return x.reshape(-1, 1) if is_one else x if y.shape[1] == 1 else x.T


def _fit(y: Floats, x: Floats, has_constant: bool) -> _Line:
    """A variable that the earlier ones explain is left out, and gets a slope of 0."""
    require(x.shape == y.shape or 1 in y.shape, CellError.REF)
    x, y = _by_variable(x, y, x.shape == y.shape), y.ravel()
    require(len(x) == len(y), CellError.REF)
    means, level = x.mean(axis=0) * has_constant, y.mean() * has_constant
    centred = x - means
    kept: list[int] = []
    for column in range(x.shape[1]):
        if len(kept) + has_constant < len(y):
            left = abs(np.linalg.qr(centred[:, [*kept, column]])[1][-1, -1])
            noise = 1e-15 * np.linalg.norm(x[:, column])
            kept += [column] * int(left > noise + _COLLINEAR * np.linalg.norm(centred[:, column]))
    q, r = np.linalg.qr(centred[:, kept])
    root = np.zeros((x.shape[1], len(kept)))
    root[kept] = np.linalg.inv(r)
    slopes = root @ (q.T @ (y - level))
    return _Line(x, y, slopes, float(level - means @ slopes), root)


def _statistics(line: _Line, has_constant: bool) -> Rows:
    x, y, slopes, intercept, root = line
    residual = np.sum((y - intercept - x @ slopes) ** 2)
    explained = np.sum(((x - x.mean(axis=0) * has_constant) @ slopes) ** 2)
    degrees = len(y) - root.shape[1] - has_constant
    variance = residual / degrees if degrees else np.float64(0)
    errors = np.sqrt(variance * np.sum(root**2, axis=1))
    at_origin = np.sqrt(variance * (1 / len(y) + np.sum((x.mean(axis=0) @ root) ** 2)))
    r_squared = explained / (explained + residual) if residual else 1.0
    first = cells_of([*errors[::-1], at_origin])[0]
    first[-1] = first[-1] if has_constant else CellError.NA
    f = explained / root.shape[1] / variance
    others = cells_of([[r_squared, np.sqrt(variance)], [f, degrees], [explained, residual]])
    return [first, *(row + [CellError.NA] * (len(first) - 2) for row in others)]


def _estimates(
    logged: bool, y: Value, x: Value = None, constant: Value = True, statistics: Value = False
) -> Rows:
    line = _fit(*_observations(logged, y, x), truth(constant))
    with np.errstate(all="ignore"):
        estimates = np.array([*line.slopes[::-1], line.intercept])
        rows = cells_of(np.exp(estimates) if logged else estimates)
        return rows + _statistics(line, truth(constant)) if truth(statistics) else rows


def _predictions(
    logged: bool, known_y: Value, known_x: Value = None, new_x: Value = None, constant: Value = True
) -> Rows:
    y, x = _observations(logged, known_y, known_x)
    line, is_one = _fit(y, x, truth(constant)), x.shape == y.shape
    new = x if new_x is None else _numbers(new_x)
    points = _by_variable(new, y, is_one)
    require(points.shape[1] == len(line.slopes), CellError.REF)
    with np.errstate(all="ignore"):
        values = line.intercept + points @ line.slopes
        values = values.reshape(new.shape if is_one else (-1, 1) if y.shape[1] == 1 else (1, -1))
        return cells_of(np.exp(values) if logged else values)


_fitting = partial(defined, takes="*a", gives_array=True)
FUNCTIONS = {
    "GROWTH": _fitting(partial(_predictions, True)),
    "LINEST": _fitting(partial(_estimates, False), on_arrays=many_fits.estimates),
    "LOGEST": _fitting(partial(_estimates, True)),
    "TREND": _fitting(partial(_predictions, False), on_arrays=many_fits.predictions),
}
