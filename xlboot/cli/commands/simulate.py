"""`xlboot simulate`: run the user's own workbook many times, and bootstrap its data."""

import re
import sys
from argparse import Namespace
from functools import partial
from pathlib import Path

from xlboot.cli.commands import Commands
from xlboot.cli.commands.recalc import assignment
from xlboot.cli.progress import terminal_progress
from xlboot.errors import InputError

# A sheet's name may hold an "=", but only inside its quotes or before its "!".
_WITH_FAMILY = re.compile(r"(.+)=([^=!]*)", re.DOTALL)


def register(commands: Commands) -> None:
    summary = "simulate your own workbook, and see how much error is due to its data"
    parser = commands.add_parser("simulate", help=summary, description=summary)
    add = parser.add_argument
    add("model", metavar="MODEL", type=Path, help="an .xlsx or .xlsm file; it is never changed")
    add(
        "-o", dest="results", metavar="RESULTS", type=Path, required=True, help="the .xlsx to write"
    )
    add(
        "--output",
        metavar="REF",
        action="append",
        required=True,
        help="a cell to watch: a defined name, or an address such as Model!H1; may be repeated",
    )
    add(
        "--data",
        metavar="REF[=FAMILY]",
        action="append",
        default=[],
        help="a range of observations, to resample by rows or draw from FAMILY; may be repeated",
    )
    add(
        "--set",
        metavar="NAME=VALUE",
        type=assignment,
        action="append",
        default=[],
        help="first put a value in a name or an address; may be repeated",
    )
    add("--runs", metavar="N", type=float, default=10_000, help="default 10000")
    add("--resamples", metavar="B", type=float, default=1000, help="of the data; default 1000")
    add("--level", metavar="L", default="0.95", help="the confidence level; default 0.95")
    add("--seed", metavar="N", type=float, default=0, help="default 0")
    add("--values-only", action="store_true", help="write each formula's value in its place")
    add("--force", action="store_true", help="replace RESULTS if it exists")
    parser.set_defaults(run=run)


def run(arguments: Namespace) -> int:
    from xlboot.headless.workbook.inputs import typed_value
    from xlboot.models import simulate_workbook
    from xlboot.models.advice import summary_lines
    from xlboot.templates.results import build_results, check_destination

    model, path = arguments.model, arguments.results
    if path.exists() and model.exists() and path.samefile(model):
        raise InputError(f"{path} is the model itself; write the results to another file")
    check_destination(path, force=arguments.force)
    with terminal_progress("Simulating") as progress:
        results = simulate_workbook(
            model,
            arguments.output,
            dict(map(_range_and_family, arguments.data)),
            runs=arguments.runs,
            resamples=arguments.resamples,
            level=arguments.level,
            seed=arguments.seed,
            settings={name: typed_value(text) for name, text in arguments.set},
            progress=progress,
            announce=partial(print, file=sys.stderr),
        )
        build_results(results, path, values_only=arguments.values_only, force=arguments.force)
    print(*summary_lines(results), f"Wrote {path}", sep="\n")
    return 0


def _range_and_family(text: str) -> tuple[str, str | None]:
    found = _WITH_FAMILY.fullmatch(text)
    return (found[1], found[2]) if found else (text, None)
