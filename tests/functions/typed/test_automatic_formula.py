"""BOOT_FORMULA with "auto": shares, limited ranges, and values that a few rows decide."""

import math

import numpy as np
import pytest
from scipy import stats

from tests.support import TOLL, row, why
from xlboot.formulas.parser import parse
from xlboot.functions.typed.possible import possible_range

INF = math.inf


def limits(formula, data):
    return row("BOOT_FORMULA", formula, data, "auto", None, 200)[1:3]


@pytest.mark.parametrize(
    ("formula", "data", "successes", "trials"),
    [
        ("AVERAGE(x)", [0] * 20, 0, 20),
        ("=sum(x)/count(x)", [1] + [0] * 24, 1, 25),
        ("AVERAGE(x>100)", TOLL, 0, 47),
        ('COUNTIF(x,"<100")/ROWS(x)', TOLL, 47, 47),
        ('AVERAGEIF(y,"a",x)', [[0, "a"], [1, "b"]] * 12, 0, 12),
    ],
)
def test_a_share_gets_the_binomials_limits(formula, data, successes, trials):
    exact = stats.binomtest(successes, trials).proportion_ci()
    assert limits(formula, data) == pytest.approx(list(exact))


def test_the_mean_of_sparse_counts_against_rs_poisson_test():
    assert limits("AVERAGE(x)", [2, 1, *[0] * 13]) == pytest.approx([0.0412448082, 0.5844848713])


@pytest.mark.parametrize("formula", ["SUM(x)", "MEDIAN(x)", "60*AVERAGE(x)", "AVERAGE(x-y)"])
def test_other_statistics_of_zeros_are_not_taken_for_shares(formula):
    assert "not certainty" in why("BOOT_FORMULA", formula, [[0, 0]] * 20, "auto", None, 50)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("SUM(cost)/SUM([cost])", (0, INF)),
        ("SUM(gain)/SUM(cost)", (-INF, INF)),
        ("SUM(cost)/SUM(gain)", (-INF, INF)),
        ("100*AVERAGE(gain>5)", (0, 100)),
        ("1-SUM(part)/COUNT(part)", (0, 1)),
        ("AVERAGE(cost)-MEDIAN(cost)", (-INF, INF)),
        ("-STDEV.S(gain)", (-INF, 0)),
        ("CORREL(gain,cost)", (-1, 1)),
        ("AVERAGE(IF(gain>0,2,-3))", (-3, 2)),
        ('AVERAGEIF(part,">0",gain)', (-INF, INF)),
        ("LN(AVERAGE(cost))", (-INF, INF)),
    ],
)
def test_the_range_of_a_formula(formula, expected):
    columns = {"cost": (0, INF), "gain": (-INF, INF), "part": (0, 1)}
    assert possible_range(parse(formula), columns) == expected


def test_limits_stay_within_the_range():
    assert limits("SUM(x)/SUM(y)", [[0.1, 2], [0.3, 3], [0.2, 2], [0.4, 5], [50, 3]])[0] == 0
    assert limits("CORREL(x,y)", [[1, 1], [2, 3], [3, 2], [4, 4], [5, 6], [6, 6]])[1] == 1


def test_one_far_row_widens_the_limits_to_the_jackknifes():
    x = np.append(np.linspace(0, 1, 19), 8)
    y = np.append(np.sin(40 * x[:-1]), 30)
    slopes = [stats.linregress(np.delete(x, at), np.delete(y, at)).slope for at in range(20)]
    freedom = 2 * 20 / (stats.kurtosis(slopes, fisher=False) - 1)
    reach = stats.t.isf(0.025, freedom) * np.std(slopes) * math.sqrt(19)
    slope, data = stats.linregress(x, y).slope, np.column_stack([x, y])
    assert limits("SLOPE(y,x)", data)[0] == pytest.approx(slope - reach)
    assert "a few observations decide" in why("BOOT_FORMULA", "SLOPE(y,x)", data, "auto", None, 200)
