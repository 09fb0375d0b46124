"""One member of a family, or a batch of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from xlboot.errors import NoAnswerError
from xlboot.stats.families import Family, Support, as_family
from xlboot.stats.families.base import unpack
from xlboot.stats.numerics.arrays import Floats, floats, frozen, quiet


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Distribution:
    """A family with its parameters, which are also attributes by name (`shape`, `scale`).

    The methods take numbers or arrays. In a batch the parameters and moments are arrays too, and
    a moment that does not exist is infinite; for a single distribution it raises NoAnswerError.
    """

    family: Family
    parameters: Floats

    def __init__(self, family: str | Family, parameters: ArrayLike) -> None:
        family = as_family(family)
        vars(self).update(family=family, parameters=frozen(family.as_parameters(parameters)))

    @classmethod
    def batch(cls, family: Family, parameters: Floats) -> Self:
        """Many distributions, with their parameters (not checked) along the last axis."""
        many = cls.__new__(cls)
        vars(many).update(family=family, parameters=parameters)
        return many

    def with_axes(self, count: int) -> "Distribution":
        """The same, with so many more axes for the values to spread along."""
        shape = self.parameters.shape
        return self.batch(
            self.family, self.parameters.reshape(*shape[:-1], *[1] * count, shape[-1])
        )

    def __getattr__(self, name: str) -> Any:
        # Unpickling asks for attributes before there is a family.
        names = self.family.parameter_names if "family" in vars(self) else ()
        if name not in names:
            raise AttributeError(f"no attribute {name!r}; the parameters are {', '.join(names)}")
        return self.parameters[..., names.index(name)][()]

    def __repr__(self) -> str:
        pairs = zip(self.family.parameter_names, unpack(self.parameters), strict=True)
        return f"{self.family.name}({', '.join(f'{name}={value}' for name, value in pairs)})"

    @cached_property
    @quiet
    def _moments(self) -> Floats:
        return self.family.moments(self.parameters)

    def require_moment(self, order: int, name: str) -> None:
        """Raise unless a single distribution has the moment of this order, which `name` needs."""
        bound = self.family.moment_bound(self.parameters)
        if order >= bound:
            raise NoAnswerError(
                f"this {self.family.name} distribution has no {name}: its tail is so heavy that "
                f"only moments of order below {bound:.4g} exist"
            )

    def _moment(self, order: int, name: str) -> Any:
        value = self._moments[..., order - 1][()]
        if self.parameters.ndim == 1 and not np.isfinite(value):
            self.require_moment(order, name)
            raise NoAnswerError(f"the {name} of this {self.family.name} distribution overflows")
        return value

    @property
    def mean(self) -> Any:
        return self._moment(1, "mean")

    @property
    def sd(self) -> Any:
        return self._moment(2, "sd")

    @quiet
    def log_tails(self, x: ArrayLike) -> tuple[Any, Any]:
        """The log CDF and the log survival function."""
        tails = self.family.log_tails(self.family.to_working(floats(x)), self.parameters)
        return tails[0][()], tails[1][()]

    @quiet
    def cdf(self, x: ArrayLike) -> Any:
        return np.exp(self.log_tails(x)[0])

    @quiet
    def pdf(self, x: ArrayLike) -> Any:
        """The density, or the probability of a count."""
        x = floats(x)
        density = np.exp(self.family.log_density(self.family.to_working(x), self.parameters))
        if self.family.support in (Support.REAL, Support.COUNTS):
            return density
        edge = self.family.density_at_zero(self.parameters)
        return np.where(x == 0, edge, density)[()]

    @quiet
    def inv(self, p: ArrayLike) -> Any:
        """The inverse CDF: the ends of the support at 0 and 1, and NaN beyond them."""
        p = floats(p)
        inside = (p > 0) & (p < 1)
        quantile = self.family.quantile(np.where(inside, p, 0.5), self.parameters)
        least, most = self.family.ends(self.parameters)
        return np.select([inside, p == 0, p == 1], [quantile, least, most], np.nan)[()]

    @quiet
    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Any:
        """Random values; one number if there is no size."""
        shape = () if size is None else tuple(np.atleast_1d(size))
        return floats(self.family.from_working(self.family.draw(rng, self.parameters, shape)))[()]
