"""Many samples of one size, as they were observed, ready to be fitted to a family."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from xlboot.stats.families import Family
from xlboot.stats.families.searched import Searched
from xlboot.stats.numerics.arrays import Floats, floats
from xlboot.stats.numerics.cache import cached
from xlboot.stats.numerics.tally import Tally
from xlboot.stats.samples import maximum
from xlboot.stats.samples.likelihood import log_likelihood, open_at_zero
from xlboot.stats.samples.nonparametric import estimate


@dataclass(frozen=True, eq=False)
class Batch(ABC):
    """`parameters` has a row for each sample."""

    family: Family

    @abstractmethod
    def __len__(self) -> int: ...

    @cached
    def fit(self, start: Floats) -> Floats:
        """The estimates, NaN where there are none. A search, if one is needed, has this start.

        Tests, tables and bands refit the same resamples, and a search costs more than a digest.
        """
        return self._fit(start)

    @abstractmethod
    def _fit(self, start: Floats) -> Floats: ...

    @abstractmethod
    def cache_key(self) -> tuple[object, ...]: ...

    @abstractmethod
    def log_likelihood(self, parameters: Floats) -> Floats: ...

    @abstractmethod
    def covariance_root(self, parameters: Floats) -> Floats:
        """For each sample and its MLE, a matrix L with L L' the inverse observed information."""

    @abstractmethod
    def recorded(self) -> Tally:
        """What was written down of each sample."""

    def empirical(self) -> Tally:
        """Each sample's own distribution, as shares of classes that do not overlap."""
        lower, upper, counts = self.recorded().columns
        if self.family.discrete:
            lower = np.where(lower == upper, lower - 1, lower)
        return estimate(open_at_zero(self.family, Tally(lower, upper, counts)), quick=True)


@dataclass(frozen=True, eq=False)
class Exact(Batch):
    """`y` is on the family's working scale."""

    y: Floats

    def __len__(self) -> int:
        return len(self.y)

    def _fit(self, start: Floats) -> Floats:
        return self.family.fit(self.y)

    def fit(self, start: Floats) -> Floats:
        return super().fit(start) if isinstance(self.family, Searched) else self._fit(start)

    def cache_key(self) -> tuple[object, ...]:
        return self.family, self.y

    def log_likelihood(self, parameters: Floats) -> Floats:
        return floats(self.family.log_density(self.y, parameters[:, None]).sum(axis=1))

    def covariance_root(self, parameters: Floats) -> Floats:
        return self.family.covariance_root(self.y, parameters)

    def recorded(self) -> Tally:
        x = self.family.from_working(self.y)
        return Tally.of(x, x)


@dataclass(frozen=True, eq=False)
class Bounded(Batch):
    tally: Tally

    def __len__(self) -> int:
        return len(self.tally)

    def _fit(self, start: Floats) -> Floats:
        return maximum.maximize(self.family, self.tally, start)

    def cache_key(self) -> tuple[object, ...]:
        return self.family, *self.tally.columns

    def log_likelihood(self, parameters: Floats) -> Floats:
        return log_likelihood(self.family, self.tally, parameters)

    def covariance_root(self, parameters: Floats) -> Floats:
        return maximum.covariance_root(self.family, self.tally, parameters)

    def recorded(self) -> Tally:
        return self.tally
