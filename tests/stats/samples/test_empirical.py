import numpy as np
import pytest
from scipy import integrate, optimize, stats

import xlboot
from tests.stats.samples.cases import REMISSION, TABLE, for_scipy, observed
from tests.support import TOLL, printed
from xlboot.stats.fitting.discrepancies import TESTS, gof_statistic
from xlboot.stats.numerics.tally import Tally
from xlboot.stats.samples.batches import Bounded
from xlboot.stats.samples.bounds import as_observations
from xlboot.stats.samples.empirical import empirical_classes


def test_kaplan_meier_against_r():
    assert xlboot.edf([10, 30, 50], REMISSION) == printed([0.217391, 0.558316, 0.917184])


def test_kaplan_meier_on_either_side_against_scipy():
    rng = np.random.default_rng(1)
    data, x = observed("right", rng.gamma(3, size=80), rng), np.linspace(0, 9, 50)
    expected = stats.ecdf(for_scipy(data)).cdf.evaluate(x)
    assert xlboot.edf(x, data) == pytest.approx(expected)
    mirrored = [f"<-{each[1:]}" if isinstance(each, str) else -each for each in data]
    inside = x < as_observations(data).lower.max()
    assert 1 - xlboot.edf(-x[inside], mirrored) == pytest.approx(expected[inside])


def test_a_table_gives_its_running_shares():
    assert xlboot.edf([3, 4, 5, 10, 99], TABLE) == pytest.approx(np.array([0, 7, 21, 44, 44]) / 47)


def test_turnbull_of_single_inspections_is_the_isotonic_regression():
    rng = np.random.default_rng(2)
    times = np.sort(rng.uniform(0, 3, 300))
    failed = rng.exponential(size=300) < times
    data = [f"{'<' if each else '>'}{time}" for each, time in zip(failed, times, strict=True)]
    expected = optimize.isotonic_regression(failed.astype(float)).x
    assert xlboot.edf(times, data) == pytest.approx(expected, abs=1e-8)


def test_turnbull_meets_the_conditions_for_a_maximum():
    rng = np.random.default_rng(3)
    x = rng.gamma(3, size=120)
    kinds = [
        observed(kind, part, rng)
        for kind, part in zip(("right", "left", "in"), np.split(x, 3), strict=True)
    ]
    known = as_observations([each for kind in kinds for each in kind])
    _, points, shares = empirical_classes(known)
    lower, upper = known.lower[:, None], known.upper[:, None]
    holds = (points <= upper) & ((points > lower) | (points == upper))
    # Gentleman and Geyer (1994): no class could gain likelihood by taking a larger share.
    pulls = (holds / (holds @ shares)[:, None]).mean(axis=0)
    assert shares.sum() == pytest.approx(1)
    assert pulls.max() == pytest.approx(1, abs=1e-7)


@pytest.mark.parametrize("test", TESTS)
def test_the_statistics_of_classes_are_the_usual_ones_on_exact_values(test):
    fit, x = xlboot.fit(TOLL), np.array([TOLL])
    with np.errstate(all="ignore"):
        found = gof_statistic(test, Bounded(fit.family, Tally.of(x, x)), 47, fit.parameters[None])
    assert found[0] == pytest.approx(xlboot.gof_test(TOLL, test=test, resamples=2).statistic)


@pytest.mark.parametrize("test", ["ad", "cvm"])
def test_the_statistics_of_a_table_against_quadrature(test):
    meanlog, sdlog = xlboot.fit(TABLE, "lognormal").parameters
    knots = stats.lognorm(sdlog, scale=np.exp(meanlog)).cdf([0, 3, 4, 5, 6, 7, 8, 10, np.inf])
    shares = np.array([0, 0, 7, 21, 27, 36, 41, 44, 47]) / 47

    def integrand(u):
        return 47 * (np.interp(u, knots, shares) - u) ** 2 / (u * (1 - u) if test == "ad" else 1)

    expected = integrate.quad(integrand, 0, 1, points=knots[1:-1])[0]
    found = xlboot.gof_test(TABLE, "lognormal", test=test, resamples=9).statistic
    assert found == pytest.approx(expected)


def test_the_distance_of_counts_is_taken_at_whole_numbers():
    data, k = np.random.default_rng(0).poisson(4, 60), np.arange(30)
    gaps = (data[:, None] <= k).mean(axis=0) - stats.poisson(data.mean()).cdf(k)
    found = xlboot.gof_test(data, "poisson", test="ks", resamples=9).statistic
    assert found == pytest.approx(np.abs(gaps).max())


@pytest.mark.parametrize("kind", ["right", "left", "interval"])
@pytest.mark.parametrize("resolution", [None, 1])
def test_a_statistic_is_the_same_alone_and_in_a_batch(kind, resolution):
    rng = np.random.default_rng(4)
    data = observed(kind, np.rint(rng.exponential(4, 30)) + 1, rng)
    fit = xlboot.fit(data, "exponential", resolution=resolution)
    parameters = np.tile(fit.parameters, (8, 1))
    with np.errstate(all="ignore"):
        batch = fit.sample.observe(rng.exponential(4, (8, 30)), rng)
        rows = (batch.tally.take(np.arange(8) == row) for row in range(8))
        alone = [Bounded(fit.family, each.where(each.counts > 0)) for each in rows]
        expected = [gof_statistic("ad", each, 30, parameters[:1])[0] for each in alone]
        assert gof_statistic("ad", batch, 30, parameters) == pytest.approx(expected)


def test_a_censored_test_has_power():
    x = np.random.default_rng(0).weibull(3, 100)
    data = [each if each < 0.9 else ">0.9" for each in x]
    assert xlboot.gof_test(data, "exponential", resamples=99).pvalue == 0.01
