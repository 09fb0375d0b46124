"""Calculating copies together, and runs together, never changes a value."""

import random

import numpy as np
import pytest

from tests.headless.books import build, calculated, down, near, saved
from xlboot.formulas.addresses import Area
from xlboot.formulas.values import as_cells
from xlboot.headless import open_workbook, program
from xlboot.headless.draws import SeededDraws
from xlboot.headless.program import Program
from xlboot.headless.runner import Runner

ROWS, COLUMNS, RUNS = 9, "BCDEFG", 5
# A cell reads only the columns to its left and the cells above it, so nothing is circular.
FORMS = """
    {left}+{up} | MAX(0,{up}+{left}-RAND()) | IF({left}>0.5,{up},{left}*2) | RANDBETWEEN(0,2)
    SUM({any}$1:{any}{above}) | AVERAGE({before}{row}:{before}$12) | IFERROR(1/{left},{up})
    INDEX({any}$1:{any}{above},RANDBETWEEN(1,{count}))
    SUM(OFFSET({any}$1,0,0,RANDBETWEEN(1,{count}))) | COUNTIF({before}:{before},">"&{left})
    IF(RAND()<0.3,"none",{left}) | IF(RAND()<0.2,NA(),{up})
    SUMIF({before}$1:{before}{row},"<1",$A$1:$A{row}) | INDEX({own}:{own},ROW()-1)+1 | {left}&""
    1/{left} | VLOOKUP({left},{before}$1:{before}$12,1,FALSE)
    CHOOSE(RANDBETWEEN(1,3),{up},{left},RAND())
    SUM(IF(RAND()<0.5,{before}$1:{before}{row},{left})) | MATCH(RAND(),{before}$1:{before}$12)
    SUM(RANDARRAY(RANDBETWEEN(1,3))) | MAX({any}$1:INDEX({any}:{any},ROW()-1))
    RANK({left},{before}:{before}) | COUNT({any}$1:{any}{above})
    INDIRECT("{any}"&RANDBETWEEN(1,{count})) | SUBTOTAL(9,{any}$1:{any}{above})
    SUMPRODUCT(--({before}$1:{before}$12>{left})) | MEDIAN({left},{up},RAND())
    ISTEXT({left})+N({up})
"""


def random_book(seed):
    rng = random.Random(seed)
    forms = [form.strip() for line in FORMS.strip().splitlines() for form in line.split("|")]
    cells = down("A", ["=RAND()"] * ROWS) | {f"{column}1": 0.5 for column in COLUMNS}
    for before, own in zip("A" + COLUMNS, COLUMNS, strict=False):
        form, other = rng.choice(forms), rng.choice("A" + COLUMNS)
        other = other if rng.random() < 0.5 and other <= own else own
        for row in range(2, ROWS + 1):
            places = {"left": f"{before}{row}", "up": f"{other}{row - 1}", "any": other}
            lines = {"row": row, "above": row - 1, "count": "ROW()-1"}
            cells[f"{own}{row}"] = "=" + form.format(before=before, own=own, **places, **lines)
    return saved(build(cells))


def alike(rows):
    return [list(map(near, row)) for row in rows]


@pytest.mark.parametrize("seed", [*range(25), 195, 236])  # the last two once seemed circular
def test_copies_together_or_singly(seed, monkeypatch):
    together = open_workbook(random_book(seed)).get(f"A1:G{ROWS}")
    monkeypatch.setattr(
        program, "_copies", lambda layout: [[at] for at in range(len(layout.formulas))]
    )
    assert open_workbook(random_book(seed)).get(f"A1:G{ROWS}") == alike(together)


@pytest.mark.parametrize("seed", range(25))
def test_runs_together_or_singly(seed):
    layout, last_row = open_workbook(random_book(seed)).layout, Area("S", ROWS, 1, ROWS, 7)

    def in_runs(numbers):
        draws = SeededDraws.of(seed, np.array(numbers))
        trial = SeededDraws.of(0, np.arange(min(2, len(numbers))))
        (values,), _ = Runner(Program(layout), [last_row], trial, {}).run(draws, {})
        return np.broadcast_to(as_cells(values), (len(numbers), 1, 7))[:, 0].tolist()

    assert in_runs(range(RUNS)) == alike([in_runs([run])[0] for run in range(RUNS)])


def test_a_growing_sum_inside_a_recurrence():
    cells = down("A", [1, *(f"=SUM(A$1:A{row})/{row}+1" for row in range(1, 300))])
    harmonic = sum(1 / n for n in range(1, 300))
    assert calculated(cells).get("A300") == pytest.approx(1 + harmonic)


def test_a_conditional_sum_is_not_circular_through_cells_that_it_passes_over():
    cells = down("A", "abc") | down("B", [None, "a", "b"]) | down("C", [1, 10, 100])
    cells |= down("D", [f"=C{row}+SUMIF(B$1:B$3,A{row},D$1:D$3)" for row in (1, 2, 3)])
    assert calculated(cells).get("D1:D3") == [[111], [110], [100]]
