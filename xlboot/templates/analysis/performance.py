"""The PerformanceIndex sheet: the wait in an M/G/1 queue, and the user's own measure."""

from typing import NamedTuple

from xlboot.templates.analysis.measure import add_measure
from xlboot.templates.analysis.shared import Shared, band_call, show_call
from xlboot.templates.kit import (
    Axis,
    Check,
    Colour,
    Column,
    Line,
    Sheet,
    Style,
    between,
    even_grid,
    or_dash,
    segment,
)

_POINTS = 21
_TOP_LOAD = 0.65
_FIRST_ROW, _LAST_ROW = 27, 37
# What each kind of limits has before "band" and "interval" in its methods' names.
_KINDS = {
    "Averaged": "calibrated-",
    "Calibrated": "calibrated-",
    "Bootstrap": "",
    "Asymptotic": "asymptotic-",
}
# What the names of each kind's band start with.
_NAMED = {"Averaged": "averaged_", "Calibrated": "calibrated_", "Bootstrap": ""}
_TITLES = {"Averaged": "Averaged over the families", "Asymptotic": "Asymptotic theory"}


class _Curves(NamedTuple):
    wait: Column
    lower: Column
    upper: Column


def add_performance(shared: Shared) -> None:
    work = shared.work
    question = "If these are service times, how long is the wait, and how sure are we?"
    sheet = shared.book.sheet("PerformanceIndex", question)
    top = _top_rate(sheet, shared)
    work.section("Arrival")
    rates = even_grid(work, "Rates", "0", top, _POINTS)
    work.section("WAIT_BAND")
    inputs = shared.inputs
    kinds = list(_KINDS)[0 if inputs.was_chosen else 1 if inputs.calibrated else 2 :][:3]
    curves = {}
    checks: list[Check] = []
    for kind in kinds:
        for reach in "band", "interval":
            label, call = f"{kind} {reach}", _call(shared, str(rates), kind, reach)
            headers = [f"{label} {part}" for part in ("wait", "lower", "upper")]
            curves[label] = _Curves(*work.array(headers, _POINTS, f"=IFERROR({call},NA())"))
            checks.append(Check(call, curves[label].wait.cell(0), not checks, not checks))
    _charts(sheet, shared, rates, curves, kinds)
    _table(sheet, shared, rates, curves)
    lead = _call(shared, "rates", kinds[0], "band")
    show_call(sheet, "B39:L39", f"{lead}, and likewise by the other methods.")
    sheet.put("B40:M40", "And your own measure?", Style.QUESTION)
    sheet.height(40, 34)
    sheet.put("B41:M41", add_measure(sheet, shared, 43), Style.ANSWER, name="measure_answer")
    sheet.height(41, 76)
    sheet.height(42, 8)

    idle = f'IF(N({top})>0,{checks[0].result},"")'
    sheet.answer(_finding(sheet, shared, top, idle), name="performance_answer")
    checks.insert(0, Check(_call(shared, top, kinds[0], "band"), idle, shows_notes=False))
    negative = work.value(
        "Negative service times",
        '=IF(N(sample_least)<0,"Some values are negative, so they cannot be service times; use '
        'your own measure, below.","")',
    )
    shared.report(sheet, "performance_status", [shared.fit_check, *checks], negative)


def _finding(sheet: Sheet, shared: Shared, top: str, wait_when_idle: str) -> str:
    book, kind = shared.book, "calibrated" if shared.inputs.calibrated else "bootstrap"
    lower, upper = (sheet.ref(f"{letter}{_LAST_ROW}") for letter in "EF")
    digits = f"3~{upper}-{lower}"
    opening = "If these are service times, at" if shared.inputs.calibrated else "At"
    at_top = f"{opening} arrival rate {{{top}|3}} the "
    wait = book.phrase(
        f"{at_top}mean wait in the queue is {{wait_estimate|{digits}}}{{{shared.unit}}}. "
    )
    allows = shared.allowing("allows for the choice of family and ")
    covers = (
        f"The {{{shared.level}|%}} {kind} band, which {{{allows}}}holds for all rates at once, "
    )
    closed = book.phrase(f"{covers}runs from {{{lower}|{digits}}} to {{{upper}|{digits}}} there.")
    unbounded = book.phrase(f"{covers}has no upper limit there: the wait may be infinite.")
    band = f'IF(ISNUMBER({upper}),{closed},IF(ISNUMBER({lower}),{unbounded},"It has no band."))'
    unstable = book.phrase(f"{at_top}queue is unstable, so it has no mean wait.")
    return book.sentence(
        f"{{IF(ISNUMBER(wait_estimate),{wait}&{band},IF(ISNUMBER({wait_when_idle}),{unstable},NA()))}}"
    )


def _call(shared: Shared, rates: str, kind: str, reach: str) -> str:
    family = shared.averaged_family if kind == "Averaged" else "family"
    return band_call("WAIT_BAND", rates, f'"{_KINDS[kind]}{reach}"', family)


def _top_rate(sheet: Sheet, shared: Shared) -> str:
    """The user's highest rate, or a round one at which the server is busy about half the time."""
    work = shared.work
    rule = between(0, 1e100, "Enter a rate above zero, or leave the cell empty.")
    sheet.input("B5:C5", "Highest arrival rate", "max_rate", None, rule)
    sheet.put("E5:M5", "  Leave it empty for a range that suits the data.", Style.HINT)
    typical = "IFERROR(1*fitted_mean,sample_median)"
    rough = work.value(f"Rate at a load of {_TOP_LOAD}", f"=IFERROR({_TOP_LOAD}/ABS({typical}),1)")
    power = work.value("Its power of ten", f"=10^INT(LOG10({rough})+1E-9)")
    lead = f"{rough}/{power}"
    rounded = f"{power}*IF({lead}<2,INT(2*{lead}+1E-6)/2,INT({lead}+1E-6))"
    return work.value("Highest arrival rate", f'=IF(OR(max_rate="",max_rate=0),{rounded},max_rate)')


def _charts(
    sheet: Sheet, shared: Shared, rates: Column, curves: dict[str, _Curves], kinds: list[str]
) -> None:
    work, wait = shared.work, curves["Bootstrap interval"].wait
    work.section("Upper limits drawn")
    # Near instability an upper limit runs away, and would flatten every other line.
    cap = work.value("Highest wait to draw", f"=5*MAX(IFERROR({wait},0))", array=True)
    uppers = {
        label: shared.curve(label, rates, f"{each.upper}/({each.upper}<={cap})")
        for label, each in curves.items()
    }
    # An unseen point at the highest value of any chart gives all the same scale.
    drawn = ",".join(f"IFERROR({upper},0)" for upper in uppers.values())
    highest = work.value("Highest wait drawn", f"=MAX({drawn})", array=True)
    ceiling = segment(work, "Common scale", ("0", highest))
    # The level goes in the legend, which follows its cell in Calc too, as a title does not.
    pointwise, simultaneous = (
        shared.book.sentence(f"{{{shared.level}|%}} {kind}", kind)
        for kind in ("pointwise", "simultaneous")
    )
    places = ("B6:E22", "F6:I22", "J6:M22") if len(kinds) == 3 else ("H6:M22", "B6:G22")
    for where, kind in zip(places, kinds, strict=True):
        band, interval = f"{kind} band", f"{kind} interval"
        sheet.chart(
            where,
            _TITLES.get(kind, kind),
            Axis('="Arrival rate"&IF(unit="",""," (1/"&unit&")")', 0, slanted=len(kinds) > 2),
            Axis(f'="Mean wait in the queue"&{shared.in_unit}', 0),
            [
                Line("Estimate", rates, wait, Colour.VERMILION, 2.5),
                Line(pointwise, rates, curves[interval].lower, Colour.GREEN, 1.5),
                Line(None, rates, uppers[interval], Colour.GREEN, 1.5),
                Line(simultaneous, rates, curves[band].lower, Colour.BLUE, 1.75, "dash"),
                Line(None, rates, uppers[band], Colour.BLUE, 1.75, "dash"),
                Line(None, *ceiling),
            ],
        )


def _table(sheet: Sheet, shared: Shared, rates: Column, curves: dict[str, _Curves]) -> None:
    work, shown = shared.work, dict(zip("EGIK", curves, strict=False))
    sheet.heading("B24:L24", f'="Mean wait in the queue"&{shared.in_unit}')
    sheet.put("B25:D25", None, Style.COLUMN_GROUP)
    for letter, label in shown.items():
        sheet.put(f"{letter}25:{chr(ord(letter) + 1)}25", label, Style.COLUMN)
    mean = work.value("Mean service time", "=IF(N(fitted_mean)>0,fitted_mean,NA())")
    columns = [curves["Bootstrap interval"].wait]
    columns += [limit for label in shown.values() for limit in curves[label][1:]]
    places = range(0, _POINTS, (_POINTS - 1) // (_LAST_ROW - _FIRST_ROW))
    rows = [
        [
            or_dash(rates.cell(at)),
            or_dash(f"{rates.cell(at)}*{mean}"),
            *(or_dash(column.cell(at)) for column in columns),
        ]
        for at in places
    ]
    headers = ["Arrival rate", "Server busy", "Estimate", *["lower", "upper"] * len(shown)]
    sheet.table("B26", headers, rows, [Style.WORD, Style.PERCENT])
    sheet.name(f"B{_FIRST_ROW}:B{_LAST_ROW}", "rates")
    sheet.name(f"D{_LAST_ROW}", "wait_estimate")
    lead, *others = (kind for kind in _NAMED if f"{kind} band" in curves)
    sheet.name(f"D{_FIRST_ROW}:F{_LAST_ROW}", f"{_NAMED[lead]}waits")
    sheet.name(f"E{_LAST_ROW}", f"{_NAMED[lead]}wait_lower")
    sheet.name(f"F{_LAST_ROW}", f"{_NAMED[lead]}wait_upper")
    if others:
        sheet.style(f"E{_FIRST_ROW}:F{_LAST_ROW}", Style.LEADING)
    for kind in others:
        work.section(f"The waits with the {kind.lower()} band")
        wait, lower, upper = (
            work.column(header, [or_dash(column.cell(at)) for at in places])
            for header, column in curves[f"{kind} band"]._asdict().items()
        )
        work.name(wait.through(upper), f"{_NAMED[kind]}waits")
        work.name(lower.cell(lower.rows - 1), f"{_NAMED[kind]}wait_lower")
        work.name(upper.cell(upper.rows - 1), f"{_NAMED[kind]}wait_upper")
    sheet.note(
        "B38:L38",
        "One server and Poisson arrivals (M/G/1), in the steady state: "
        "wait = rate × (mean² + sd²) / (2 × (1 − rate × mean))."
        + " Averaged limits weigh every family that suits."
        * shared.inputs.was_chosen,
    )
