"""Notes for intervals that are known to cover well short of their level.

The thresholds come from the calibration study. They lie about where a 90% interval covers 85%.
"""

import math

import numpy as np

from xlboot.stats.fitting.fitted import Fit
from xlboot.stats.intervals.estimators import Mean, Moment, Percentiles
from xlboot.stats.intervals.order_statistics import tail_notes
from xlboot.stats.intervals.textbook import Bootstrap
from xlboot.stats.numerics.arrays import Floats
from xlboot.stats.pivots.draws import values_seen

USE_AUTO = 'use BOOT_CI with "auto"'
EXTREME = "the bootstrap is unreliable for a minimum or maximum"
_LOOKED_AT = 2000
_FEW_DECIDE = 6  # degrees of freedom in a standard error


def dependence_notes(values: Floats, instead: str) -> tuple[str, ...]:
    """A note if each value resembles the last, unless they have merely been sorted."""
    values = values[:_LOOKED_AT]
    n, ordered = values.size, np.sort(values)
    if n < 10 or (values == ordered).all() or (values == ordered[::-1]).all():
        return ()
    # Ranks, so that an outlier neither causes nor hides it.
    ranks = ordered.searchsorted(values) + ordered.searchsorted(values, side="right") - float(n)
    lag = float(ranks[1:] @ ranks[:-1] / (ranks @ ranks))
    if lag < max(0.13, 3 / math.sqrt(n)):
        return ()
    return (
        f"successive values are correlated ({lag:.2f}), and if they come from one run this "
        f"interval is too narrow; use {instead}",
    )


def shortfall_notes(boot: Bootstrap, method: str) -> tuple[str, ...]:
    estimator, n = boot.estimator, boot.resampler.ordered.size
    if isinstance(estimator, Percentiles):
        return () if method == "auto" else _percentile_notes(boot, estimator, method)
    is_best = method in ("auto", "studentized")
    if method == "studentized" and boot.resampler.model is not None:
        return ()
    if not estimator.is_pure:
        return _user_notes(boot, method, is_best)
    skewness = _skewness(boot.jackknife)
    is_shape = isinstance(estimator, Moment) and estimator.order > 2
    if is_best:
        if n < (20 if is_shape else 3) * skewness**2:
            return (
                f"a few extreme values decide the {estimator.name}, so any interval may cover too "
                "seldom; collect more data, or fit a family and use PERF_BAND",
            )
        if n < (50 if is_shape else 5 if isinstance(estimator, Mean) else 10):
            return (f"{n} values are too few for a sure interval for the {estimator.name}",)
        return ()
    least = 100 if is_shape else 30 if isinstance(estimator, Moment) else 15
    if n >= max(least, 15 + 10 * skewness**2):
        return ()
    kind = "values" if n < least or not isinstance(estimator, Mean) else "skewed values"
    return _too_seldom(method, f"{estimator.name} of {n:,} {kind}")


def _too_seldom(method: str, what: str) -> tuple[str, ...]:
    return (f"{method} limits for the {what} cover too seldom; {USE_AUTO}",)


def _user_notes(boot: Bootstrap, method: str, is_best: bool) -> tuple[str, ...]:
    """A user's function is dear to call n more times, so only "auto" looks at its jackknife."""
    n = boot.resampler.ordered.size
    if is_best and n < 10:
        return (f"{n} values are too few for a sure interval",)
    if method == "auto" and boot.freedom < _FEW_DECIDE:
        return (
            f"a few observations decide the {boot.estimator.name}, so the limits are widened and "
            "may still cover too seldom; collect more data",
        )
    if is_best:
        return ()
    sure = max(abs(_skewness(boot.ordered)) - 2 * math.sqrt(6 / boot.ordered.size), 0)
    if n >= max(25, 15 + 10 * n * sure**2):
        return ()
    return (f'{method} limits may cover too seldom for so few or so skewed values; use "auto"',)


def _skewness(values: Floats) -> float:
    values = values - values.mean()
    values /= np.abs(values).max()
    squares = values * values
    skewness = float((squares * values).mean() / squares.mean() ** 1.5)
    return skewness if math.isfinite(skewness) else 0.0


def _percentile_notes(boot: Bootstrap, estimator: Percentiles, method: str) -> tuple[str, ...]:
    n, is_parametric = boot.resampler.ordered.size, boot.resampler.model is not None
    if estimator.is_extreme:
        return (EXTREME,)
    if (
        not is_parametric
        and estimator.is_single
        and (notes := tail_notes(estimator, n, boot.level))
    ):
        return (*notes, f"{USE_AUTO}, which gives only the limits that hold")
    # How many values each method needs beyond the percentile.
    needed = {
        "percentile": 5,
        "bca": 5,
        "debiased": 8,
        "normal": 20,
        "studentized": 20,
        "basic": 200,
    }
    share = round(min(estimator.share, 1 - estimator.share), 12)
    beyond = n * share - 3 * (share < 0.2)  # a far percentile needs a few more
    if beyond >= (5 if is_parametric else needed[method]):
        return ()
    if is_parametric and method == "studentized":
        return ()
    return _too_seldom(method, f"{estimator.name} of {n:,} values")


def small_sample_notes(fitted: Fit, instead: str, least: float = 30) -> tuple[str, ...]:
    """For limits from a fit that need `least` values with two parameters, and so pro rata."""
    seen, size = values_seen(fitted), fitted.family.size
    if seen >= least * max(size - 1, 1 / 3):
        return ()
    kind = "uncensored " * (seen < fitted.n)
    return (f"with {seen:,} {kind}values these limits can cover too seldom; {instead}",)
