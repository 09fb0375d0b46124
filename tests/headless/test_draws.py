"""RAND and its kin, and a model that is run on given cells."""

import numpy as np
import pytest
from scipy import stats

from tests.headless.books import build, calculated, down, from_rows, saved
from xlboot.formulas.addresses import parse_area
from xlboot.formulas.values import as_cells, of_cells
from xlboot.functions import CellError
from xlboot.headless import open_workbook
from xlboot.headless.draws import SeededDraws
from xlboot.headless.program import Program
from xlboot.headless.runner import Runner

N = 200


def area(address):
    return parse_area("S", address)


@pytest.mark.parametrize(
    ("formula", "law"),
    [
        ("RAND()", stats.uniform()),
        ("RAND()-RAND()", stats.triang(0.5, -1, 2)),
        ("draw-draw", stats.triang(0.5, -1, 2)),
        ("(RANDBETWEEN(1,1E9)-RANDBETWEEN(1,1E9))/1E9", stats.triang(0.5, -1, 2)),
        ("SUM(RANDARRAY(1,1,2,3)-RANDARRAY(1,1,2,3))", stats.triang(0.5, -1, 2)),
        ("MAX(RANDARRAY(2,2))", stats.beta(4, 1)),
    ],
)
def test_every_call_draws_independently(formula, law):
    book = open_workbook(saved(build(down("A", [f"={formula}"] * N), {"draw": "RAND()"})))
    assert stats.kstest(np.ravel(book.get(f"A1:A{N}")), law.cdf).pvalue > 1e-4


def test_a_variable_of_let_is_drawn_once():
    assert calculated({"A1": "=LET(u,RAND(),u-u)"}).get("A1") == 0


def test_each_cell_of_an_array_formula_draws_for_itself_unless_a_range_is_wanted():
    book = calculated({"A1:A9": "=-LN(RAND())", "B1:B9": "=SUM(RAND())"})
    assert [len(set(column)) for column in zip(*book.get("A1:B9"), strict=True)] == [9, 1]


def test_a_change_of_inputs_leaves_the_draws_alone():
    book = calculated({"A1": 0, "A2": "=IF(A1,RAND(),0)", "A3": "=RAND()+A1"})
    before = book.get("A3")
    book.set("A1", 1)
    assert book.get("A3") == before + 1


def test_randbetween_refuses_ends_in_the_wrong_order():
    assert calculated({"A1": "=RANDBETWEEN(2,1)"}).get("A1") is CellError.NUM


def run(book, output, cell, inputs):
    """The output for each of some values of one cell, as runs of one batch."""
    program = Program(book.layout.giving([area(cell)]))
    draws = SeededDraws.of(0, np.arange(len(inputs)))
    given = {area(cell): of_cells(inputs, (len(inputs), 1, 1))}
    (values,), _ = Runner(program, [area(output)], draws, given).run(draws, given)
    return as_cells(values).ravel().tolist()


def test_only_what_the_outputs_need_is_calculated_and_it_follows_the_given_cells():
    cells = down("A", ["=1+1", 3]) | {"B1:B2": "=A1:A2*{0;10}", "C1": "=B2+A1", "D1": "=MACRO()"}
    book = open_workbook(saved(build(cells)))
    assert run(book, "C1", "A1", [5.0, 6.0]) == [35, 36]
    assert run(book, "C1", "A2", [4.0, None]) == [42, 2]


def test_the_cells_that_offset_leads_to_are_calculated():
    cells = down("B", ["=10", "=C1*2", "=OFFSET(D1,1,0)"]) | {"C1": 7, "D1:D2": "={1;2}*C1"}
    book = open_workbook(saved(build(cells | {"E1": "=OFFSET(B1,A1,0)+1"})))
    assert run(book, "E1", "A1", [0.0, 1.0, 2.0]) == [11, 15, 15]


def test_a_dynamic_array_changes_size_from_run_to_run():
    spill = '<c r="B1" cm="1"><f t="array" ref="B1">SEQUENCE(A1)</f></c>'
    book = open_workbook(from_rows(f"<row>{spill}<c><f>SUM(B1:B9)</f></c></row>"))
    assert run(book, "C1", "A1", [4.0, 2.0, 3.0]) == [10, 3, 6]
