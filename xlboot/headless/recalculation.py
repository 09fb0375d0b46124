"""Calculating every formula once, until each dynamic array has the size that it wants."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from xlboot.files.xlsx.sheet import Formula, FormulaKind
from xlboot.formulas.addresses import Area, Position
from xlboot.formulas.cells import Cell
from xlboot.formulas.frame import Frame
from xlboot.formulas.syntax import Rows
from xlboot.formulas.values import Values, as_cells
from xlboot.headless.calculation import Calculation
from xlboot.headless.compiling import CellCompiler
from xlboot.headless.draws import FixedDraws
from xlboot.headless.layout import Layout
from xlboot.headless.own_functions import Progress, XlbootCalls
from xlboot.headless.program import Program
from xlboot.headless.runner import MAX_ROUNDS, resized, unsettled
from xlboot.headless.store import UNKNOWN, NotReadyError
from xlboot.headless.warnings import doubts_of, warnings_of


class Recalculated(NamedTuple):
    formulas: list[Formula]
    results: dict[str, dict[Position, Cell]]
    notes: list[str]


def recalculated(layout: Layout, progress: Progress | None) -> Recalculated:
    """Raises CalculationError for the formulas that cannot be calculated."""
    calls = XlbootCalls(progress)

    def calculate(program: Program) -> Calculation:
        program.order(program.grid.calculated)
        calls.start(sum(each.compiler.own_calls * each.numbers.size for each in program.groups))
        calculation = Calculation(program, FixedDraws(), calls, {})
        calculation.run(program.steps, with_copies=True)
        return calculation

    done = settled(layout, calculate)
    calls.finish()
    notes = warnings_of(done.program, doubts_of(done, done.grid.calculated))
    return Recalculated(done.layout.formulas, results_of(done), notes)


def settled(layout: Layout, calculate: Callable[[Program], Calculation]) -> Calculation:
    """A dynamic array's size is known only once it is calculated, so repeat till none moves."""
    for _ in range(MAX_ROUNDS):
        calculation = calculate(Program(layout))
        calculation.check()
        if not (moved := resized(calculation.program, calculation.spills, may_shrink=True)):
            return calculation
        layout = layout.with_formulas(moved)
    raise unsettled(moved)


def results_of(calculation: Calculation) -> dict[str, dict[Position, Cell]]:
    """Every cell that has been calculated."""
    grid, results = calculation.grid, {}
    slots = grid.calculated[calculation.store.states[grid.calculated] != UNKNOWN]
    for number, sheet in enumerate(calculation.layout.inputs):
        here = slots[grid.sheets[slots] == number]
        positions = zip(grid.rows[here].tolist(), grid.columns[here].tolist(), strict=True)
        cells = _cells(calculation.store.fixed(here)) if here.size else []
        results[sheet] = dict(zip(positions, cells, strict=True))
    return results


def _cells(values: Values) -> Any:
    """With no negative zero."""
    return as_cells(Values(values.numbers + 0.0, values.kinds, values.texts)).tolist()


def value_of(calculation: Calculation, text: str) -> Rows:
    """Of a formula that is in no cell, such as a name's. Raises UnsupportedError."""
    home = Area.of_cell(next(iter(calculation.layout.inputs)), (1, 1))
    formula = Formula(text, FormulaKind.ARRAY, home, (1, 1))
    evaluate = CellCompiler(calculation.layout.book, formula).compile().evaluate
    while True:
        calculation.sheet = home.sheet
        try:
            with np.errstate(all="ignore"):
                rows: Rows = _cells(evaluate(Frame(calculation, 0)))
        except NotReadyError as needed:
            steps = calculation.program.steps_for(needed.slots, with_copies=False)
            calculation.run(steps, with_copies=False)
            calculation.check()
        else:
            return rows
