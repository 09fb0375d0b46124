"""The evidence for the functions that are trusted by their documented definitions."""

import datetime as dt
import math
import re
import statistics
from pathlib import Path

import pytest
from scipy import stats

from tests.headless.books import build, down, from_rows, near, saved, unzipped, values_of, zipped
from xlboot.formulas.library import FUNCTIONS
from xlboot.formulas.syntax import built_in_name
from xlboot.functions import CellError
from xlboot.headless import open_workbook
from xlboot.headless.borrowed import AS_DOCUMENTED, AS_SAVED
from xlboot.headless.own_functions import xlboot_function

TRUSTED = AS_SAVED | AS_DOCUMENTED | {name for name, f in FUNCTIONS.items() if f.is_trusted}
WORKBOOKS = Path(__file__).parents[2] / "workbooks"
X, Y = [3, 1, 4, 1, 5, 9], [2, 7, 1, 8, 2, 9]
CELLS = down("A", X) | down("B", Y)
NAMES = {"x": "S!$A$1:$A$6", "y": "S!$B$1:$B$6"}
LINE = stats.linregress(X, Y)
RATIO = statistics.variance(X) / statistics.variance(Y)
CASES = {
    "AGGREGATE(15,6,x/(y>5),3)": 9,
    'ARABIC("MCMXCIX")': 1999,
    "BETADIST(2,8,10,1,3)": stats.beta.cdf(2, 8, 10, 1, 2),
    "BETAINV(0.3,8,10,1,3)": stats.beta.ppf(0.3, 8, 10, 1, 2),
    "BINOMDIST(6,10,0.4,TRUE)": stats.binom.cdf(6, 10, 0.4),
    "CHIDIST(18,10)": stats.chi2.sf(18, 10),
    "CHIINV(0.05,10)": stats.chi2.isf(0.05, 10),
    "CHITEST({8,12,10},{10,10,10})": stats.chisquare([8, 12, 10]).pvalue,
    'CLEAN("a"&CHAR(9)&"b")': "ab",
    'CODE("Ab")': 65,
    "CONFIDENCE(0.05,2,16)": stats.norm.isf(0.025) / 2,
    "COVAR(x,y)": statistics.covariance(X, Y) * 5 / 6,
    "CRITBINOM(60,0.3,0.75)": stats.binom.ppf(0.75, 60, 0.3),
    "DATE(2023,15,1)": 45352,
    "ERROR.TYPE(1/0)&ERROR.TYPE(NA())&ERROR.TYPE(TAKE(x,0))": "2714",
    "EXPONDIST(0.2,10,FALSE)": 10 * math.exp(-2),
    "FDIST(3,6,4)": stats.f.sf(3, 6, 4),
    "FINV(0.01,6,4)": stats.f.isf(0.01, 6, 4),
    'FIXED(-1234.567,1)&" "&FIXED(1234.567,-1,TRUE)': "-1,234.6 1230",
    "FORECAST(7,y,x)": LINE.intercept + 7 * LINE.slope,
    "FORECAST.LINEAR(2,y,x)": LINE.intercept + 2 * LINE.slope,
    "FTEST(x,y)": 2 * stats.f.cdf(RATIO, 5, 5),
    "GAMMADIST(10,9,2,FALSE)": stats.gamma.pdf(10, 9, scale=2),
    "GAMMAINV(0.07,9,2)": stats.gamma.ppf(0.07, 9, scale=2),
    "GEOMEAN(x)": statistics.geometric_mean(X),
    'HYPERLINK("#S!A1","top")': "top",
    "HYPGEOMDIST(1,4,8,20)": stats.hypergeom.pmf(1, 20, 8, 4),
    "IFERROR(1/0,2)+IFERROR(3,4)": 5,
    "IRR({-100,0,121})": 0.1,
    "LOGINV(0.04,3.5,1.2)": stats.lognorm.ppf(0.04, 1.2, scale=math.exp(3.5)),
    "LOGNORMDIST(4,3.5,1.2)": stats.lognorm.cdf(4, 1.2, scale=math.exp(3.5)),
    "MODE(x)": 1,
    "NEGBINOMDIST(10,5,0.25)": stats.nbinom.pmf(10, 5, 0.25),
    "NORMDIST(42,40,1.5,FALSE)": stats.norm.pdf(42, 40, 1.5),
    "NORMINV(0.9,40,1.5)": stats.norm.ppf(0.9, 40, 1.5),
    "NORMSDIST(-7)": stats.norm.cdf(-7),
    "NORMSINV(0.975)": 1.959963984540054,
    "NPV(0.25,10,{25,125})": 88.0,
    "PERCENTILE(x,0.3)": 2.0,
    "PERCENTRANK(x,3.5)": 0.5,
    "POISSON(2,5,TRUE)": 18.5 * math.exp(-5),
    "QUARTILE(x,3)": 4.75,
    "RANK(1,x)&RANK(5,x,1)": "55",
    'REPLACE("abcd",2,2,"-")': "a-d",
    "ROMAN(499)": "CDXCIX",
    "STDEV(x)": statistics.stdev(X),
    "STDEVP(x)": statistics.pstdev(X),
    "SUBTOTAL(7,x)": statistics.stdev(X),
    "TDIST(1.9,60,2)": 2 * stats.t.sf(1.9, 60),
    "TINV(0.05,60)": stats.t.isf(0.025, 60),
    "INDEX(TOROW(A1:B6),4)": 7,
    "TTEST(x,y,2,3)": stats.ttest_ind(X, Y, equal_var=False).pvalue,
    "UNICHAR(960)": "π",
    'VALUE("$1,000")+VALUE("12:00")+VALUE("5%")': 1000.55,
    "VAR(x)": statistics.variance(X),
    "VARP(x)": statistics.pvariance(X),
    'WEEKDAY("2024-03-01")&WEEKDAY(45352,2)': "65",
    "WEIBULL(105,20,100,TRUE)": -math.expm1(-(1.05**20)),
    "XMATCH(1,x,0,-1)": 4,
    "ZTEST(x,2)": stats.norm.sf((statistics.mean(X) - 2) / stats.sem(X)),
}
# The first two are below, and the others in test_draws.py.
TESTED_APART = {"NOW", "TODAY", "RAND", "RANDARRAY", "RANDBETWEEN"}


@pytest.fixture(scope="module")
def results():
    return values_of(CASES, CELLS, NAMES)


@pytest.mark.parametrize("formula", CASES)
def test_against_scipy_or_the_definition(results, formula):
    expected = CASES[formula]
    assert results[formula] == near(float(expected) if isinstance(expected, float) else expected)


def test_no_function_is_trusted_without_a_case():
    assert set(re.findall(r"([A-Z.]+)\(", " ".join(CASES))) | TESTED_APART >= AS_DOCUMENTED


def test_now_and_today_follow_the_clock():
    now, today = values_of(["NOW()", "TODAY()"]).values()
    days = (dt.datetime.now() - dt.datetime(1899, 12, 30)) / dt.timedelta(days=1)
    assert now == pytest.approx(days, abs=0.01)
    assert today in {math.floor(now), math.floor(days)}


@pytest.mark.parametrize("path", sorted(WORKBOOKS.glob("*.xlsx")), ids=lambda path: path.stem)
def test_our_own_workbooks_call_only_trusted_functions(path):
    parts = b"".join(unzipped(path.read_bytes()).values()).decode(errors="ignore")
    formulas = " ".join(re.findall(r"<(?:f|definedName)\b[^>]*>([^<]+)", parts))
    called = set(re.findall(r"([\w.]+)\(", re.sub('"[^"]*"', "", formulas)))
    built_ins = {built_in_name(name) for name in called if not xlboot_function(name)}
    assert "IF" in built_ins
    assert built_ins <= TRUSTED


def notes_of(cells):
    return open_workbook(saved(build(cells))).notes


def test_an_unproven_function_calculates_and_is_named_with_its_cells():
    cells = {f"A{row}": "=IFERROR(BESSELJ(0,0),2)" for row in range(1, 11)} | {"B1": "=SUM(A:A)"}
    book = open_workbook(saved(build(cells)))
    assert book.get("B1") == 10
    listed = ", ".join(f"S!A{row}" for row in range(1, 9))
    assert book.notes == [f"BESSELJ has not been shown to match Excel; check {listed} and 2 more"]
    book.set("A1:A10", 1)
    assert book.notes == []


def test_an_unproven_function_is_found_inside_a_name():
    book = open_workbook(saved(build({"A1": "=wave"}, {"wave": "BESSELJ(0,0)"})))
    assert book.notes == ["BESSELJ has not been shown to match Excel; check S!A1"]


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ('COUNTIF(B1:B2,">2/3/2023")', "month first"),
        ("INT(B1)", "month first"),
        ("IRR({-100,230,-132})", "several rates of return"),
    ],
)
def test_a_trusted_function_warns_where_excel_could_give_another_value(formula, cause):
    (note,) = notes_of({"A1": f"={formula}", "B1": "2/3/2023"})
    assert re.fullmatch(f".*{cause}.*; check S!A1", note)


def test_a_value_that_the_file_keeps_outside_its_cell_gives_a_warning():
    cells = '<c t="e" vm="1"><v>#VALUE!</v></c><c><f>ERROR.TYPE(A1)</f></c><c><f>1</f></c>'
    (note,) = open_workbook(from_rows(f"<row>{cells}</row>")).notes
    assert note.endswith("is read as #VALUE!; check S!B1")


def test_precision_as_displayed_gives_a_warning():
    parts = unzipped(saved(build({"A1": "=1/3"})))
    book = parts["xl/workbook.xml"].replace(b"<calcPr", b'<calcPr fullPrecision="0"')
    (note,) = open_workbook(zipped(parts | {"xl/workbook.xml": book})).notes
    assert "precision as displayed" in note


def test_an_undefined_name_that_the_file_already_shows_as_such_is_an_ordinary_error():
    book = open_workbook(from_rows('<row><c t="e"><f>gone+1</f><v>#NAME?</v></c></row>'))
    book.recalculate()
    assert (book.get("A1"), book.notes) == (CellError.NAME, [])
