"""What cannot be calculated is reported, and Ctrl-C is never mistaken for a cell's error."""

import signal

import pytest

from tests.headless.books import build, calculated, saved
from xlboot.headless import CalculationError, calculate, open_workbook


@pytest.mark.parametrize("wrapper", ["={}", "=IFERROR({},0)"])
@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ("MY_MACRO(1)", "unknown function MY_MACRO"),
        ("[1]!MY_MACRO(1)", "unknown function"),
        ("SUM(1+*2)", "cannot be parsed"),
        ("B2+1", "circular reference"),
        ("SUM(B:B)", "circular reference"),
        ("[1]Sheet1!A1", "another workbook"),
        ("[1]!rate", "another workbook"),
        ("Gone!A1", "does not exist"),
        ("dta", "dta is not defined"),
        ("loop", "defined by itself"),
        ("macro", "unknown function MY_MACRO"),
        ("ROUND(1)", "ROUND does not take 1 argument"),
        ("SUM(_xlfn.SEQUENCE(9999,9999))", "more than 2,000,000 cells"),
        ('TEXT(1.5,"# ?/?")', "fraction"),
        ('INDIRECT("R1C1",FALSE)', "R1C1"),
        ("LET(f,LAMBDA(g,g(g)),f(f))", "nested too deeply"),
    ],
)
def test_a_formula_that_cannot_be_evaluated_is_reported_with_its_cell(wrapper, formula, reason):
    cells = {"A1": 1, "B2": wrapper.format(formula)}
    with pytest.raises(CalculationError, match=f"S!B2: .*{reason}") as raised:
        calculated(cells, {"loop": "loop+1", "macro": "MY_MACRO()"})
    assert list(raised.value.problems) == ["S!B2"]


@pytest.mark.parametrize(
    "cells",
    [
        {"A1": "=IFERROR(B1,0)", "B1": "=IFERROR(A1,0)"},
        {"A1": "=IFERROR(B2,0)", "B1:B2": "=IFERROR(A1+{1;2},0)"},
        {"A1": "=SUMPRODUCT(B2:B3*1)", "B1:B3": "=A1+{1;2;3}"},
    ],
)
def test_a_cycle_through_several_cells(cells):
    with pytest.raises(CalculationError, match="S!A1, S!B1: circular reference"):
        calculated(cells)


def test_many_problems_make_a_short_message_and_a_full_list():
    with pytest.raises(CalculationError, match="S!A4 and 96 more: unknown function") as raised:
        calculated({f"A{row}": "=NOPE()" for row in range(1, 101)})
    assert len(raised.value.problems) == 100


THREE_CALLS = saved(build({f"A{row}": f"=BOOT_MEAN({{1;2;{row}}})" for row in (1, 2, 3)}))


def test_progress_counts_the_calls():
    seen = []
    calculate(THREE_CALLS, progress=lambda done, total: seen.append((done, total)))
    assert list(dict.fromkeys(seen)) == [(0, 3), (1, 3), (2, 3), (3, 3)]


def test_ctrl_c_inside_a_callback_stops_at_once_and_leaves_the_workbook_usable():
    book, seen, handler = open_workbook(THREE_CALLS), [], signal.getsignal(signal.SIGINT)

    def interrupt(done, _total):
        seen.append(done)
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        book.recalculate(interrupt)
    assert seen == [0, 1]
    assert signal.getsignal(signal.SIGINT) is handler
    assert book.get("A3") == 2
