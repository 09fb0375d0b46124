"""The method "auto": for each statistic, the interval that keeps its level best."""

import math

from scipy import special

from xlboot.stats.intervals.estimators import (
    Mean,
    Percentiles,
    SignedMean,
    as_estimator,
    usual_range,
)
from xlboot.stats.intervals.order_statistics import percentile_limits, tail_notes
from xlboot.stats.intervals.sparse import has_sparse_limits, sparse_limits
from xlboot.stats.intervals.textbook import (
    INNER_RESAMPLES,
    NO_ERRORS,
    TEXTBOOK_METHODS,
    Bootstrap,
    NotedLimits,
)
from xlboot.stats.numerics.checks import MAX_PLAIN_WORK

# Above this size BCa does about as well as the inner resamples, at a fiftieth of the cost.
_MOST_STUDENTIZED = 500
# With fewer degrees of freedom than this in its standard error, BCa covers too seldom.
_LEAST_FREEDOM = 10


def is_sparse_mean(boot: Bootstrap) -> bool:
    """Whether "auto" takes its limits from a count, and has no use for the replicates."""
    is_plain_mean = isinstance(boot.estimator, Mean) and not isinstance(boot.estimator, SignedMean)
    return is_plain_mean and has_sparse_limits(boot.resampler.ordered)


def automatic_limits(boot: Bootstrap) -> NotedLimits:
    estimator, values = boot.estimator, boot.resampler.ordered
    if isinstance(estimator, Percentiles) and estimator.is_single:
        lower, upper = percentile_limits(values, estimator.share, boot.tail)
        notes = tail_notes(estimator, values.size, boot.level)
        return min(lower, boot.estimate), max(upper, boot.estimate), notes
    if is_sparse_mean(boot):
        return sparse_limits(values, boot.tail)
    # Resampling copes with skewness but not with two long tails; Student's t is the reverse.
    candidates = [TEXTBOOK_METHODS[_resampling_method(boot)](boot), _student_limits(boot)]
    if not estimator.is_pure and boot.freedom < _LEAST_FREEDOM:
        error = float(boot.jackknife.std()) * math.sqrt(values.size - 1)
        candidates.append(_symmetric_limits(boot, error, boot.freedom))
        if _can_studentize(boot):
            candidates.append(TEXTBOOK_METHODS["studentized"](boot))
    lowers, uppers, remarks = zip(*candidates, strict=True)
    lower, upper, cuts = _within_range(boot, min(lowers), max(uppers))
    kept = dict.fromkeys(note for each in remarks for note in each if note != NO_ERRORS)
    return lower, upper, (*kept, *cuts)


def _resampling_method(boot: Bootstrap) -> str:
    estimator = boot.estimator
    if isinstance(estimator, Mean):
        return "studentized"
    if isinstance(estimator, Percentiles):
        return "percentile"  # the iqr, whose jackknife and inner errors are too rough to use
    return "studentized" if estimator.is_pure and _can_studentize(boot) else "bca"


def _can_studentize(boot: Bootstrap) -> bool:
    n = boot.resampler.ordered.size
    return (
        boot.estimator.is_vectorized
        and n <= _MOST_STUDENTIZED
        and n * boot.resampler.resamples * INNER_RESAMPLES * boot.estimator.cost <= MAX_PLAIN_WORK
    )


def _student_limits(boot: Bootstrap) -> NotedLimits:
    values = boot.resampler.ordered
    n = values.size
    if isinstance(boot.estimator, Percentiles):
        error = 0.0
    elif isinstance(boot.estimator, Mean):
        error = as_estimator("sd").of_sample(values) / math.sqrt(n)
    else:
        error = boot.standard_error * math.sqrt(n / (n - 1))
    return _symmetric_limits(boot, error, n - 1)


def _symmetric_limits(boot: Bootstrap, error: float, freedom: float) -> NotedLimits:
    reach = -float(special.stdtrit(freedom, boot.tail)) * error
    return boot.estimate - reach, boot.estimate + reach, ()


def _within_range(boot: Bootstrap, lower: float, upper: float) -> NotedLimits:
    """Cut the limits to what the statistic can be. That is judged from the data, so it is noted."""
    least, most = boot.estimator.possible_range(usual_range(boot.resampler.ordered))
    notes = tuple(
        f"the {side} limit is cut from {was:.4g} to {bound:.4g}, which the {boot.estimator.name} "
        "cannot pass for data like these"
        for side, was, bound, is_past in (
            ("lower", lower, least, lower < least),
            ("upper", upper, most, upper > most),
        )
        if is_past
    )
    return max(lower, least), min(upper, most), notes
