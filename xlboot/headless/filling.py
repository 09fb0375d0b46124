"""Filling a data table. Its cases are one more axis of runs, in a calculation of their own."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from xlboot.formulas.addresses import Area
from xlboot.formulas.frame import Frame
from xlboot.formulas.problems import UnsupportedError, doubt
from xlboot.formulas.values import Values, rearranged
from xlboot.headless.calculation import Calculation
from xlboot.headless.data_tables import DataTable
from xlboot.headless.draws import Draws
from xlboot.headless.problems import CIRCULAR, CalculationError
from xlboot.headless.runner import VALUES_PER_BATCH, Prepared, Runner
from xlboot.headless.sheets import TooManyRunsError
from xlboot.headless.store import FIXED, GIVEN, RANDOM

MAX_TABLE_WORK = 2_000_000_000


def filled(frame: Frame, table: DataTable, inputs: Mapping[Area, Values]) -> Values:
    """The table's formulas. They and the `inputs` have its cases on their first axis."""
    if table.area in frame.sheets.filling:
        raise UnsupportedError(CIRCULAR)
    filling = _Filling(frame, table, inputs)
    try:
        try:
            return filling.results(is_singly=False)
        except CalculationError as error:
            if not error.is_circular:
                raise
            return filling.results(is_singly=True)
    except CalculationError as error:
        cell, reason = next(iter(error.problems.items()))
        raise UnsupportedError(
            reason if reason == CIRCULAR else f"it needs {cell}: {reason}"
        ) from None


class _Filling:
    def __init__(self, frame: Frame, table: DataTable, inputs: Mapping[Area, Values]) -> None:
        self._outer: Calculation = frame.sheets
        self._frame, self._table, self._inputs = frame, table, inputs
        self._count = len(next(iter(inputs.values())).numbers)

    def results(self, *, is_singly: bool) -> Values:
        outer, runner = self._outer, self._runner(is_singly=is_singly)
        self._account(runner.prepared)
        each_case = math.prod(outer.draws.shape) * runner.prepared.schedule.held
        size = 1 if is_singly else max(1, VALUES_PER_BATCH // each_case)
        batches = (
            range(self._count)[first : first + size] for first in range(0, self._count, size)
        )
        parts = [part for cases in batches for part in self._batch(runner, cases)]
        return rearranged(lambda *arrays: np.concatenate(arrays), *parts)

    def _runner(self, *, is_singly: bool) -> Runner:
        outer, filling = self._outer, (*self._outer.filling, self._table.area)
        key = filling, outer.depth, tuple(outer.given), is_singly
        if key not in outer.program.tables:
            trial = self._runs(range(1 if is_singly else min(self._count, 2)))
            outputs = [self._table.formulas]
            outer.program.tables[key] = Runner(outer.program, outputs, *trial, outer.calls, filling)
        runner: Runner = outer.program.tables[key]
        return runner

    def _runs(self, cases: range) -> tuple[Draws, dict[Area, Values]]:
        outer, some = self._outer, slice(cases.start, cases.stop)
        own = {cell: rearranged(lambda a: a[some], each) for cell, each in self._inputs.items()}
        others = {area: each for area, each in outer.given.items() if area not in own}
        return outer.draws.of_table(outer.sheet, self._frame, cases), others | own

    def _batch(self, runner: Runner, cases: range) -> Iterator[Values]:
        outer = self._outer
        try:
            (values,), calculation = runner.run(*self._runs(cases))
        except TooManyRunsError:
            if len(cases) == 1:
                raise
            for half in cases[: len(cases) // 2], cases[len(cases) // 2 :]:
                yield from self._batch(runner, half)
            return
        for cause in (*runner.prepared.doubts, *calculation.doubts):
            doubt(cause)
        runs = (1,) * outer.depth if outer.state == FIXED else outer.draws.shape
        yield rearranged(lambda a: np.broadcast_to(a, (len(cases), *runs, *values.shape)), values)

    def _account(self, prepared: Prepared) -> None:
        """To the outer calculation, the whole table is one step."""
        outer, schedule, count = self._outer, prepared.schedule, self._count
        operations = count * sum(schedule.total("operations"))
        if operations * math.prod(outer.draws.shape if outer.filling else ()) > MAX_TABLE_WORK:
            raise UnsupportedError(
                f"the data table needs more than the limit of {MAX_TABLE_WORK:,} calculations"
            )
        grid = prepared.program.grid
        given = [area for area in outer.given if schedule.needed[grid.used(area)].any()]
        if outer.depth and (prepared.is_random or given):
            outer.state = max(outer.state, RANDOM if prepared.is_random else GIVEN)
        if (work := outer.work) and outer.state != FIXED:
            work.reads += given
            work.has_random_table = prepared.is_random
            work.largest = max(work.largest, count)
            work.slow = next((part.work.slow for part in schedule.parts if part.work.slow), "")
            work.operations[0] += operations
            work.slow_calls[0] += count * sum(schedule.total("slow_calls"))
            work.seconds[0] += count * sum(schedule.total("seconds"))
