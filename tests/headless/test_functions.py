"""Excel's functions on the arguments that other calculators often get wrong.

The expected values are Excel's as reported, or follow from the function's definition.
"""

import math

import pytest
from scipy import stats

from tests.headless.books import down, near, values_of
from xlboot.functions import CellError

NA, NUM, VALUE, DIV0 = CellError.NA, CellError.NUM, CellError.VALUE, CellError.DIV0
COLUMNS = {
    "before": [1, None, 3, 4, 9],
    "after": [2, 5, None, 6, 10],
    "shares": [0.2, 0.6, 0.9, None, None],
    "faulty": [1, "=NA()", 3, 4, 5],
    "flows": [-100, 30, None, 50, 60],
    "counts": [12, 18, 30, 42, 6],
    "mixed": [23, "23", True, "pear", '=""'],
    "fruit": ["apple", "Fig", "pear", "plum", "quince"],
}
CELLS = {
    k: v
    for c, cells in zip("ABCDEFGH", COLUMNS.values(), strict=True)
    for k, v in down(c, cells).items()
}
NAMES = {name: f"S!${c}$1:${c}$5" for c, name in zip("ABCDEFGH", COLUMNS, strict=True)}

# Given to six figures.
REPORTED = {
    "T.TEST(before,after,2,1)": 0.0571910,
    "T.INV.2T(0.05,2.9)": 4.30265,
    "POISSON.DIST(20000,20000,TRUE)": 0.501881,
    "GAMMA.DIST(19999.3,10000,2,TRUE)": 0.499934,
    "IRR(flows)": 0.167949,
    "IPMT(0.1,3,3,8000,0,1)": -265.861,
    "GAMMA(-0.5)": -3.54491,
}
SKIPPED_ARGUMENTS = {
    "LINEST({3,5,7.5},{1,2,3},,TRUE)": 2.25,
    "TREND({3,5,7.5},,4)": 29 / 3,
    "SUM(SEQUENCE(,3,,2))": 9,
    "ADDRESS(2,3,,FALSE)": "R2C3",
    'CONCATENATE("a",,"b")': "ab",
    "VLOOKUP(20,counts,1,)": NA,
    'XLOOKUP("q",fruit,counts,,1)': 6,
    "SUM(OFFSET(counts,1,,2))": 48,
    "AVERAGE(4,)": 2,
    "DDB(1000,0,4,1,)": 500.0,
}
DEGREES_OF_FREEDOM = {
    "T.DIST(1.5,4.9,TRUE)": stats.t.cdf(1.5, 4),
    "CHISQ.INV.RT(0.1,3.7)": stats.chi2.isf(0.1, 3),
    "F.DIST.RT(2,2.5,7.5)": stats.f.sf(2, 2, 7),
    "CONFIDENCE.T(0.1,2,9.9)": stats.t.isf(0.05, 8) * 2 / 3,
    "CONFIDENCE.T(0.1,2,1)": DIV0,
    "T.DIST(1,0.9,TRUE)": NUM,
}
CRITERIA = {
    'COUNTIF(shares,">50%")': 2,
    'COUNTIF(counts,">$1,000")': 0,
    'COUNTIF(shares,"<12:00")': 1,
    "COUNTIF(mixed,23)": 2,
    'COUNTIF(mixed,"<>23")': 4,
    'COUNTIF(mixed,">0")': 1,
    'COUNTIF(mixed,"true")': 1,
    'COUNTIF(mixed,"")': 1,
    'COUNTIF(mixed,"=")': 0,
    'COUNTIF(fruit,"P*")': 2,
    'COUNTIF(fruit,"<g")': 2,
    "COUNTIF(faulty,NA())": 1,
    'SUMIF(counts,">15",faulty)': NA,
    'AVERAGEIF(counts,">15",faulty)': NA,
    'MAXIFS(faulty,counts,">15")': NA,
    'SUMIF(counts,">20",faulty)': 7,
    'SUMIF(OFFSET(F1,0,0,4),">20",D1)': 7,
    'AVERAGEIF(counts,">99")': DIV0,
    'SUMIFS(counts,A1:A4,">0")': VALUE,
    'COUNTIFS(C:C,"",A:A,">0")': 2,
    "COUNTBLANK(C:C)": 1_048_573,
    'COUNTIFS(Row!$1:$1,"<>1")': 16_383,
}
LOOKUPS = {
    "MATCH(9.9E+307,before)": 5,
    "MATCH(2,{1,2,2,2,3})": 4,
    "MATCH(5,{9,7,4},-1)": 2,
    'MATCH("f?g",fruit,0)': 2,
    "VLOOKUP(1/0,counts,1,FALSE)": DIV0,
    "VLOOKUP(12,counts,2,FALSE)": CellError.REF,
    'VLOOKUP(3,A1:B5,2,FALSE)&"|"': "|",
    "HLOOKUP(2.5,{1,2,3;4,5,6},2)": 5,
    "LOOKUP(4,{1,10;3,30;5,50})": 30,
    "XLOOKUP(10,counts,fruit,,-1)": "quince",
    "XLOOKUP(7,{9,7,7,4},{1,2,3,4},,0,-1)": 3,
    'XLOOKUP(1,counts,fruit,"none")': "none",
    "SUM(XLOOKUP(18,counts,A1:B5))": 5,
    'SUM(XLOOKUP("fig",fruit,counts):XLOOKUP("plum",fruit,counts))': 90,
    "XMATCH(8,{9,7,4},1,-2)": 1,
    "INDEX(counts,-1)": VALUE,
    "IFERROR(ROWS(FILTER(counts,counts>99)),0)": 0,
    "INDEX(SORT(before,1,-1),2)": 4,
    "INDEX(SORTBY(fruit,counts),1)": "quince",
    'ROWS(UNIQUE({"a";"A";1;1}))': 2,
    "INDEX(HSTACK({1;2},3),2,2)": NA,
    "SUM(TAKE(counts,-2),DROP(counts,4))": 54,
}
ERRORS_ARE_VALUES = {
    "ISERROR(STDEV(faulty))": True,
    'ISNUMBER(FIND("a",D2))': False,
    "IFNA(MEDIAN(faulty),7)": 7,
    'COUNTIF(faulty,CONCAT("x",D2))': 1,
    'COUNT(1/0,"3","x",TRUE)': 2,
    'AVERAGE(1,"x")': VALUE,
}
OTHERS = {
    "MODE.SNGL({2,2,2,1,1,1,3,3})": 2,
    "INDEX(MODE.MULT({3,1,1,3}),2)": 1,
    "BINOM.DIST(0,10,0,FALSE)": 1,
    'NORM.S.DIST(0,"TRUE")': 0.5,
    "GCD(counts)": 6,
    "LCM(F1:F3)": 180,
    "MULTINOMIAL(2,3,4)": 1260,
    "SUMXMY2(before,after)": 6,
    "PROB({1,2,3},{0.2,0.3,0.5},2,3)": 0.8,
    "0^0": NUM,
    "0^-1": DIV0,
    "(-8)^(1/3)": -2.0,
    "QUOTIENT(TRUE,1)": VALUE,
    'IF("true",1,2)': 1,
    'AND("TRUE",before)': True,
    "INDEX({1,2}+{1,2,3},3)": NA,
    "SUMPRODUCT(MIN(IF(counts>0,before)))": 0,  # a blank that IF picks counts as 0
    "NPV(0.1,flows)": -100 / 1.1 + 30 / 1.1**2 + 50 / 1.1**3 + 60 / 1.1**4,
    "MIRR(flows,0.1,0.2)": math.cbrt((30 * 1.44 + 50 * 1.2 + 60) / 100) - 1,
    "XNPV(0.1,{-100,121},{1,731})+1": 1.0,
    "XIRR({-100,121},{1,731})": 0.1,
    "INDEX(LINEST({1;2;4},{1,2;2,4;3,6}),1)": 0,  # the second variable is twice the first
    "EDATE(DATE(2024,1,31),1)-DATE(2024,2,29)": 0,
    "TIME(0,0,-1)": NUM,
    'SEARCH("é*T","un Été")': 4,
}
EXPECTED = SKIPPED_ARGUMENTS | DEGREES_OF_FREEDOM | CRITERIA | LOOKUPS | ERRORS_ARE_VALUES | OTHERS


@pytest.fixture(scope="module")
def results():
    return values_of([*REPORTED, *EXPECTED], CELLS | {"Row!A1": 1, "Row!B1": 2}, NAMES)


@pytest.mark.parametrize("formula", REPORTED)
def test_against_excels_reported_values(results, formula):
    assert float(f"{results[formula]:.6g}") == REPORTED[formula]


@pytest.mark.parametrize("formula", EXPECTED)
def test_against_the_definitions(results, formula):
    expected = EXPECTED[formula]
    assert results[formula] == near(float(expected) if isinstance(expected, float) else expected)


def test_linest_gives_the_standard_errors_of_scipy():
    x, y = [1, 2, 4, 7, 9], [2.1, 2.9, 5.2, 8.8, 9.9]
    line = stats.linregress(x, y)
    expected = {(1, 2): line.intercept, (2, 1): line.stderr, (2, 2): line.intercept_stderr}
    expected |= {(3, 1): line.rvalue**2, (4, 1): (line.slope / line.stderr) ** 2, (4, 2): 3}
    formulas = [f"INDEX(LINEST(B1:B5,A1:A5,,TRUE),{row},{column})" for row, column in expected]
    found = values_of(formulas, down("A", x) | down("B", y))
    assert list(found.values()) == pytest.approx(list(expected.values()))


def test_a_range_that_many_formulas_share_gives_each_its_own_answer():
    cells = down("A", [f"=MOD({n}*7,40)" for n in range(40)]) | down("B", range(40))
    lookups = {f"VLOOKUP({n * 7 % 40},$A$1:$B$40,2,FALSE)": n for n in range(4)}
    counts = {f'COUNTIF($A$1:$A$40,"<{n}")+COUNTIF($A$1:$A$40,{n})': n + 1 for n in range(4)}
    assert values_of(lookups | counts, cells) == lookups | counts


def test_criteria_on_a_long_range_follow_the_same_rules():
    cells = down("A", [*(n / 100 for n in range(99)), "7", True]) | down("B", [2] * 101)
    expected = {
        'COUNTIF(A1:A101,">50%")': 48,
        'COUNTIF(A:A,"<"&1E-5)': 1,
        "COUNTIF(A1:A101,7)": 1,
        'SUMIF(A1:A101,">=0.9",B1)': 18,
        'SUMIF(A1:A101,">=0.9",C1)': NA,
        'SUMIF(A1:A101,"<0.9",C1)': 0,
    }
    assert values_of(expected, cells | {"C95": "=NA()"}) == expected
