"""Inputs on which advice can mislead. The right values are from R 4.2 or from theory."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import xlboot
from tests.stats.tools import draws
from tests.support import TOLL, cell, row, why
from xlboot import CellError
from xlboot.stats.families import EVERY_FAMILY
from xlboot.stats.samples.bounds import as_observations
from xlboot.templates.building import default_resolution


def case(name):
    """The values, with the resolution that `xlboot new --family best` gives them."""
    column = xlboot.read_data(Path(__file__).parent / "cases" / f"{name}.csv")
    return column.values, default_resolution(as_observations(column.values), "best", column.counts)


def drawn(data, resolution=None, count=2000):
    export = cell("FIT_EXPORT", data, cell("FIT_BEST", data, resolution), "numpy", resolution)
    return draws("numpy", [export], count)[0]


def test_two_closed_days():
    data, resolution = case("two_closed_days")
    zeros, shape, scale = row("FIT_MLE", data, "zero+gamma")
    assert (zeros, shape, 1 / scale) == pytest.approx((2 / 60, 5.59, 0.175), rel=2e-3)
    assert row("FIT_MLE", data, "best", resolution)[0] == 2 / 60
    assert cell("FIT_INV", 0.95, data, "best", resolution) == pytest.approx(53.6, rel=0.05)
    assert not xlboot.gof_test(data, "best", resamples=99, resolution=resolution).rejected


def test_one_zero_does_not_hide_a_long_tail():
    data, resolution = case("skewed_one_zero")
    call = data, 0.7 / np.mean(data), "best", "calibrated-interval", 0.95, 1000, 0, None, resolution
    wait, lower, upper = row("WAIT_BAND", *call)
    # The data's own moments give 47, and an exponential's limits end at 31.
    assert wait > 31
    assert lower < 47
    assert upper is CellError.NUM or upper > 47
    assert "but the data's is" in why("WAIT_BAND", data, 0.1, "exponential")


def test_whole_seconds_with_one_zero():
    data, resolution = case("one_zero_seconds")
    assert cell("FIT_BEST", data, resolution) == cell("FIT_BEST", data) == "zero+lognormal"
    assert row("FIT_MLE", data, "best", resolution)[1:] == pytest.approx([7.98, 0.526], rel=1e-3)


def test_claim_counts():
    data, resolution = case("claim_counts")
    assert cell("FIT_BEST", data, resolution) == "negativebinomial"
    assert row("FIT_MLE", data, "best", resolution) == pytest.approx([0.319, 0.923], abs=5e-4)
    assert not (drawn(data, resolution) % 1).any()


def test_early_failures_say_nothing_of_later_life():
    data, resolution = case("early_failures_only")
    warning = "the data say nothing about values past 1,000, which 97%"
    assert warning in xlboot.advise_family(data, resamples=40, resolution=resolution).reason
    assert warning in why("FIT_EXPORT", data, "weibull", "arena")
    assert warning in why("WAIT_BAND", data, 1e-30, "gamma", "interval", 0.9, 40)
    assert np.isfinite(drawn(data, resolution)).all()


@pytest.mark.parametrize("seed", range(8))
def test_overdispersed_counts_export_the_ranked_fit(seed):
    data = np.random.default_rng(seed).negative_binomial(0.5, 0.5 / 8.5, 60)
    assert EVERY_FAMILY[cell("FIT_BEST", data)].discrete
    x = drawn(data)
    assert x.min() == 0
    assert not (x % 1).any()
    # The likelihood of each of these families is greatest at the data's own mean.
    assert x.mean() == pytest.approx(data.mean(), abs=4 * x.std() / x.size**0.5)


@pytest.mark.parametrize("seed", range(4))
def test_one_zero_hardly_changes_the_recommendation(seed):
    data = np.random.default_rng(seed).gamma(2, 1, 200).round(2) + 0.01
    assert cell("FIT_BEST", [*data, 0]) == f"zero+{cell('FIT_BEST', data)}"
    assert row("FIT_MLE", [*data, 0], "best")[1:] == row("FIT_MLE", data, "best")


@pytest.mark.parametrize("seed", range(3))
def test_whole_hours_and_the_same_in_minutes(seed):
    hours = np.ceil(np.random.default_rng(seed).exponential(90, 200))
    assert cell("FIT_BEST", hours) == cell("FIT_BEST", 60 * hours)
    assert cell("FIT_BEST", hours, 1) == cell("FIT_BEST", 60 * hours, 60)


@pytest.mark.parametrize(
    ("law", "resolution", "counts", "are_counts"),
    [
        (stats.binom(10, 0.6), None, None, True),
        (stats.binom(10, 0.6), 1, None, False),
        (stats.poisson(300), None, None, True),
        (stats.nbinom(0.6, 0.6 / 150), None, None, True),
        (stats.lognorm(0.5, scale=120), None, None, False),
        (stats.lognorm(0.5, scale=120), None, True, True),
    ],
)
def test_which_whole_numbers_are_counts(law, resolution, counts, are_counts):
    data = np.rint(law.ppf(np.arange(0.5, 80) / 80))
    assert EVERY_FAMILY[cell("FIT_BEST", data, resolution, counts)].discrete == are_counts


def test_fractions_cannot_be_counts():
    assert "counts are whole numbers" in why("FIT_BEST", TOLL, None, True)


def test_a_fit_with_no_finite_mean_says_so():
    data = stats.fisk(0.7).ppf(np.arange(0.5, 60) / 60)
    assert "no finite mean" in why("FIT_EXPORT", data, "loglogistic", "excel")
    assert "no finite mean" in why("FIT_BEST", data)
    assert "no finite mean" in xlboot.advise_family(data, resamples=40).reason
    assert "has no mean" in why("WAIT_BAND", data, 0.01, "loglogistic")


def test_a_mean_far_beyond_the_follow_up_says_so():
    lives = stats.lognorm(4).ppf(np.arange(0.5, 60) / 60)
    data = [each if each < 10 else ">10" for each in lives]
    for call in ("FIT_EXPORT", data, "lognormal", "r"), ("WAIT_BAND", data, 1e-5, "lognormal"):
        assert "nothing about values past 10, yet this fit's mean is" in why(*call)


def test_the_columns_of_a_frame_are_not_pooled_in_silence():
    frame = pd.DataFrame({"wait": [1.2, 2.4, 3.1], "cost": [410.0, 520.0, 480.0]})
    assert "(wait, cost) are pooled" in xlboot.fit(frame).notes[0]
    assert "pooled" in xlboot.export_fit(frame, "best", "r").notes[-1]
    assert "pooled" in xlboot.bootstrap(frame).notes[0]
    assert xlboot.fit(frame[["wait"]]).notes == xlboot.fit(frame["wait"]).notes == ()


def test_a_tied_family_is_offered_where_the_winner_would_be_a_table():
    family, behind, text = row("FIT_EXACT", TOLL, "excel")
    # R's log-likelihoods and estimates
    assert (family, behind) == ("lognormal", pytest.approx(2 * (94.187488 - 94.074998), abs=1e-5))
    assert text.startswith("=LOGNORM.INV(RAND(),1.703289,0.326855")
    assert row("FIT_EXACT", TOLL, "numpy")[:2] == ["inversegaussian", 0]
    counts = stats.nbinom(0.5, 0.05).ppf(np.arange(0.5, 200) / 200)
    assert "FIT_EXPORT gives a table" in why("FIT_EXACT", counts, "excel")
