import subprocess
import sys

import numpy as np
import pytest

from tests.bigcity import AFTER, AGAINST_R, BEFORE, CITIES
from tests.support import TOLL, cell, row, why
from xlboot.functions.typed.statistic import bootstrap_formula

HEADED = [["Before", "After"], *CITIES]


@pytest.mark.parametrize("formula", AGAINST_R)
def test_against_r(formula):
    estimate, percentile, bca, error = AGAINST_R[formula]
    for method, limits in (("percentile", percentile), ("bca", bca)):
        result = row("BOOT_FORMULA", formula, HEADED, method, 0.9, 20_000)
        assert result[0] == pytest.approx(estimate, rel=1e-8)
        # Four Monte Carlo errors of a limit in the long tail of these skewed statistics.
        assert result[1:3] == pytest.approx(limits, abs=0.15 * error)
        assert result[3] == pytest.approx(error, rel=0.04)


@pytest.mark.parametrize(
    ("formula", "statistic"),
    [
        ("AVERAGE(x)", "mean"),
        ("STDEV.S(x)", "sd"),
        ("PERCENTILE(x,0.9)", "p90"),
        ("KURT(x)", "kurtosis"),
    ],
)
def test_a_named_statistic_gets_the_resamples_of_boot_ci(formula, statistic):
    expected = row("BOOT_CI", TOLL, statistic, "bca")
    assert row("BOOT_FORMULA", formula, TOLL, "bca") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("formula", "data"),
    [
        ("SUM(y)/SUM(x)", CITIES),
        ("=sum(Y)/sum(before)", [[None, None], ["A title", None], *HEADED, ["", "NA"]]),
        ("SUM([in 1930])/SUM(in_1920)", [["In 1920", "in  1930"], *CITIES[::-1]]),
        ("SUM(x)/SUM(y)", [["y", "x"], *CITIES]),
        ("SUM(z)/SUM(y)", [[None if a < 50 else "big", str(a), b] for a, b in CITIES]),
        ("SUM(b)/SUM(a)", {"a": BEFORE, "b": np.array(AFTER)}),
    ],
)
def test_every_layout_gives_the_same_interval(formula, data):
    result = bootstrap_formula(formula, data)
    expected = row("BOOT_FORMULA", "SUM(after)/SUM(before)", HEADED)
    assert result.estimate == pytest.approx(expected[0])
    assert result.standard_error == pytest.approx(expected[3], rel=0.15)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("AVERAGE(x>2)", 0.6),
        ("AVERAGE(IF(x>2,x))", 5),
        ('AVERAGEIF(y,"a",x)-AVERAGEIF(y,"b",x)', 4 - 3),
        ('SUMPRODUCT((y="A")*x)/COUNTIF(y,"a")', 4),
        ("INDEX(LINEST(2*x+1,x),2)", 1),
    ],
)
def test_conditions_and_words(formula, expected):
    data = [[1, "a"], [2, "b"], [3, "a"], [4, "b"], [8, "a"]] * 4
    assert row("BOOT_FORMULA", formula, data)[0] == pytest.approx(expected)


def test_resamples_with_no_value_are_counted():
    data = [[1, 2], [2, 3], [4, 4]]
    assert "of 1,000 resamples have no value" in why("BOOT_FORMULA", "SLOPE(y,x)", data)


@pytest.mark.parametrize(
    ("formula", "data", "error", "reason"),
    [
        ("x/y", CITIES, "#VALUE!", "gives 49 values"),
        ("SUM(z)", HEADED, "#VALUE!", "the choices are x, y, before, after"),
        ("CORREL(x,y)", [["y", "t"], *CITIES], "#VALUE!", "the choices are y, t"),
        ("1+2", CITIES, "#VALUE!", "uses no column"),
        ("AVERAGE(5<x<10)", CITIES, "#VALUE!", "chains two comparisons"),
        ("SUM(x)/SUM(y)", [*CITIES, [5, None]], "#VALUE!", "row 50 of data has no y"),
        ("SUM(x)", [1, 2, "4,3", 5], "#VALUE!", 'row 3 of data holds "4,3"'),
        ("SUM(x)", [">4", 1, 2], "#NUM!", "needs exact values"),
        ("SUM(x)", [1, "#DIV/0!", 2], "#DIV/0!", "row 2 of data"),
        ("SUM(x)", ["only", 1], "#NUM!", "at least 2"),
        ("LN(-SUM(x))", TOLL, "#NUM!", "gives #NUM! for these data"),
        ("NPV(0.1,x)", TOLL, "#NUM!", "depends on the order"),
    ],
)
def test_refusals(formula, data, error, reason):
    assert str(cell("BOOT_FORMULA", formula, data)) == error
    assert reason in why("BOOT_FORMULA", formula, data)


def test_the_evaluator_loads_on_first_use_and_needs_no_formualizer():
    program = """
import sys
sys.modules["formualizer"] = None
import xlboot
xlboot.evaluate("BOOT_MEAN", [1, 2, 4])
assert "xlboot.formulas.values" not in sys.modules
assert xlboot.evaluate("BOOT_FORMULA", "MAX(x)", [1, 2, 4])[0][0] == 4
assert xlboot.evaluate("PERF_BAND", [1, 2, 4], "x^2", 3)[0][0] == 9
"""
    subprocess.run([sys.executable, "-c", program], check=True)
