"""Built-ins that other calculators often get wrong.

The expected values are LibreOffice Calc 7.4's, except those marked as Excel's documented ones.
"""

import pytest

from tests.headless.books import calculated, down
from xlboot.functions import CellError

CELLS = (
    down("A", [4.3, 10.9, 4.7, 3.1, 4.7, 6.7, 0, -2.5])
    | down("B", [1, 4, 9, 16, 25, 36, 49, 64])
    | down("C", [1.5, "apple", None, "4", "Banana", '=""', "apple pie", 2])
    | down("D", [1, "=NA()", 3])
)
NAMES = {"x": "S!$A$1:$A$8", "y": "S!$B$1:$B$8", "mixed": "S!$C$1:$C$8", "faulty": "S!$D$1:$D$3"}
EXPECTED = {
    'TEXT(0.00012,"0.00E+00")': "1.20E-04",
    'TEXT(99999,"0.0E+00")': "1.0E+05",
    'TEXT(12345,"##0.0E+0")': "12.3E+3",
    'TEXT(-0.001,"0.00")': "0.00",
    'TEXT(-1.5,"0.0;(0.0)")': "(1.5)",
    'TEXT(0,"0.0;(0.0);""zero""")': "zero",
    'TEXT(1234567.891,"#,##0.00")': "1,234,567.89",
    'TEXT(1234567,"0.0,,""M""")': "1.2M",
    'TEXT(0.975,"0.#%")': "97.5%",
    'TEXT(5,"0.##")': "5.",  # Excel keeps the point
    'TEXT(1.005,"0.00")': "1.01",
    'TEXT(5551234,"000-0000")': "555-1234",
    'TEXT(-3,"$0.00")': "-$3.00",
    'TEXT(0.0004,"[<0.001]""<0.001"";0.000")': "<0.001",
    'TEXT(0.04,"[<0.001]""<0.001"";0.000")': "0.040",
    'TEXT(45000.75,"ddd d mmm yy h:mm AM/PM")': "Wed 15 Mar 23 6:00 PM",
    'TEXT(1.5,"[h]:mm")': "36:00",
    'TEXT(258.5/86400,"mm:ss.0")': "04:18.5",
    'TEXT("a","0.0")': "a",
    'TEXT(NA(),"0")': CellError.NA,
    '(1-0.9)*100&"%"': "10%",
    '1/3&""': "0.333333333333333",
    '10^-5&""': "0.00001",
    "LEN(1/3)": 17,
    'UPPER("é")': "É",
    "0.1+0.2=0.3": True,
    "SUMPRODUCT(--({0.1,0.2}+0.2=0.3))": 1,
    '"a"<"B"': True,
    'Z1=""': True,
    "ROUND(2.675,2)": 2.68,
    "FLOOR(0.3,0.1)": 0.3,
    "FLOOR(-2.5,-2)": -2,
    "CEILING(2.1,0.3)": 2.1,
    "_xlfn.CEILING.MATH(-5.5,2,-1)": -6,  # Excel
    "INT(LOG(1000))": 3,
    'COUNTIF(x,">="&4.7)': 4,
    'SUMPRODUCT(COUNTIF(x,">"&{1,4,5}))': 13,
    "SUMPRODUCT(mixed,y)": 129.5,
    "SUMPRODUCT(--ISERROR(faulty))": 1,
    "SUMPRODUCT(SQRT(y))": 36,
    "SUMPRODUCT(ROW(x))": 36,
    "SUMPRODUCT((A:A>4)*B:B)": 75,
    "SUM(CHOOSE({1,2,1},10,20))": 40,
    "LOOKUP(2,1/(x>5),y)": 36,
    "INDEX(FREQUENCY(x,{4.7;0}),1)": 4,
    "INDEX({1,2;3,4},2,1)": 3,
    "INDEX({1,2;3,4},3,1)": CellError.REF,  # Excel
    "INDEX(MMULT({1,2},{1,2,3;4,5,6}),3)": 15,
    "INDEX(MINVERSE({1,2;3,4}),2,1)": 1.5,
    "MDETERM({1,2;3,4})": -2.0,
    "SUM((A1,B2))": 8.3,
    "SUM(A1:B3 B2:C5)": 13,
    "ROWS(F$1:F999)": 999,  # its own cell is in the range
    "_xlfn.FORMULATEXT(D2)": "=NA()",
    "_xlfn.ISFORMULA(D1)": False,
    "_xlfn.LET(_xlpm.v,y,SUM(SQRT(_xlpm.v)))": 36,  # Excel
    'IFERROR(1/0,"#N/A")': "#N/A",
    "-2^2": 4,
    "2^(3^2)": 512,
    "1-(2-3)": 2,
}


@pytest.fixture(scope="module")
def results():
    book = calculated(CELLS | down("F", [f"={formula}" for formula in EXPECTED]), NAMES)
    return {formula: book.get(f"F{row}") for row, formula in enumerate(EXPECTED, 1)}


@pytest.mark.parametrize("formula", EXPECTED)
def test_against_calc(results, formula):
    expected = EXPECTED[formula]
    is_number = type(expected) is float
    assert results[formula] == (pytest.approx(expected, rel=1e-12) if is_number else expected)


def test_a_sum_across_sheets():
    book = calculated({"Jan!A1": 1, "Feb!A1": 2, "Mar!A1": 4, "A1": "=SUM(Jan:Mar!A1)"})
    assert book.get("S!A1") == 7
