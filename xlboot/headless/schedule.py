"""From a trial of a few runs, the steps that every batch takes, and what they cost.

Only the cells that were really read are kept. Each is calculated just before it is first needed,
and forgotten after it is last needed, so that a batch can hold many runs.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from xlboot.formulas.addresses import Area
from xlboot.headless.calculation import Calculation
from xlboot.headless.ordering import after_sources
from xlboot.headless.program import Step
from xlboot.headless.sheets import Work
from xlboot.headless.store import FIXED, GIVEN, RANDOM, UNKNOWN, Store
from xlboot.stats.numerics.arrays import Integers

_COPIES_AT_ONCE, _VALUES_AT_ONCE = 32, 512


class Part(NamedTuple):
    """Some copies of one step of the trial, and the slots that they read."""

    work: Work
    step: Step
    copies: Integers
    sources: list[int]


class Schedule:
    """`needed` flags the slots behind the outputs. `held` is the most values that a run holds."""

    def __init__(self, trial: Calculation, outputs: Sequence[Area]) -> None:
        self._trace, self._states, self._grid = trial.trace or [], trial.store.states, trial.grid
        self._areas: dict[Area, Integers] = {}
        roots = self._grid.used_in(outputs)
        self.roots: list[int] = roots.tolist()
        self.needed = self._behind(roots)
        every = list(self._parts())
        part_at = {slot: at for at, part in enumerate(every) for slot in _cells(part.step)}

        def parts_of(slots: list[int]) -> list[int]:
            return sorted({part_at[slot] for slot in slots if slot in part_at})

        order = after_sources(parts_of(self.roots), lambda at: parts_of(every[at].sources))
        self.parts = [every[at] for at in order]
        last_uses = {slot: at for at, part in enumerate(self.parts) for slot in _cells(part.step)}
        for at, part in enumerate(self.parts):
            last_uses |= {slot: at for slot in part.sources if last_uses.get(slot, at) < at}
        for slot in self.roots:
            last_uses.pop(slot, None)
        self._finished: list[list[int]] = [[] for _ in self.parts]
        for slot, at in last_uses.items():
            self._finished[at].append(slot)
        self.held, alive = 1, 0
        for part, finished in zip(self.parts, self._finished, strict=True):
            alive += len(_cells(part.step))
            self.held = max(self.held, alive + part.work.largest * part.step.slots.size)
            alive -= len(finished)
        self.start = Store(self._grid, trial.depth, trial.store)
        is_kept = (self.start.states == FIXED) & (self.needed | (self._grid.owners < 0))
        self.start.states[~is_kept] = UNKNOWN

    def steps(self, store: Store) -> Iterator[Step]:
        for part, finished in zip(self.parts, self._finished, strict=True):
            yield part.step
            store.forget(finished)

    def total(self, measure: str) -> list[float]:
        """One of the measures of `Work`, for a run and for a resample."""
        return [sum(share(part, measure)[kind] for part in self.parts) for kind in (0, 1)]

    def random_sources(self, part: Part) -> dict[int, list[int]]:
        """For each of its cells, the random ones that it reads."""
        found = {}
        for slot, copy in zip(part.step.slots.tolist(), part.copies.tolist(), strict=True):
            read = np.hstack([0, *map(np.ravel, self._read(part.work, [copy]))])
            found[slot] = read[self._states[read] == RANDOM].tolist()
        return found

    def _read(self, work: Work, copies: Any) -> list[Any]:
        """The slots that some copies of a step read, in arrays and singly."""
        found = []
        for read in work.reads:
            if isinstance(read, Area):
                if read not in self._areas:
                    self._areas[read] = self._grid.used(read)
                found.append(self._areas[read])
            else:
                found.append(read if type(read) is int or len(read) == 1 else read[copies])
        return found

    def _behind(self, roots: Integers) -> Any:
        """Each step of the trial came after those that it read, so one pass backwards finds all."""
        needed = np.zeros(self._grid.size, bool)
        needed[roots] = True
        for work in reversed(self._trace):
            if (copies := self._needed_copies(work, needed)).size:
                needed[_cells(work.step._replace(slots=work.step.slots[copies]))] = True
                for slots in self._read(work, copies):
                    needed[slots] = True
        return needed & (self._states != UNKNOWN)

    def _needed_copies(self, work: Work, needed: Any) -> Integers:
        group, slots = work.step
        if group.is_one_cell:
            return needed[slots].nonzero()[0]  # type: ignore[no-any-return]
        return needed[_cells(work.step)].reshape(slots.size, -1).any(axis=1).nonzero()[0]  # type: ignore[no-any-return]

    def _parts(self) -> Iterator[Part]:
        states = self._states
        for work in self._trace:
            if work.state < GIVEN:
                continue
            copies = self._needed_copies(work, self.needed)
            count = max(1, min(_COPIES_AT_ONCE, _VALUES_AT_ONCE // work.largest))
            for first in range(0, copies.size, count):
                some = copies[first : first + count]
                sources: list[int] = []
                for slots in self._read(work, some):
                    sources += (
                        [slots] if type(slots) is int else slots[states[slots] > FIXED].tolist()
                    )
                yield Part(work, Step(work.step.group, work.step.slots[some]), some, sources)


def share(part: Part, measure: str) -> list[float]:
    return [
        each * part.step.slots.size / part.work.step.slots.size
        for each in getattr(part.work, measure)
    ]


def _cells(step: Step) -> list[int]:
    size = step.group.size[0] * step.group.size[1]
    slots: list[int] = step.slots.tolist()
    return slots if size == 1 else [slot + at for slot in slots for at in range(size)]
