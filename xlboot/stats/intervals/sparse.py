"""Limits for the mean of values that give resampling too little to work on.

They are 0s and 1s, or mostly zeros with a few values above zero.
"""

import numpy as np
from scipy import special

from xlboot.stats.intervals.textbook import NotedLimits
from xlboot.stats.numerics.arrays import Floats

_LEAST_ZEROS = 5
_ENOUGH_ABOVE_ZERO = 10
_LARGEST_COUNT = 10  # among zeros; no Poisson count is larger
_CLUMPED = 0.1  # the p-value below which counts are not taken for Poisson ones


def is_binary(values: Floats) -> bool:
    return bool(np.all((values == 0) | (values == 1)))


def has_sparse_limits(values: Floats) -> bool:
    return is_binary(values) or _is_mostly_zeros(values)


def sparse_limits(values: Floats, tail: float) -> NotedLimits:
    """For values that pass `has_sparse_limits`."""
    n, above = values.size, int(np.count_nonzero(values))
    if is_binary(values):
        return *_share_limits(above, n, tail), _binary_notes(values)
    few = f"only {above} of {n:,} values {'is' if above == 1 else 'are'} above 0"
    if _could_be_poisson(values):
        amounts: Floats = np.ones(int(values.sum()))
        note = (
            f"{few}, so these are the exact limits for Poisson counts; they are too narrow if "
            "the counts come in clumps"
        )
    else:
        amounts = values
        note = f"{few}, so the upper limit is too low if much larger ones can occur"
    lower, upper = _total_limits(amounts, tail)
    return lower / n, upper / n, (note,)


def _share_limits(successes: int, trials: int, tail: float) -> tuple[float, float]:
    """Clopper and Pearson's (1934) exact limits."""
    failures = trials - successes
    return (
        float(special.betaincinv(successes, failures + 1, tail)) if successes > 0 else 0.0,
        1 - float(special.betaincinv(failures, successes + 1, tail)) if failures > 0 else 1.0,
    )


def _is_mostly_zeros(values: Floats) -> bool:
    above = int(np.count_nonzero(values))
    zeros = values.size - above
    return bool(
        values.min() == 0 and above < _ENOUGH_ABOVE_ZERO and zeros >= max(above, _LEAST_ZEROS)
    )


def _binary_notes(values: Floats) -> tuple[str, ...]:
    if values.min() == values.max():
        seen = f"all values are {values[0] == 1:d}"
    elif _is_mostly_zeros(values):
        seen = "the values are 0 but for a few 1s"
    else:
        return ()
    return (
        f"{seen}, so these are the binomial's exact limits for a share; they do not hold if "
        "values other than 0 and 1 can occur",
    )


def _could_be_poisson(values: Floats) -> bool:
    """Whether no more pairs of events share a count than if each event fell anywhere."""
    if (values % 1).any() or values.max() > _LARGEST_COUNT:
        return False
    total, pairs = values.sum(), (values * (values - 1)).sum() / 2
    return bool(special.pdtrc(pairs - 1, total * (total - 1) / 2 / values.size) > _CLUMPED)


def _total_limits(amounts: Floats, tail: float) -> tuple[float, float]:
    """Limits for the expected total of amounts that occur at random (Fay and Feuer 1997).

    Each is from a gamma with the total's mean and variance; the upper allows for one more of the
    largest amount. If every amount is 1 they are the exact limits of a Poisson count.
    """
    largest = float(amounts.max())
    shares = amounts / largest
    total, variance = shares.sum(), shares @ shares
    lower = special.gammaincinv(total**2 / variance, tail) * variance / total
    total, variance = total + 1, variance + 1
    upper = special.gammainccinv(total**2 / variance, tail) * variance / total
    return largest * float(lower), largest * float(upper)
