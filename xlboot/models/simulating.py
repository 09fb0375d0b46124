"""Simulating and bootstrapping a workbook, from its file to its results."""

import os
import secrets
import sys
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from pathlib import Path

from xlboot.errors import InputError
from xlboot.files.limits import read_limited
from xlboot.functions.arguments import read_level
from xlboot.functions.cells import as_grid
from xlboot.headless import CalculationError
from xlboot.headless.warnings import warnings_of
from xlboot.models.executor import AllRuns, make_runs
from xlboot.models.labels import Labels
from xlboot.models.model import Model, Request
from xlboot.models.notes import data_notes, expected_time, speed_notes
from xlboot.models.planning import MAX_RUNS, Plan, make_plan
from xlboot.models.results import DataUsed, SimulationResults
from xlboot.models.summarizing import Summarizer
from xlboot.stats.numerics.checks import as_count, as_resamples, as_seed
from xlboot.stats.simulation.running import Progress, check_executor, reporting

_LEAST_RUNS = 4


def simulate_workbook(
    path: str | os.PathLike[str] | bytes,
    outputs: str | Iterable[str],
    data: str | Iterable[str] | Mapping[str, str | None] = (),
    *,
    runs: int = 10_000,
    resamples: int = 1000,
    level: float | str = 0.95,
    seed: int = 0,
    executor: Executor | None = None,
    settings: Mapping[str, object] | None = None,
    progress: Progress | bool | None = None,
    announce: Callable[[str], object] | None = None,
) -> SimulationResults:
    """Run a workbook many times, and say how far its outputs can be trusted.

    `outputs` and `data` are defined names or addresses. Each data range is resampled by whole
    rows, or with {"times": "gamma"} drawn from that family's fit. `settings` are first put into
    their cells; the file itself is never changed.

    `executor` changes the speed and never the result. `progress` is True for a count on standard
    error, or a function of (done, total). `announce` is told what is slow, and how long the runs
    may take, before they start.
    """
    runs = as_count(runs, "runs", least=_LEAST_RUNS, most=MAX_RUNS)
    resamples, seed = as_resamples(resamples), as_seed(seed)
    confidence = read_level(as_grid(level), "level")
    check_executor(executor)
    request = _request(path, outputs, data, settings or {})
    announce = announce or (partial(print, file=sys.stderr) if progress is True else None)

    def run(*, is_run_by_run: bool) -> tuple[Model, Plan, AllRuns, list[str]]:
        model = Model(request, is_run_by_run)
        notes = list(data_notes(model))
        plan = make_plan(model, runs, resamples if model.data else 1, seed)
        if announce and (warning := expected_time(model, plan)):
            announce(warning)
        with reporting(progress) as report:
            return model, plan, make_runs(model, plan, executor, report), notes

    try:
        model, plan, made, notes = run(is_run_by_run=False)
    except CalculationError as error:
        if not error.is_circular:
            raise
        model, plan, made, notes = run(is_run_by_run=True)
    prepared = model.runner.prepared
    is_random = prepared.is_random
    runs = runs if is_random else max(runs, resamples)
    notes = [*warnings_of(prepared.program, made.doubts), *notes, *speed_notes(model, plan, made)]
    sources = [each.source(means) for each, means in zip(model.data, made.features, strict=True)]
    summarizer = Summarizer(made, sources, Labels(model.layout), runs, confidence, tuple(notes))
    results = [
        result
        for (name, cell), output in zip(model.outputs.items(), made.outputs, strict=True)
        for result in summarizer.results(name, cell, output)
    ]
    return SimulationResults(
        outputs=tuple(results),
        model=Path(model.request.label).name,
        data=tuple(DataUsed(d.name, str(d.area), d.size, d.description) for d in model.data),
        settings=model.request.settings,
        runs=runs,
        resamples=resamples if model.data else 0,
        seed=seed,
        level=confidence,
        is_random=is_random,
        notes=tuple(notes),
    )


def _request(
    path: str | os.PathLike[str] | bytes,
    outputs: str | Iterable[str],
    data: str | Iterable[str] | Mapping[str, str | None],
    settings: Mapping[str, object],
) -> Request:
    names = _references(outputs, "outputs")
    if not names:
        raise InputError("name at least one output: a defined name, or an address such as Model!H1")
    ranges = _references(data or (), "data")
    families = data.values() if isinstance(data, Mapping) else [None] * len(ranges)
    content, label = (
        (path, "the workbook") if isinstance(path, bytes) else (read_limited(Path(path)), str(path))
    )
    samples = dict(zip(ranges, families, strict=True))
    return Request(content, label, names, samples, dict(settings), secrets.token_hex())


def _references(given: object, what: str) -> tuple[str, ...]:
    items = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if not all(isinstance(item, str) for item in items):
        raise InputError(f"{what} must be defined names or addresses in the workbook, as text")
    return tuple(str(item).strip() for item in items)
