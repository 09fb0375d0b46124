"""The continuous distributions and their inverses. Degrees of freedom lose their fractions."""

import numpy as np
from scipy import special

from xlboot.formulas.library.kernels.discrete import poisson_density
from xlboot.formulas.library.kernels.kernel import Divided, Numbers, either, kernel, only

_MOST_DEGREES = 1e10


def _degrees(given: Numbers) -> Numbers:
    return only((given >= 1) & (given <= _MOST_DEGREES), np.floor(given))


def _standard_normal(z: Numbers, cumulative: Numbers) -> Numbers:
    return either(
        cumulative, lambda: special.ndtr(z), lambda: np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
    )


def _normal(x: Numbers, mean: Numbers, sd: Numbers, cumulative: Numbers) -> Numbers:
    standard = _standard_normal((x - mean) / sd, cumulative)
    return only(sd > 0, standard / np.where(cumulative, 1.0, sd))


def _normal_inverse(p: Numbers, mean: Numbers, sd: Numbers) -> Numbers:
    return only(sd > 0, mean + sd * special.ndtri(p))


def _lognormal(x: Numbers, mean: Numbers, sd: Numbers, cumulative: Numbers) -> Numbers:
    return only(x > 0, _normal(np.log(x), mean, sd, cumulative) / np.where(cumulative, 1.0, x))


def _lognormal_inverse(p: Numbers, mean: Numbers, sd: Numbers) -> Numbers:
    return only(p > 0, np.exp(_normal_inverse(p, mean, sd)))


def _exponential(x: Numbers, rate: Numbers, cumulative: Numbers) -> Numbers:
    values = either(cumulative, lambda: -np.expm1(-rate * x), lambda: rate * np.exp(-rate * x))
    return only((x >= 0) & (rate > 0), values)


def _weibull(x: Numbers, shape: Numbers, scale: Numbers, cumulative: Numbers) -> Numbers:
    hazard = (x / scale) ** shape
    values = either(
        cumulative,
        lambda: -np.expm1(-hazard),
        lambda: np.where((x == 0) | np.isinf(hazard), 0.0, shape / x * hazard * np.exp(-hazard)),
    )
    return only((x >= 0) & (shape > 0) & (scale > 0), values)


def _gamma(x: Numbers, shape: Numbers, scale: Numbers, cumulative: Numbers) -> Numbers:
    values = either(
        cumulative,
        lambda: special.gammainc(shape, x / scale),
        lambda: poisson_density(shape - 1, x / scale) / scale,
    )
    return only((x >= 0) & (shape > 0) & (scale > 0), values)


def _gamma_inverse(p: Numbers, shape: Numbers, scale: Numbers) -> Numbers:
    return only((shape > 0) & (scale > 0), scale * special.gammaincinv(shape, p))


def _chi_square_right(x: Numbers, degrees: Numbers) -> Numbers:
    return only(x >= 0, special.gammaincc(_degrees(degrees) / 2, x / 2))


def _chi_square_right_inverse(p: Numbers, degrees: Numbers) -> Numbers:
    return 2 * special.gammainccinv(_degrees(degrees) / 2, p)


def _beta_density(x: Numbers, a: Numbers, b: Numbers) -> Numbers:
    return np.exp(special.xlogy(a - 1, x) + special.xlog1py(b - 1, -x) - special.betaln(a, b))


def _beta(
    x: Numbers, a: Numbers, b: Numbers, cumulative: Numbers, low: Numbers = 0.0, high: Numbers = 1.0
) -> Numbers:
    part = (x - low) / (high - low)
    values = either(
        cumulative,
        lambda: special.betainc(a, b, part),
        lambda: _beta_density(part, a, b) / (high - low),
    )
    return only((a > 0) & (b > 0) & (low <= x) & (x <= high) & (low < high), values)


def _beta_inverse(
    p: Numbers, a: Numbers, b: Numbers, low: Numbers = 0.0, high: Numbers = 1.0
) -> Numbers:
    valid = (p > 0) & (p < 1) & (a > 0) & (b > 0) & (low < high)
    return only(valid, low + (high - low) * special.betaincinv(a, b, p))


def _student(x: Numbers, degrees: Numbers, cumulative: Numbers) -> Numbers:
    n = _degrees(degrees)
    return either(
        cumulative,
        lambda: special.stdtr(n, x),
        lambda: np.exp(-(n + 1) / 2 * np.log1p(x * x / n) - special.betaln(n / 2, 0.5)) / n**0.5,
    )


def _student_tails(x: Numbers, degrees: Numbers, tails: Numbers) -> Numbers:
    tails = np.floor(tails)
    return only((x >= 0) & (tails >= 1) & (tails <= 2), tails * _student(-x, degrees, 1))


def _student_inverse(p: Numbers, degrees: Numbers) -> Numbers:
    values = special.stdtrit(_degrees(degrees), p)
    return only((p > 0) & (p < 1), values * (p != 0.5))


def _student_two_tailed_inverse(p: Numbers, degrees: Numbers) -> Numbers:
    return -_student_inverse(p / 2, degrees)


def _fisher(x: Numbers, first: Numbers, second: Numbers, cumulative: Numbers) -> Numbers:
    m, n = _degrees(first), _degrees(second)
    values = either(
        cumulative,
        lambda: special.fdtr(m, n, x),
        lambda: _beta_density(m * x / (m * x + n), m / 2, n / 2) * m * n / (m * x + n) ** 2,
    )
    return only(x >= 0, values)


def _fisher_right(x: Numbers, first: Numbers, second: Numbers) -> Numbers:
    return only(x >= 0, special.fdtrc(_degrees(first), _degrees(second), x))


def _fisher_inverse(p: Numbers, first: Numbers, second: Numbers) -> Numbers:
    return special.fdtri(_degrees(first), _degrees(second), p)


def _fisher_right_inverse(p: Numbers, first: Numbers, second: Numbers) -> Numbers:
    return 1 / _fisher_inverse(p, second, first)


def _normal_margin(alpha: Numbers, sd: Numbers, n: Numbers) -> Numbers:
    margin = -special.ndtri(alpha / 2) * sd / np.sqrt(np.floor(n))
    return only((alpha < 1) & (sd > 0), margin)


def _student_margin(alpha: Numbers, sd: Numbers, n: Numbers) -> Divided:
    n, valid = np.floor(n), (alpha > 0) & (alpha < 1) & (sd > 0)
    margin = _student_two_tailed_inverse(alpha, n - 1) * sd / np.sqrt(n)
    return Divided(only(valid, margin), valid & (n == 1))


_ENDS = ("low", "high")
# Each with its name before Excel 2010, where the arguments are the same.
_BY_NAMES = {
    "BETA.DIST": kernel(_beta, skips=_ENDS),
    "BETADIST": kernel(
        lambda x, a, b, low=0.0, high=1.0: _beta(x, a, b, 1, low, high), skips=_ENDS
    ),
    "BETA.INV BETAINV": kernel(_beta_inverse, skips=_ENDS),
    "CHISQ.DIST": kernel(lambda x, n, cumulative: _gamma(x, _degrees(n) / 2, 2.0, cumulative)),
    "CHISQ.DIST.RT CHIDIST": kernel(_chi_square_right),
    "CHISQ.INV": kernel(lambda p, n: _gamma_inverse(p, _degrees(n) / 2, 2.0)),
    "CHISQ.INV.RT CHIINV": kernel(_chi_square_right_inverse),
    "CONFIDENCE.NORM CONFIDENCE": kernel(_normal_margin),
    "CONFIDENCE.T": kernel(_student_margin),
    "EXPON.DIST EXPONDIST": kernel(_exponential),
    "F.DIST": kernel(_fisher),
    "F.DIST.RT FDIST": kernel(_fisher_right),
    "F.INV": kernel(_fisher_inverse),
    "F.INV.RT FINV": kernel(_fisher_right_inverse),
    "GAMMA.DIST GAMMADIST": kernel(_gamma),
    "GAMMA.INV GAMMAINV": kernel(_gamma_inverse),
    "GAUSS": kernel(lambda z: special.erf(z / np.sqrt(2)) / 2),
    "LOGNORM.DIST": kernel(_lognormal),
    "LOGNORMDIST": kernel(lambda x, mean, sd: _lognormal(x, mean, sd, 1)),
    "LOGNORM.INV LOGINV": kernel(_lognormal_inverse),
    "NORM.DIST NORMDIST": kernel(_normal),
    "NORM.INV NORMINV": kernel(_normal_inverse),
    "NORM.S.DIST": kernel(_standard_normal),
    "NORMSDIST": kernel(lambda z: special.ndtr(z)),
    "NORM.S.INV NORMSINV": kernel(lambda p: special.ndtri(p)),
    "PHI": kernel(lambda z: _standard_normal(z, 0)),
    "T.DIST": kernel(_student),
    "T.DIST.2T": kernel(lambda x, degrees: _student_tails(x, degrees, 2)),
    "T.DIST.RT": kernel(lambda x, degrees: _student(-x, degrees, 1)),
    "TDIST": kernel(_student_tails),
    "T.INV": kernel(_student_inverse),
    "T.INV.2T TINV": kernel(_student_two_tailed_inverse),
    "WEIBULL.DIST WEIBULL": kernel(_weibull),
}
KERNELS = {name: each for names, each in _BY_NAMES.items() for name in names.split()}
