"""What-if data tables, written as Excel saves them."""

import numpy as np
import pytest
from openpyxl.worksheet.formula import DataTableFormula
from scipy import stats

from tests.headless.books import build, down, read_by_openpyxl, saved
from xlboot.errors import InputError
from xlboot.headless import CalculationError, filling, open_workbook

# A price in A1 and a quantity in A2. The revenue is worked out on another sheet.
MODEL = {"A1": 2, "A2": 10, "A3": 1, "Work!A1": "=S!A1*S!A2-S!A3"}
DOWN = {"D1": "=Work!A1", "E1": "=A1+100", "C2": 3, "C3": "=C2+1"}
TWO_WAY = {"C1": "=Work!A1", "D1": 3, "E1": 4, "F1": 5, "C2": 20, "C3": 30}


def with_tables(cells, *tables):
    book = build(MODEL | cells)
    for table in tables:
        book["S"][table["ref"].partition(":")[0]] = DataTableFormula(**table)
    return open_workbook(saved(book))


@pytest.mark.parametrize(
    ("cells", "table", "expected"),
    [
        (DOWN, {"ref": "D2:E3", "r1": "A1"}, [[29, 103], [39, 104]]),
        (
            {"C2": "=Work!A1", "C3": "=A1+100", "D1": 3, "E1": 4},
            {"ref": "D2:E3", "r1": "A1", "dtr": "1"},
            [[29, 39], [103, 104]],
        ),
        (
            TWO_WAY,
            {"ref": "D2:F3", "r1": "A1", "r2": "A2", "dt2D": "1", "dtr": "1"},
            [[59, 79, 99], [89, 119, 149]],
        ),
    ],
)
def test_a_table_of_each_kind(cells, table, expected):
    book = with_tables(cells | {"H1": f"=SUM({table['ref']})"}, table)
    assert book.get(f"S!{table['ref']}") == expected
    assert (book.get("S!H1"), book.get("Work!A1"), book.notes) == (np.sum(expected), 19, [])


def test_a_table_follows_the_other_inputs_and_is_saved_as_a_table():
    book = with_tables(DOWN, {"ref": "D2:E3", "r1": "A1"})
    book.set("S!A3", 5)
    stored = read_by_openpyxl(book.to_bytes(), formulas=True)
    assert (stored["D2"].value.t, stored["D2"].value.r1, stored["D3"].value) == (
        "dataTable",
        "A1",
        35,
    )
    assert read_by_openpyxl(book.to_bytes(values_only=True), formulas=True)["D2"].value == 25
    with pytest.raises(InputError, match="part of the data table in S!D2:E3"):
        book.set("S!E3", 1)


def test_each_row_is_a_run_of_a_simulation():
    cells = {"B1": "=RAND()", "D1": "=B1", "E1": "=1-B1"}
    first, second = np.transpose(
        with_tables(cells, {"ref": "D2:E301", "r1": "B9"}).get("S!D2:E301")
    )
    assert stats.kstest(first, "uniform").pvalue > 1e-4
    assert first + second == pytest.approx(1)


def test_a_table_of_a_tables_total():
    outer = {"H1": "=SUM(D2:D3)", "G2": 1, "G3": 100}
    tables = {"ref": "D2:E3", "r1": "A1"}, {"ref": "H2:H3", "r1": "A2"}
    assert with_tables(DOWN | outer, *tables).get("S!H2:H3") == [[5], [698]]


def test_a_table_over_offset_and_an_xlboot_function():
    cells = down("J", [1, 2, 6]) | {"D1": "=NORMAL_MLE(OFFSET(J1,0,0,A1))", "C2": 2, "C3": 3}
    assert with_tables(cells, {"ref": "D2:D3", "r1": "A1"}).get("S!D2:D3") == [[1.5], [3]]


@pytest.mark.parametrize(
    ("cells", "table", "reason"),
    [
        (DOWN | {"D1": "=A1+SUM(E2:E3)"}, {}, "circular reference"),
        (DOWN, {"del1": "1"}, "input cell of this data table has been deleted"),
        ({}, {"ref": "D1:E2"}, "needs a row above"),
        (DOWN, {"ref": "D2:E99"}, "limit of 100 calculations"),
    ],
)
def test_a_faulty_table_is_refused(monkeypatch, cells, table, reason):
    monkeypatch.setattr(filling, "MAX_TABLE_WORK", 100)
    with pytest.raises(CalculationError, match=reason):
        with_tables(cells, {"ref": "D2:E3", "r1": "A1"} | table).recalculate()
