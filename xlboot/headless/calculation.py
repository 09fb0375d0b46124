"""One calculation of some cells, a step at a time, in any number of runs at once."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from xlboot.files.xlsx.sheet import FormulaKind
from xlboot.formulas.addresses import Area, same_or_each
from xlboot.formulas.cells import CellError
from xlboot.formulas.frame import Frame, SplitError
from xlboot.formulas.problems import DOUBTS, UnsupportedError
from xlboot.formulas.ranges import Cells
from xlboot.formulas.shapes import padded, stretched
from xlboot.formulas.values import (
    ERROR,
    NUMBER,
    Values,
    constant,
    rearranged,
    without_blanks,
)
from xlboot.headless.draws import Draws
from xlboot.headless.fetching import Fetcher
from xlboot.headless.own_functions import XlbootCalls
from xlboot.headless.problems import CalculationError
from xlboot.headless.program import Program, Step
from xlboot.headless.sheets import Sheets, Work
from xlboot.headless.store import FIXED, RANDOM, UNKNOWN, NotReadyError, Store
from xlboot.stats.numerics.arrays import Integers

_SPILL, _FAILED = constant(CellError.SPILL), constant(CellError.NA)


class Calculation(Sheets):
    """`problems`, `doubts`, `slow_cells` and `spills` go by the slot of a formula's first cell.

    `spills` has the greatest size that each dynamic array took. A formula that fails holds #N/A.
    """

    def __init__(
        self,
        program: Program,
        draws: Draws,
        calls: XlbootCalls,
        given: Mapping[Area, Values],
        start: Store | None = None,
    ) -> None:
        super().__init__(program, draws, calls, given, start)
        self.problems: dict[int, str] = {}
        self.doubts: dict[str, set[int]] = {}
        self.slow_cells: dict[int, str] = {}
        self.spills: dict[int, tuple[int, int]] = {}
        # The data tables that this calculation serves.
        self.filling: tuple[Area, ...] = ()
        self.trace: list[Work] | None = None
        self.on_draw: Any = None
        self._causes: list[str] = []

    def run(self, steps: Iterable[Step], *, with_copies: bool) -> None:
        """The order need only be mostly right: see `Fetcher`."""
        outer = DOUBTS.set(self._causes)
        try:
            with np.errstate(all="ignore"):
                for step in steps:
                    try:
                        self.calculate(step)
                    except (NotReadyError, SplitError, UnsupportedError, RecursionError):
                        Fetcher(self, with_copies=with_copies).calculate(step)
        finally:
            DOUBTS.reset(outer)

    def values(self, area: Area, *, with_copies: bool = False) -> Values:
        slots = self.grid.block(area)
        if (missing := slots[self.store.states[slots] == UNKNOWN]).size:
            steps = self.program.steps_for(missing, with_copies=with_copies)
            self.run(steps, with_copies=with_copies)
        self.work = None
        return Cells.of_area(area).read_to(Frame(self, self.depth), area.height, area.width)

    def check(self, slots: Iterable[int] | None = None) -> None:
        """Raise CalculationError if any of these formulas failed, or with None any at all."""
        failed = sorted(self.problems.keys() & (self.problems if slots is None else slots))
        if failed:
            raise CalculationError({str(self.grid.cell(at)): self.problems[at] for at in failed})

    def still_unknown(self, step: Step) -> Step:
        is_unknown = (self.store.states[self._slots_of(step)] == UNKNOWN).any(axis=(1, 2))
        return Step(step.group, step.slots[is_unknown])

    def _slots_of(self, step: Step) -> Integers:
        height, width = step.group.size
        return step.slots[:, None, None] + np.arange(height * width).reshape(height, width)

    def fail(self, step: Step, reason: str) -> None:
        self.problems |= dict.fromkeys(step.slots.tolist(), reason)
        self.store.put(self._slots_of(step), _FAILED, FIXED)

    def calculate(self, step: Step) -> None:
        group, slots = step
        self.state, self.has_drawn, self.slow = FIXED, False, ""
        self.sheet = group.first.area.sheet
        if self.trace is not None:
            self.work = Work(step)
        if self.on_draw:
            self.drawn = {}
        self._causes.clear()
        slot = slots.item() if slots.size == 1 else 0
        if slot and group.is_one_cell and self.store.states.item(slot):
            return
        frame = self._frame(step, slot)
        parts = frame.cover(group.evaluate)
        read, state = self.state, RANDOM if self.has_drawn and self.depth else self.state
        if group.first.kind is FormulaKind.DYNAMIC:
            values = frame.merged(self._spilled(step, parts))
        elif len(parts) == 1 and parts[0][1].numbers.shape[-2:] == group.size:
            values = without_blanks(parts[0][1])
        else:
            values = frame.merged(
                [(cases, stretched(without_blanks(part), *group.size)) for cases, part in parts]
            )
        if values.kinds is not NUMBER and self.depth and values.has_errors:
            values = self._with_origins(step, values)
        if slot and group.is_one_cell:
            self.store.put_one(slot, values, state)
        else:
            self.store.put(self._slots_of(step), values, state)
        if self._causes or self.slow or self.work or self.on_draw:
            self._record(step, values, read, state)

    def _frame(self, step: Step, slot: int) -> Frame:
        if slot:
            return Frame(self, self.depth, self.grid.rows.item(slot), self.grid.columns.item(slot))
        places = step.slots.reshape(-1, *[1] * (self.depth + 2))
        rows = same_or_each(self.grid.rows[places])
        columns = same_or_each(self.grid.columns[places])
        return Frame(self, self.depth, rows, columns, step.slots.size)

    def _record(self, step: Step, values: Values, read: int, state: int) -> None:
        for cause in self._causes:
            self.doubts.setdefault(cause, set()).update(step.slots.tolist())
        if self.slow:
            self.slow_cells |= dict.fromkeys(step.slots.tolist(), self.slow)
        if self.work and self.trace is not None:
            self.spend(values.cases, values.size * max(step.group.compiler.operations, 1))
            self.work.state = state
            self.trace.append(self.work)
        if self.on_draw and state == RANDOM:
            self.on_draw(step, values, self.drawn, read != RANDOM)

    def _with_origins(self, step: Step, values: Values) -> Values:
        """A new error holds the number of the cell where it began."""
        origins = self.grid.cell_numbers(step.slots).reshape(-1, *[1] * (self.depth + 2))
        is_new = values.are(ERROR) & (values.numbers == 0)
        marked = np.where(is_new, origins, values.numbers)
        whole = rearranged(lambda array: np.broadcast_to(array, marked.shape), values)
        return Values(marked, whole.kinds, whole.texts)

    def _spilled(self, step: Step, parts: list[tuple[Any, Values]]) -> list[tuple[Any, Values]]:
        """Each result in the cells that its formula has now, or #SPILL! if it can have no more."""
        size = step.group.size
        if all(part.shape == size for _, part in parts):
            return [(cases, without_blanks(part)) for cases, part in parts]
        if step.slots.size > 1:
            raise SplitError(step.slots)
        slot, fitted = step.slots.item(), []
        heights = widths = np.ones((1, 1), np.intp)
        largest = 1, 1
        for cases, part in parts:
            shown = without_blanks(part) if self._has_room(slot, *part.shape) else _SPILL
            height, width = shown.shape
            here = True if cases is None else cases
            heights = np.where(here, min(height, size[0]), heights)
            widths = np.where(here, min(width, size[1]), widths)
            largest = max(largest[0], height), max(largest[1], width)
            fitted.append((cases, padded(shown, *size)))
        self.spills[slot] = largest
        self.store.spill_sizes[slot] = same_or_each(heights), same_or_each(widths)
        return fitted

    def _has_room(self, slot: int, height: int, width: int) -> bool:
        area = self.program.formula_at(slot).area
        if height <= area.height and width <= area.width:
            return True
        wanted = area._replace(bottom=area.top + height - 1, right=area.left + width - 1)
        return self.layout.has_room(self.grid.owners[slot], wanted, {})
