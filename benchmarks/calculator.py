"""The calculator beside Calc and beside numpy: python -m benchmarks.calculator [FILE...]

Any workbooks that are named are recalculated too, and compared with Calc cell by cell. Linux only.
"""

import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks import models
from benchmarks.excel_saved import agree
from benchmarks.in_calc import convert
from benchmarks.report import duration, print_machine, print_table
from xlboot.files.xlsx.book import Book
from xlboot.headless import open_workbook
from xlboot.headless.calculation import Calculation
from xlboot.headless.draws import SeededDraws
from xlboot.headless.own_functions import XlbootCalls
from xlboot.headless.program import Program
from xlboot.headless.store import FIXED
from xlboot.models import simulate_workbook

_ROUNDS, _RUNS = 5, 10_000


def _median_seconds(*works: Callable[[], object]) -> list[float]:
    """They take turns."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(_ROUNDS):
        for work, taken in zip(works, times, strict=True):
            start = time.perf_counter()
            work()
            taken.append(time.perf_counter() - start)
    return list(map(statistics.median, times))


def _recalculation(path: Path, folder: Path) -> tuple[list[str], float]:
    """The whole command, from the start of Python, against Calc's conversion of the file."""
    peaks = []

    def ours() -> None:
        command = ["recalc", str(path), "-o", str(folder / f"ours{path.suffix}"), "--force"]
        pid = os.posix_spawn(
            sys.executable,
            [sys.executable, "-m", "xlboot", *command],
            os.environ,
            file_actions=_QUIET,
        )
        _, status, usage = os.wait4(pid, 0)
        if status:
            raise SystemExit(f"xlboot could not recalculate {path.name}")
        peaks.append(usage.ru_maxrss / 1000)

    own, peer = _median_seconds(ours, lambda: convert(path, folder))
    return [duration(own), duration(peer), f"{own / peer:.2f}", f"{max(peaks):.0f} MB"], own


_QUIET = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]


def _agreement(path: Path, folder: Path) -> list[str]:
    """Of the formulas' cells that depend on nothing random, as a trial of two runs shows."""
    program = Program(open_workbook(path).layout)
    slots = program.grid.calculated
    trial = Calculation(program, SeededDraws.of(0, np.arange(2)), XlbootCalls(), {})
    trial.run(program.steps_behind(slots), with_copies=True)
    cells = list(map(program.grid.cell, slots[trial.store.states[slots] == FIXED].tolist()))
    files = folder / f"ours{path.suffix}", convert(path, folder)
    ours, theirs = (Book(each.read_bytes(), each.name) for each in files)
    differing = 0
    for cell in cells:
        own, peer = (book.sheet(cell.sheet).values.get(cell[1:3], "") for book in (ours, theirs))
        if not agree(peer, own):
            differing += 1
            print(f"{path.name} {cell}: Calc {peer!r:.60}, xlboot {own!r:.60}", file=sys.stderr)
    return [f"{slots.size:,}", f"{len(cells):,}", f"{differing:,}"]


def _by_hand(customers: int) -> float:
    rng, wait, total = np.random.default_rng(0), np.zeros(_RUNS), np.zeros(_RUNS)
    for _ in range(customers - 1):
        service, gap = -np.log(rng.random(_RUNS)), -np.log(rng.random(_RUNS)) / 0.7
        wait = np.maximum(0, wait + service - gap)
        total += wait
    return float(total.mean() / customers)


def _simulation(customers: int) -> tuple[list[str], float]:
    content = models.waits(customers)
    own, peer = _median_seconds(
        lambda: simulate_workbook(content, "wait", runs=_RUNS), lambda: _by_hand(customers)
    )
    return [duration(own), duration(peer), f"{own / peer:.1f}"], own


def _with_growth(rows: dict[str, tuple[list[str], float]]) -> list[list[str]]:
    """Each second row has ten times the rows of the one before it."""
    seconds = [taken for _, taken in rows.values()]
    growth = [f"{seconds[at] / seconds[at - 1]:.1f}" if at % 2 else "" for at in range(len(rows))]
    return [[name, *rows[name][0], more] for name, more in zip(rows, growth, strict=True)]


def main() -> None:
    print_machine()
    books = {
        "queue, 2,000 rows": models.waits(2000),
        "queue, 20,000 rows": models.waits(20_000),
        "500 trials, 10,000 formulas": models.forecast(10),
        "500 trials, 100,000 formulas": models.forecast(100),
    }
    headings = ["xlboot", "Calc", "Ratio (at most 2)", "Memory"]
    with tempfile.TemporaryDirectory() as name:
        folder, rows = Path(name), {}
        for title, content in books.items():
            (path := folder / "model.xlsx").write_bytes(content)
            convert(path, folder)  # Calc makes its profile on first use
            rows[title] = _recalculation(path, folder)
        print_table("recalc", ["", *headings, "Growth"], _with_growth(rows))
        if paths := list(map(Path, sys.argv[1:])):
            found = [[p.name, *_recalculation(p, folder)[0], *_agreement(p, folder)] for p in paths]
            print_table("Other workbooks", ["", *headings, "Cells", "Not random", "Differ"], found)
    rows = {f"queue, {count:,} rows": _simulation(count) for count in (200, 2000)}
    headings = ["", "xlboot", "numpy", "Ratio (at most 10)", "Growth"]
    print_table(f"simulate, {_RUNS:,} runs", headings, _with_growth(rows))


if __name__ == "__main__":
    main()
