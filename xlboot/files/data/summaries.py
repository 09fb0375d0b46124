"""Totals and other summaries that stand among the data, and must not be read as data."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from xlboot.files.data.table import Field, Row, Stored

_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|totale|totaal|sum|summe|somme|suma|gesamt(summe)?|итого|合计|合計)"
    r"\s*(\(.*\))?\s*[:=]?",
    re.IGNORECASE,
)
_STATISTIC = re.compile(
    r"(mean|average|avg|mittelwert|durchschnitt|moyenne|media|median|min|max|minimum|maximum|count"
    r"|n|sd|std\.? ?(dev)?|stdev|standard deviation|variance)\.?\s*[:=]?",
    re.IGNORECASE,
)
_FEWEST_TO_SUSPECT = 5
_MOST_SUMMARIES = 20


def _label(row: Row, pattern: re.Pattern[str]) -> str | None:
    return next((f for f in row.fields if isinstance(f, str) and pattern.fullmatch(f)), None)


def has_summary_label(row: Row) -> bool:
    return any(map(is_summary_label, row.fields))


@lru_cache(maxsize=1024)
def is_summary_label(field: Field) -> bool:
    is_words = isinstance(field, str) and field[:1].isalpha()
    return is_words and bool(_TOTAL.fullmatch(str(field)) or _STATISTIC.fullmatch(str(field)))


def _rounds_to(exact: float, value: float) -> bool:
    """Whether `value` is `exact` to as many decimals as it shows."""
    decimals = next((places for places in range(12) if round(value, places) == value), 12)
    return abs(exact - value) <= 0.5 * 10.0**-decimals + 1e-9 * abs(value)


def _summarizes(value: float, above: Sequence[float]) -> bool:
    if len(above) < 2:
        return False
    data = np.array(above)
    with np.errstate(all="ignore"):
        spreads = [spread(data, ddof=ddof) for spread in (np.std, np.var) for ddof in (0, 1)]
        usual = [data.sum(), data.mean(), np.median(data), data.min(), data.max(), len(data)]
    return any(_rounds_to(float(exact), value) for exact in usual + spreads)


def find_summaries(
    rows: Sequence[Row], column: int, values: Sequence[float]
) -> tuple[set[int], list[int]]:
    """The places of the summaries, and of those only labelled like one ("Max" may be a person)."""
    labelled = _labelled_places(rows)
    summaries = {n for n, row in enumerate(rows) if _is_summary_formula(row.fields[column])}
    if 2 * len(summaries) > len(values):  # a column of running totals is the data
        summaries = set()
    end, marked = len(values), summaries.union(labelled)
    while end - 1 in marked and len(values) - end < _MOST_SUMMARIES:
        end -= 1
    summaries.update(
        _subtotals([n for n in labelled if n < end and _label(rows[n], _TOTAL)], values)
    )
    data = [value for place, value in enumerate(values[:end]) if place not in summaries]
    categories = {
        field for n in labelled if n < end and n not in summaries for field in rows[n].fields
    }
    for place in range(end, len(values)):
        total = _label(rows[place], _TOTAL)
        is_category = (total or _label(rows[place], _STATISTIC)) in categories
        if data and not is_category and (total or _summarizes(values[place], data)):
            summaries.add(place)
    doubtful = [n for n in labelled if n not in summaries and (n >= end or _label(rows[n], _TOTAL))]
    return summaries, doubtful


def _labelled_places(rows: Sequence[Row]) -> list[int]:
    """The rows with a summary's label. In a column that also holds Y, an N only means no."""
    labelled = [n for n, row in enumerate(rows) if len(row.fields) > 1 and has_summary_label(row)]
    if not labelled:
        return []
    answers = {n for row in rows for n, field in enumerate(row.fields) if field in {"Y", "y"}}
    return [
        place
        for place in labelled
        if any(is_summary_label(f) for n, f in enumerate(rows[place].fields) if n not in answers)
    ]


def false_totals(rows: Sequence[Row], values: Sequence[float], summaries: set[int]) -> list[int]:
    """The summaries labelled as totals that add up neither all the data nor their own group."""
    false, total, group, count = [], 0.0, 0.0, 0
    for place, value in enumerate(values if summaries else ()):
        if place not in summaries:
            total, count = total + value, count + 1
            group = value + group * (place - 1 not in summaries)
        elif count and _label(rows[place], _TOTAL) and not _adds_up(value, total, group):
            false += [place] * (not any(map(_is_summary_formula, rows[place].fields)))
    return false


def _adds_up(value: float, *sums: float) -> bool:
    return any(_rounds_to(exact, value) for exact in sums)


def is_total(row: Row) -> bool:
    return bool(_label(row, _TOTAL))


def _is_summary_formula(field: Field) -> bool:
    return isinstance(field, Stored) and field.is_summary


def _subtotals(places: Sequence[int], values: Sequence[float]) -> Iterator[int]:
    """Those that add up the values since the one before, or a total on top of all the rest."""
    for before, place in pairwise([-1, *places]):
        group = values[before + 1 : place] if place else values[1:]
        if group and _rounds_to(sum(group), values[place]):
            yield place


def ends_in_its_total(values: Sequence[float]) -> bool:
    """Whether the last value is the sum of the others, beyond what chance would explain."""
    others = [value for value in values[:-1] if value]
    return len(others) >= _FEWEST_TO_SUSPECT and math.isclose(sum(others), values[-1], rel_tol=1e-6)
