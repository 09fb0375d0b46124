"""The limits of a performance index, by each method.

A measure takes a column of x and a batch of distributions, and broadcasts them. NaN means that it
is undefined there, which counts as the worst case for both limits.
"""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from xlboot.stats.families import Family
from xlboot.stats.families.distribution import Distribution
from xlboot.stats.fitting.fitted import Fit, row_lengths
from xlboot.stats.fitting.region import Ellipse
from xlboot.stats.numerics.arrays import Floats, floats
from xlboot.stats.numerics.quantiles import lower_limit, upper_limit

Measure: TypeAlias = Callable[[Floats, Distribution], ArrayLike]

# The side of the first grid and of the later ones, their number, and how fast they shrink.
_FINE, _COARSE = (17, 5, 8, 3.0), (3, 3, 20, 1.5)


def _values(measure: Measure, x: Floats, family: Family, parameters: Floats) -> Floats:
    """A row per x. `parameters` is (points, k), or (x, points, k) for each x's own."""
    values = floats(measure(x[:, None], Distribution.batch(family, parameters)))
    if np.isinf(parameters).any():
        # A measure may have a limit at an infinite parameter, though its formula breaks down there.
        huge = 1e15 * np.abs(parameters[np.isfinite(parameters)]).max()
        near = _values(measure, x, family, parameters.clip(-huge, huge))
        values = np.where(np.isnan(values), near, values)
    return np.broadcast_to(values, (x.size, parameters.shape[-2]))


def _values_of_all(measure: Measure, x: Floats, batches: Sequence[Distribution]) -> Floats:
    return np.hstack([_values(measure, x, each.family, each.parameters) for each in batches])


def _at_worst(values: Floats, worst: float) -> Floats:
    return np.where(np.isnan(values), worst, values)


def replicate_limits(
    measure: Measure, x: Floats, replicates: Sequence[Distribution], tail: float
) -> tuple[Floats, Floats]:
    """Percentile limits over the replicates; with a tail of 0, their envelope."""
    values = _values_of_all(measure, x, replicates).T
    return (
        lower_limit(np.sort(_at_worst(values, -np.inf), axis=0), tail),
        upper_limit(np.sort(_at_worst(values, np.inf), axis=0), tail),
    )


def whole_curve_tail(
    measure: Measure, chunks: Sequence[Floats], draws: Sequence[Distribution], level: float
) -> float:
    """The tail whose percentile limits hold a share `level` of the curves at every x at once.

    A curve's depth is its least rank from either end, at any x (Besag and others 1995).
    """
    count = sum(len(each.parameters) for each in draws)
    # No band is narrower than the pointwise limits, so deeper ranks need not be told apart.
    deepest = min(math.ceil((count + 1) * (1 - level) / 2), count - 1)
    depths = np.full(count, deepest + 1)
    for x in chunks:
        curves = _values_of_all(measure, x, draws)
        for values in _at_worst(np.vstack([curves, -curves]), -np.inf):
            ordered = np.sort(values)
            outer = np.flatnonzero(values < ordered[deepest])
            ranks = ordered.searchsorted(values[outer], side="right")
            depths[outer] = np.minimum(depths[outer], ranks)
    outside = min(math.floor((count + 1) * (1 - level) + 1e-9), count - 1)
    return min(float(np.sort(depths)[outside] - 1) / (count + 1), (1 - level) / 2)


def delta_limits(
    measure: Measure, x: Floats, fitted: Fit, multiplier: float
) -> tuple[Floats, Floats]:
    """The delta method, by central differences along the axes of the covariance."""
    # In standard errors; longer where a parameter is so large beside its error that it rounds.
    precision = np.finfo(float).eps * np.abs(fitted.parameters / fitted.standard_errors).max()
    step = np.clip(np.cbrt(precision), 1e-5, 0.1)
    moves = step * fitted.covariance_root.T
    points = fitted.parameters + np.vstack([np.zeros_like(moves[0]), moves, -moves])
    values = _values(measure, x, fitted.family, points)
    ahead, behind = np.hsplit(values[:, 1:], 2)
    reach = multiplier * row_lengths((ahead - behind) / (2 * step))
    reach[~np.isfinite(reach)] = np.nan
    return _at_worst(values[:, 0] - reach, -np.inf), _at_worst(values[:, 0] + reach, np.inf)


def ellipse_limits(
    measure: Measure, x: Floats, ellipse: Ellipse, radius: float
) -> tuple[Floats, Floats]:
    """The least and greatest value in the ellipse: a grid over all of it, then ever finer ones."""

    def greatest(sign: float) -> Floats:
        size = ellipse.family.size
        first_side, side, zooms, shrink = _FINE if size <= 2 else _COARSE
        points, span = _square_grid(size, first_side), 2 / (first_side - 1)
        pattern = _square_grid(size, side)
        for _ in range(zooms):
            points = points / np.maximum(np.linalg.norm(points, axis=-1, keepdims=True), 1)
            values = _values(measure, x, ellipse.family, ellipse.parameters_at(radius * points))
            values = _at_worst(sign * values, np.inf)
            points = np.broadcast_to(points, (*values.shape, ellipse.family.size))
            best = points[np.arange(x.size), values.argmax(axis=1)]
            points, span = best[:, None] + span * pattern, span / shrink
        return floats(values.max(axis=1))

    return -greatest(-1), greatest(1)


def _square_grid(dimensions: int, side: int) -> Floats:
    axes = np.meshgrid(*[np.linspace(-1, 1, side)] * dimensions)
    return np.stack(axes, axis=-1).reshape(-1, dimensions)
