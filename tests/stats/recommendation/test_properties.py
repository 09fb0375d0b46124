"""What holds of the recommendation for any sample."""

import numpy as np
import pytest

import xlboot
from tests.stats.recommendation.samples import made_up
from tests.stats.tools import draws
from tests.support import cell, row, why
from xlboot import CellError
from xlboot.stats.families import EVERY_FAMILY

SEEDS = range(32)


def check_the_ranked_fit_can_be_used(seed):
    data, resolution = made_up(seed).recorded()
    name = cell("FIT_BEST", data, resolution)
    if name is CellError.NUM:
        assert "empirical" in why("FIT_BEST", data, resolution)
        assert isinstance(cell("FIT_EXPORT", data, "empirical", "excel"), str)
        return
    first = xlboot.evaluate("FIT_ADVICE", data, 0.95, 99, 1, resolution)[1]
    assert first[0] == name
    assert first[2] == cell("FIT_LOGLIK", data, name, None, resolution)
    assert row("FIT_MLE", data, name, resolution) == row("FIT_MLE", data, "best", resolution)
    test = xlboot.gof_test(data, name, resamples=99, seed=1, resolution=resolution)
    assert first[6] == test.pvalue
    assert len(test.replicates) > 99 / 2
    assert len(first[7]) <= 255
    assert ("empirical" in first[7]) == first[7].startswith("No family will do")
    assert test.rejected == ("rejected" in first[7].replace("It is not rejected", "")) or (
        first[7].startswith("No family will do at")
    )
    for tool in "excel", "arena", "anylogic", "python", "r":
        export = cell("FIT_EXPORT", data, name, tool, resolution)
        assert export == cell("FIT_EXPORT", data, "best", tool, resolution)
        assert "inf" not in export
        assert "nan" not in export


def check_the_export_draws_possible_values(seed):
    case = made_up(seed)
    data, resolution = case.recorded()
    export = cell("FIT_EXPORT", data, "best", "numpy", resolution)
    if export is CellError.NUM:
        assert cell("FIT_BEST", data, resolution) is CellError.NUM
        return
    (x,) = draws("numpy", [export], 1000)
    assert np.isfinite(x).all()
    if (case.upper > 0).all() or (case.lower >= 0).all():
        # A share of 1 in 1000 gives more than 7 once in 100,000 times.
        assert (x < 0).sum() <= 7
    has_zeros = (case.upper == 0).any() and (case.lower >= 0).all()
    is_small = case.upper.max() <= 20
    if (case.record in ("counts", "whole") and has_zeros) or (case.record == "counts" and is_small):
        assert (x == np.rint(x)).all()


def check_the_unit_does_not_matter(seed):
    case = made_up(seed)
    names = [cell("FIT_BEST", *case.recorded(factor)) for factor in (1, 60, 1 / 7)]
    measurements = [
        name for name in names if name is CellError.NUM or not EVERY_FAMILY[name].discrete
    ]
    assert len(set(measurements)) <= 1 or case.record == "counts"
    assert len(set(measurements) - {CellError.NUM}) <= 1


def check_a_doubtful_fit_says_so(seed):
    case = made_up(seed)
    data, resolution = case.recorded()
    if cell("FIT_BEST", data, resolution) is CellError.NUM:
        return
    fit = xlboot.fit(data, "best", resolution=resolution)
    mean, sd = row("FIT_MOMENTS", data, "best", resolution)
    if np.isinf(case.upper).any() and fit.distribution.cdf(case.lower.max()) < 0.5:
        expected = "the data say nothing about values past"
    elif CellError.NUM in (mean, sd):
        expected = "no finite"
    elif case.record in ("exact", "zeros", "whole") and not 1 / 3 < sd / case.lower.std() < 3:
        expected = "but the data's is"
    else:
        return
    assert expected in why("FIT_BEST", data, resolution)
    assert expected in why("FIT_ADVICE", data, 0.95, 99, 1, resolution)
    assert expected in why("FIT_EXPORT", data, fit.family.name, "r", resolution)
    band = "PERF_BAND", data, "CDF(x)", 1, fit.family.name, "interval", 0.9, 99, 1, None, resolution
    assert expected in why(*band)


PROPERTIES = (
    check_the_ranked_fit_can_be_used,
    check_the_export_draws_possible_values,
    check_the_unit_does_not_matter,
    check_a_doubtful_fit_says_so,
)


@pytest.mark.parametrize("seed", SEEDS)
def test_any_sample(seed):
    # One test for them all, as they share their fits.
    for check in PROPERTIES:
        check(seed)
