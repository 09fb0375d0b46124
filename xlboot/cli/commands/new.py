"""`xlboot new`: the analysis workbook for a data file."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from xlboot.cli.commands import Commands
from xlboot.cli.forms import add_form_flags, check_form, in_form
from xlboot.cli.progress import terminal_progress
from xlboot.cli.reading_flags import add_reading_flags, reading_options
from xlboot.errors import InputError
from xlboot.files.writing import check_writable, write_whole
from xlboot.stats.families import BEST, FAMILIES
from xlboot.stats.fitting.diagnostics import data_warnings
from xlboot.stats.numerics.checks import squeeze_word

if TYPE_CHECKING:
    from xlboot.files import DataColumn
    from xlboot.headless import Workbook

_FOR_ANY_CONSOLE = str.maketrans({"²": "-squared", "−": "-"})
_FINDINGS = ("optimize", "bootstrap", "performance", "compare")


def register(commands: Commands) -> None:
    summary = "write the analysis workbook for your own data, and print its findings"
    parser = commands.add_parser("new", help=summary, description=summary)
    add = parser.add_argument
    add("data", metavar="DATA", type=Path, help="a CSV, TSV, text or .xlsx file")
    add("-o", "--output", metavar="OUT", type=Path, required=True, help="an .xlsx or .xlsm file")
    families = f"{', '.join(FAMILIES)}, or best for the recommended one (default gamma)"
    add("--family", metavar="F", default="gamma", help=families)
    add("--level", metavar="L", default="0.95", help="as 0.9, 90 or 90%% (default 0.95)")
    add("--resamples", metavar="B", type=int, default=1000, help="default 1000")
    add("--seed", metavar="N", type=int, default=0, help="default 0")
    rounding = "the unit the data were rounded to, or 0 for exact; detected by default"
    add("--resolution", metavar="R", type=float, help=rounding)
    add_form_flags(parser)
    add("--force", action="store_true", help="replace OUT if it exists")
    add_reading_flags(parser)
    parser.set_defaults(run=run)


def run(arguments: Namespace) -> int:
    from xlboot.files import read_data
    from xlboot.templates import build_workbook

    _check_output(arguments)
    with terminal_progress("Reading"):
        column = read_data(arguments.data, **reading_options(arguments))
    print(*column.report, sep="\n", flush=True)
    with terminal_progress("Calculating") as progress:
        workbook = build_workbook(
            column.values,
            family=arguments.family,
            level=arguments.level,
            resamples=arguments.resamples,
            seed=arguments.seed,
            resolution=column.resolution if arguments.resolution is None else arguments.resolution,
            name=column.name,
            unit=column.unit,
            source=arguments.data.name,
            warnings=column.warnings,
            times=column.times,
            period=column.period,
            progress=progress,
        )
        content = workbook.to_bytes(arguments.values_only)
        content = in_form(content, arguments, macros=_wants_macros(arguments))
        write_whole(arguments.output, content, force=arguments.force)
    print(
        *_choices(workbook, arguments, column),
        *_warnings(workbook, column.values),
        *_findings(workbook, has_times=bool(column.times)),
        sep="\n",
    )
    print(f"Wrote {arguments.output}")
    return 0


def _wants_macros(arguments: Namespace) -> bool:
    return bool(arguments.output.suffix.lower() == ".xlsm")


def _check_output(arguments: Namespace) -> None:
    output: Path = arguments.output
    if output.exists() and arguments.data.exists() and output.samefile(arguments.data):
        raise InputError(f"{output} is the data file; give the workbook another name")
    check_writable(output, force=arguments.force)
    if output.suffix.lower() not in {".xlsx", ".xlsm"}:
        raise InputError(f"{output} must end in .xlsx or .xlsm")
    check_form(output, arguments)
    if _wants_macros(arguments) and arguments.values_only:
        raise InputError("a --values-only workbook needs no macros; end its name in .xlsx")


def _choices(workbook: "Workbook", arguments: Namespace, column: "DataColumn") -> list[str]:
    """What was decided on the user's behalf."""
    lines = []
    if squeeze_word(arguments.family) == BEST:
        lines.append(f"Chose the {workbook.get('family')} family; the last finding says why.")
    if arguments.resolution is None and (resolution := workbook.get("resolution")):
        reason = (
            "Some values are rounded to 0" if column.resolution else "The data are coarsely rounded"
        )
        lines.append(
            f"{reason}, so the resolution is set to {resolution:.15g}; "
            "--resolution 0 takes them as exact."
        )
    return lines


def _warnings(workbook: "Workbook", values: Sequence[float | str]) -> list[str]:
    """DATA_CHECK's warnings."""
    family, resolution = workbook.get("family"), workbook.get("resolution")
    return [f"Warning: {each}." for each in data_warnings(values, family, resolution=resolution)]


def _findings(workbook: "Workbook", *, has_times: bool) -> list[str]:
    """The sheets' own sentences, each with its status line if that has something new to say."""
    lines: list[str] = []
    for sheet in ("arrivals",) * has_times + _FINDINGS:
        lines.append(workbook.get(f"{sheet}_answer").translate(_FOR_ANY_CONSOLE))
        status = workbook.get(f"{sheet}_status")
        if status != "Status: OK" and status not in lines:
            lines.append(status)
    return lines
