"""What a family of distributions provides. Every method works on a whole batch at once."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from enum import Enum
from typing import Any, ClassVar, Self

import numpy as np

from xlboot.errors import NoAnswerError
from xlboot.stats.families.parameters import Parameterized
from xlboot.stats.numerics.arrays import Floats, quiet
from xlboot.stats.numerics.checks import counted, positions
from xlboot.stats.numerics.roots import bisect

# The logarithms of the smallest and largest floats lie within this.
LOG_RANGE = 745.0
# Beyond this, floats do not tell neighbouring counts apart with a digit to spare.
_MOST_COUNT = 1e14


class Support(Enum):
    """The data that a family can be fitted to. `Family.ends` has the support of one member."""

    REAL = "any values"
    POSITIVE = "values above zero"
    NON_NEGATIVE = "values of zero or more"
    COUNTS = "whole numbers of zero or more"


class Kind(Enum):
    PLAIN = "plain"
    COUNTS = "counts"
    SHIFTED = "shifted"
    BOUNDED = "bounded"
    LONG_TAILED = "long-tailed"
    MIXTURES = "mixtures"


def unpack(parameters: Floats) -> tuple[Floats, ...]:
    return tuple([parameters[..., place] for place in range(parameters.shape[-1])])


def pack(*columns: Floats | float) -> Floats:
    packed = np.empty((*np.broadcast(*columns).shape, len(columns)), np.result_type(*columns, 0.0))
    for place, column in enumerate(columns):
        packed[..., place] = column
    return packed


def matrices(*rows: tuple[Floats | float, ...]) -> Floats:
    """A batch of small matrices from their entries, row by row."""
    return np.stack(np.broadcast_arrays(*(pack(*row) for row in rows)), axis=-2)


class Family(Parameterized, ABC):
    """A parametric family.

    `parameters` has the family's k parameters along its last axis; each of them broadcasts
    against the values. `y` is on the working scale: ln x in a logarithmic family, where a draw of
    x itself could underflow, and x in the others.
    """

    spelling = ""  # where people do not write the name as it stands
    kind: Kind
    support = Support.POSITIVE
    logarithmic = False
    # False where a parameter bounds the support, so that asymptotic theory does not hold.
    regular = True
    # The parameter that is the least value, if one is.
    lower_end_name: str | None = None
    # Whether the mean and sd serve as coordinates, through `from_moments`.
    has_moment_coordinates = True
    # Why a sample of distinct values may still have no fit.
    failure = "its likelihood has no maximum within the range of floating-point numbers"
    # For each tool that can draw exactly, the expression that does. {0} is the first parameter,
    # {mean} and {sd} are those of x, and any other name is one of `derived`.
    forms: ClassVar[Mapping[str, str]] = {}

    def __new__(cls, *_: object) -> Self:
        # Python's own refusal of an abstract class would name only some of what is missing.
        if cls.__abstractmethods__:
            _refuse(cls, cls)
        return super().__new__(cls)

    def __init__(self) -> None:
        _refuse(type(self), self)

    @abstractmethod
    def draw(self, rng: np.random.Generator, parameters: Floats, size: tuple[int, ...]) -> Floats:
        """Random values on the working scale."""

    @abstractmethod
    def maximize(self, y: Floats) -> Floats:
        """The estimate from each row of y, as (rows, k)."""

    @abstractmethod
    def _log_density(self, y: Floats, parameters: Floats) -> Floats:
        """`log_density`, which need only be right within the support."""

    @abstractmethod
    def _log_tails(self, y: Floats, parameters: Floats) -> tuple[Floats, Floats]:
        """`log_tails`, which need only be right within the support."""

    @abstractmethod
    def moments(self, parameters: Floats) -> Floats:
        """The mean and sd along the last axis; not finite where they do not exist.

        Complex parameters must work: derivatives are taken by a complex step.
        """

    def from_moments(self, moments: Floats) -> Floats:
        """The parameters that have this mean and sd."""
        raise NoAnswerError(f"a mean and sd do not determine a {self.name} distribution")

    def covariance_root(self, y: Floats, parameters: Floats) -> Floats:
        """For each row of y and its MLE, a matrix L with L L' the inverse observed information.

        The root survives scales and correlations at which the covariance itself loses its digits.
        It is NaN for a fit that sits at a limit of the family.
        """
        raise NoAnswerError(
            f"a parameter of the {self.label} family bounds its values, so asymptotic standard "
            "errors and intervals do not hold for it; use the bootstrap"
        )

    def ends(self, parameters: Floats) -> tuple[Floats | float, Floats | float]:
        """The least and the greatest x of the support."""
        return -np.inf if self.support is Support.REAL else 0.0, np.inf

    def notes(self, parameters: Floats, *, exact: bool = True) -> tuple[str, ...]:
        """What to know about one fit. It is `exact` if any of its values were known exactly."""
        return ()

    @quiet
    def log_density(self, y: Floats, parameters: Floats) -> Floats:
        """The log density of x (not of y), or the log probability of a count."""
        density = self._log_density(y, parameters)
        least, most = self._working_ends(parameters)
        outside = (y < least) | (y > most) | np.isinf(y)
        return np.where(outside, -np.inf, density) if outside.any() else density

    @quiet
    def log_tails(self, y: Floats, parameters: Floats) -> tuple[Floats, Floats]:
        """ln P(Y <= y) and ln P(Y > y) for any y, each accurate however small its probability."""
        log_cdf, log_survival = self._log_tails(y, parameters)
        least, most = self._working_ends(parameters)
        below, above = y < least if self.discrete else y <= least, y >= most
        if not (below.any() or above.any()):
            return log_cdf, log_survival
        return (
            np.where(below, -np.inf, np.where(above, 0.0, log_cdf)),
            np.where(below, 0.0, np.where(above, -np.inf, log_survival)),
        )

    def _working_ends(self, parameters: Floats) -> tuple[Floats | float, Floats | float]:
        return (-np.inf, np.inf) if self.logarithmic else self.ends(parameters)

    def quantile(self, p: Floats, parameters: Floats) -> Floats:
        """The inverse CDF for 0 < p < 1. This default inverts `log_tails` of a positive family."""

        def is_past(log_x: Floats) -> Any:
            y = log_x if self.logarithmic else np.exp(log_x)
            log_cdf, log_survival = self.log_tails(y, parameters)
            return np.where(p < 0.5, log_cdf >= np.log(p), ~(log_survival > np.log1p(-p)))

        return np.exp(bisect(is_past, -LOG_RANGE, LOG_RANGE))

    def derived(self, parameters: Floats) -> dict[str, float]:
        return {}

    def form(self, tool: str, parameters: Floats, write: Callable[[float], str]) -> str | None:
        """The tool's expression for one draw, with each number through `write`; or None."""
        if tool not in self.forms:
            return None
        form = self.forms[tool]
        moments = dict(zip(("mean", "sd"), self.moments(parameters), strict=True))
        named = {**moments, **self.derived(parameters)}
        used = {name: value for name, value in named.items() if f"{{{name}}}" in form}
        if not np.isfinite(list(used.values())).all():
            return None
        return form.format(*map(write, parameters), **{name: write(used[name]) for name in used})

    def density_at_zero(self, parameters: Floats) -> Floats:
        """The limit of a positive family's density at the edge of its support."""
        return np.zeros_like(parameters[..., 0])

    def moment_bound(self, parameters: Floats) -> float:
        """Moments exist for orders below this."""
        return np.inf

    def pivotal_parameters(self, estimate: Floats, replicates: Floats) -> Floats:
        """For each replicate, the parameters that its pivots would have turned into `estimate`."""
        raise NoAnswerError(f"the {self.name} family has no location-scale pivot")

    def __repr__(self) -> str:
        return self.name

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and other.name == self.name

    def __hash__(self) -> int:
        return hash(self.name)

    @property
    def label(self) -> str:
        """The name as people spell it."""
        return self.spelling or self.name

    @property
    def above_zero(self) -> "Family":
        """The family without its share of zeros, if it has one."""
        return self

    @property
    def discrete(self) -> bool:
        return self.kind is Kind.COUNTS

    @quiet
    def to_working(self, x: Floats) -> Floats:
        return np.log(np.maximum(x, 0)) if self.logarithmic else x

    def from_working(self, y: Floats) -> Floats:
        return np.exp(y) if self.logarithmic else y

    @quiet
    def sample(self, rng: np.random.Generator, parameters: Floats, n: int) -> Floats:
        """n values of x for each row of parameters."""
        return self.from_working(self.draw(rng, parameters[:, None], (len(parameters), n)))

    @quiet
    def fit(self, y: Floats) -> Floats:
        """The estimate from each row of y, or a row of NaN where there is none."""
        # Comparing the ends first spares most batches the full scan.
        suspects = np.flatnonzero(y[:, 0] == y[:, -1]) if self.size > 1 else np.arange(0)
        constant = suspects[(y[suspects] == y[suspects, :1]).all(axis=1)]
        estimates = self.maximize(y)
        allowed = np.isfinite(estimates) & ((estimates > 0) | ~np.array(self.positive_parameters))
        estimates[~allowed.all(axis=1)] = np.nan
        estimates[constant] = np.nan
        return estimates

    def check_support(self, values: Floats) -> None:
        if self.support is Support.REAL:
            return
        outside = values <= 0 if self.support is Support.POSITIVE else values < 0
        kind = "zero or negative" if self.support is Support.POSITIVE else "negative"
        if self.discrete and not outside.any():
            outside, kind = values != np.rint(values), "fractional"
        if self.discrete and not outside.any():
            outside, kind = values > _MOST_COUNT, "too large"
        if outside.any():
            way_on = f'; "zero+{self.name}" allows for zeros' if not values[outside].any() else ""
            raise NoAnswerError(
                f"the {self.name} family needs {self.support.value}, but the data have "
                f"{counted(int(outside.sum()), kind + ' value')} ({positions(outside)}){way_on}"
            )


def _refuse(cls: type[Family], family: Family | type[Family]) -> None:
    """Raise a TypeError that names everything that a new family has left out, if anything."""

    def is_inherited(method: str) -> bool:
        return getattr(cls, method) is getattr(Family, method)

    missing = [each for each in ("name", "parameter_names", "kind") if not hasattr(family, each)]
    missing += sorted(cls.__abstractmethods__)
    if family.regular and is_inherited("covariance_root"):
        missing.append("covariance_root (or regular = False)")
    if family.has_moment_coordinates and is_inherited("from_moments"):
        missing.append("from_moments (or has_moment_coordinates = False)")
    size = len(getattr(family, "parameter_names", family.positive_parameters))
    if len(family.positive_parameters) != size:
        missing.append("positive_parameters (True or False for each parameter)")
    if missing:
        raise TypeError(f"the family {cls.__name__} must define: {', '.join(missing)}")


def power_density_at_zero(shape: Floats, scale: Floats) -> Floats:
    """The limit at 0 of a density that starts as x^(shape - 1)."""
    return np.where(shape > 1, 0.0, np.where(shape == 1, 1 / scale, np.inf))
