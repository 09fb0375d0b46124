"""The functions that the library lacks, each borrowed from formualizer one call at a time.

No other module imports formualizer, and this one does so only when such a function is met.
"""

import re
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import chain
from typing import Any

from xlboot.formulas.addresses import cell_name
from xlboot.formulas.arguments import giving_errors, number, text
from xlboot.formulas.cells import Cell, CellError
from xlboot.formulas.frame import Frame
from xlboot.formulas.function import MANY, Function
from xlboot.formulas.problems import UnsupportedError
from xlboot.formulas.rows import as_rows
from xlboot.formulas.syntax import Rows, Value, literal
from xlboot.formulas.values import numeric

# Each agrees in every cell that calls it, in workbooks that Excel calculated and saved.
# `python -m benchmarks.excel_saved FOLDER` says which names belong here.
_AS_SAVED = """ARRAYTOTEXT AVERAGEA BASE BITAND BITOR BITXOR CHISQ.TEST CHOOSECOLS CHOOSEROWS
    CONCAT DAY DAYS DECIMAL EXACT F.TEST FIND HEX2BIN HEX2OCT HOUR IMABS IMCOS
    IMCOSH IMDIV IMEXP IMSEC IMSECH IMSIN IMSINH IMTAN LEFT LEN MAXA MID MINA MINUTE
    MONTH OCT2BIN OCT2DEC PERCENTRANK.EXC PERCENTRANK.INC PROPER REPT RIGHT SECOND
    STDEVA STDEVPA SUBSTITUTE T TEXTJOIN TIMEVALUE TOCOL TRIM TYPE UNICODE VARA
    VARPA YEAR YEARFRAC Z.TEST"""
# Each has a case in tests/headless/test_trusted.py, from its documented definition.
_AS_DOCUMENTED = """ARABIC CHITEST CLEAN CODE FIXED FTEST HYPERLINK NOW PERCENTRANK REPLACE ROMAN
    TODAY TOROW UNICHAR WEEKDAY ZTEST"""
AS_SAVED, AS_DOCUMENTED = frozenset(_AS_SAVED.split()), frozenset(_AS_DOCUMENTED.split())

# As `Function.takes`. One that is not listed takes single values only.
_SIGNATURES = {
    "*r": """AREAS AVERAGEA CONCAT DAVERAGE DCOUNT DCOUNTA DGET DMAX DMIN DPRODUCT DSTDEV DSTDEVP
        DSUM DVAR DVARP IMPRODUCT IMSUM MAXA MINA STDEVA STDEVPA TYPE VARA VARPA""",
    "*a": """ARRAYTOTEXT CHISQ.TEST CHITEST CHOOSECOLS CHOOSEROWS F.TEST FTEST GROUPBY PERCENTOF
        PIVOTBY TEXTSPLIT TOCOL TOROW""",
    "r*s": "PERCENTRANK PERCENTRANK.EXC PERCENTRANK.INC Z.TEST ZTEST",
    "ss*r": "NETWORKDAYS TEXTJOIN WORKDAY",
    "sss*r": "NETWORKDAYS.INTL WORKDAY.INTL",
}
_TAKES = {name: takes for takes, names in _SIGNATURES.items() for name in names.split()}
_OF_NUMBERS = {"AVERAGEA", "MAXA", "MINA", "STDEVA", "STDEVPA", "VARA", "VARPA"}
_OF_NUMBERS |= set(_SIGNATURES["r*s"].split())
_GIVE_ARRAYS = {"CHOOSECOLS", "CHOOSEROWS", "GROUPBY", "PIVOTBY", "TEXTSPLIT", "TOCOL", "TOROW"}
# These ask about cells, which a function that is handed values cannot answer.
_NEED_CELLS = {"CELL", "INFO", "SHEET", "SHEETS"}
# Arguments read as text. formualizer would write a number there with 17 digits, not Excel's 15.
_TEXT_ARGUMENTS = {
    **dict.fromkeys(["CLEAN", "LEFT", "LEN", "MID", "PROPER", "REPT", "RIGHT", "TRIM"], range(1)),
    **dict.fromkeys(["EXACT", "FIND"], range(2)),
    "CONCAT": range(MANY),
    "REPLACE": range(0, 4, 3),
    "SUBSTITUTE": range(3),
    "TEXTJOIN": range(2, MANY),
}
_KINDS = ("Null", "Div", "Value", "Ref", "Name", "Num", "Na", "Spill", "Calc")
_ERRORS = dict(zip(_KINDS, CellError, strict=True))
_THEIR_ERRORS = {error: {"type": "Error", "kind": kind} for kind, error in _ERRORS.items()}


@cache
def borrowed_function(name: str) -> Function | None:
    if name in _NEED_CELLS:
        raise UnsupportedError(f"{name} is not supported")
    if not (re.fullmatch(r"[A-Z][A-Z0-9.]*", name) and _is_known(name)):
        return None
    return Function(
        0,
        MANY,
        _TAKES.get(name, "*s"),
        definition=partial(_definition, name),
        typed_in=numeric if name in _OF_NUMBERS else None,
        gives_array=name in _GIVE_ARRAYS,
        is_trusted=name in AS_SAVED | AS_DOCUMENTED,
    )


def _is_known(name: str) -> bool:
    """formualizer has no list of its functions, so call the name and see."""
    try:
        return _calculated(name, [[1.0]], [False], date1904=False) != [CellError.NAME]
    except UnsupportedError:
        return True


def _definition(
    name: str, frame: Frame, calls: Sequence[Sequence[Value]], is_skipped: Sequence[bool]
) -> list[Value]:
    """Equal calls are made once. The type tells TRUE from 1."""
    keys = [tuple(id(x) if type(x) not in {float, str} else x for x in call) for call in calls]
    distinct = dict(zip(keys, calls, strict=True))
    results = _calculated(name, list(distinct.values()), is_skipped, date1904=frame.date1904)
    return list(map(dict(zip(distinct, results, strict=True)).__getitem__, keys))


def _converted(name: str, place: int, value: Value) -> Value:
    """What formualizer would read otherwise than Excel."""
    if place not in _TEXT_ARGUMENTS.get(name, ()) and name != "WEEKDAY":
        return value
    read: Callable[[Value], Cell] = giving_errors(number if name == "WEEKDAY" else text)
    return [list(map(read, row)) for row in value] if isinstance(value, list) else read(value)


def _calculated(
    name: str, calls: Sequence[Sequence[Value]], is_skipped: Sequence[bool], *, date1904: bool
) -> list[Value]:
    import formualizer

    settings = formualizer.EvaluationConfig()
    settings.enable_parallel = False
    settings.date_system = "1904" if date1904 else "1900"
    mode = formualizer.WorkbookMode.Ephemeral
    book = formualizer.Workbook(config=formualizer.WorkbookConfig(mode=mode, eval_config=settings))
    book.set_temporal_egress("serial")
    for sheet in "in", "out":
        book.add_sheet(sheet)
    results: dict[float, Any] = {}
    book.register_function("KEEP", results.__setitem__)
    ranges: dict[tuple[int, int], str] = {}
    top = 1

    def written(place: int, given: Value) -> str:
        nonlocal top
        if is_skipped[place]:
            return ""
        if (place, id(given)) in ranges:
            return ranges[place, id(given)]
        value = _converted(name, place, given)
        if type(value) in {float, bool} or (
            type(value) is str and value.isprintable() and '"' not in value
        ):
            return literal(value)  # type: ignore[arg-type]
        rows = as_rows(value)
        if rows != [[None]]:
            book.set_values_batch("in", top, 1, _their_rows(rows))
        corners = dict.fromkeys([f"A{top}", cell_name(top + len(rows) - 1, len(rows[0]))])
        top += len(rows)
        return ranges.setdefault((place, id(given)), "in!" + ":".join(corners))

    formulas = [
        [f"=KEEP({at},{name}({','.join(written(*each) for each in enumerate(call))}))"]
        for at, call in enumerate(calls)
    ]
    try:
        book.set_formulas_batch("out", 1, 1, formulas)
        book.evaluate_all()
    except (RuntimeError, formualizer.ExcelEvaluationError) as error:
        raise UnsupportedError(f"{name} cannot be calculated ({error!s:.120})") from None
    # Some errors end the whole formula, and so reach only its cell.
    found = (
        results[at] if at in results else book.get_value("out", at + 1, 1)
        for at in range(len(calls))
    )
    return [_value(name, value) for value in found]


def _their_rows(rows: Rows) -> Any:
    if CellError not in map(type, chain.from_iterable(rows)):
        return list(rows)
    return [[_THEIR_ERRORS[c] if type(c) is CellError else c for c in row] for row in rows]


def _value(name: str, value: Any) -> Any:
    if type(value) is list:
        return (
            [[_value(name, cell) for cell in row] for row in value] if value and value[0] else None
        )
    if type(value) is dict:
        if value["kind"] not in _ERRORS:
            raise UnsupportedError(f"{name} is not implemented in this form")
        return _ERRORS[value["kind"]]
    return float(value) if type(value) is int else value
