"""COLUMN=VALUE, as --event, --below and --where take it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

from xlboot.errors import InputError
from xlboot.files.data.spelling import COMMA, POINT, read_field
from xlboot.files.data.table import Field, Row, shown, word

Conditions: TypeAlias = str | Mapping[str, object] | Iterable[str]

_EXAMPLES = {"--event": "status=failed", "--below": "censored=yes", "--where": "lane=2"}


@dataclass(frozen=True)
class Condition:
    """`place` is that of the column, once it has been found."""

    column: str
    value: str
    negated: bool = False
    place: int = -1

    def holds(self, row: Row) -> bool:
        return (label(row.at(self.place)) == label(self.value)) != self.negated

    def __str__(self) -> str:
        return f"{shown(self.column)} is {'not ' * self.negated}{shown(self.value)}"


@lru_cache(maxsize=4096)
def label(field: Field) -> str:
    """A field for comparing, so that "Failed" is "failed", and "1.0" is "1"."""
    reading = read_field(field, POINT) or read_field(field, COMMA)
    # A long serial number is a name: as a float it could equal its neighbour.
    if reading and reading.unit is None and reading.upper is None and len(str(field)) < 16:
        return f"{reading.value:.15g}"
    return word(field).removesuffix(".") or word(field)


def as_conditions(given: Conditions | None, flag: str) -> list[Condition]:
    if isinstance(given, Mapping):
        return [Condition(str(column), str(value)) for column, value in given.items()]
    conditions = []
    for text in [given] if isinstance(given, str) else given or ():
        column, equals, value = str(text).partition("=")
        if not equals or not (name := column.removesuffix("!").strip()):
            example = _EXAMPLES[flag]
            raise InputError(f"{flag} takes COLUMN=VALUE, such as {example}, not {shown(text)}")
        conditions.append(Condition(name, value.strip(), column.endswith("!")))
    return conditions


def satisfies(row: Row, conditions: Sequence[Condition]) -> bool:
    """Values given for one column are alternatives; everything else must hold together."""
    return all(
        each.holds(row)
        if each.negated
        else any(c.holds(row) for c in conditions if c.place == each.place and not c.negated)
        for each in conditions
    )


def matching(rows: Sequence[Row], conditions: Sequence[Condition]) -> list[Row]:
    return [row for row in rows if satisfies(row, conditions)]


def check_occurs(condition: Condition, rows: Sequence[Row]) -> None:
    """A value that no row has is a slip of the keys."""
    if not any(condition.holds(row) != condition.negated for row in rows):
        held = listed(row.at(condition.place) for row in rows)
        column, value = shown(condition.column), shown(condition.value)
        raise InputError(f"column {column} never holds {value}; it holds {held}")


def listed(fields: Iterable[Field], most: int = 6) -> str:
    """The different labels, as first written."""
    different: dict[str, Field] = {}
    for field in fields:
        different.setdefault(label(field), field)
        if len(different) > most:
            break
    names = [shown(field) if field != "" else "blanks" for field in different.values()]
    return ", ".join(names[:most]) + ", ..." * (len(names) > most)
