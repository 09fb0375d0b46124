"""The distributions of counts."""

import numpy as np
from scipy import special

from xlboot.formulas.library.kernels.kernel import Numbers, either, kernel, only

_MOST_TRIALS = 2.0**53


def poisson_density(x: Numbers, mean: Numbers) -> Numbers:
    """For any real x, by Loader's (2000) saddle point form, which stays accurate for large x."""
    square = np.square(np.maximum(x, 1))
    stirling = (1 / 12 - (1 / 360 - (1 / 1260 - 1 / (1680 * square)) / square) / square) / x
    deviance = x * np.log1p(np.divide(x - mean, mean)) + (mean - x)
    large = np.exp(-stirling - deviance) / np.sqrt(2 * np.pi * x)
    small = np.exp(special.xlogy(x, mean) - mean - special.gammaln(x + 1))
    return np.where((x > 20) & (mean < 1e3 * x), large, small)


def binomial_density(k: Numbers, n: Numbers, p: Numbers) -> Numbers:
    return poisson_density(k, n * p) * poisson_density(n - k, n * (1 - p)) / poisson_density(n, n)


def _binomial_total(k: Numbers, n: Numbers, p: Numbers) -> Numbers:
    return np.where(k >= n, 1.0, np.where(k < 0, 0.0, special.betaincc(k + 1, n - k, p)))


def _binomial(k: Numbers, n: Numbers, p: Numbers, cumulative: Numbers) -> Numbers:
    k, n = np.floor(k), np.floor(n)
    values = either(cumulative, lambda: _binomial_total(k, n, p), lambda: binomial_density(k, n, p))
    return only((k >= 0) & (k <= n) & (n < _MOST_TRIALS) & (p >= 0) & (p <= 1), values)


def _binomial_range(n: Numbers, p: Numbers, first: Numbers, last: Numbers = None) -> Numbers:
    n, first, last = np.floor(n), np.floor(first), np.floor(first if last is None else last)
    below = _binomial_total(last, n, p) - _binomial_total(first - 1, n, p)
    above = _binomial_total(n - first, n, 1 - p) - _binomial_total(n - last - 1, n, 1 - p)
    values = np.where(first > n * p, above, below)  # whichever tail does not cancel
    values = np.where(first == last, binomial_density(first, n, p), values)
    return only((first >= 0) & (first <= last) & (last <= n) & (p >= 0) & (p <= 1), values)


def _binomial_inverse(n: Numbers, p: Numbers, chance: Numbers) -> Numbers:
    """The least count whose cumulative probability reaches the chance."""
    valid = (n >= 0) & (n < _MOST_TRIALS) & (p > 0) & (p < 1) & (chance > 0) & (chance < 1)
    n, chance = np.floor(n), chance * (1 - 1e-15)
    if np.ndim(n) == np.ndim(p) == 0 and 0 <= n < np.size(chance):
        return only(valid, np.searchsorted(_binomial_total(np.arange(n + 1), n, p), chance) * 1.0)
    short, enough = np.array(-1.0), np.where(valid, n, 0.0)
    while np.any(enough - short > 1):
        middle = np.ceil(short + (enough - short) / 2)
        reaches = _binomial_total(middle, n, p) >= chance
        short, enough = np.where(reaches, short, middle), np.where(reaches, middle, enough)
        short = np.where(valid, short, enough)
    return only(valid, enough)


def _negative_binomial(k: Numbers, wanted: Numbers, p: Numbers, cumulative: Numbers) -> Numbers:
    k, wanted = np.floor(k), np.floor(wanted)
    values = either(
        cumulative,
        lambda: special.betainc(wanted, k + 1, p),
        lambda: p * binomial_density(wanted - 1, k + wanted - 1, p),
    )
    return only((k >= 0) & (wanted >= 1) & (p > 0) & (p < 1), values)


def _poisson(k: Numbers, mean: Numbers, cumulative: Numbers) -> Numbers:
    k = np.floor(k)
    values = either(
        cumulative, lambda: special.gammaincc(k + 1, mean), lambda: poisson_density(k, mean)
    )
    return only((k >= 0) & (mean >= 0), values)


def _hypergeometric_density(k: Numbers, n: Numbers, marked: Numbers, size: Numbers) -> Numbers:
    p = n / np.maximum(size, 1)
    ways = binomial_density(k, marked, p) * binomial_density(n - k, size - marked, p)
    possible = (k <= np.minimum(n, marked)) & (n - k <= size - marked)
    return np.where(possible, ways / binomial_density(n, size, p), 0.0)


def _hypergeometric_total(k: Numbers, n: Numbers, marked: Numbers, size: Numbers) -> float:
    """Terms more than 40 standard deviations from the mean are too small for a float."""
    if not (k >= 0 and 0 <= n <= size and 0 <= marked <= size < 2.0**31):
        return np.nan
    mean = n * marked / max(size, 1)
    reach = 40 * np.sqrt(mean) + 200
    counts = np.arange(max(0.0, np.floor(mean - reach)), min(k, mean + reach) + 1)
    return min(1.0, float(np.sum(_hypergeometric_density(counts, n, marked, size))))


def _hypergeometric(
    k: Numbers, n: Numbers, marked: Numbers, size: Numbers, cumulative: Numbers
) -> Numbers:
    k, n, marked, size = counts = [np.floor(each) for each in (k, n, marked, size)]
    values = either(
        cumulative,
        lambda: np.vectorize(_hypergeometric_total, otypes=[float])(*counts),
        lambda: _hypergeometric_density(*counts),
    )
    return only((k >= 0) & (n >= 0) & (n <= size) & (marked >= 0) & (marked <= size), values)


KERNELS = {
    "BINOM.DIST": kernel(_binomial),
    "BINOM.DIST.RANGE": kernel(_binomial_range),
    "BINOM.INV": kernel(_binomial_inverse),
    "BINOMDIST": kernel(_binomial),
    "CRITBINOM": kernel(_binomial_inverse),
    "HYPGEOM.DIST": kernel(_hypergeometric),
    "HYPGEOMDIST": kernel(lambda k, n, marked, size: _hypergeometric(k, n, marked, size, 0)),
    "NEGBINOM.DIST": kernel(_negative_binomial),
    "NEGBINOMDIST": kernel(lambda k, wanted, p: _negative_binomial(k, wanted, p, 0)),
    "POISSON": kernel(_poisson),
    "POISSON.DIST": kernel(_poisson),
}
