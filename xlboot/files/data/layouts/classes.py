"""The classes of a table: where they meet, and how Excel's Histogram tool names them."""

import math
from itertools import pairwise

from xlboot.files.data.layouts.source import Sample, Source
from xlboot.files.data.meanings import COUNT_HEADING
from xlboot.files.data.spelling import Reading, is_readable
from xlboot.files.data.table import Row, word
from xlboot.stats.samples.bounds import write_bound

_LAST_BIN = {"more", "und größer", "ou plus...", "y mayor..."}


def join_classes(source: Source, sample: Sample) -> None:
    """Classes such as 1-5 and 6-10 are of rounded values, and meet at 5.5."""
    spans = sorted({_ends(each) for each in sample.readings})
    closed = [span for span in spans if math.isfinite(span[1] - span[0])]
    steps = {round(after[0] - before[1], 9) for before, after in pairwise(closed)}
    step = min(steps, default=0)
    is_rounded = step in {1, 0.1, 0.01, 0.001} and all(
        round(end / step, 6) % 1 == 0 for span in closed for end in span
    )
    # Exact failures among a few intervals are no table of classes.
    if not is_rounded or 2 * sum(low < high for low, high in closed) < len(closed):
        return

    def widened(reading: Reading) -> Reading:
        low, high = _ends(reading)
        # "10+" after 5-9 includes 10; after 6-10 it cannot.
        if high == math.inf and (low == closed[-1][1] or not reading.inclusive):
            low += step * (low != closed[-1][1] + step)
        if low == -math.inf and (high == closed[0][0] or not reading.inclusive):
            high -= step * (high != closed[0][0] - step)
        lower = round(low - step / 2, 9)
        return Reading(0 if low == 0 else lower, reading.unit, round(high + step / 2, 9))

    example = next(span for span in reversed(closed) if span[0] < span[1])
    sample.readings = [widened(each) for each in sample.readings]
    source.table.notes.append(
        f"The classes are of values rounded to {step:g}, so {write_bound(*example)} is taken as "
        f"{write_bound(*_ends(widened(Reading(example[0], None, example[1]))))}."
    )


def _ends(reading: Reading) -> tuple[float, float]:
    return reading.value, reading.value if reading.upper is None else reading.upper


def with_histogram_classes(source: Source) -> Source:
    """Excel's Histogram tool names each class by its upper limit, and the last one "More"."""
    for bins, counts in pairwise(source.columns):
        limits, place = bins.fields[:-1], bins.place
        is_histogram = limits and word(bins.fields[-1]) in _LAST_BIN and counts.says(COUNT_HEADING)
        if is_histogram and all(map(is_readable, limits)):
            between = [f"{low} to {high}" for low, high in pairwise(limits)]
            names = [f"<={limits[0]}", *between, f">{limits[-1]}"]
            renamed, table = dict(zip(bins.fields, names, strict=True)), source.table
            table.rows = [
                Row(
                    row.line,
                    [renamed.get(f, f) if n == place else f for n, f in enumerate(row.fields)],
                )
                for row in table.rows
            ]
            table.notes.append(f"Each number in {bins} is the upper limit of its class.")
            return Source(table, source.options)
    return source
