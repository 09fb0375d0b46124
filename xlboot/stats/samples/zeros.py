"""A sample whose exact zeros are counted apart from its other values.

The two parts have likelihoods of their own. So a resample keeps the number of other values, which
says nothing about their distribution, and draws its count of zeros separately.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from xlboot.stats.families.zeros import root_with_zeros
from xlboot.stats.numerics.arrays import Floats, floats
from xlboot.stats.numerics.tally import Tally
from xlboot.stats.samples.batches import Batch
from xlboot.stats.samples.sample import Sample


@dataclass(frozen=True, eq=False)
class _BatchWithZeros(Batch):
    """Each sample has so many `zeros` among n values."""

    zeros: Floats
    n: int
    rest: Batch

    def __len__(self) -> int:
        return len(self.rest)

    def fit(self, start: Floats) -> Floats:
        return self._fit(start)  # the rest's own fit is cached where that pays

    def _fit(self, start: Floats) -> Floats:
        fits = np.column_stack([self.zeros / self.n, self.rest.fit(start[1:])])
        return np.where(np.isnan(fits[:, 1:2]), np.nan, fits)

    def cache_key(self) -> tuple[object, ...]:
        return self.zeros, self.n, self.rest

    def log_likelihood(self, parameters: Floats) -> Floats:
        share = parameters[:, 0]
        split = special.xlogy(self.zeros, share) + special.xlog1py(self.n - self.zeros, -share)
        return floats(split + self.rest.log_likelihood(parameters[:, 1:]))

    def covariance_root(self, parameters: Floats) -> Floats:
        roots = self.rest.covariance_root(parameters[:, 1:])
        return root_with_zeros(parameters[:, 0], self.n, roots)

    def recorded(self) -> Tally:
        firsts = np.zeros(len(self)), np.zeros(len(self)), self.zeros
        return Tally(*map(np.column_stack, zip(firsts, self.rest.recorded().columns, strict=True)))


@dataclass(frozen=True, eq=False)
class SampleWithZeros(Sample):
    rest: Sample

    @property
    def above_zero(self) -> Sample:
        return self.rest

    @property
    def zeros(self) -> int:
        return self.n - self.rest.n

    @property
    def is_exact(self) -> bool:
        return self.rest.is_exact

    @property
    def has_exact_values(self) -> bool:
        return self.rest.has_exact_values

    @property
    def failure(self) -> str:
        return self.rest.failure

    def cache_key(self) -> tuple[object, ...]:
        return self.zeros, self.rest

    @property
    def tally(self) -> Tally:
        return self.batch.recorded()

    @property
    def batch(self) -> Batch:
        return _BatchWithZeros(self.family, floats([self.zeros]), self.n, self.rest.batch)

    def check_spread(self) -> None:
        self.rest.check_spread()

    def estimate(self) -> Floats:
        return np.append(self.zeros / self.n, self.rest.estimate())

    def draw(self, rng: np.random.Generator, parameters: Floats, rows: int) -> Batch:
        return self._beside(self.rest.draw(rng, parameters[1:], rows), parameters[0], rng)

    def resample(self, rng: np.random.Generator, rows: int) -> Batch:
        return self._beside(self.rest.resample(rng, rows), self.zeros / self.n, rng)

    def _beside(self, rest: Batch, share: float, rng: np.random.Generator) -> Batch:
        # A share of 1 is no member of the family.
        zeros = np.minimum(rng.binomial(self.n, share, len(rest)), self.n - 1)
        return _BatchWithZeros(self.family, floats(zeros), self.n, rest)
