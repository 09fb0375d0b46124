"""The method "auto" for data that are mostly zeros, and for statistics with a limited range."""

import numpy as np
import pytest
from scipy import stats

import xlboot
from tests.support import row, why

SPARSE_DEMAND = [0, 0, 0, 0, 2, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0]


def limits(data, statistic="mean"):
    return row("BOOT_CI", data, statistic, "auto")[1:3]


def test_sparse_counts_against_rs_poisson_test():
    assert limits(SPARSE_DEMAND) == pytest.approx([0.0412448082, 0.5844848713])
    assert "Poisson" in why("BOOT_CI", SPARSE_DEMAND, "mean", "auto")


@pytest.mark.parametrize("unit", [1, 10, 1e-6])
def test_a_few_amounts_against_fay_and_feuers_formula_in_r(unit):
    data = np.array([2.5, 11, 0.4, *[0] * 17]) * unit
    assert np.divide(limits(data), unit) == pytest.approx([0.05113201, 3.19716228])


@pytest.mark.parametrize(("value", "expected"), [(0, [0, 0.168433471]), (1, [0.831566529, 1])])
def test_twenty_zeros_or_ones_against_rs_binom_test(value, expected):
    assert limits([value] * 20) == pytest.approx(expected)
    assert "binomial" in why("BOOT_CI", [value] * 20, "mean", "auto")
    assert row("BOOT_CI", [value] * 20, "mean", "percentile")[1:3] == [value, value]


@pytest.mark.parametrize("model", [stats.poisson(0.2), stats.nbinom(0.3, 0.3 / 0.7)])
def test_sparse_counts_keep_their_level(model):
    trials = 400
    samples = model.rvs((trials, 30), random_state=0)
    results = [xlboot.bootstrap(each, method="auto", level=0.9, resamples=99) for each in samples]
    covered = np.mean([each.lower <= model.mean() <= each.upper for each in results])
    assert covered > 0.9 - 4 * np.sqrt(0.9 * 0.1 / trials)
    assert min(each.lower for each in results) >= 0


@pytest.mark.parametrize("statistic", ["mean", "trim10", "cv", "sd"])
def test_no_limit_is_negative_for_data_that_are_not(statistic):
    data = [0.1, 0.3, 0.2, 0.4, 50]
    assert limits(data, statistic)[0] == 0
    assert "the lower limit is cut from -" in why("BOOT_CI", data, statistic, "auto")


def test_shares_stay_below_one_and_signed_values_are_not_cut():
    assert limits([0.99, 0.98, 0.97, 1, 0.5])[1] == 1
    signed = [-0.1, 0.3, 0.2, 0.4, 50]
    assert limits(signed)[0] <= stats.ttest_1samp(signed, 0).confidence_interval().low + 1e-9


@pytest.mark.parametrize("gains", [[1, *[0] * 19], [2, 1, *[0] * 13], [0.1, 0.3, 0.2, 0.4, 50]])
def test_paired_differences_can_be_negative(gains):
    lower = row("BOOT_DIFF", gains, [0] * len(gains), None, True)[1]
    assert lower <= stats.ttest_1samp(gains, 0).confidence_interval().low + 1e-9 < 0
