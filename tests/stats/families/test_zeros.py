"""A share of zeros, and a family of positive values for the rest."""

import shutil

import numpy as np
import pytest
from scipy import stats

import xlboot
from tests.stats.tools import draws
from tests.support import TOLL, TOLL_FITS, all_numbers, cell, limits, printed, row, share, why
from xlboot import CellError, evaluate
from xlboot.functions import all_functions

DATA = [0.0] * 13 + TOLL
ZEROS, (SHAPE, SCALE) = 13 / 60, TOLL_FITS["gamma"][0]
REST = stats.gamma(SHAPE, scale=SCALE)
NO_R = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")


def test_the_fit_is_a_binomial_and_rs_gamma():
    assert row("FIT_MLE", DATA, "Zero + Gamma") == printed([ZEROS, SHAPE, SCALE])
    split = 13 * np.log(ZEROS) + 47 * np.log(1 - ZEROS)
    assert cell("FIT_LOGLIK", DATA, "zero+gamma") == printed(split + TOLL_FITS["gamma"][1])
    errors = np.sqrt(np.diag(evaluate("FIT_COV", DATA, "zero+gamma")))
    assert errors == printed([np.sqrt(ZEROS * (1 - ZEROS) / 60), 1.865387, 0.131337])
    assert [each[0] for each in evaluate("FIT_TABLE", DATA, "zero+gamma", 0.9, 10)] == [
        *("name", "zeros", "shape", "scale")
    ]


def test_its_functions_against_scipy():
    model = xlboot.fit(DATA, "zero+gamma").distribution
    assert model.cdf([-1, 0, 5]) == printed([0, ZEROS, ZEROS + (1 - ZEROS) * REST.cdf(5)])
    assert model.pdf([-1, 0, 5]) == printed([0, ZEROS, (1 - ZEROS) * REST.pdf(5)])
    median = REST.ppf((0.5 - ZEROS) / (1 - ZEROS))
    assert model.inv([0, 0.2, 0.5]) == pytest.approx([0, 0, median], rel=1e-6)
    variance = (1 - ZEROS) * REST.moment(2) - np.mean(DATA) ** 2
    assert (model.mean, model.sd) == pytest.approx((np.mean(DATA), variance**0.5), rel=1e-6)


def test_only_the_values_above_zero_are_tested():
    statistic, pvalue, _ = row("GOF_TEST", DATA, "zero+gamma")
    assert (statistic, pvalue) == (printed(TOLL_FITS["gamma"][2]), share(0.214, 1000))
    given = "ad", 0.9, 99, 0, None, [0.5, 9, 0.6]
    assert "not the share of zeros" in why("GOF_TEST", DATA, "zero+gamma", *given)


def test_the_limits_of_the_share_are_jeffreys_and_the_binomials():
    jeffreys = stats.beta(13.5, 47.5).interval(0.9)
    assert evaluate("PIVOT_CI", DATA, "zero+gamma", 0.9)[0][1:] == limits(*jeffreys, ZEROS, 1000)
    for sampling in "parametric", "nonparametric":
        replicates = np.array(evaluate("BOOT_PARAMS", DATA, "zero+gamma", 0.9, 1000, 0, sampling))
        assert (60 * replicates[:, 0] < 12.5).mean() == share(stats.binom.cdf(12, 60, ZEROS), 1000)


def test_censored_values_count_as_above_zero():
    weeks = [9, 13, ">13", 18, 23, ">28", 31, 34, ">45", 48, ">161", 5, 5, 8, 8, 12, ">16"]
    weeks += [23, 27, 30, 33, 43, 45, 0, 0]
    # R's survreg, on the 23 above zero
    assert row("FIT_MLE", weeks, "zero+weibull") == pytest.approx([0.08, 1.096609, 38.18681])


def test_with_a_resolution_less_than_one_unit_counts_as_one():
    data = np.append(np.ceil(stats.expon(0, 2).ppf(np.arange(0.5, 40) / 40)), [0] * 10)
    zeros, rate = row("FIT_MLE", data, "zero+exponential", 1)
    rest = data[data > 0]
    classes = stats.CensoredData(interval=np.c_[np.where(rest > 1, rest - 0.5, 0), rest + 0.5])
    assert zeros == 0.2
    assert 1 / rate == pytest.approx(stats.expon.fit(classes, floc=0)[1], rel=1e-4)


@pytest.mark.parametrize(
    "tool", ["excel", "arena", "anylogic", "python", pytest.param("r", marks=NO_R)]
)
def test_the_exports_draw_the_zeros(tool):
    whole = np.rint(np.multiply(DATA, 100))
    cases = (DATA, "zero+gamma"), (DATA, "zero+inversegaussian"), (whole, "zero+lognormal")
    count = 128 if tool == "excel" else 1000
    drawn = draws(tool, [cell("FIT_EXPORT", *each, tool) for each in cases], count)
    assert list((drawn == 0).mean(axis=1)) == [share(ZEROS, count)] * 3
    error = np.std(DATA) / count**0.5
    assert drawn.mean(axis=1) / [1, 1, 100] == pytest.approx(np.mean(DATA), abs=4 * error)
    assert (drawn[2] == np.rint(drawn[2])).all()


@pytest.mark.parametrize(
    ("data", "family", "reason"),
    [
        ([0, 0, 0, 2.5], "zero+gamma", "above zero has 1 value"),
        ([0, -1, 2, 3], "zero+uniform", "1 negative value (position 2)"),
        (DATA, "zero+normal", "unknown family"),
        (DATA, "gamma", '"zero+gamma" allows for zeros'),
    ],
)
def test_refusals(data, family, reason):
    assert isinstance(cell("FIT_MLE", data, family), CellError)
    assert reason in why("FIT_MLE", data, family)


def test_data_with_no_zeros():
    assert row("FIT_MLE", TOLL, "zero+gamma") == printed([0, SHAPE, SCALE])
    assert "no zeros" in why("FIT_MLE", TOLL, "zero+gamma")
    assert cell("FIT_EXPORT", TOLL, "zero+gamma", "r") == cell("FIT_EXPORT", TOLL, "gamma", "r")


def test_a_density_at_zero_is_not_ranked_beside_a_chance():
    assert "cannot be compared" in why("FIT_RANK", DATA, "normal, zero+gamma", 2)
    assert evaluate("FIT_RANK", DATA, "normal, zero+gamma", 2, 0, 0.1)[1][0] == "zero+gamma"


def test_the_coverage_of_the_share_against_the_binomial():
    zeros = np.arange(51)
    reach = 1.644854 * np.sqrt(zeros * (50 - zeros) / 50**3)
    expected = stats.binom.pmf(zeros, 50, 0.2)[np.abs(zeros / 50 - 0.2) <= reach].sum()
    found = row("CI_COVERAGE", "zero+gamma", [0.2, 2, 1], 50, "asymptotic", 0.9)
    assert found[0] == share(expected, 1000)


TAKERS = [
    name
    for name, function in all_functions().items()
    if {"family", "data"} <= {each.name for each in function.arguments}
]


@pytest.mark.parametrize("resolution", [None, 0.1])
@pytest.mark.parametrize("name", TAKERS)
def test_every_function_takes_best_as_the_family_that_fit_best_names(name, resolution):
    function = all_functions()[name]
    names = [each.name for each in function.arguments]
    given = dict(zip(names, function.example.arguments, strict=False))
    given |= {"data": DATA, "resamples": 40, "resolution": resolution, "outer": 2, "customers": 20}
    if "method" in given:
        del given["method"]
    recommended = cell("FIT_BEST", DATA, resolution)
    assert recommended.startswith("zero+")
    best, named = (
        evaluate(name, *({**given, "family": each}.get(argument) for argument in names))
        for each in ("best", recommended)
    )
    assert best == named
    assert all_numbers([[each for each in line if not isinstance(each, str)] for line in best])
