"""What the user should know of a model: the data that it ignores, and what is slow."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from xlboot.errors import NoAnswerError
from xlboot.formulas.addresses import Area
from xlboot.formulas.values import NUMBER
from xlboot.headless.problems import some
from xlboot.headless.runner import Prepared
from xlboot.headless.schedule import share
from xlboot.headless.store import FIXED
from xlboot.models.executor import AllRuns
from xlboot.models.model import Model
from xlboot.models.planning import Plan
from xlboot.stats.numerics.checks import counted

_LEAST_SAMPLE = 8  # fewer numbers than this are more likely settings than observations
_SHOWN, _COPIES_SEARCHED = 3, 50
_LONG = 20  # seconds


def _samples(prepared: Prepared) -> Iterator[Area]:
    """The ranges that the needed formulas read as data would be."""
    program = prepared.program
    slots = np.flatnonzero(prepared.schedule.needed & (program.grid.owners >= 0))
    for group, copies in program.grouped(np.unique(program.anchors[slots])):
        for address in group.compiler.samples:
            for slot in copies[: _COPIES_SEARCHED if any(address.moves) else 1].tolist():
                yield address.at(program.grid.cell(slot)[1:3])


def _plain_numbers(prepared: Prepared, area: Area) -> int:
    """How many of its cells hold numbers that were typed in, and not named as data."""
    grid, start = prepared.program.grid, prepared.schedule.start
    slots = grid.used(area)
    is_typed = (grid.owners[slots] < 0) & (start.states[slots] == FIXED)
    return int(np.count_nonzero(is_typed & (start.kinds[slots] == NUMBER)))


def data_notes(model: Model) -> Iterator[str]:
    """Raises if nothing would vary."""
    prepared, unnamed = model.runner.prepared, []
    needed, grid = prepared.schedule.needed, prepared.program.grid
    used = [needed[grid.used(each.area)].any() for each in model.data]
    for area in dict.fromkeys(_samples(prepared)):
        is_partly_named = any(area.overlap(each.area) for each in model.data)
        if _plain_numbers(prepared, area) >= (1 if is_partly_named else _LEAST_SAMPLE):
            unnamed.append(str(model.layout.trimmed(area)))
    hint = (
        f"{_some(unnamed)} may hold observations that were not named as data, and so count as "
        f"known exactly; to allow for their sampling error, add --data {next(iter(unnamed), '')}"
    )
    if not prepared.is_random and not any(used):
        raise NoAnswerError(
            "nothing varies: the outputs depend on no RAND, RANDBETWEEN or RANDARRAY, and on no "
            "range named as data" + f". {hint}" * bool(unnamed)
        )
    for each, is_used in zip(model.data, used, strict=True):
        yield from each.notes
        if not is_used:
            yield (
                f"no output depends on the data {each.name}; if numbers in the model were "
                "estimated from them, replace those by formulas"
            )
    if unnamed:
        yield hint


def expected_time(model: Model, plan: Plan) -> str:
    """What is slow and how long it may take; or nothing."""
    if not plan.slow_calls and plan.seconds < _LONG:
        return ""
    program, parts = model.runner.prepared.program, model.runner.prepared.schedule.parts
    slow = [f"{program.grid.cell(p.step.slots[0])} ({p.work.slow})" for p in parts if p.work.slow]
    if model.is_run_by_run:
        cause = "the whole model has to be calculated run by run"
    elif slow:
        cause = f"{_some(slow)} has to be calculated run by run"
    else:
        work: Counter[str] = Counter()
        for part in parts:
            work[str(part.step.group.first.area)] += round(share(part, "operations")[0])
        cause = f"the most work is in {work.most_common(1)[0][0]} and any copies of it"
    minutes = round(plan.seconds / 60)
    time = f"{minutes:,} minutes" if minutes > 1 else counted(math.ceil(plan.seconds), "second")
    return f"This may take about {time}: {cause}."


def speed_notes(model: Model, plan: Plan, made: AllRuns) -> Iterator[str]:
    if model.is_run_by_run:
        yield (
            "some cells read each other in different runs, so the whole model was calculated run "
            f"by run ({plan.slow_calls:,} formulas in all), which is about 1,000 times slower"
        )
    elif made.slow_calls:
        cells = [f"{cell} ({what})" for cell, what in sorted(made.slow_calls.items())]
        calls = f" ({plan.slow_calls:,} calls in all)" * bool(plan.slow_calls)
        yield (
            f"{_some(cells)} had to be calculated run by run{calls}, each about 1,000 times "
            "slower than other formulas"
        )


def _some(items: list[str]) -> str:
    return some(list(dict.fromkeys(items)), _SHOWN, ", ")
