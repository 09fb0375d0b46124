import math

import numpy as np
import pytest

from tests.support import FAMILIES, SCIPY, TOLL, TOLL_FITS, cell, row, why
from xlboot import CellError, evaluate


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("-3^2", 9),
        ("0-3^2", -9),
        ("-x^2", 4),
        ("2^3^2", 64),
        ("2^-1", 0.5),
        ("= 1 + 2*3\n- 8/4/2", 6),
        ("50%*x", 1),
        ("(1<2)+(1>=2)+(x=2)+(x<>2)", 2),
        ("0.1+0.2=0.3", 1),
        ("if(X>1, 10, 1/0)", 10),
        ("IF(x<1, 10)", 0),
        ("IF(AND(x>1, OR(FALSE, NOT(x>5))), 1, 2)", 1),
        ("IFERROR(LN(-x), 7)", 7),
        ("MIN(3, x, 4) + MAX(3, x) + SUM(1, x) + AVERAGE(1, x)", 9.5),
        ("EXP(1) * LN(x) + SQRT(ABS(-9))", math.e * math.log(2) + 3),
        ("LOG(100) + LOG(8, x) + LOG10(1e3)", 8),
        ("ROUND(2.5, 0) + ROUND(-1.005, 2) + INT(-0.5) + MOD(-1, 3)", 2.99),
        ("GAMMA(5) + NORM.S.INV(0.5) + COS(PI())", 23),
        ("shape * scale - mean", 0),
        ("((x>1)=1) + (x>1=TRUE) + ((x>5)>0)", 2),
        ("MAX(x,) + IF(x>1,,5)", 2),
        ("VLOOKUP(x, {0,10;2,20;5,30}, 2)", 20),
    ],
)
def test_excels_meaning(formula, expected):
    assert row("PERF_BAND", TOLL, formula, 2) == pytest.approx([expected] * 3)


@pytest.mark.parametrize(
    "formula",
    ["1/0", "1/(1/0)", "LN(0)", "SQRT(-x)", "0^0", "NA()^0", "MIN(1, NA())", "IF(NA(), 1, 1)"],
)
def test_errors_spread(formula):
    assert row("PERF_BAND", TOLL, formula, 2) == [CellError.NUM] * 3
    assert "undefined" in why("PERF_BAND", TOLL, formula, 2)


def test_a_formula_undefined_for_some_replicates_has_no_band():
    estimate, *band = row("PERF_BAND", TOLL, "SQRT(mean - x)", 5.7)
    assert (estimate, band) == (pytest.approx((np.mean(TOLL) - 5.7) ** 0.5), [CellError.NUM] * 2)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_distributions_functions_against_scipy(family):
    model = SCIPY[family](*TOLL_FITS[family][0])
    estimate, lower, upper = row("PERF_BAND", TOLL, "INV(0.9) * CDF(x) + PDF(x)", 6, family)
    assert estimate == pytest.approx(model.ppf(0.9) * model.cdf(6) + model.pdf(6), rel=1e-5)
    assert lower < estimate < upper


@pytest.mark.parametrize(
    ("family", "formula"),
    [
        ("uniform", "MAX(min, max) + MIN(min, max) - 2 * mean"),
        ("triangular", "min + mode + max - 3 * mean"),
        ("normalmixture", "weight * mean1 + (1 - weight) * mean2 - mean + 0 * SD1"),
    ],
)
def test_a_parameter_may_be_named_like_a_function_or_a_cell(family, formula):
    result = row("PERF_BAND", TOLL, formula, 1, family, "interval", 0.9, 40)
    assert result == pytest.approx([0, 0, 0], abs=1e-9)


@pytest.mark.parametrize("method", ["band", "interval", "asymptotic-band", "asymptotic-interval"])
def test_the_papers_formula_is_wait_band(method):
    formula = "(1+shape)*shape*scale^2*x / (2*(1-shape*scale*x))"
    own = evaluate("PERF_BAND", TOLL, formula, [0.05, 0.1], "gamma", method)
    assert np.array(own) == pytest.approx(
        np.array(evaluate("WAIT_BAND", TOLL, [0.05, 0.1], "gamma", method))
    )


@pytest.mark.parametrize(
    ("formula", "error", "reason"),
    [
        ("rate * x", "#VALUE!", "the choices are x, mean, sd, shape, scale"),
        ("A1 + 1", "#VALUE!", "unknown name in the formula 'A1'"),
        ("mean.real", "#VALUE!", "unknown name"),
        ("RAND()", "#VALUE!", "unknown function"),
        ("__import__('os')", "#VALUE!", "cannot hold"),
        ("IF(x;1;2)", "#VALUE!", "commas between arguments"),
        ("IF(5<x<10,1,0)", "#VALUE!", "write AND(5<x, x<10)"),
        ("x=1=0", "#VALUE!", "chains two comparisons"),
        ("{1,2}*x", "#VALUE!", "gives 2 values"),
        ("CDF(1,2)", "#VALUE!", "CDF takes 1 argument, not 2"),
        ("x**2", "#VALUE!", "cannot be read"),
        ("x mean", "#VALUE!", "cannot be read"),
        ("0,5*x", "#VALUE!", "cannot be read"),
        ("(x", "#VALUE!", "cannot be read"),
        ("LN(1, 2)", "#VALUE!", "LN takes 1 argument, not 2"),
        ("", "#VALUE!", "empty"),
        (0.0, "#VALUE!", "empty"),
        ("x+" * 600 + "x", "#NUM!", "the limit is 1,000"),
        ("(" * 40 + "x" + ")" * 40, "#NUM!", "nests more than 32"),
        ("-" * 900 + "x", "#NUM!", "nests more than 32"),
        ("x+" * 150 + "x", "#NUM!", "more than 100 operations"),
        ("x+" * 450 + "x", "#NUM!", "more than 100 operations"),
        ("x" + "%" * 990, "#NUM!", "more than 100 operations"),
    ],
)
def test_refusals(formula, error, reason):
    assert str(cell("PERF_BAND", TOLL, formula, 1)) == error
    assert reason in why("PERF_BAND", TOLL, formula, 1)
