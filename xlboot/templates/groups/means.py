"""The Means sheet: every sample's mean with its limits, on one chart."""

import math

from xlboot.templates.groups.shared import Shared
from xlboot.templates.kit import Axis, Line, Points, Sheet, segment

_LEAST_ROWS, _ROWS_PER_SAMPLE = 17, 1.6


def add_means(sheet: Sheet, shared: Shared) -> None:
    work = shared.work
    series: list[Line | Points] = []
    for number in range(1, shared.size + 1):
        mean, lower, upper = (f"INDEX(group_means,{number},{at})" for at in (1, 2, 3))
        height = str(shared.size + 1 - number)
        limits = segment(work, f"Limits of mean {number}", (lower, height), (upper, height))
        point = segment(work, f"Mean {number}", (mean, height))
        name = f"={shared.names.cell(number - 1)}"
        series += [Line(None, *limits), Points(name, *point, size=8, label="t")]
    last = 4 + max(_LEAST_ROWS, 4 + math.ceil(_ROWS_PER_SAMPLE * shared.size))
    samples = Axis("Sample", 0.5, shared.size + 0.8, ticks=False)
    sheet.chart(f"B5:M{last}", "Means, with their limits", shared.data_title, samples, series)
    sheet.answer(_finding(shared), name="means_answer")
    lacking = work.value(
        "Samples without limits", "=ROWS(group_means)-COUNT(INDEX(group_means,0,3))"
    )
    note = shared.book.phrase(
        f"A mean or a limit is missing for {{{lacking}}} of the samples; the Groups sheet says why."
    )
    shared.report(sheet, "means_status", [], f'IF({lacking}>0,{note},"")')


def _finding(shared: Shared) -> str:
    work = shared.work
    means = shared.for_each("Mean", (f"INDEX(group_means,{at + 1},1)" for at in range(shared.size)))
    low, high = (
        work.value(f"{end} of the means", f"=IF(COUNT({means})>1,{end}({means}),NA())")
        for end in ("MIN", "MAX")
    )
    lowest, highest = (
        f"{{{end}|3~{high}-{low}}}{{{shared.unit}}} for "
        f"“{{INDEX({shared.names},MATCH({end},{means},0))}}”"
        for end in (low, high)
    )
    return shared.book.sentence(
        f"The means run from {lowest} to {highest}. Each line is a {{{shared.level}|%}} interval "
        "for one mean alone; the Groups sheet tests whether the samples differ."
    )
