"""The random inputs of some runs, from which an output's drivers are found."""

import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from xlboot.formulas.addresses import Area
from xlboot.formulas.library.random import is_rand
from xlboot.formulas.parser import parse
from xlboot.formulas.shapes import with_axes
from xlboot.formulas.values import Values
from xlboot.headless.program import Group, Step
from xlboot.headless.runner import Prepared
from xlboot.stats.numerics.arrays import Floats

# For each random cell, rows of runs: the cell's own values, or else each of its draws.
Inputs: TypeAlias = dict[Area, dict[object, Any]]
OWN_VALUES = "the cell"

_text_code = np.frompyfunc(lambda text: zlib.crc32(text.encode(errors="replace")), 1, 1)


class InputRecorder:
    """A cell that is made from one draw alone stands for it.

    A service time tells the reader more than the RAND behind it, even if that is in another cell.
    """

    def __init__(self, shape: tuple[int, int]) -> None:
        self.inputs: Inputs = {}
        self._shape = shape

    def watching(self, prepared: Prepared) -> "InputRecorder":
        self.inputs.clear()
        self._program = prepared.program
        self._made_from = _made_from_one_rand(prepared)
        self._replaced = set(self._made_from.values())
        return self

    def __call__(
        self, step: Step, values: Values, drawn: Mapping[object, Floats], reads_nothing_random: bool
    ) -> None:
        numbers = values.numbers
        if values.texts is not None:
            numbers = numbers + _text_code(values.texts).astype(float)
        is_own = reads_nothing_random and len(drawn) == step.group.compiler.random_calls == 1
        is_own = is_own and all(
            each.ndim <= 5 and each.shape[-2:] == values.shape for each in drawn.values()
        )
        for copy, slot in enumerate(step.slots.tolist() if drawn or self._made_from else ()):
            if slot in self._replaced:
                continue
            arrays = {OWN_VALUES: numbers} if is_own or slot in self._made_from else drawn
            for key, array in arrays.items():
                cell = self._program.formula_at(slot).area
                self.inputs.setdefault(cell, {})[key] = self._rows(array, copy)

    def _rows(self, array: Any, copy: int) -> Any:
        array = with_axes(array, max(array.ndim, 5))
        array = array[..., min(copy, array.shape[-5] - 1), :, :, :, :]
        array = np.moveaxis(array, (-4, -3), (-2, -1))
        whole = np.broadcast_to(array, (*array.shape[:-2], *self._shape))
        return whole.reshape(-1, self._shape[0] * self._shape[1]).astype(np.float32)


def joined(batches: Sequence[tuple[int, Inputs]]) -> Inputs:
    """Each batch comes with its number of runs. A draw that a batch never made is 0 in it."""
    found: Inputs = {}
    for cell, key in dict.fromkeys(
        (c, k) for _, inputs in batches for c in inputs for k in inputs[c]
    ):
        parts = [
            inputs.get(cell, {}).get(key, np.zeros((0, runs), np.float32))
            for runs, inputs in batches
        ]
        count = max(map(len, parts))
        parts = [
            part if len(part) == count else np.pad(part, ((0, count - len(part)), (0, 0)))
            for part in parts
        ]
        found.setdefault(cell, {})[key] = np.hstack(parts)
    return found


def _is_rand(group: Group) -> bool:
    return (
        group.is_one_cell and group.compiler.random_calls == 1 and is_rand(parse(group.first.text))
    )


def _made_from_one_rand(prepared: Prepared) -> dict[int, int]:
    """The cells that read one =RAND() which nothing else reads, and nothing else that is random."""
    parts = prepared.schedule.parts
    rands = {
        slot for part in parts if _is_rand(part.step.group) for slot in part.step.slots.tolist()
    }
    if not rands:
        return {}
    uses = Counter(slot for part in parts for slot in part.sources if slot in rands)
    uses.update(prepared.schedule.roots)
    found = {}
    for part in parts:
        group = part.step.group
        if (
            group.is_one_cell
            and not group.compiler.random_calls
            and rands.intersection(part.sources)
        ):
            for slot, sources in prepared.schedule.random_sources(part).items():
                if len(sources) == 1 and sources[0] in rands and uses[sources[0]] == 1:
                    found[slot] = sources[0]
    return found
