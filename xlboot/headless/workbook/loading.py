"""What `Workbook.load` gives: some outputs, calculated again for each set of values."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from xlboot.files.xlsx.sheet import Formula
from xlboot.formulas.addresses import Area, Position
from xlboot.formulas.cells import Cell
from xlboot.formulas.frame import Frame
from xlboot.formulas.rows import flat
from xlboot.formulas.syntax import Rows
from xlboot.formulas.values import as_cells
from xlboot.headless.calculation import Calculation
from xlboot.headless.draws import FixedDraws, SeededDraws
from xlboot.headless.layout import Layout, outside
from xlboot.headless.own_functions import XlbootCalls
from xlboot.headless.program import Program
from xlboot.headless.recalculation import results_of, settled, value_of
from xlboot.headless.runner import Prepared, Runner
from xlboot.headless.store import UNKNOWN
from xlboot.headless.warnings import doubts_of, warnings_of
from xlboot.stats.numerics.arrays import Floats


class RandomSite(NamedTuple):
    """A random call in a cell. `order` counts the calls from 0."""

    sheet: str
    row: int
    column: int
    order: int


# So many uniform draws for a site.
Draw: TypeAlias = Callable[[RandomSite, int], Sequence[float]]


class _GivenDraws(FixedDraws):
    def __init__(self, draw: Draw) -> None:
        super().__init__()
        self._draw = cache(draw)  # a formula may be tried more than once

    def uniforms(self, sheet: str, frame: Frame, order: int, size: tuple[int, int]) -> Floats:
        if frame.calls:
            return super().uniforms(sheet, frame, order, size)
        cells = np.broadcast(frame.rows, frame.columns)
        sites = [RandomSite(sheet, int(row), int(column), order) for row, column in cells]
        drawn = [self._draw(site, size[0] * size[1]) for site in sites]
        return np.array(drawn, float).reshape(*cells.shape[:1], *size)


class LoadedModel:
    """The `given` cells take their values from `run`, whatever formulas they had."""

    def __init__(self, layout: Layout, outputs: Sequence[Area], given: Sequence[Area]) -> None:
        self.layout, self._outputs, self._calls = layout, outputs, XlbootCalls()
        self._set({area: [[None] * area.width] * area.height for area in given})
        self._last: Calculation | None = None
        self._prepared: Prepared = Runner(
            Program(self.layout), outputs, SeededDraws.of(0, np.arange(2)), {}, self._calls
        ).prepared

    @property
    def is_random(self) -> bool:
        return self._prepared.is_random

    @property
    def formulas(self) -> list[Formula]:
        """Those known to be needed. Other values may lead to more."""
        program, schedule, *_ = self._prepared
        numbers = np.unique(program.grid.owners[schedule.needed])
        return [program.layout.formulas[number] for number in numbers[numbers >= 0]]

    @property
    def notes(self) -> list[str]:
        return warnings_of(self._prepared.program, self._doubted())

    @property
    def doubts(self) -> dict[str, list[str]]:
        """The cells that may differ from Excel's, by the cause."""
        return {cause: list(map(str, sorted(cells))) for cause, cells in self._doubted().items()}

    def run(
        self, values: Mapping[Area, Rows] | None = None, draw: Draw | None = None
    ) -> list[Rows]:
        """The outputs' cells. `values` stay in force until they are replaced."""
        self._set(values or {})

        def calculate(program: Program) -> Calculation:
            draws = _GivenDraws(draw) if draw else FixedDraws()
            calculation = Calculation(program, draws, self._calls, {})
            for area in self._outputs:
                calculation.values(area)
            return calculation

        self._last = last = settled(self.layout, calculate)
        return [as_cells(last.values(area)).tolist() for area in self._outputs]

    def value(self, sheet: str, position: Position) -> Cell:
        """In the last run, like `results` and `value_of`."""
        last = self._last_run()
        cell: Cell = as_cells(last.values(Area.of_cell(sheet, position))).item()
        last.check()
        return cell

    def results(self) -> dict[str, dict[Position, Cell]]:
        return results_of(self._last_run())

    def value_of(self, text: str) -> Rows:
        return value_of(self._last_run(), text)

    def _last_run(self) -> Calculation:
        if self._last is None:
            self.run()
        assert self._last
        return self._last

    def _doubted(self) -> dict[str, set[Area]]:
        if (last := self._last) is None:
            return self._prepared.doubts
        slots = last.grid.calculated
        return doubts_of(last, slots[last.store.states[slots] != UNKNOWN])

    def _set(self, values: Mapping[Area, Rows]) -> None:
        inputs = dict(self.layout.inputs)
        for area, rows in values.items():
            cells = zip(area.positions(), flat(rows), strict=True)
            new: dict[Position, Cell] = {
                at: float(x) if type(x) is int else x for at, x in cells if x is not None
            }
            inputs[area.sheet] = outside(area, inputs[area.sheet]) | new
        self.layout = Layout(self.layout.book, inputs, self.layout.formulas_outside(list(values)))
