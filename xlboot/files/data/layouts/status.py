"""Finding a column that says which values are exact, and on which side the others are censored."""

from collections.abc import Sequence, Set
from dataclasses import dataclass

from xlboot.files.data.columns import Column
from xlboot.files.data.conditions import Condition, label, satisfies
from xlboot.files.data.layouts.source import Source
from xlboot.files.data.meanings import (
    CENSORED_HEADING,
    CENSORING_HEADING,
    DETECTED_HEADING,
    LIFE_HEADING,
    LOWER_HEADING,
    STATE_HEADING,
    STATUS_HEADING,
    TIME_HEADING,
    UNDETECTED_HEADING,
    UPPER_HEADING,
)
from xlboot.files.data.spelling import UNDETECTED, is_missing, is_readable
from xlboot.files.data.table import Field, typed, word
from xlboot.stats.numerics.checks import squeeze_word
from xlboot.stats.samples.building import CENSORED_WORDS, OBSERVED_WORDS

_YES = {"1", "true", "yes", "y", "t", "x", "+", "*", "wahr", "ja", "vrai", "oui"}
_NO = {"0", "false", "no", "n", "f", "falsch", "nein", "faux", "non"}
_CENSORED = {each for each in CENSORED_WORDS - _NO if len(each) > 1} | {"susp", "cens", "zensiert"}
OBSERVED = {each for each in OBSERVED_WORDS - _YES if len(each) > 1} | {"ausgefallen", "ausfall"}
_LEFT = {"left", "leftcensored"}
INTERVAL = {"interval", "intervalcensored"}
_TERMS_OF_ART = {
    "censored",
    "rightcensored",
    "leftcensored",
    "intervalcensored",
    "suspended",
    "suspension",
    "runout",
    "unfailed",
    "zensiert",
}
# These say whether a value is censored, but not on which side.
_NEUTRAL = {"censored", "cens", "zensiert", "uncensored", "observed", "exact"} | _YES | _NO
_MOST_LABELS = 12


@dataclass(frozen=True)
class Status:
    """Rows that meet `below` are left-censored. Any others that fail `observed` are right-censored.

    `is_sure` is whether the marks can mean nothing else, and `strangers` are the unknown ones.
    `if_below` picks out the censored rows of a column that does not say on which side they are.
    """

    column: Column
    observed: Sequence[Condition] = ()
    below: Sequence[Condition] = ()
    is_sure: bool = False
    strangers: Sequence[Field] = ()
    if_below: Sequence[Condition] = ()

    @property
    def flags(self) -> str:
        return f"{as_flags('--event', self.observed)} {as_flags('--below', self.below)}".strip()


def as_flags(flag: str, conditions: Sequence[Condition]) -> str:
    texts = (f"{each.column}{'!=' if each.negated else '='}{each.value}" for each in conditions)
    return " ".join(f"{flag} {typed(text)}" for text in texts)


def mark_key(field: Field) -> str:
    """A mark without its case, spaces or hyphens."""
    return squeeze_word(label(field))


@dataclass(frozen=True)
class _Marks:
    """The different marks in a column. `spellings` has each as written, by its key."""

    source: Source
    column: Column
    spellings: dict[str, Field]

    @property
    def keys(self) -> set[str]:
        return set(self.spellings)

    @property
    def is_headed(self) -> bool:
        return self.column.says(STATUS_HEADING)

    @property
    def has_blanks(self) -> bool:
        return any(row.at(self.column.place) == "" for row in self.source.body[:-1])

    def among(self, keys: Set[str], *, negated: bool = False) -> list[Condition]:
        values = [str(field) for key, field in self.spellings.items() if key in keys]
        return [Condition(self.column.flag, value, negated, self.column.place) for value in values]

    def outside(self, keys: Set[str]) -> list[Field]:
        return [field for key, field in self.spellings.items() if key not in keys]


def find_statuses(source: Source, values: Column | None = None) -> list[Status]:
    """The columns that are like a status, the sure ones first, then that beside the `values`."""
    named = [source.columns[each.place] for each in source.below]
    found = filter(None, (_as_status(source, each) for each in [*named, *source.free_columns]))
    others = [each for each in found if each.column is not values]
    beside = values.place + 1 if values else None
    return sorted(others, key=lambda each: (not each.is_sure, each.column.place != beside))


def _as_status(source: Source, column: Column) -> Status | None:
    """The status that the first rule to recognize the column's marks makes of it."""
    marks = _read_marks(source, column)
    rules = (_from_sides, _from_words, _from_letters, _from_ticks, _from_detection, _from_codes)
    return next(filter(None, (rule(marks) for rule in rules)), None) if marks else None


def _read_marks(source: Source, column: Column) -> _Marks | None:
    """None if there are too many different ones, or --below has already said what they mean."""
    different = dict.fromkeys(column.fields)
    if not different or len(different) > 3 * _MOST_LABELS:
        return None
    if source.below:
        others = {row.at(column.place) for row in source.body if not satisfies(row, source.below)}
        different = {each: None for each in different if each in others and not is_missing(each)}
    spellings = {mark_key(each): each for each in different if word(each) != word(column.heading)}
    if source.below and len(spellings) < 2 and set(spellings) <= _YES | _NO:
        return None
    return _Marks(source, column, spellings or {mark_key(column.heading): column.heading})


def _from_sides(marks: _Marks) -> Status | None:
    """Left, right and interval. Alone, "left" may be a customer who did, or a hand."""
    column, keys, right = marks.column, marks.keys, _CENSORED | {"right"}
    known = _LEFT | INTERVAL | right | OBSERVED
    sides = keys & (_LEFT | INTERVAL | {"right"})
    if not sides:
        return None
    is_sure = (
        bool(sides & _TERMS_OF_ART)
        or column.says(CENSORING_HEADING)
        or any(each.place == column.place for each in marks.source.below)
        or (len(sides) > 1 and bool(keys & (INTERVAL | OBSERVED)))
        or (column.says(STATE_HEADING) and sides != {"left"} and keys <= known)
    )
    is_vague = marks.is_headed or word(column.heading) in {"", "type", "kind", "code"}
    if not (is_sure or (is_vague and len(sides) > 1)):
        return None
    observed = marks.among(right, negated=True)
    return Status(column, observed, marks.among(_LEFT), is_sure, marks.outside(known))


def _from_words(marks: _Marks) -> Status | None:
    """A word such as "suspended": beside "failed", among blanks, or among causes of failure."""
    keys, known = marks.keys, _CENSORED | OBSERVED
    has_term = bool(keys & _TERMS_OF_ART)
    if not keys & _CENSORED:
        return None
    if keys & OBSERVED:
        observed, is_sure = marks.among(OBSERVED), has_term or keys <= known
    elif (has_term or marks.is_headed) and len(keys) <= _MOST_LABELS:
        observed, is_sure = marks.among(_CENSORED, negated=True), keys <= _TERMS_OF_ART
    else:
        return None
    if_below = marks.among(_CENSORED) if keys <= _NEUTRAL | {"detected"} else ()
    return Status(marks.column, observed, (), is_sure, marks.outside(known), if_below)


def _from_letters(marks: _Marks) -> Status | None:
    """F for failed, beside S for suspended or C for censored."""
    column = marks.column
    if marks.keys in ({"f", "s"}, {"f", "c"}):
        has_life = any(each.is_numeric and each.says(LIFE_HEADING) for each in marks.source.columns)
        return Status(column, marks.among({"f"}), is_sure="f/s" in word(column.heading) or has_life)
    if {"f", "s"} < marks.keys and marks.is_headed:
        return Status(column, marks.among({"f"}))
    return None


def _from_ticks(marks: _Marks) -> Status | None:
    """Yes and no, under a heading such as "censored" or "still running"."""
    column, keys = marks.column, marks.keys
    if not (keys <= _YES | _NO and keys & _YES and column.says(CENSORED_HEADING)):
        return None
    # Under "censor", some programs write 1 for censored and others 1 for observed.
    is_sure, ticked = "1" not in keys, marks.among(_YES)
    if column.says(CENSORING_HEADING) and column.says(LOWER_HEADING):
        return Status(column, below=ticked, is_sure=is_sure)
    is_bare = column.says(CENSORING_HEADING) and not column.says(UPPER_HEADING)
    observed = marks.among(_YES, negated=True)
    return Status(column, observed, is_sure=is_sure, if_below=ticked if is_bare else ())


def _from_detection(marks: _Marks) -> Status | None:
    """A laboratory's mark for a value under its detection limit."""
    column, keys = marks.column, marks.keys
    if keys <= _YES | _NO and column.says(UNDETECTED_HEADING):
        below = marks.among(_YES)
    elif keys <= _YES | _NO and column.says(DETECTED_HEADING):
        below = marks.among(_NO)
    elif "u" in keys and "qual" in word(column.heading):
        below = marks.among({"u"})
    else:  # among numbers, "ND" is a value of that column, and no mark of another
        below = [] if any(map(is_readable, keys)) else marks.among(UNDETECTED | {"<"})
    return Status(column, below=below) if below else None


def _from_codes(marks: _Marks) -> Status | None:
    """Marks that may be a status: "failed" beside an unknown word, 0 and 1, or R's 1 and 2."""
    column, keys = marks.column, marks.keys
    has_end = keys & (OBSERVED if marks.is_headed else {"failed", "failure"})
    if has_end and len(keys) <= 3 and (keys - OBSERVED or marks.has_blanks):
        return Status(column, marks.among(OBSERVED))
    is_coded = keys & _YES and keys <= _YES | _NO | {"2"} and (len(keys) > 1 or marks.has_blanks)
    is_bare = not marks.source.sections.headings and keys == {"0", "1"} and column.place > 0
    if is_coded and (marks.is_headed or is_bare or word(column.heading) == "e"):
        return Status(column, marks.among({"2"} if keys == {"1", "2"} else _YES))
    return None


def applies(status: Status, column: Column | None, *, is_only_measure: bool) -> bool:
    """Whether a sure status is about this column (None for a pair), and not about another."""
    if not status.is_sure or not column or column.says(LIFE_HEADING) or column.says(TIME_HEADING):
        return status.is_sure
    terms = {mark_key(field) for field in status.column.glance} & _TERMS_OF_ART
    return is_only_measure and bool(terms or status.column.says(CENSORED_HEADING))
