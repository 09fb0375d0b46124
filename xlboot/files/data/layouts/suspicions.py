"""Signs that the values which were read are not one plain sample. Each gives a warning."""

import heapq
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from xlboot.files.data.columns import Column, choices
from xlboot.files.data.conditions import label
from xlboot.files.data.layouts.source import Sample, Source
from xlboot.files.data.meanings import (
    DEDUCTIBLE_HEADING,
    DERIVED_HEADING,
    LIMIT_HEADING,
    LOSS_HEADING,
    STATUS_HEADING,
    says,
)
from xlboot.files.data.ranks import compare_ranks, rank_scores
from xlboot.files.data.spelling import COMMA, POINT, read_field
from xlboot.files.data.table import Row, shown
from xlboot.files.limits import MAX_GROUPS
from xlboot.stats.numerics.arrays import floats
from xlboot.stats.numerics.checks import counted

_SMALLEST_PILE = 4
_NEIGHBOURS = 10
_FEWEST_UNITS = 4
_LONGEST_HISTORIES = 100_000  # rows; a longer file is not searched for them
_ROWS_TESTED = 5000
_MOST_LEVELS = 12  # of a column of numbers, such as a voltage
_FALSE_ALARMS = 0.0005  # the chance of one in a file, whatever its number of columns
_SHARE_THAT_MATTERS = 0.06  # two equal groups about half a standard deviation apart


def warn_of_limit(source: Source, sample: Sample, others: Sequence[Column]) -> None:
    """Values that stop at a column of limits, or pile up at the largest, may have been cut off."""
    if source.options.limit is not None or any(each.upper == math.inf for each in sample.readings):
        return
    if pile := _pile_at_top(sample):
        top, size = pile
        sign, flag = f"{size:,} of them equal the largest, {top:.15g}", f"{top:.15g}"
    elif column := next((each for each in others if _is_reached(sample, each)), None):
        sign, flag = f"some of them equal their limit in {column}", column.flag
    else:
        return
    source.table.warnings.append(
        f"The values were taken as exact, but {sign}; if they were cut off there, the results are "
        f"wrong, so say --limit {flag}. If not, say --limit none."
    )


def _pile_at_top(sample: Sample) -> tuple[float, int] | None:
    """The largest value and its count, if that is far more than those of the values below it."""
    sizes = Counter(each.value for each in sample.repeated if each.upper is None)
    if len(sizes) <= _NEIGHBOURS:
        return None
    top, *neighbours = heapq.nlargest(_NEIGHBOURS + 1, sizes)
    is_pile = sizes[top] >= _SMALLEST_PILE and sizes[top] > 3 * max(
        map(sizes.__getitem__, neighbours)
    )
    return (top, sizes[top]) if is_pile else None


def _is_reached(sample: Sample, column: Column) -> bool:
    if not column.says(LIMIT_HEADING):
        return False
    excesses = _excesses(sample, column)
    return excesses.count(0) > sum(each > 0 for each in excesses) and min(excesses) < 0


def _excesses(sample: Sample, column: Column) -> list[float]:
    """Each value less the number above zero that its row has in the column, if it has one."""
    fields = [row.at(column.place) for row in sample.rows]
    read = {each: read_field(each, POINT) or read_field(each, COMMA) for each in set(fields)}
    return [
        reading.value - other.value
        for reading, field in zip(sample.readings, fields, strict=True)
        if (other := read[field]) and other.value > 0
    ]


def warn_of_deductible(source: Source, sample: Sample, others: Sequence[Column]) -> None:
    """Losses that never lie under their deductible are truncated there."""
    if not says(LOSS_HEADING, sample.name or ""):
        return
    for column in others:
        if column.says(DEDUCTIBLE_HEADING) and min(_excesses(sample, column), default=-1) >= 0:
            source.table.warnings.append(
                f"No value lies under the deductible in {column}, so smaller losses seem to have "
                "gone unrecorded. The fit does not allow for that: it describes the recorded "
                "losses only, and says nothing of those under the deductible."
            )


def warn_of_repairs(source: Source, sample: Sample, others: Sequence[Column]) -> bool:
    """Whether the rows are the histories of repaired units, each closed by a row such as "end"."""
    if sample.repeats or len(sample.rows) > _LONGEST_HISTORIES:
        return False
    for marks in (each for each in others if each.says(STATUS_HEADING)):
        for units in (each for each in others if each is not marks):
            if ends := _ends_of_histories(sample, units, marks):
                events = len(sample.rows) - len(ends)
                exposure = sum(sample.readings[place].value for place in ends)
                source.table.warnings.append(
                    f"The values were taken as separate lifetimes, but the units in {units} recur, "
                    f"and the last row of each has {shown(sample.rows[ends[0]].at(marks.place))} "
                    f"in {marks}. If these are ages at each repair and at the end of the record, "
                    f"the results are wrong: {counted(events, 'repair')} in {exposure:,.6g} is one "
                    f"for each {exposure / events:,.4g}. To fit lifetimes, give the time since "
                    "the repair before, and mark the repairs with --event."
                )
                return True
    return False


def _ends_of_histories(sample: Sample, units: Column, marks: Column) -> list[int]:
    """The place of each unit's greatest age, if those rows and no others have one mark."""
    histories: dict[str, list[int]] = {}
    for place, row in enumerate(sample.rows):
        histories.setdefault(label(row.at(units.place)), []).append(place)
    if len(histories) < _FEWEST_UNITS or len({len(each) for each in histories.values()}) == 1:
        return []
    labels = [label(row.at(marks.place)) for row in sample.rows]
    ends = [max(each, key=lambda n: (sample.readings[n].value, n)) for each in histories.values()]
    closing = {labels[place] for place in ends}
    return ends if len(closing) == 1 and labels.count(*closing) == len(ends) else []


def warn_of_groups(source: Source, sample: Sample, others: Sequence[Column]) -> None:
    """Point out the columns whose groups differ by more than chance, and by enough to matter."""
    places = np.repeat(np.arange(len(sample.rows)), sample.repeats or 1)
    if places.size > _ROWS_TESTED:
        places = np.random.default_rng(0).choice(places, _ROWS_TESTED, replace=False)
    tested = sample.part(places.tolist())
    rows, readings = tested.rows, tested.readings
    labelled = {each: labels for each in others if (labels := _group_labels(each, rows))}
    if not labelled:
        return
    lower = floats([each.value for each in readings])
    upper = floats([each.value if each.upper is None else each.upper for each in readings])
    scores, shares = rank_scores(lower, upper), {}
    for column, labels in labelled.items():
        p_value, share = compare_ranks(scores, labels)
        is_copy = len(set(zip(labels, readings, strict=True))) == len(set(labels))
        if p_value < _FALSE_ALARMS / len(labelled) and share > _SHARE_THAT_MATTERS and not is_copy:
            shares[column] = share
    if shares:
        first, *rest = sorted(shares, key=shares.__getitem__, reverse=True)
        source.table.warnings.append(
            f"The values were taken as one sample, but they clearly differ between the groups in "
            f"{first}; to compare those, say --by {first.flag}, or keep one with --where."
            + (f" They also differ by {choices(rest)}." if rest else "")
        )


def _group_labels(column: Column, rows: Sequence[Row]) -> list[str] | None:
    """Each row's label, if the column puts the rows in a few groups."""
    most = _MOST_LEVELS if column.is_numeric else MAX_GROUPS
    if column.says(DERIVED_HEADING) or len(set(column.glance)) > 2 * most:
        return None
    labels = [label(row.at(column.place)) for row in rows]
    most = min(most, len({row.line for row in rows}) // 3)
    return labels if 1 < len(set(labels)) <= most else None
