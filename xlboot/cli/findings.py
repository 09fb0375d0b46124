"""What `xlboot new` prints of a workbook: what was decided for the user, and what was found."""

import math
from argparse import Namespace
from collections.abc import Sequence

from xlboot.files import DataColumn, DataGroups
from xlboot.headless import Workbook
from xlboot.stats.families import BEST, CHOSEN, EVERY_FAMILY, as_family, family_word
from xlboot.stats.fitting.candidates import could_be_counts
from xlboot.stats.fitting.diagnostics import data_warnings
from xlboot.stats.samples.bounds import as_observations

_FOR_ANY_CONSOLE = str.maketrans(
    {"²": "-squared", "−": "-", "–": "-", "“": '"', "”": '"', "’": "'", "…": "..."}
)
_SHEETS = ("optimize", "bootstrap", "performance", "compare")
_MOST_LISTED = 8
_AS_COUNTS = "taken as counts; --no-counts takes them as rounded measurements."
_AS_MEASUREMENTS = "taken as measurements; --counts takes them as counts."


def of_one_sample(workbook: Workbook, arguments: Namespace, column: DataColumn) -> list[str]:
    family, resolution = workbook.get("family"), workbook.get("resolution")
    warnings = data_warnings(column.values, family, resolution=resolution)
    return [
        *_choices(workbook, arguments, column),
        *(f"Warning: {each}." for each in warnings),
        *_answers(workbook, ("arrivals", *_SHEETS) if column.times else _SHEETS),
    ]


def of_groups(workbook: Workbook, arguments: Namespace, groups: DataGroups) -> list[str]:
    rows = [_row(workbook, name, at) for at, name in enumerate(groups)]
    if len(rows) > _MOST_LISTED:
        rows = [f"The workbook has a row for each of the {len(rows)} samples."]
    answers = _answers(workbook, ("groups", "means", "fits"))
    return [*_group_choices(workbook, arguments, groups), *rows, *answers]


def _choices(workbook: Workbook, arguments: Namespace, column: DataColumn) -> list[str]:
    lines, family = [], workbook.get("family")
    word = family_word(arguments.family, CHOSEN)
    if word in CHOSEN:
        lines.append(f"Chose the {family} family; the last finding says why.")
    if word == BEST and (reading := _reading(arguments, column, family)):
        lines.append(f"The whole numbers are {reading}")
    if arguments.resolution is None and (resolution := workbook.get("resolution")):
        reason = "The data are coarsely rounded"
        if column.resolution:
            reason = "Some values are rounded to 0"
        elif column.counts is False:
            reason = "The data are rounded measurements"
        lines.append(
            f"{reason}, so the resolution is set to {resolution:.15g}; "
            "--resolution 0 takes them as exact."
        )
    return lines


def _reading(arguments: Namespace, column: DataColumn, family: str) -> str:
    """How the recommended family reads whole numbers; or nothing, if the user has said how."""
    if arguments.counts is not None or arguments.resolution or family not in EVERY_FAMILY:
        return ""
    if not could_be_counts(as_observations(column.values)):
        return ""
    return _AS_COUNTS if as_family(family).discrete else _AS_MEASUREMENTS


def _group_choices(workbook: Workbook, arguments: Namespace, groups: DataGroups) -> list[str]:
    """Each choice once, with the samples that it was made for."""
    made_for: dict[str, list[str]] = {}
    (resolutions,), families = workbook.get("resolutions"), workbook.get("group_families")
    is_best = family_word(arguments.family, CHOSEN) == BEST
    for (name, column), resolution, (family,) in zip(
        groups.items(), resolutions, families, strict=True
    ):
        if is_best and (reading := _reading(arguments, column, family)):
            made_for.setdefault(f"the whole numbers are {reading}", []).append(name)
        if arguments.resolution is None and resolution:
            choice = (
                f"the resolution is set to {resolution:.15g}; --resolution 0 takes them as exact."
            )
            made_for.setdefault(f"the data are rounded, so {choice}", []).append(name)
    return [f"In {_some(names, len(groups))} {choice}" for choice, names in made_for.items()]


def _some(names: Sequence[str], total: int) -> str:
    if len(names) == total:
        return "every sample"
    if len(names) > _MOST_LISTED:
        return f"{len(names)} of the samples"
    return ", ".join(f'"{name}"' for name in names)


def _row(workbook: Workbook, name: str, at: int) -> str:
    size, family, p_value, remark = (
        workbook.get(f"group_{each}")[at][0]
        for each in ("sizes", "families", "p_values", "remarks")
    )
    mean, lower, upper = workbook.get("group_means")[at]
    parts = [f"n = {size:,.0f}"]
    if isinstance(mean, float):
        parts.append(f"mean {_interval(mean, lower, upper)}")
    if family in EVERY_FAMILY and isinstance(p_value, float):
        parts.append(f"{as_family(family).label} (p = {p_value:.2g})")
    return f"{name}: {', '.join(parts)}. {remark.translate(_FOR_ANY_CONSOLE)}".strip()


def _interval(mean: float, lower: float | str, upper: float | str) -> str:
    """With the digits that keep the limits apart."""
    if not (isinstance(lower, float) and isinstance(upper, float) and lower < upper):
        return f"{mean:.6g}"
    decimals = max(0, 2 - math.floor(math.log10(upper - lower)))
    return f"{mean:.{decimals}f} ({lower:.{decimals}f} to {upper:.{decimals}f})"


def _answers(workbook: Workbook, sheets: Sequence[str]) -> list[str]:
    """The sheets' own sentences, each with its status line if that has something new to say."""
    lines: list[str] = []
    for sheet in sheets:
        lines.append(workbook.get(f"{sheet}_answer").translate(_FOR_ANY_CONSOLE))
        status = workbook.get(f"{sheet}_status")
        if status != "Status: OK" and status not in lines:
            lines.append(status)
    return lines
