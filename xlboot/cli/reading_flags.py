"""The flags of `xlboot new` that say how a data file is read."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from typing import Any

_READING = (
    *("column", "event", "count", "gaps", "start", "end", "all_columns", "where"),
    *("sheet", "cells", "decimal", "dates", "encoding", "counts"),
    *("lower", "upper", "below", "limit", "headings", "skip"),
)


def add_reading_flags(parser: ArgumentParser) -> None:
    about = "Detected where possible. A column C is a heading, a letter or a number from 1."
    add = parser.add_argument_group("how DATA is read", about).add_argument
    add("--column", metavar="C", help="the column of values")
    observed = "rows with this value were observed, the others are right-censored; or none"
    add("--event", metavar="C=VALUE", action="append", help=observed)
    below = "rows with this value are below their number, such as a detection limit"
    add("--below", metavar="C=VALUE", action="append", help=below)
    add("--lower", metavar="C", help="with --upper: each value lies between two bounds")
    add("--upper", metavar="C", help="a blank, Inf or NA in either is open")
    add("--limit", metavar="X", help="values of X or more were cut off there; a column, or none")
    add("--count", metavar="C", help="how many times each row counts; or none")
    add("--gaps", action=BooleanOptionalAction, help="the column is times of events: fit the gaps")
    add("--start", metavar="C", help="with --end: fit the durations")
    add("--end", metavar="C", help="a row with no end is reported and left out")
    add("--all-columns", action="store_true", help="a block of numbers is one sample")
    whole = "whole numbers are counts; or else they are rounded measurements"
    add("--counts", action=BooleanOptionalAction, help=whole)
    add("--by", metavar="C", help="compare a sample for each value; or hour, weekday or month")
    add("--each-column", action="store_true", help="compare a sample for each column of numbers")
    add("--where", metavar="C=VALUE", action="append", help="only these rows; may be repeated")
    add("--headings", metavar="LINE", type=int, help="the line that holds the headings")
    skip = "leave out lines such as 2 or 5,8-10; or bad, for those that cannot be read"
    add("--skip", metavar="LINES", action="append", help=skip)
    add("--sheet", metavar="S", help="the sheet of an .xlsx file to read")
    add("--cells", metavar="RANGE", help="only these cells of it, such as A1:B48")
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    add("--dates", choices=("day-first", "month-first", "year-first"), help="as in 03/04/05")
    add("--encoding", metavar="E", help="of a text file, such as cp1251")


def reading_options(arguments: Namespace) -> dict[str, Any]:
    """The flags as the options of `read_data`."""
    return {name: vars(arguments)[name] for name in _READING}
