"""A share of exact zeros, and a family of positive values for the rest."""

from collections.abc import Callable
from typing import ClassVar

import numpy as np

from xlboot.stats.families.base import Family, Support, pack, unpack
from xlboot.stats.numerics.arrays import Flags, Floats, floats, quiet

PREFIX = "zero+"


class WithZeros(Family):
    """The parameters are the share of zeros, and then those of `base`.

    The likelihood is a binomial's times that of the values above zero, so each part is fitted
    alone. The "density" at zero is the chance of a zero.
    """

    support = Support.NON_NEGATIVE
    has_moment_coordinates = False
    may_be_zero = (0,)
    forms: ClassVar = {
        "excel": "IF(RAND()<{zeros},0,{rest})",
        "arena": "DISC({zeros},0, 1.0,1) * ({rest})",
        "anylogic": "(uniform() < {zeros} ? 0 : {rest})",
        "numpy": "(0 if rng.random() < {zeros} else {rest})",
        "python": "(0 if random.random() < {zeros} else {rest})",
        "r": "(if (runif(1) < {zeros}) 0 else {rest})",
    }

    def __init__(self, base: Family) -> None:
        self.base = base
        self.name, self.spelling = PREFIX + base.name, f"zero-inflated {base.label}"
        self.kind, self.regular, self.lower_end_name = base.kind, base.regular, base.lower_end_name
        self.parameter_names = ("zeros", *base.parameter_names)
        self.positive_parameters = (True, *base.positive_parameters)
        self.chances = (0, *(place + 1 for place in base.chances))
        self.increasing = tuple(place + 1 for place in base.increasing)
        super().__init__()

    @property
    def above_zero(self) -> Family:
        return self.base

    def draw(self, rng: np.random.Generator, parameters: Floats, size: tuple[int, ...]) -> Floats:
        rest = self.base.from_working(self.base.draw(rng, parameters[..., 1:], size))
        return np.where(rng.random(size) < parameters[..., 0], 0.0, np.maximum(rest, 0))

    @quiet
    def fit(self, y: Floats) -> Floats:
        return self.maximize(y)

    def maximize(self, y: Floats) -> Floats:
        fits = np.full((len(y), self.size), np.nan)
        for rows, rest in self._by_zeros(y):
            fits[rows, 0], fits[rows, 1:] = 1 - rest.shape[1] / y.shape[1], self.base.fit(rest)
        return np.where(np.isnan(fits[:, 1:2]), np.nan, fits)

    def covariance_root(self, y: Floats, parameters: Floats) -> Floats:
        roots = np.full((len(y), self.base.size, self.base.size), np.nan)
        for rows, rest in self._by_zeros(y):
            roots[rows] = self.base.covariance_root(rest, parameters[rows, 1:])
        return root_with_zeros(parameters[:, 0], y.shape[1], roots)

    def _by_zeros(self, y: Floats) -> list[tuple[Flags, Floats]]:
        """The rows that have one number of zeros, and their other values on the base's scale."""
        ordered, zeros = np.sort(y, axis=1), (y == 0).sum(axis=1)
        return [
            (zeros == count, self.base.to_working(ordered[zeros == count, count:]))
            for count in np.unique(zeros[zeros <= y.shape[1] - 2])
        ]

    def _log_density(self, y: Floats, parameters: Floats) -> Floats:
        share = parameters[..., 0]
        rest = self.base.log_density(self.base.to_working(y), parameters[..., 1:])
        return np.where(y == 0, np.log(share), np.log1p(-share) + rest)

    @quiet
    def log_tails(self, y: Floats, parameters: Floats) -> tuple[Floats, Floats]:
        log_cdf, log_survival = self._log_tails(y, parameters)
        return np.where(y < 0, -np.inf, log_cdf), np.where(y < 0, 0.0, log_survival)

    def _log_tails(self, y: Floats, parameters: Floats) -> tuple[Floats, Floats]:
        share = parameters[..., 0]
        log_cdf, log_survival = self.base.log_tails(self.base.to_working(y), parameters[..., 1:])
        log_survival = np.log1p(-share) + log_survival
        low = np.logaddexp(np.log(share), np.log1p(-share) + log_cdf)
        return np.where(log_survival < -1, np.log1p(-np.exp(log_survival)), low), log_survival

    def quantile(self, p: Floats, parameters: Floats) -> Floats:
        share = parameters[..., 0]
        within = np.where(p > share, (p - share) / (1 - share), 0.5)
        rest = self.base.quantile(within, parameters[..., 1:])
        return np.where(p > share, np.maximum(rest, 0), 0.0)

    def moments(self, parameters: Floats) -> Floats:
        share = parameters[..., 0]
        mean, sd = unpack(self.base.moments(parameters[..., 1:]))
        spread = np.sqrt((1 - share) * (sd * sd + share * mean * mean))
        return pack((1 - share) * mean, np.where(np.isfinite(sd), spread, sd))

    def moment_bound(self, parameters: Floats) -> float:
        return self.base.moment_bound(parameters[..., 1:])

    def ends(self, parameters: Floats) -> tuple[Floats | float, Floats | float]:
        return 0.0, self.base.ends(parameters[..., 1:])[1]

    def density_at_zero(self, parameters: Floats) -> Floats:
        return parameters[..., 0]

    def notes(self, parameters: Floats, *, exact: bool = True) -> tuple[str, ...]:
        notes = self.base.notes(parameters[1:], exact=exact)
        if parameters[0] == 0:
            return (f"the data have no zeros, so this fit is the {self.base.label}", *notes)
        return notes

    def form(self, tool: str, parameters: Floats, write: Callable[[float], str]) -> str | None:
        rest = self.base.form(tool, parameters[1:], write)
        return rest and self.form_around(rest, tool, parameters, write)

    def form_around(
        self, rest: str, tool: str, parameters: Floats, write: Callable[[float], str]
    ) -> str:
        """The expression that draws a zero, or else `rest`."""
        if parameters[0] == 0:
            return rest
        return self.forms[tool].format(zeros=write(float(parameters[0])), rest=rest)


def root_with_zeros(shares: Floats, n: int, roots: Floats) -> Floats:
    """Covariance roots of the base's parameters, with the binomial error of the share put first."""
    size = roots.shape[-1] + 1
    whole = np.zeros((len(roots), size, size))
    whole[:, 0, 0] = np.where(shares > 0, np.sqrt(shares * (1 - shares) / n), np.nan)
    whole[:, 1:, 1:] = roots
    return floats(whole)
