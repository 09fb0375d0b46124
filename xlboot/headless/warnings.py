"""Which formulas may differ from Excel's, and why."""

from collections.abc import Mapping

import numpy as np

from xlboot.formulas.addresses import Area
from xlboot.formulas.cells import CellError
from xlboot.headless.calculation import Calculation
from xlboot.headless.problems import some
from xlboot.headless.program import Program
from xlboot.stats.numerics.arrays import Integers

_CELLS_SHOWN = 8
_RICH = "a picture, a linked data type or a newer error is read as #VALUE!"


def doubts_of(calculation: Calculation, slots: Integers) -> dict[str, set[Area]]:
    """Those among these cells that are in doubt, by the cause."""
    program, layout = calculation.program, calculation.layout
    anchors = np.unique(program.anchors[slots])
    found = {cause: cells & set(anchors.tolist()) for cause, cells in calculation.doubts.items()}
    rich = [
        Area.of_cell(sheet, at)
        for sheet, values in layout.inputs.items()
        for at in layout.book.sheet(sheet).rich_cells
        if values.get(at) is CellError.VALUE
    ]
    for group, copies in program.grouped(anchors):
        for cause in group.compiler.doubts:
            found.setdefault(cause, set()).update(copies.tolist())
        for slot in copies.tolist() if rich else ():
            areas = [read.address.at(program.grid.cell(slot)[1:3]) for read in group.compiler.reads]
            if any(area.overlap(cell) for area in areas for cell in rich):
                found.setdefault(_RICH, set()).add(slot)
    return {cause: set(map(program.grid.cell, cells)) for cause, cells in found.items() if cells}


def warnings_of(program: Program, doubts: Mapping[str, set[Area]]) -> list[str]:
    sheets = list(program.layout.inputs)

    def place(cell: Area) -> tuple[int, int, int]:
        return sheets.index(cell.sheet), cell.top, cell.left

    ordered = sorted(doubts, key=lambda cause: (min(map(place, doubts[cause])), cause))
    notes = []
    for cause in ordered:
        cells = [str(cell) for cell in sorted(doubts[cause], key=place)]
        notes.append(f"{cause}; check {some(cells, _CELLS_SHOWN, ', ')}")
    if program.layout.book.rounds_as_displayed:
        notes.append("the workbook asks for precision as displayed, but full precision is used")
    return notes
