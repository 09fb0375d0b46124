"""From an output's runs to its results."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlboot.errors import NoAnswerError
from xlboot.formulas.addresses import Area
from xlboot.models.executor import AllRuns, Fault, OutputRuns
from xlboot.models.inputs import OWN_VALUES, Inputs, joined
from xlboot.models.labels import Labels, span
from xlboot.models.results import Driver, OutputResult
from xlboot.stats.numerics.arrays import Flags, Floats, Integers, frozen
from xlboot.stats.simulation.effects import Source
from xlboot.stats.simulation.expectation import expected_output
from xlboot.stats.simulation.sensitivity import sensitivity

MAX_OUTCOMES = 10
_CAUSES_SHOWN = 3


@dataclass(frozen=True)
class Summarizer:
    """Run i is run i // resamples of resample i % resamples; only the first `runs` count."""

    made: AllRuns
    sources: Sequence[Source]
    labels: Labels
    runs: int
    level: float
    notes: tuple[str, ...]

    def results(self, name: str, cell: Area, output: OutputRuns) -> Iterator[OutputResult]:
        """One result; or, for an output that is text, one for each of its outcomes."""
        label = self.labels.of(cell)
        texts = {text: code for text, code in output.meanings.items() if isinstance(text, str)}
        if not texts or not np.isnan(output.numbers).all():
            notes = self._lost_runs(name, output, output.codes > 0)
            yield self._result(name, cell, label, output.numbers, output.is_logical, notes)
            return
        if len(texts) > MAX_OUTCOMES:
            raise NoAnswerError(
                f"the output {name} is text of more than {MAX_OUTCOMES} kinds; choose a cell that "
                "holds a number"
            )
        is_text = np.isin(output.codes, list(texts.values()))
        notes = self._lost_runs(name, output, (output.codes > 0) & ~is_text)
        for text, code in sorted(texts.items()):
            numbers = np.where(is_text, output.codes == code, np.nan)
            outcome = f'{label or name} is "{text}"'
            yield self._result(f"{name}={text}", cell, outcome, numbers, True, notes)

    def _in_order(self, runs: Floats | Integers | Flags) -> Floats:
        """A model with no random cell makes one run of each resample, which stands for them all."""
        return np.resize(runs.T.ravel(), self.runs)

    def _lost_runs(self, name: str, output: OutputRuns, is_lost: Flags) -> list[str]:
        notes = []
        when = [" with the data as they are", " with the data resampled"] if self.sources else [""]
        meanings = {code: meaning for meaning, code in output.meanings.items()}
        for codes, lost, data in zip(output.codes, is_lost, when, strict=False):
            counts = np.bincount(self._in_order(codes * lost).astype(np.intp))[1:]
            if not counts.any():
                continue
            order = [at for at in np.argsort(-counts, kind="stable") if counts[at]]
            causes = [f"{counts[at]:,} {_cause(meanings[at + 1])}" for at in order[:_CAUSES_SHOWN]]
            count = (
                f"{counts.sum():,} of {self.runs:,} runs{data} gave {name} no number "
                f"({', '.join(causes)}{', and others' * (len(order) > _CAUSES_SHOWN)})"
            )
            if counts.sum() > self.runs / 2:
                raise NoAnswerError(f"{count}, which leaves too few to trust")
            notes.append(f"{count}; the results describe only the other runs")
        return notes

    def _result(
        self, name: str, cell: Area, label: str, numbers: Floats, is_chance: bool, notes: list[str]
    ) -> OutputResult:
        given, resampled = numbers[0], numbers[min(1, len(numbers) - 1)]
        counted = self.runs > np.arange(given.size).reshape(given.shape[::-1]).T
        singly = list(numbers[2:])
        expectation = expected_output(
            given, resampled, singly, self.sources, self.level, counted, is_chance=is_chance
        )
        notes = [*notes, *(f"for {name}, {note}" for note in expectation.notes)]
        if expectation.lower == expectation.upper:
            notes.append(
                f"the limits for {name} have no width, since it hardly varies from run to run; "
                "that is not certainty"
            )
        return OutputResult(
            **vars(expectation) | {"notes": (*self.notes, *notes)},
            name=name,
            cell=str(cell),
            label=label,
            is_chance=is_chance,
            drivers=self._drivers(given),
            values=frozen(self._in_order(resampled)),
        )

    @cached_property
    def _inputs(self) -> Inputs:
        return joined([(tile.shape[0] * tile.shape[1], each) for tile, each in self.made.inputs])

    def _drivers(self, given: Floats) -> tuple[Driver, ...]:
        """Those that matter most come first."""
        made, drivers = self.made, []
        parts = [given[tile.resamples, tile.runs].ravel() for tile, _ in made.inputs]
        inputs = self._inputs
        for cells in self.labels.grouped(inputs):
            rows = np.concatenate([rows for cell in cells for rows in inputs[cell].values()])
            found, area = sensitivity(rows, np.concatenate(parts)), span(cells)
            # A draw may rise as its cell falls.
            direction = found.direction * all(set(inputs[cell]) == {OWN_VALUES} for cell in cells)
            drivers.append(Driver(str(area), self.labels.of(area), found.share, direction))
        # Chance can take the estimates past the whole.
        whole = max(1.0, sum(driver.share for driver in drivers))
        drivers = [driver._replace(share=driver.share / whole) for driver in drivers]
        return tuple(sorted(drivers, key=lambda driver: -driver.share))


def _cause(meaning: str | Fault) -> str:
    if isinstance(meaning, Fault):
        return f"with {meaning.error}, first in {meaning.cell}"
    return f'with the text "{meaning:.30}"'
