"""Whatever a function is given, it gives a value or a reason, and the same in every way."""

import random

import numpy as np
import pytest

from tests.headless.books import build, saved
from xlboot.formulas.addresses import Area
from xlboot.formulas.library import FUNCTIONS
from xlboot.formulas.library.kernels import KERNELS
from xlboot.formulas.library.random import DRAWING
from xlboot.formulas.values import as_cells, rearranged
from xlboot.headless import open_workbook
from xlboot.headless.calculation import Calculation
from xlboot.headless.draws import FixedDraws, SeededDraws
from xlboot.headless.own_functions import XlbootCalls
from xlboot.headless.program import Program

ROWS, WIDTH, FIRST = 4, 6, 10
CELLS = [0, 1, 2, 3, -1, 2.5, 1, 2, "a", "2", True, None, "#N/A"]
ARGUMENTS = """A@ B@ C@ A@ B@ A@:F@ A@:C@ D@:F@ A@:C@ D@:F@ A@:C@*2 A@:C@>1 TRANSPOSE(A@:C@)
    1 2 0 -1 "a" TRUE {1,2,3} {1,2;3,4} 1/0 1E300 LAMBDA(u,u) LAMBDA(u,v,u&v) IF(A@=1,B@:C@,D@)
    INDEX(A@:F@,B@) FILTER(A@:C@,D@:F@=1) OFFSET(A@,0,0,1,B@) _"""
# These give other values in another row.
OF_PLACE = {"ROW", "INDIRECT", "OFFSET", "SINGLE", *DRAWING}
NAMES = sorted((set(FUNCTIONS) - set(KERNELS)) | {"ROUND", "NORM.DIST", "GAMMAINV", "PMT"})


def random_formulas(rng):
    for name in NAMES:
        least, most = FUNCTIONS[name][:2]
        given = rng.choices(ARGUMENTS.split(), k=rng.randint(least, min(most, least + 2)))
        call = f"{name}({','.join(given).replace('_', '')})"
        yield name, rng.choice(["{}", "INDEX({},1,1)", "SUM({})", "COUNTA({})"]).format(call)


def calculated(rows, formulas, given=None):
    """For each row or run, the formulas' values; and the columns of those that are refused."""
    book = build({})
    for row, cells in enumerate(rows, 1):
        for column, cell in enumerate(cells, 1):
            book["S"].cell(row, column, cell)
        for column, formula in enumerate(formulas, FIRST):
            book["S"].cell(row, column, "=" + formula.replace("@", str(row)))
    inputs = Area("S", 1, 1, len(rows), WIDTH)
    program = Program(open_workbook(saved(book)).layout.giving([inputs]))
    draws = SeededDraws.of(0, np.arange(ROWS)) if given else FixedDraws()
    done = Calculation(program, draws, XlbootCalls(), {inputs: given} if given else {})
    values = done.values(Area("S", 1, FIRST, len(rows), FIRST + len(formulas) - 1))
    refused = {program.grid.cell(slot).left - FIRST for slot in done.problems}
    return as_cells(values).reshape(-1, len(formulas)).tolist(), refused, done.values(inputs)


def about(value):
    return pytest.approx(value, rel=1e-9, abs=1e-9) if type(value) is float else value


def differences(seed):
    rng = random.Random(seed)
    rows = [rng.choices(CELLS[: rng.choice([8, None])], k=WIDTH) for _ in range(ROWS)]
    names, formulas = zip(*random_formulas(rng), strict=True)
    together, refused, inputs = calculated(rows, formulas)
    alone = [calculated([row], formulas)[0][0] for row in rows]
    in_runs, also, _ = calculated(rows[:1], formulas, rearranged(lambda a: a[:, None], inputs))
    return [
        (formula, rows[row], alone[row][at], together[row][at], in_runs[row][at])
        for at, formula in enumerate(formulas)
        for row in range(ROWS)
        if at not in refused | also and names[at] not in OF_PLACE
        if [together[row][at], in_runs[row][at]] != [about(alone[row][at])] * 2
    ]


@pytest.mark.parametrize("seed", range(5))
def test_as_copies_as_runs_and_alone(seed):
    assert differences(seed) == []
