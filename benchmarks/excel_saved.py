"""Recalculate workbooks that Excel has saved, and compare every cell with Excel's value.

python -m benchmarks.excel_saved FOLDER [--cells]

Each is also calculated as two runs of a simulation in which every input varies, since functions
take other paths then. It fails if a workbook differs with no warning, or too few are `--equal`.
"""

import argparse
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from benchmarks.report import print_table
from xlboot.errors import XlbootError
from xlboot.files.xlsx.book import Book
from xlboot.formulas.addresses import Area
from xlboot.formulas.cells import Cell
from xlboot.formulas.library import FUNCTIONS
from xlboot.formulas.syntax import built_in_name
from xlboot.formulas.values import as_cells, of_cells
from xlboot.headless import Workbook, open_workbook
from xlboot.headless.borrowed import AS_SAVED
from xlboot.headless.calculation import Calculation
from xlboot.headless.draws import SeededDraws
from xlboot.headless.own_functions import XlbootCalls
from xlboot.headless.program import Program

RELATIVE, ABSOLUTE = 1e-9, 1e-10
SILENT = "differs, with no warning"
OUTCOMES = ("equal, with no warning", "equal, with a warning", "differs, with a warning", SILENT)

_CALLED = re.compile(r'"[^"]*"|([A-Za-z_][\w.]*)\(')
_CHANGING = {"NOW", "RAND", "RANDARRAY", "RANDBETWEEN", "TODAY"}


@dataclass
class Comparison:
    """`agreeing` and `differing` count the cells that call each function."""

    outcome: str = "refused"
    details: list[str] = field(default_factory=list)
    agreeing: Counter[str] = field(default_factory=Counter)
    differing: Counter[str] = field(default_factory=Counter)
    cells: int = 0


def agree(excels: Cell, ours: Cell) -> bool:
    if type(excels) is float and type(ours) is float:
        return math.isclose(excels, ours, rel_tol=RELATIVE, abs_tol=ABSOLUTE)
    return type(excels) is type(ours) and excels == ours


def _cells(saved: Book, ours: Book) -> Iterator[tuple[Area, set[str], Cell, Cell]]:
    """Each cell that a formula fills in either file, and the functions that the formula calls."""
    for old, new in zip(saved.sheets, ours.sheets, strict=True):
        for start, formula in old.formulas.items():
            names = {built_in_name(name) for name in _CALLED.findall(formula.text) if name}
            for at in sorted({*formula.area.positions(), *new.formulas[start].area.positions()}):
                yield Area.of_cell(old.name, at), names, old.values.get(at), new.values.get(at)


def _in_runs(workbook: Workbook) -> Callable[[Area], list[Cell]]:
    layout = workbook.layout
    given = {
        Area.of_cell(sheet, at): of_cells([cell, cell], (2, 1, 1))
        for sheet, cells in layout.inputs.items()
        for at, cell in cells.items()
    }
    program = Program(layout)
    runs = Calculation(program, SeededDraws.of(0, np.arange(2)), XlbootCalls(), given)
    runs.run(program.steps_behind(np.arange(program.grid.size)), with_copies=True)
    return lambda cell: as_cells(runs.values(cell)).ravel().tolist()


def compare(content: bytes) -> Comparison:
    try:
        workbook = open_workbook(content)
        workbook.recalculate()
    except XlbootError as error:
        return Comparison(details=[str(error)])
    result, in_runs = Comparison(), _in_runs(workbook)
    for cell, names, excels, ours in _cells(Book(content, ""), Book(workbook.to_bytes(), "")):
        if names & _CHANGING:
            continue
        result.cells += 1
        others = [each for each in in_runs(cell) if not agree(workbook.get(str(cell)), each)]
        if others:
            result.differing.update(names)
            result.details.append(
                f"{cell} {sorted(names)}: Excel {excels!r}, in runs {others[0]!r}"
            )
        elif agree(excels, ours):
            result.agreeing.update(names)
        else:
            result.differing.update(names)
            result.details.append(f"{cell} {sorted(names)}: Excel {excels!r}, xlboot {ours!r}")
    result.outcome = OUTCOMES[3 - bool(workbook.notes) if result.details else bool(workbook.notes)]
    result.details += workbook.notes
    return result


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cells", action="store_true", help="list each difference and warning")
    parser.add_argument("--equal", type=int, default=0, help="the fewest with no warning")
    arguments = parser.parse_args()
    paths = sorted(arguments.folder.rglob("*.xls[xm]"))
    if not paths:
        parser.error(f"there is no workbook in {arguments.folder}")
    results = []
    for path in paths:
        results.append(result := compare(path.read_bytes()))
        if result.outcome != OUTCOMES[0]:
            print(f"{path.relative_to(arguments.folder)}: {result.outcome}")
            print("".join(f"    {line}\n" for line in result.details if arguments.cells), end="")
    counts = Counter(result.outcome for result in results)
    rows = [(outcome, str(counts[outcome])) for outcome in (*OUTCOMES, "refused")]
    cells = sum(result.cells for result in results)
    print_table(f"{len(paths)} workbooks, {cells:,} cells", ("Outcome", "Workbooks"), rows)
    agreeing = {name for result in results for name in result.agreeing}
    differing = {name for result in results for name in result.differing}
    for title, names in {
        "Trusted as saved, but in no cell that agrees": AS_SAVED - agreeing,
        "Trusted as saved, but in a cell that differs": AS_SAVED & differing,
        "Not trusted as saved, though every cell agrees": agreeing
        - differing
        - AS_SAVED
        - set(FUNCTIONS),
        "In the library, and in a cell that differs": differing & set(FUNCTIONS),
    }.items():
        print(f"\n{title}: {' '.join(sorted(names)) or 'none'}")
    return int(counts[SILENT] > 0 or counts[OUTCOMES[0]] < arguments.equal)


if __name__ == "__main__":
    raise SystemExit(main())
