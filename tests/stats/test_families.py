import pickle

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import xlboot
from tests.support import FAMILIES, SCIPY, TOLL, TOLL_FITS, TWO_PARAMETER
from xlboot import Distribution
from xlboot.stats.fitting.fitted import moments_root, row_lengths

SCIPY_FITS = {
    "gamma": (stats.gamma, {"floc": 0}),
    "normal": (stats.norm, {}),
    "exponential": (stats.expon, {"floc": 0}),
    "lognormal": (stats.lognorm, {"floc": 0}),
    "weibull": (stats.weibull_min, {"floc": 0}),
    "logistic": (stats.logistic, {}),
    "loglogistic": (stats.fisk, {"floc": 0}),
    "gumbel": (stats.gumbel_r, {}),
    "inversegaussian": (stats.invgauss, {"floc": 0}),
    "cauchy": (stats.cauchy, {}),
}


def toll_model(family):
    parameters = TOLL_FITS[family][0]
    return Distribution(family, parameters), SCIPY[family](*parameters)


@pytest.mark.parametrize("family", FAMILIES)
def test_distribution_against_scipy(family):
    ours, theirs = toll_model(family)
    x, p = np.array([-1, 0, 0.5, 3, 5.5, 9, 20]), np.array([0, 1e-9, 0.01, 0.5, 0.9, 1 - 1e-6, 1])
    assert ours.pdf(x) == pytest.approx(theirs.pdf(x), rel=1e-10, abs=0)
    assert ours.cdf(x) == pytest.approx(theirs.cdf(x), rel=1e-10, abs=0)
    assert ours.inv(p) == pytest.approx(theirs.ppf(p), rel=1e-7)
    if family != "cauchy":
        assert [ours.mean, ours.sd] == pytest.approx([theirs.mean(), theirs.std()], rel=1e-12)
        back = ours.family.from_moments(np.array([ours.mean, ours.sd]))
        assert back == pytest.approx(ours.parameters, rel=1e-12)


@pytest.mark.parametrize(
    ("family", "parameters"),
    [(family, TOLL_FITS[family][0]) for family in FAMILIES]
    + [("gamma", [0.1, 3]), ("inversegaussian", [1, 0.001])],
)
def test_draws_follow_the_distribution(family, parameters):
    draws = Distribution(family, parameters).sample(np.random.default_rng(0), 20_000)
    assert stats.kstest(draws, SCIPY[family](*parameters).cdf).pvalue > 1e-4


@pytest.mark.filterwarnings("ignore::RuntimeWarning:scipy")
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("n", [5, 12, 100, 10_000])
def test_likelihood_reaches_scipys(family, n):
    """Data of any shape and scale, most of them not from the family that is fitted."""
    rng = np.random.default_rng(n)
    peer, fixed = SCIPY_FITS[family]
    for shape, scale in [(0.2, 1e-6), (1, 1), (7, 1e6), (300, 30)]:
        data = scale * (rng.gamma(shape, size=n) if n != 12 else rng.weibull(shape, size=n))
        fitted = xlboot.fit(data, family)
        theirs = peer.logpdf(data, *peer.fit(data, **fixed)).sum()
        scored_by_scipy = SCIPY[family](*fitted.parameters).logpdf(data).sum()
        assert scored_by_scipy >= theirs - 1e-9 * n
        assert fitted.log_likelihood == pytest.approx(scored_by_scipy, rel=1e-9)


@pytest.mark.parametrize("family", FAMILIES)
def test_covariance_against_a_numerical_hessian(family):
    fitted = xlboot.fit(TOLL, family)
    steps = np.diag(1e-4 * fitted.parameters)

    def height(move):
        return SCIPY[family](*(fitted.parameters + move)).logpdf(TOLL).sum()

    hessian = np.array(
        [
            [
                (height(a + b) - height(a - b) - height(b - a) + height(-a - b))
                / (4 * a.sum() * b.sum())
                for a in steps
            ]
            for b in steps
        ]
    )
    assert fitted.covariance == pytest.approx(np.linalg.inv(-hessian), rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("family", [family for family in FAMILIES if family != "cauchy"])
def test_errors_of_the_moments_against_scipy_differences(family):
    fitted = xlboot.fit(TOLL, family)

    def moments(parameters):
        model = SCIPY[family](*parameters)
        return np.array([model.mean(), model.std()])

    steps = np.diag(1e-5 * fitted.parameters)
    slopes = np.array(
        [
            (moments(fitted.parameters + s) - moments(fitted.parameters - s)) / (2 * s.sum())
            for s in steps
        ]
    )
    expected = np.sqrt(np.diag(slopes.T @ fitted.covariance @ slopes))
    root = moments_root(fitted.family, fitted.parameters, fitted.covariance_root)
    assert row_lengths(root) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("family", TWO_PARAMETER)
def test_a_batch_fits_as_its_rows_do(family):
    kind = xlboot.fit(TOLL, family).family
    rows = np.random.default_rng(1).lognormal(0, [[0.01], [1], [4], [1]], (4, 9))
    rows[3] = 0.1
    fits = kind.fit(kind.to_working(rows))
    for data, fitted in zip(rows[:3], fits, strict=False):
        assert fitted == pytest.approx(xlboot.fit(data, family).parameters, rel=1e-9)
    assert np.isnan(fits[3]).all()


def _gamma_tails(x, shape, scale):
    """By integrating the density outward from x, which works for any shape."""
    x = x / scale
    peak = (shape - 1) * mp.log(x) - x - mp.loggamma(shape)
    if shape < 1000:
        return tuple(mp.gammainc(shape, *ends, regularized=True) for ends in [(0, x), (x, mp.inf)])
    reach = min(mp.sqrt(shape), 1 / abs((shape - 1) / x - 1)) * mp.sign(x - shape)
    area = mp.quad(
        lambda t: mp.exp((shape - 1) * mp.log1p(t * reach / x) - t * reach), [0, 1, 5, 20, 80]
    )
    near = mp.exp(peak) * area * abs(reach)
    return (near, 1 - near) if x < shape else (1 - near, near)


def _inverse_gaussian_tails(x, mean, shape):
    a, b = (mp.sqrt(shape / x) * (x / mean + sign) for sign in (-1, 1))
    second = mp.exp(2 * shape / mean) * mp.ncdf(-b)
    return mp.ncdf(a) + second, mp.ncdf(-a) - second


def _both(tail):
    return lambda x, a, b: (tail((x - a) / b), tail((a - x) / b))


def _logistic(z):
    return 1 / (1 + mp.exp(-z))


def _hazard(h):
    return -mp.expm1(-h), mp.exp(-h)


EXACT_TAILS = {
    "gamma": _gamma_tails,
    "inversegaussian": _inverse_gaussian_tails,
    "normal": _both(mp.ncdf),
    "logistic": _both(_logistic),
    "cauchy": _both(lambda z: mp.atan2(1, -z) / mp.pi),
    "lognormal": lambda x, a, b: _both(mp.ncdf)(mp.log(x), a, b),
    "loglogistic": lambda x, a, b: _both(_logistic)(mp.log(x), mp.log(b), 1 / a),
    "exponential": lambda x, rate: _hazard(rate * x),
    "weibull": lambda x, a, b: _hazard((x / b) ** a),
    "gumbel": lambda x, a, b: _hazard(mp.exp((a - x) / b))[::-1],
}


@pytest.mark.parametrize(
    ("family", "parameters", "points"),
    [
        ("gamma", [9.2, 0.63], [1e-300, 1e-40, 0.01, 5, 14, 60, 500, 5000, 1e12]),
        ("gamma", [0.01, 1e30], [1e-300, 1e-20, 1e29, 1e31, 1e34]),
        ("gamma", [4e4, 1], [2e4, 3.3e4, 3.9e4, 40001, 4.1e4, 4.8e4, 1e5]),
        ("gamma", [6e4, 1], [100, 5e4, 5.9e4, 59800, 60001, 60400, 7e4, 1e7, 1e13]),
        ("gamma", [1e10, 1], [1e10 + k * 1e5 for k in (-900, -40, -5, -1, 1, 5, 40, 900)]),
        ("inversegaussian", [5.8, 51.6], [1e-6, 0.1, 4.9, 5.8, 30, 5000, 1e9]),
        ("inversegaussian", [1, 1e-20], [1e-24, 1e-20, 1e-9, 0.5, 40, 1e22, 1e28]),
        ("inversegaussian", [1, 1e10], [0.99, 0.99999, 1.00002, 1.01]),
        ("normal", [5, 2], [-1e4, -90, -60, 4, 30, 1e4]),
        ("lognormal", [1.7, 0.3], [1e-200, 1, 5000, 1e90]),
        ("exponential", [0.2], [1e-200, 1, 1e9]),
        ("weibull", [3, 6], [1e-200, 1e-5, 6, 5000]),
        ("logistic", [5, 1], [-1e5, 4, 1e5]),
        ("loglogistic", [5, 5], [1e-200, 4, 1e200]),
        ("gumbel", [5, 1.5], [-40, 4, 50, 1e5]),
        ("cauchy", [5, 1], [-1e200, 5, 7, 1e200]),
    ],
)
def test_far_tails_against_mpmath(family, parameters, points):
    with mp.workdps(60 if family == "inversegaussian" else 35):
        exact = [EXACT_TAILS[family](*map(mp.mpf, (x, *parameters))) for x in points]
        expected = np.array([[float(mp.log(tail)) for tail in pair] for pair in exact])
    ours = np.transpose(Distribution(family, parameters).log_tails(points))
    assert ours == pytest.approx(expected, rel=1e-8, abs=1e-12)


@pytest.mark.parametrize(("least", "most"), [(1e-3, 0.1), (0.5, 2), (5, 20), (80, 80), (0.01, 80)])
def test_gamma_tails_of_a_whole_batch_against_scipy(least, most):
    shapes = np.geomspace(least, most, 300)[:, None]
    chances = np.concatenate([[1e-200, 1e-9], np.linspace(0.01, 0.999, 90), [1 - 1e-12]])
    x = np.maximum(stats.gamma.ppf(chances, shapes), 1e-250)
    x[:, -1] += 300
    parameters = np.stack([shapes, np.ones_like(shapes)], axis=-1)
    with np.errstate(all="ignore"):
        ours = xlboot.fit(TOLL).family.log_tails(np.log(x), parameters)
    assert ours[0] == pytest.approx(stats.gamma.logcdf(x, shapes), rel=1e-12, abs=1e-12)
    assert ours[1] == pytest.approx(stats.gamma.logsf(x, shapes), rel=1e-10, abs=1e-12)


@pytest.mark.parametrize("shape", [0.003, 0.05, 0.3, 1, 29, 31, 1e4, 1e10])
def test_gamma_shape_solves_its_equation_in_high_precision(shape):
    logs = xlboot.fit(TOLL).family.draw(np.random.default_rng(2), np.array([shape, 1.0]), (30,))
    data = np.exp(np.maximum(logs, -690))
    with mp.workdps(50):
        gap = mp.log(mp.fsum(data) / 30) - mp.fsum(map(mp.log, data)) / 30
        exact = mp.exp(
            mp.findroot(lambda t: mp.log((t - mp.digamma(mp.exp(t))) / gap), -mp.log(gap))
        )
    assert xlboot.fit(data).parameters[0] == pytest.approx(float(exact), rel=1e-9)


@pytest.mark.parametrize("shape", [3, 400, 600, 1e6])
def test_sd_of_a_narrow_distribution_against_mpmath(shape):
    with mp.workdps(50):
        s = 1 / mp.mpf(shape)
        weibull = mp.sqrt(mp.gamma(1 + 2 * s) - mp.gamma(1 + s) ** 2)
        loglogistic = mp.sqrt(1 / mp.sincpi(2 * s) - 1 / mp.sincpi(s) ** 2)
    assert Distribution("weibull", [shape, 1]).sd == pytest.approx(float(weibull), rel=1e-9)
    assert Distribution("loglogistic", [shape, 1]).sd == pytest.approx(float(loglogistic), rel=1e-9)


def test_a_missing_moment_is_refused_with_the_reason():
    heavy = Distribution("loglogistic", [1.5, 2])
    assert heavy.mean == pytest.approx(stats.fisk(1.5, scale=2).mean())
    with pytest.raises(xlboot.NoAnswerError, match="has no sd"):
        _ = heavy.sd
    with pytest.raises(xlboot.NoAnswerError, match="has no mean"):
        _ = Distribution("cauchy", [0, 1]).mean


def test_cauchy_with_half_its_values_tied_has_no_fit():
    with pytest.raises(xlboot.NoAnswerError, match="half of the values"):
        xlboot.fit([1, 2, 2, 2, 5, 9], "cauchy")


def test_a_distribution_survives_pickling():
    copy = pickle.loads(pickle.dumps(Distribution("weibull", [2, 3])))
    assert (copy.family.name, copy.shape, copy.scale) == ("weibull", 2, 3)
