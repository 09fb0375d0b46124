"""Calculated references, hidden rows, and sheets' names."""

import pytest

from tests.headless.books import build, calculated, down, saved, values_of
from xlboot.functions import CellError
from xlboot.headless import open_workbook

POWERS = down("A", [1, 2, 4, 8])
REFERENCES = {
    "SUM(OFFSET(A4,0,0,-3))": 14,
    "OFFSET(A1,-1,0)": CellError.REF,
    "IFNA(OFFSET(A1,NA(),0),7)": 7,
    'INDIRECT("nowhere")': CellError.REF,
    'ISREF(INDIRECT("nowhere"))': False,
    "ROW(INDEX(A1:A4,3))": 3,
    "ROWS(part)": 2,
    "SUMPRODUCT(part*10)": 60,
    'DATA_STATISTIC(IF(part=0,"",part))': 3,
    "DATA_STATISTIC(part)+SUMPRODUCT(part)": 9,
    "SUM(IF(TRUE,A2,A1):A4)": 14,
    "INDEX(CHOOSE(2,A1:A2,A3:A4),2)": 8,
    "ISFORMULA(OFFSET(Z1,1,0))": True,
    "INDEX(Z:Z,1)+1": 15,  # its own column is no cycle
}


def test_references_that_are_calculated():
    names = {"part": "INDEX(S!$A:$A,2):INDEX(S!$A:$A,3)"}
    assert values_of(REFERENCES, POWERS, names) == REFERENCES


@pytest.mark.parametrize("sheet", ["sheet1", "SHEET1", "Sheet1", "It's 日本"])
def test_a_sheet_of_any_name(sheet):
    cells = POWERS | down("D", [f"=A{row}" for row in range(1, 5)])
    book = calculated({f"{sheet}!{address}": value for address, value in cells.items()})
    quoted = sheet.replace("'", "''")
    assert book.get(f"'{quoted}'!D1:D4") == [[1], [2], [4], [8]]


@pytest.mark.parametrize(
    ("formula", "hidden", "filtered"),
    [
        ("SUBTOTAL(109,A1:A5)", 13, 13),
        ("SUBTOTAL(109,OFFSET(A1,0,0,4))", 13, 13),
        ('SUBTOTAL(102,INDIRECT("A2:A4"))', 2, 2),
        ("SUBTOTAL(9,A1:A5)", 15, 13),
        ("AGGREGATE(9,1,A1:A5)", 13, 13),
        ("AGGREGATE(15,7,A1:A4,2)", 4, 4),
    ],
)
def test_subtotals_leave_out_hidden_rows_and_other_subtotals(formula, hidden, filtered):
    book = build(POWERS | {"A5": "=SUBTOTAL(9,A1:A4)", "C1": f"={formula}"})
    book["S"].row_dimensions[2].hidden = True
    assert open_workbook(saved(book)).get("C1") == hidden
    book["S"].auto_filter.ref = "A1:A4"
    book["S"].auto_filter.add_filter_column(0, ["4", "8"])
    assert open_workbook(saved(book)).get("C1") == filtered
