"""A sample that knows how it was observed: exactly, rounded or censored.

It gives the likelihood of what is known, and resamples that are observed in the same way. Fits,
tests and bands ask it, and need no branch for each kind.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from xlboot.errors import NoAnswerError
from xlboot.stats.families import Family, Support
from xlboot.stats.numerics.arrays import Floats, floats, quiet
from xlboot.stats.numerics.streams import Stream, chunk_rows, map_chunks
from xlboot.stats.numerics.tally import Tally
from xlboot.stats.samples.batches import Batch, Bounded, Exact
from xlboot.stats.samples.likelihood import open_at_zero
from xlboot.stats.samples.maximum import maximize
from xlboot.stats.samples.resampling import resample
from xlboot.stats.samples.scheme import Scheme

Path: TypeAlias = tuple[Stream, *tuple[int, ...]]
# A smaller spread than this, relative to the values, is mostly rounding error.
_LEAST_SPREAD = 1e-12


@dataclass(frozen=True, eq=False)
class Sample:
    """Exact values in increasing order, to be fitted to `family`. See `Record`."""

    family: Family
    values: Floats
    notes: tuple[str, ...]

    @property
    def is_exact(self) -> bool:
        return True

    @property
    def n(self) -> int:
        return self.values.size

    @property
    def has_exact_values(self) -> bool:
        return True

    def cache_key(self) -> tuple[object, ...]:
        return self.family, self.values

    @property
    def tally(self) -> Tally:
        return Tally.of(self.values[None], self.values[None])

    @cached_property
    def batch(self) -> Batch:
        """The sample itself, as a batch of one."""
        return Exact(self.family, self.family.to_working(self.values)[None])

    @cached_property
    def _working_values(self) -> Floats:
        return self.family.to_working(self.values)

    @property
    def above_zero(self) -> "Sample":
        """Without the zeros, if the family has a share of them."""
        return self

    def draw(self, rng: np.random.Generator, parameters: Floats, rows: int) -> Batch:
        """Resamples from the family at these parameters, observed as this sample was."""
        return self.observe(self.family.draw(rng, parameters, (rows, self.n)), rng)

    def resample(self, rng: np.random.Generator, rows: int) -> Batch:
        """Resamples of the observations themselves."""
        return Exact(self.family, resample(rng, self._working_values, rows, self.n))

    def observe(self, y: Floats, rng: np.random.Generator) -> Batch:
        """Rows of n true values on the working scale, as they would have been recorded."""
        return Exact(self.family, y)

    @quiet
    def log_likelihood(self, parameters: Floats) -> float:
        return float(self.batch.log_likelihood(parameters[None])[0])

    def estimate(self) -> Floats:
        """The family's estimates; NaN if there are none."""
        return self.family.fit(self.family.to_working(self.values)[None]).ravel()

    def check_spread(self) -> None:
        spread, size = self.values[-1] - self.values[0], max(-self.values[0], self.values[-1])
        if self.family.size > 1 and spread <= _LEAST_SPREAD * size:
            nearly = " to 12 digits" if spread else ""
            raise NoAnswerError(
                f"all values are equal{nearly}, so no {self.family.name} spread can be fitted"
            )

    @property
    def failure(self) -> str:
        """Why there may be no estimates, although `check_spread` is passed."""
        return self.family.failure

    def map_draws(
        self,
        work: Callable[[Batch], Floats],
        parameters: Floats,
        resamples: int,
        seed: int,
        path: Path = (Stream.PARAMETRIC,),
    ) -> Floats:
        """Apply `work` to each chunk of the seed's parametric resamples."""

        def chunk(rng: np.random.Generator, rows: int) -> Floats:
            return work(self.draw(rng, parameters, rows))

        return map_chunks(chunk, resamples, chunk_rows(self.n), seed, *path)

    def map_resamples(self, work: Callable[[Batch], Floats], resamples: int, seed: int) -> Floats:
        """Apply `work` to each chunk of the seed's resamples of the observations themselves."""

        def chunk(rng: np.random.Generator, rows: int) -> Floats:
            return work(self.resample(rng, rows))

        return map_chunks(chunk, resamples, chunk_rows(self.n), seed, Stream.NONPARAMETRIC)


@dataclass(frozen=True, eq=False)
class BoundedSample(Sample):
    """Rounded or censored. `values` holds one number for each: its middle, or its only bound."""

    scheme: Scheme

    @property
    def is_exact(self) -> bool:
        return False

    @property
    def has_exact_values(self) -> bool:
        return bool(self.tally.is_exact.any())

    def cache_key(self) -> tuple[object, ...]:
        return self.family, self.scheme.lower, self.scheme.upper, self.scheme.rounding

    @property
    def tally(self) -> Tally:
        return self.scheme.tally

    @property
    def batch(self) -> Bounded:
        return Bounded(self.family, self.tally)

    def observe(self, y: Floats, rng: np.random.Generator) -> Batch:
        x = self.family.from_working(y)
        x = np.maximum(x, np.finfo(float).tiny) if self.family.logarithmic else x
        return Bounded(self.family, self.scheme.observe(x, rng))

    def estimate(self) -> Floats:
        estimates: Floats = maximize(self.family, self.tally)[0]
        return estimates

    def check_spread(self) -> None:
        tally = open_at_zero(self.family, self.tally)
        if np.isinf(tally.upper).all():
            reason = "every value is right-censored"
        elif np.isinf(tally.lower).all():
            reason = "no value is known to be above any number" + " but zero" * (
                self.family.support is not Support.REAL
            )
        elif self.family.size > 1 and tally.most[0] <= tally.least[0]:
            reason = "all values could be equal, for all that is known of them"
        else:
            return
        raise NoAnswerError(f"{reason}, so the {self.family.name} likelihood has no maximum")

    @property
    def failure(self) -> str:
        return "its likelihood has no maximum, as too little is known of the values"

    def resample(self, rng: np.random.Generator, rows: int) -> Batch:
        places = resample(rng, floats(np.arange(self.n)), rows, self.n).astype(np.intp)
        return Bounded(self.family, Tally.of(*(each[places] for each in self.scheme.bounds)))
