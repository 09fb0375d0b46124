"""Calculating a step that cannot be done at the first try.

The cells that it lacks are calculated first. If those need it in turn, the copies are taken one at
a time, and only a loop of single cells is a circular reference.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from xlboot.formulas.frame import SplitError
from xlboot.formulas.problems import UnsupportedError
from xlboot.headless.problems import CIRCULAR
from xlboot.headless.program import Step, UncompiledError, parted
from xlboot.headless.store import NotReadyError
from xlboot.stats.numerics.arrays import Integers

if TYPE_CHECKING:
    from xlboot.headless.calculation import Calculation


class _Waiting(NamedTuple):
    """A step that has begun, and its place among the pending ones."""

    place: int
    step: Step


class Fetcher:
    """A cell is fetched `with_copies`, which are mostly wanted too, or else alone."""

    def __init__(self, calculation: "Calculation", *, with_copies: bool) -> None:
        self._calculation, self._with_copies = calculation, with_copies
        self._pending: list[Step] = []
        # Each of these waits for the next. `_link_of` says which one a slot is in.
        self._chain: list[_Waiting] = []
        self._link_of: dict[int, int] = {}

    def calculate(self, first: Step) -> None:
        calculation, pending = self._calculation, self._pending
        pending.append(first)
        while pending:
            if self._chain and self._chain[-1].place == len(pending) - 1:
                self._cut_chain(len(self._chain) - 1)
            step = calculation.still_unknown(pending[-1])
            try:
                if step.slots.size:
                    calculation.calculate(step)
                pending.pop()
            except SplitError as split:
                pending[-1:] = _parts(step, split.labels)
            except RecursionError:
                self._refuse(step, "the formula is nested too deeply")
            except UncompiledError as reason:
                calculation.fail(step, str(reason))
            except UnsupportedError as reason:
                self._refuse(step, str(reason))
            except NotReadyError as needed:
                self._wait(step, needed.slots)

    def _refuse(self, step: Step, reason: str) -> None:
        """Only the copies that fail alone."""
        if step.slots.size > 1:
            self._pending[-1:] = _parts(step, step.slots)
        else:
            self._calculation.fail(step, reason)

    def _wait(self, step: Step, needed: Integers) -> None:
        program = self._calculation.program
        self._link_of |= dict.fromkeys(step.slots.tolist(), len(self._chain))
        self._chain.append(_Waiting(len(self._pending) - 1, step))
        anchors = np.unique(program.anchors[needed]).tolist()
        if links := [self._link_of[slot] for slot in anchors if slot in self._link_of]:
            self._break_loop(max(links))
            return
        for group, slots in reversed(program.steps_for(needed, with_copies=self._with_copies)):
            is_free = [slot not in self._link_of for slot in slots.tolist()]
            self._pending.append(Step(group, slots[is_free]))

    def _break_loop(self, start: int) -> None:
        if self._with_copies:  # the loop may run through a copy that nothing needs
            self._with_copies = False
            del self._pending[self._chain[0].place + 1 :]
            self._cut_chain(0)
            return
        for link, (place, step) in enumerate(self._chain[start:], start):
            if step.slots.size > 1:
                self._pending[place:] = _parts(step, step.slots)
                self._cut_chain(link)
                return
        for _, step in self._chain[start:]:
            self._calculation.fail(step, CIRCULAR)

    def _cut_chain(self, length: int) -> None:
        while len(self._chain) > length:
            for slot in self._chain.pop().step.slots.tolist():
                self._link_of.pop(slot, None)


def _parts(step: Step, labels: Integers) -> list[Step]:
    """Last first, as on a stack."""
    return [Step(step.group, slots) for slots in reversed(parted(step.slots, labels))]
