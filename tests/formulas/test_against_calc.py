"""Random formulas have Calc's values: cell by cell, as a block of copies, and as runs."""

import random
import re

import numpy as np
import pytest
from openpyxl.utils import FORMULAE

from benchmarks.in_calc import convert
from tests.formulas.calls import CALLS
from tests.headless.books import build, saved
from tests.hosts.calc.running import require_office
from xlboot import CellError
from xlboot.formulas.addresses import Area, column_letters
from xlboot.formulas.library import FUNCTIONS
from xlboot.formulas.values import as_cells, calculated, of_cells
from xlboot.headless import open_workbook
from xlboot.headless.draws import SeededDraws
from xlboot.headless.program import Program
from xlboot.headless.runner import Runner

ROWS, FIRST_FORMULA, MIXTURES = 8, 60, 150
WORDS = ["up", "Down", "flat", "UP"]
SINGLES = {
    "p": lambda rng: rng.uniform(0.02, 0.98),
    "s": lambda rng: rng.uniform(0.5, 6),
    "z": lambda rng: rng.uniform(-3, 3),
    "k": lambda rng: rng.randint(1, 3),
    "m": lambda rng: rng.randint(4, 9),
    "n": lambda rng: rng.randint(10, 20),
    "b": lambda rng: rng.random() < 0.5,
    "w": lambda rng: rng.choice(WORDS),
    "c": lambda rng: rng.choice([">1", "<=2", 2, "up", "<>up", "d*", "<>2"]),
    "e": lambda rng: rng.choice([1.5, "up", None, "#N/A", "#DIV/0!"]),
}
RANGES = {
    "x": lambda rng: [rng.uniform(0.5, 6) for _ in range(6)],
    "y": lambda rng: [rng.uniform(0.5, 6) for _ in range(6)],
    "i": lambda rng: [rng.randint(1, 3) for _ in range(6)],
    "r": lambda rng: [rng.choice([2, -1.5, 3.25, None, "up", "Down"]) for _ in range(5)] + [1],
    "o": lambda rng: sorted(rng.uniform(0, 6) for _ in range(6)),
}
WIDTH = 2 * len(SINGLES) + 6 * len(RANGES)
CALLED = re.compile(r"([A-Z][A-Z0-9.]*)\(")


def inputs(rng):
    """Two of each kind of single value, and then the ranges."""
    singles = [draw(rng) for draw in SINGLES.values() for _ in range(2)]
    return singles + [cell for draw in RANGES.values() for cell in draw(rng)]


def filled(call, rng):
    """For xlboot and for Calc, with @ for the row. In a pair, a placeholder is always one cell."""

    def address(found):
        if found[1] in RANGES:
            first = 1 + 2 * len(SINGLES) + 6 * list(RANGES).index(found[1])
            return f"{column_letters(first)}@:{column_letters(first + 5)}@"
        which = 0 if "~" in call or "RANDB" in call else rng.randrange(2)
        return f"{column_letters(1 + 2 * list(SINGLES).index(found[1]) + which)}@"

    text = re.sub(r"(?<!\{)\{([a-z])\}", address, call).replace("{{", "{").replace("}}", "}")
    ours, _, theirs = text.partition("~")
    return ours, theirs or ours


def random_formulas(rng):
    """Every call once, and then pairs of the numeric ones under an operator."""
    formulas = [filled(call, rng) for call in CALLS]
    numeric = [
        pair
        for pair, call in zip(formulas, CALLS, strict=True)
        if not re.search(r"\{[web]\}|TEXT|CHAR|ADDRESS", call)
    ]
    for _ in range(MIXTURES):
        form = rng.choice(["({})+({})", "({})*({})", "-({})/({})", "IF(({})>1,{},0)", "MAX({},{})"])
        formulas.append(tuple(map(form.format, *rng.sample(numeric, 2))))
    return formulas


def as_saved(formula):
    def prefixed(found):
        is_old = found[1] in FORMULAE or found[1] in {"ISO.CEILING", "B"}
        return found[0] if is_old else f"_xlfn.{found[0]}"

    return CALLED.sub(prefixed, formula)


def workbook(rows, formulas):
    cells = {}
    for row, values in enumerate(rows, 1):
        cells |= {
            f"{column_letters(at)}{row}": x for at, x in enumerate(values, 1) if x is not None
        }
        for at, formula in enumerate(formulas, FIRST_FORMULA):
            cell = f"{column_letters(at)}{row}"
            cells[f"{cell}:{cell}"] = "=" + as_saved(formula).replace("@", str(row))
    return saved(build(cells))


def results_area(formulas, rows=ROWS):
    return Area("S", 1, FIRST_FORMULA, rows, FIRST_FORMULA + len(formulas) - 1)


@pytest.fixture(scope="module", params=range(2))
def case(request, tmp_path_factory):
    """The inputs, the formulas, and Calc's results."""
    require_office()
    rng, folder = random.Random(request.param), tmp_path_factory.mktemp("calc")
    rows = [inputs(rng) for _ in range(ROWS)]
    ours, theirs = zip(*random_formulas(rng), strict=True)
    (folder / "book.xlsx").write_bytes(workbook(rows, theirs))
    book = open_workbook(convert(folder / "book.xlsx", folder))
    values = book.layout.book.sheet("S").values
    area = results_area(ours)
    return rows, ours, [[values.get((row, at), "") for at in area.columns] for row in area.rows]


def agree(ours, theirs):
    """Calc has errors of its own, and no TRUE but the number 1."""
    if isinstance(ours, float | bool) and isinstance(theirs, float | bool):
        return float(ours) == pytest.approx(float(theirs), rel=1e-8, abs=1e-10)
    return isinstance(theirs, CellError) if isinstance(ours, CellError) else ours == theirs


def differences(formulas, ours, theirs):
    return {
        formula: (a, b)
        for own, calcs in zip(ours, theirs, strict=True)
        for formula, a, b in zip(formulas, own, calcs, strict=True)
        if not agree(a, b)
    }


def recalculated(rows, formulas):
    return open_workbook(workbook(rows, formulas)).get(str(results_area(formulas, len(rows))))


def test_every_function_is_called():
    called = {name for call in CALLS for name in CALLED.findall(call.partition("~")[0])}
    assert sorted(set(FUNCTIONS) - called) == []


def test_as_blocks_of_copies(case):
    rows, formulas, expected = case
    assert differences(formulas, recalculated(rows, formulas), expected) == {}


def test_cell_by_cell(case):
    rows, formulas, expected = case
    assert differences(formulas, recalculated(rows[:1], formulas), expected[:1]) == {}


def test_as_runs(case):
    rows, formulas, expected = case
    book, area = open_workbook(workbook(rows, [])), Area("S", 1, 1, 1, WIDTH)
    cells = [cell for row in book.get(str(area._replace(bottom=ROWS))) for cell in row]
    draws, given = SeededDraws.of(0, np.arange(ROWS)), {area: of_cells(cells, (ROWS, 1, WIDTH))}
    program = Program(open_workbook(workbook(rows[:1], formulas)).layout.giving([area]))
    (values,), _ = Runner(program, [results_area(formulas, 1)], draws, given).run(draws, given)
    assert differences(formulas, as_cells(values)[:, 0].tolist(), expected) == {}


def test_a_wrong_skew_is_caught(case, monkeypatch):
    rows, formulas, expected = case
    right = FUNCTIONS["SKEW"]
    wrong = right._replace(on_arrays=lambda x: calculated(right.on_arrays(x).numbers * 1.000001))
    monkeypatch.setitem(FUNCTIONS, "SKEW", wrong)
    found = differences(formulas, recalculated(rows[:1], formulas), expected[:1])
    assert found
    assert all("SKEW(" in formula for formula in found)
