"""Life tests: a column that says which values were seen to their end."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from xlboot.errors import InputError
from xlboot.files.data.columns import Column
from xlboot.files.data.conditions import Condition, label, listed, satisfies
from xlboot.files.data.layouts.source import Sample, Source
from xlboot.files.data.meanings import CENSORED_HEADING, LIFE_HEADING, STATUS_HEADING, TIME_HEADING
from xlboot.files.data.spelling import is_missing
from xlboot.files.data.table import Field, Row, typed, word
from xlboot.stats.numerics.checks import squeeze_word
from xlboot.stats.samples.building import CENSORED_WORDS, OBSERVED_WORDS

_YES = {"1", "true", "yes", "y", "t", "x", "+", "*", "wahr", "ja", "vrai", "oui"}
_NO = {"0", "false", "no", "n", "f", "falsch", "nein", "faux", "non"}
_CENSORED = {each for each in CENSORED_WORDS - _NO if len(each) > 1} | {"susp", "cens", "zensiert"}
_OBSERVED = {each for each in OBSERVED_WORDS - _YES if len(each) > 1} | {"ausgefallen", "ausfall"}
_TERMS_OF_ART = {
    "censored",
    "rightcensored",
    "suspended",
    "suspension",
    "runout",
    "unfailed",
    "zensiert",
}
_MOST_LABELS = 12


@dataclass(frozen=True)
class Status:
    """`conditions` pick out the observed rows. `is_sure` is whether they can mean nothing else."""

    column: Column
    conditions: list[Condition]
    is_sure: bool
    strangers: Sequence[Field] = ()

    @property
    def flags(self) -> str:
        texts = (f"{c.column}{'!' * c.negated}={c.value}" for c in self.conditions)
        return " ".join(f"--event {typed(text)}" for text in texts)


def _key(field: Field) -> str:
    return squeeze_word(label(field))


def find_status(source: Source) -> Status | None:
    """The column most like a status, if --event has not spoken."""
    if source.options.event is not None:
        return None
    found = filter(None, (_as_status(source, each) for each in source.free_columns))
    return max(found, key=lambda status: status.is_sure, default=None)


def _as_status(source: Source, column: Column) -> Status | None:
    different = dict.fromkeys(column.fields)
    if not different or len(different) > 3 * _MOST_LABELS:
        return None
    labels = {_key(each): each for each in different if word(each) != word(column.heading)}
    labels = labels or {_key(column.heading): column.heading}
    has_blanks = any(row.at(column.place) == "" for row in source.body[:-1])

    def status(keys: set[str], *, sure: bool, negated: bool = False) -> Status:
        values = [str(field) for key, field in labels.items() if key in keys]
        conditions = [Condition(column.flag, value, negated, column.place) for value in values]
        strangers = [field for key, field in labels.items() if key not in _CENSORED | _OBSERVED]
        return Status(column, conditions, sure, strangers if keys <= _CENSORED | _OBSERVED else ())

    keys = set(labels)
    is_headed, has_term = column.says(STATUS_HEADING), bool(keys & _TERMS_OF_ART)
    if keys & _CENSORED and keys & _OBSERVED:
        return status(keys & _OBSERVED, sure=has_term or keys <= _CENSORED | _OBSERVED)
    if keys & _CENSORED and (has_term or is_headed) and len(keys) <= _MOST_LABELS:
        # Among blanks, or among the causes of failure.
        return status(keys & _CENSORED, sure=keys <= _TERMS_OF_ART, negated=True)
    if keys in ({"f", "s"}, {"f", "c"}):
        return status({"f"}, sure="f/s" in word(column.heading) or _has_life(source))
    if {"f", "s"} < keys and is_headed:
        return status({"f"}, sure=False)
    if keys <= _YES | _NO and column.says(CENSORED_HEADING) and keys & _YES:
        # Under "censor", some programs write 1 for censored and others 1 for observed.
        return status(keys & _YES, sure="1" not in keys, negated=True)
    has_end = keys & (_OBSERVED if is_headed else {"failed", "failure"})
    if has_end and (keys - _OBSERVED or has_blanks) and len(keys) <= 3:
        return status(keys & _OBSERVED, sure=False)
    is_coded = keys & _YES and keys <= _YES | _NO | {"2"} and (len(keys) > 1 or has_blanks)
    is_bare = not source.sections.headings and keys == {"0", "1"} and column.place > 0
    if is_coded and (is_headed or is_bare):  # R's survival package also takes 1 and 2
        return status({"2"} if keys == {"1", "2"} else keys & _YES, sure=False)
    return None


def _has_life(source: Source) -> bool:
    return any(each.is_numeric and each.says(LIFE_HEADING) for each in source.columns)


def applies(status: Status, column: Column | None, *, is_only_measure: bool) -> bool:
    """Whether a sure status is about this column (None for durations), and not about another."""
    if not status.is_sure or not column or column.says(LIFE_HEADING) or column.says(TIME_HEADING):
        return status.is_sure
    terms = {_key(field) for field in status.column.glance} & _TERMS_OF_ART
    return is_only_measure and bool(terms or status.column.says(CENSORED_HEADING))


def warn_of_status(source: Source, status: Status) -> None:
    source.table.warnings.append(
        f"Every value was taken as exact, but {status.column} holds "
        f"{listed(status.column.fields)}, which may mark those still running; if so, the results "
        f"are wrong, so say which are finished, as in {status.flags}. If not, say --event none."
    )


def censor_as_marked(source: Source, sample: Sample, status: Status) -> None:
    """Unasked, so a mark that is missing or unknown stops it."""
    place, is_positive = status.column.place, not status.conditions[0].negated
    for row in sample.rows:
        mark = row.at(place)
        if is_missing(mark) or mark in status.strangers or (mark == "" and is_positive):
            raise InputError(
                f"{status.column} marks values as finished or still running, but has "
                f"{source.table.cite(row, place)}; correct it, or say which are finished, as in "
                f"{status.flags}, or say --event none"
            )
    censor(source, sample, status.conditions, " To take all as exact, say --event none.")


def censor(source: Source, sample: Sample, observed: list[Condition], way_out: str = "") -> None:
    """Make each value a lower bound unless its row meets the conditions."""
    table, place = source.table, observed[0].place
    sample.is_measured = True
    censored: list[Row] = []
    for number, (row, reading) in enumerate(zip(sample.rows, sample.readings, strict=True)):
        if not satisfies(row, observed):
            if reading.upper not in {None, math.inf}:
                raise InputError(
                    f"{table.lines([row.line])} ({row}) is still running, so needs one time and "
                    "not a class; give the time at which it was last seen"
                )
            sample.readings[number] = reading._replace(upper=math.inf)
            censored.append(row)
    column = source.columns[place]
    if not censored:
        table.notes.append(f"By {column}, no value is censored.")
        return
    table.notes.append(
        f"Rows with {listed(row.at(place) for row in censored)} in {column} were still running, so "
        f"their values are lower bounds.{way_out}"
    )
    meant = {each.place for each in observed if each.negated} or way_out
    doubtful = [row.line for row in censored if not meant and _is_doubtful(row.at(place))]
    if doubtful:
        table.warnings.append(
            f"Took {table.lines(doubtful)} as still running, though {column} is blank there or "
            "reads like a failure; check them, and give --event once for each mark of a failure."
        )


def _is_doubtful(mark: Field) -> bool:
    return mark == "" or is_missing(mark) or _key(mark) in _OBSERVED
