"""An interval for a statistic of a fitted distribution, rather than of the values themselves."""

import math

import numpy as np

from xlboot.errors import NoAnswerError
from xlboot.stats.families import Family
from xlboot.stats.families.distribution import Distribution
from xlboot.stats.fitting.fitted import Fit
from xlboot.stats.fitting.refits import fitted_replicates, usable_rows
from xlboot.stats.intervals.estimators import Estimator, Mean, Percentiles
from xlboot.stats.intervals.textbook import NotedLimits
from xlboot.stats.numerics.arrays import Floats, floats, frozen
from xlboot.stats.numerics.cache import cached
from xlboot.stats.numerics.quantiles import extremes_notes, lower_limit, upper_limit
from xlboot.stats.pivots.averaging import averaged_draws


def has_fitted_value(estimator: Estimator) -> bool:
    return estimator.is_pure and not (isinstance(estimator, Percentiles) and estimator.is_extreme)


def fitted_statistics(
    fitted: Fit, estimator: Estimator, resamples: int, seed: int
) -> tuple[float, Floats, tuple[str, ...]]:
    """The statistic of the fit, and that of each refit that has one."""
    if not has_fitted_value(estimator):
        raise NoAnswerError(
            f"the {estimator.name} needs exact values; use PERF_BAND for a quantity of the fit"
        )
    estimate = estimator.of_distribution(fitted.distribution)
    parameters, notes = fitted_replicates(fitted, resamples, seed)
    values = _statistics(estimator, fitted.family, parameters)
    note = f"this is the {estimator.name} of the fitted {fitted.family.label} distribution"
    usable, lacking = usable_rows(
        np.where(np.isinf(values), np.nan, values), f"have no {estimator.name}"
    )
    return estimate, frozen(values[usable]), (note, *notes, *lacking, *fitted.cautions)


def pivotal_limits(
    fitted: Fit, estimator: Estimator, level: float, resamples: int, seed: int
) -> NotedLimits:
    draws, notes = averaged_draws(fitted, resamples, seed)
    values = np.concatenate(
        [_statistics(estimator, each.family, each.parameters) for each in draws]
    )
    tail = (1 - level) / 2
    # A moment that does not exist counts as infinite.
    ordered = np.sort(np.where(np.isnan(values), np.inf, values))
    lower, upper = float(lower_limit(ordered, tail)), float(upper_limit(ordered, tail))
    if math.isinf(upper):
        notes += (f"the data allow a tail so heavy that the {estimator.name} has no upper limit",)
    return lower, upper, notes + extremes_notes(values.size, tail)


@cached
def _statistics(estimator: Estimator, family: Family, parameters: Floats) -> Floats:
    if isinstance(estimator, Mean):
        return floats(family.moments(parameters)[:, 0])
    if isinstance(estimator, Percentiles):
        many = Distribution.batch(family, parameters)
        return floats(
            many.inv(estimator.share) - (many.inv(estimator.less) if estimator.less else 0)
        )

    def statistic(row: Floats) -> float:
        try:
            return estimator.of_distribution(Distribution.batch(family, row))
        except NoAnswerError:
            return math.nan

    return floats(list(map(statistic, parameters)))
