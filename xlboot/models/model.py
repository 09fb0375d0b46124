"""A workbook with its outputs and data found, ready to run in this process or another."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from typing import Any

import numpy as np

from xlboot.errors import InputError, LimitError
from xlboot.files.xlsx.book import Book
from xlboot.formulas.addresses import Area
from xlboot.formulas.values import as_cells
from xlboot.headless import Workbook
from xlboot.headless.draws import SeededDraws
from xlboot.headless.program import Program
from xlboot.headless.runner import Runner
from xlboot.headless.targets import find_target
from xlboot.headless.workbook.opening import collector_paused
from xlboot.models.data import DataRange, read_range

MAX_OUTPUTS = 20
_TRIAL = (2, 3)  # resamples, and runs of each


@dataclass(frozen=True, eq=False)
class Request:
    """`data` gives each range's family, or None. `identity` is the same in every process."""

    content: bytes
    label: str
    outputs: tuple[str, ...]
    data: Mapping[str, str | None]
    settings: Mapping[str, object]
    identity: str

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Request) and other.identity == self.identity

    def __hash__(self) -> int:
        return hash(self.identity)


class Model:
    """It `is_run_by_run` only if runs that take different branches would seem circular together."""

    @collector_paused()
    def __init__(self, request: Request, is_run_by_run: bool = False) -> None:
        self.request, self.is_run_by_run = request, is_run_by_run
        self._book = Book(request.content, request.label)
        workbook = Workbook(self._book)
        for name, value in request.settings.items():
            workbook.set(name, value)
        self.layout = workbook.layout
        self.outputs = self._find_outputs()
        areas = {name: self.layout.trimmed(self._area(name)) for name in request.data}
        program = Program(self.layout.giving(list(areas.values())))
        self.data = [self._read_data(program, name, area) for name, area in areas.items()]
        for first, second in combinations(self.data, 2):
            if first.area.overlap(second.area):
                raise InputError(f"the data {first.name} and {second.name} overlap; name them once")
        shape = (1, 1) if is_run_by_run else _TRIAL
        draws = SeededDraws.of(0, np.arange(shape[0] * shape[1]).reshape(shape))
        given = {each.area: each.resampled(0, 0, range(shape[0]))[0] for each in self.data}
        self.runner = Runner(program, list(self.outputs.values()), draws, given)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (self.request, self.is_run_by_run)

    def _area(self, name: str) -> Area:
        area = find_target(self._book, name)
        if not isinstance(area, Area):
            raise InputError(f"{name} is not one fixed range of cells; give its cells by address")
        return area

    def _find_outputs(self) -> dict[str, Area]:
        """A range of several cells gives an output for each, under its address."""
        outputs: dict[str, Area] = {}
        for name in self.request.outputs:
            area = self._area(name)
            if len(outputs) + area.size > MAX_OUTPUTS:
                raise LimitError(
                    f"with {name} there are more outputs than the limit, {MAX_OUTPUTS}"
                )
            for cell in (Area.of_cell(area.sheet, position) for position in area.positions()):
                if self.layout.formula_at(cell.sheet, cell[1:3]) is None:
                    shown = name if area.size == 1 else str(cell)
                    raise InputError(f"the output {shown} holds no formula, so it cannot vary")
                outputs[name if area.size == 1 else str(cell)] = cell
        return outputs

    def _read_data(self, program: Program, name: str, area: Area) -> DataRange:
        draws = SeededDraws.of(0, np.zeros((1, 1), np.intp))
        runner = Runner(program, [area], draws, {})
        if runner.prepared.is_random:
            cell = runner.prepared.program.grid.cell(
                runner.prepared.schedule.parts[0].step.slots[0]
            )
            raise InputError(
                f"the data {name} change with the random cell {cell}; data must be observations"
            )
        cells = as_cells(runner.run(draws, {})[0][0]).reshape(area.height, area.width)
        return read_range(name, area, cells.tolist(), self.request.data[name])


@lru_cache(maxsize=2)
def _rebuilt(request: Request, is_run_by_run: bool) -> Model:
    """A worker compiles the model once, however many batches it is sent."""
    return Model(request, is_run_by_run)
