"""The Bootstrap sheet: the replicates of the fit, and the goodness-of-fit test."""

from xlboot.templates.analysis.intervals import add_intervals
from xlboot.templates.analysis.shared import PARAMETER_AXES, RESAMPLING, TEST, Shared
from xlboot.templates.kit import (
    Axis,
    Check,
    Colour,
    Line,
    Points,
    Sheet,
    Style,
    edf_steps,
    or_dash,
    segment,
)

_DRAWN = 1000
_REPLICATES = f'BOOT_PARAMS(sample,family,{RESAMPLING},"",resolution)'
_NULL = 'GOF_REPLICATES(sample,family,"ad",resamples,seed,resolution)'
_LACKS_SD = "AND(ISNUMBER(log_likelihood),NOT(ISNUMBER(fitted_sd)))"


def add_bootstrap(shared: Shared) -> None:
    book = shared.book
    sheet = book.sheet("Bootstrap", "How precise are the estimates, and does the model fit?")
    first_replicate = _scatterplots(sheet, shared)
    mean, interval_checks = add_intervals(sheet, shared)
    _test(sheet, shared)
    tested = book.sentence(
        f"The {{{shared.family.label}}} model is {{verdict}} at the {{{shared.alpha}|%}} level "
        "(A² = {ad_statistic|3}, p = {ad_p_value|p}).",
        "The model cannot be tested: see the status line.",
    )
    caution = " The fit has no finite sd, so an interval for the mean cannot be trusted."
    sheet.answer(f'{tested}&IF({_LACKS_SD},"{caution}",{mean})', name="bootstrap_answer")
    checks = [
        shared.fit_check,
        Check(TEST, "ad_statistic"),
        *interval_checks,
        Check(_REPLICATES, first_replicate, shows_notes=False, needed=False),
    ]
    drawn = book.phrase(
        f"The scatterplots show the first {_DRAWN:,} of the {{{shared.resamples}|,}} replicates."
    )
    note = shared.work.value(
        "Replicates drawn", f'=IFERROR(IF({shared.resamples}>{_DRAWN},{drawn},""),"")'
    )
    shared.report(sheet, "bootstrap_status", checks, note)


def _scatterplots(sheet: Sheet, shared: Shared) -> str:
    """Both parametrizations, as in Cheng's Figure 2. Returns a cell that has a number if any do."""
    work, size = shared.work, len(shared.places)
    work.section("BOOT_PARAMS")
    headers = [f"Column {at + 1}" for at in range(size + 3)]
    columns = work.array(headers, _DRAWN, f"={_REPLICATES}")
    # The mean, the sd and the region's flag come after however many parameters there are.
    last, mean, sd, inside = (shared.by_size(columns[at : at + size]) for at in range(4))
    estimate = shared.estimates[0], shared.by_size(shared.estimates)
    sheet.chart(
        "B5:E20",
        "Replicates of the parameters",
        *PARAMETER_AXES,
        _cloud(shared, (str(columns[0]), last, inside), estimate),
    )
    sheet.height(22, 30)
    sheet.put("B21:E21", shared.axes_caption, Style.CAPTION)
    sheet.chart(
        "F5:I20",
        "The same, as mean and sd",
        f'="mean"&{shared.in_unit}',
        f'="sd"&{shared.in_unit}',
        _cloud(shared, (mean, sd, inside), ("fitted_mean", "fitted_sd")),
    )
    sheet.put("F21:I21", f'=IF({_LACKS_SD},"This fit has no finite sd","")', Style.CAPTION)
    flags = [column.cell(0) for column in columns[3:]]
    return work.value("First replicate's flag", f"={shared.by_size(flags)}")


def _cloud(
    shared: Shared, replicates: tuple[str, str, str], estimate: tuple[str, str]
) -> list[Points]:
    """The region, the rest and the estimate, from array expressions for x, y and the flag."""
    x, y, inside = replicates
    work = shared.work
    centre = segment(work, "Estimate", estimate)
    work.section("Scatterplot")
    across = work.curve("x", _DRAWN, x)
    region = shared.book.sentence(f"{{{shared.level}|%}} region", "Region")
    series = [
        # Dividing by FALSE leaves a row out. With IF, Calc would take a time of order n².
        Points(name, across, work.curve(side, _DRAWN, f"{y}/({inside}={flag})"), colour, 3)
        for flag, side, name, colour in (
            (1, "Inside", region, Colour.SKY),
            (0, "Outside", "The rest", Colour.VERMILION),
        )
    ]
    return [*series, Points("Estimate", *centre, Colour.BLACK, 8, "square", on_top=True)]


def _test(sheet: Sheet, shared: Shared) -> None:
    work = shared.work
    critical = shared.book.sentence(f"Critical value at {{{shared.alpha}|%}}", "Critical value")
    sheet.width("K", 4)
    sheet.width("L", 22)
    sheet.heading("L22:M22", "Anderson-Darling test")
    verdict = f'IF(1*ad_p_value<={shared.alpha},"rejected","not rejected")'
    sheet.put("L23:M23", or_dash(verdict), Style.WORD, name="verdict")
    sheet.highlight("L23:M23", "TRUE")
    sheet.array("M24:M26", or_dash(f"TRANSPOSE({TEST})"), Style.PROBABILITY)
    names = {"ad_statistic": "A²", "ad_p_value": "p-value", "ad_critical": critical}
    for row, (name, label) in enumerate(names.items(), start=24):
        sheet.put(f"L{row}", label, Style.LABEL)
        sheet.name(f"M{row}", name)
    sheet.note(
        "L27:M33",
        "The p-value is the share of samples from the fitted model whose A², after refitting, is "
        "at least the observed one. “Not rejected” does not prove the model: a small sample "
        "rejects few.",
    )
    observed, limit = (
        segment(work, title, (x, "0"), (x, "1"))
        for title, x in (("Observed", "ad_statistic"), ("Critical", "ad_critical"))
    )
    sheet.chart(
        "J5:M20",
        "A² if the model is true",
        Axis("A²", 0),
        Axis("Probability", 0, 1),
        [
            Line("EDF", *edf_steps(work, _NULL, 50)),
            Line("Critical", *limit, Colour.BLACK, 1.5, "dash"),
            Line("Data", *observed, Colour.VERMILION),
        ],
    )
