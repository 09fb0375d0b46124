"""Formulas on which release 0.2.0's two evaluators disagreed, in a cell and in BOOT_FORMULA."""

import numpy as np
import pytest

from tests.headless.books import down, near, values_of
from tests.support import TOLL
from xlboot import CellError, NoAnswerError, bootstrap_formula
from xlboot.formulas.text import as_written

CELLS = down("A", TOLL) | down("B", [0.1] * 47) | down("C", [1, 2, 3, 4])
NAMES = {"x": "S!$A$1:$A$47", "y": "S!$B$1:$B$47", "r": "S!$C$1:$C$4"}
ORDERED = sorted(TOLL)
OF_THE_DATA = {
    "SMALL(x,0.95*COUNT(x))": ORDERED[43],
    "LARGE(x,0.05*COUNT(x))": ORDERED[-3],
    "SLOPE(x,y)": CellError.DIV0,
    "CORREL(x,y)": CellError.DIV0,
    "SKEW(y)": CellError.DIV0,
    "INDEX(LINEST(x,y),1,1)+1": 1.0,  # a collinear column gets a slope of 0
    "AVERAGE(TREND(x,y))": float(np.mean(TOLL)),
    "MODE(ROUND(x,0))": float(np.bincount(np.floor(np.add(TOLL, 0.5)).astype(int)).argmax()),
    "AVERAGE(FILTER(x,x>6))": float(np.mean([each for each in TOLL if each > 6])),
    "SUM(MMULT(TRANSPOSE(x),x))": float(np.dot(TOLL, TOLL)),
    "INDEX(LOGEST(EXP(x),x),1,1)": float(np.e),
    "MAX(SCAN(0,x,LAMBDA(a,b,a+b)))": float(np.sum(TOLL)),
}


def test_in_a_cell():
    expected = OF_THE_DATA | {
        "INDEX(LINEST({1,3},{1,2}),1,1)": 2.0,
        'OR("TRUE",FALSE)': True,
        "AND(TRUE,)": False,
        '"1,000"+0': 1000.0,
        '"$5"+0': 5.0,
        "MATCH(3.5,r,0.5)": CellError.NA,
        'SWITCH(Y1,"",1,2)': 1.0,
        'TEXT(2,"dddd")': "Monday",  # Excel's calendar starts on a Sunday
        "LINEST(LN(r-1))": CellError.VALUE,
    }
    found = values_of(expected, CELLS, NAMES)
    assert found == {formula: near(value) for formula, value in expected.items()}


@pytest.mark.parametrize(("formula", "expected"), OF_THE_DATA.items())
def test_as_a_statistic(formula, expected):
    data = [[each, 0.1] for each in TOLL]
    if isinstance(expected, CellError):
        with pytest.raises(NoAnswerError, match=str(expected)):
            bootstrap_formula(formula, data)
    else:
        assert bootstrap_formula(formula, data, resamples=50).estimate == near(expected)


def test_a_criterion_rounds_its_number_as_text_would():
    rng = np.random.default_rng(0)
    numbers = rng.normal(size=20_000) * 10.0 ** rng.integers(-12, 14, 20_000)
    assert as_written(numbers).tolist() == [float(f"{each:.15g}") for each in numbers]
