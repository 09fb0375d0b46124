"""Excel's numeric functions over arrays, against scipy and the balance of a loan."""

import numpy as np
import pytest
from scipy import stats

from xlboot.formulas.library.kernels import KERNELS

P = np.array([1e-12, 0.01, 0.4, 0.93, 1 - 1e-6])


def compute(name, *arguments):
    return KERNELS[name].compute(*arguments)


@pytest.mark.parametrize(
    ("stem", "parameters", "law"),
    [
        ("BETA", (0.5, 40), stats.beta(0.5, 40)),
        ("CHISQ", (3,), stats.chi2(3)),
        ("F", (4, 9), stats.f(4, 9)),
        ("GAMMA", (0.3, 2), stats.gamma(0.3, scale=2)),
        ("GAMMA", (5000, 2), stats.gamma(5000, scale=2)),
        ("LOGNORM", (0, 2), stats.lognorm(2)),
        ("NORM", (5, 2), stats.norm(5, 2)),
        ("T", (3,), stats.t(3)),
    ],
)
def test_continuous_distributions_against_scipy(stem, parameters, law):
    x = law.ppf(P)
    assert compute(f"{stem}.INV", P, *parameters) == pytest.approx(x, rel=1e-9, abs=0)
    both = compute(f"{stem}.DIST", x, *parameters, np.array([[1], [0]]))
    assert both == pytest.approx(np.array([P, law.pdf(x)]), rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("name", "parameters", "law"),
    [
        ("BINOM.DIST", (12, 0.3), stats.binom(12, 0.3)),
        ("BINOM.DIST", (10**8, 0.3), stats.binom(10**8, 0.3)),
        ("HYPGEOM.DIST", (100, 400, 1000), stats.hypergeom(1000, 400, 100)),
        ("NEGBINOM.DIST", (50, 0.2), stats.nbinom(50, 0.2)),
        ("POISSON.DIST", (800,), stats.poisson(800)),
    ],
)
def test_counts_against_scipy(name, parameters, law):
    k = law.ppf(P)
    assert compute(name, k, *parameters, 1) == pytest.approx(law.cdf(k), rel=1e-9, abs=0)
    assert compute(name, k + 0.5, *parameters, 0) == pytest.approx(law.pmf(k), rel=1e-9, abs=0)


@pytest.mark.parametrize("trials", [3, 10**6])
def test_the_binomial_inverse_against_scipy(trials):
    assert list(compute("BINOM.INV", trials, 0.3, P)) == list(stats.binom.ppf(P, trials, 0.3))


@pytest.mark.parametrize("due", [0, 1])
@pytest.mark.parametrize("rate", [0, 1e-9, 0.07])
def test_a_loan_is_repaid_period_by_period(rate, due):
    payment, balance, interest = compute("PMT", rate, 6, 1000, 0, due), 1000, []
    for period in range(6):
        interest.append(0 if due and period == 0 else -balance * rate)
        balance += payment - interest[-1]
    assert balance == pytest.approx(0, abs=1e-9)
    periods = np.arange(1, 7)
    assert compute("IPMT", rate, periods, 6, 1000, 0, due) == pytest.approx(interest)
    assert compute("PPMT", rate, periods, 6, 1000, 0, due) == pytest.approx(payment - interest)
    assert compute("PV", rate, 6, payment, 0, due) == pytest.approx(1000)
    assert compute("NPER", rate, payment, 1000, 0, due) == pytest.approx(6)
    assert compute("RATE", 6, payment, 1000, 0, due) == pytest.approx(rate, abs=1e-12)
    if rate:
        assert compute("CUMIPMT", rate, 6, 1000, 1, 4, due) == pytest.approx(
            sum(interest[:4]), abs=1e-9
        )


def test_rounding_goes_by_the_digits_shown():
    assert list(compute("ROUND", [2.675, -2.5, 1250, 1e300], [2, 0, -2, 20])) == [
        2.68,
        -3,
        1300,
        1e300,
    ]
    assert list(compute("INT", [4.35 * 100, -0.5, 2.999999999])) == [435, -1, 2]
    assert compute("ROUNDUP", 0.1 + 0.2, 1) == 0.3


def test_nan_is_a_bad_number_and_infinity_a_division_by_zero():
    np.testing.assert_equal(compute("LOG", [8, -1, 8], [2, 2, 1]), [3, np.nan, np.inf])
    assert np.isnan(compute("EXP", 1000))
