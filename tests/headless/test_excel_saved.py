"""The comparison with saved values tells every outcome apart."""

import pytest

from benchmarks.excel_saved import compare
from tests.headless.books import from_rows
from xlboot.formulas.library import FUNCTIONS
from xlboot.formulas.values import Values


@pytest.mark.parametrize(
    ("formula", "stored", "outcome"),
    [
        ("SQRT(2)", 1.4142135623731, "equal, with no warning"),
        ("SQRT(2)", 1.4142135, "differs, with no warning"),
        ("1=1", 1, "differs, with no warning"),
        ("BESSELJ(0,0)", 1, "equal, with a warning"),
        ("BESSELJ(0,0)", 2, "differs, with a warning"),
        ("MACRO()", 1, "refused"),
    ],
)
def test_outcomes(formula, stored, outcome):
    assert (
        compare(from_rows(f"<row><c><f>{formula}</f><v>{stored}</v></c></row>")).outcome == outcome
    )


def test_a_fault_that_shows_only_in_runs_is_caught(monkeypatch):
    faulty = FUNCTIONS["ABS"]._replace(on_arrays=lambda x: Values(x.numbers + (not x.is_fixed)))
    monkeypatch.setitem(FUNCTIONS, "ABS", faulty)
    found = compare(from_rows("<row><c><v>2</v></c><c><f>ABS(A1)</f><v>2</v></c></row>"))
    assert found.outcome == "differs, with no warning"
    assert found.details == ["S!B1 ['ABS']: Excel 2.0, in runs 3.0"]
