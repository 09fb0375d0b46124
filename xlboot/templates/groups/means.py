"""The Means sheet: every sample's mean with its limits, on one chart."""

import math

from xlboot.stats.families import BEST
from xlboot.templates.groups.shared import Shared
from xlboot.templates.kit import Axis, Column, Line, Points, Sheet, segment

_LEAST_ROWS, _ROWS_PER_SAMPLE = 17, 1.6


def add_means(sheet: Sheet, shared: Shared) -> None:
    means = shared.for_each("Mean", (f"INDEX(group_means,{at + 1},1)" for at in range(shared.size)))
    _chart(sheet, shared, means)
    sheet.answer(_finding(shared, means), name="means_answer")
    shared.report(sheet, "means_status", [], _note(shared))


def _chart(sheet: Sheet, shared: Shared, means: Column) -> None:
    work = shared.work
    middle = work.value("Middle of the means", f"=(MIN({means})+MAX({means}))/2")
    series: list[Line | Points] = []
    for at in range(shared.size):
        mean, name, height = means.cell(at), shared.names.cell(at), str(shared.size - at)
        lower, upper = (f"INDEX(group_means,{at + 1},{column})" for column in (2, 3))
        limits = segment(work, f"Limits of mean {at + 1}", (lower, height), (upper, height))
        point = segment(work, f"Mean {at + 1}", (mean, height))
        gap = segment(work, f"No mean {at + 1}", (f"IF(ISNUMBER({mean}),NA(),{middle})", height))
        series += [
            Line(None, *limits),
            Points(f"={name}", *point, size=8, label="t"),
            Points(f'={name}&": no mean"', *gap, symbol="none", label="r"),
        ]
    last = 4 + max(_LEAST_ROWS, 4 + math.ceil(_ROWS_PER_SAMPLE * shared.size))
    samples = Axis("Sample", 0.5, shared.size + 0.8, ticks=False)
    sheet.chart(f"B5:M{last}", "Means, with their limits", shared.data_title, samples, series)


def _finding(shared: Shared, means: Column) -> str:
    low, high = (
        shared.work.value(f"{end} of the means", f"=IF(COUNT({means})>1,{end}({means}),NA())")
        for end in ("MIN", "MAX")
    )
    lowest, highest = (
        f"{{{end}|3~{high}-{low}}}{{{shared.unit}}} for "
        f"“{{INDEX({shared.names},MATCH({end},{means},0))}}”"
        for end in (low, high)
    )
    return shared.book.sentence(
        f"The means run from {lowest} to {highest}. The limits are {{{shared.level}|%}} for each "
        "mean alone, and are no test of a difference.",
        "Fewer than two of the samples have a mean, so there are none to compare.",
    )


def _note(shared: Shared) -> str:
    lacking = shared.work.value(
        "Samples without limits", "=ROWS(group_means)-COUNT(INDEX(group_means,0,3))"
    )
    withheld = shared.for_each(
        "Mean withheld",
        (f"1*AND({each.is_bounded},NOT({each.has_fitted_mean}))" for each in shared.samples),
    )
    way_on = (
        f'IF(AND({shared.family}="{BEST}",SUM({withheld})>0)," If you know the family, such as the '
        'Weibull, choose it to get the means that it implies.","")'
    )
    note = shared.book.phrase(
        f"A mean or a limit is missing for {{{lacking}}} of the samples; the Groups sheet says "
        f"why.{{{way_on}}}"
    )
    return f'IF({lacking}>0,{note},"")'
