"""Families in which x, or ln x, is location + scale * Z for a standard distribution Z."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np
from scipy import special

from xlboot.stats.families.base import (
    Family,
    Kind,
    Support,
    matrices,
    pack,
    power_density_at_zero,
    unpack,
)
from xlboot.stats.families.standards import (
    Standard,
    StandardCauchy,
    StandardGumbel,
    StandardLogistic,
    StandardNormal,
)
from xlboot.stats.numerics.arrays import Floats, floats
from xlboot.stats.numerics.roots import bisect


class LocationScale(Family):
    kind = Kind.PLAIN
    parameter_names = ("location", "scale")
    positive_parameters = (False, True)
    support = Support.REAL
    standard: Standard

    def location_and_scale(self, parameters: Floats) -> tuple[Floats, Floats]:
        return parameters[..., 0], parameters[..., 1]

    def parameters_at(self, location: Floats, scale: Floats) -> Floats:
        return pack(location, scale)

    def jacobian(self, parameters: Floats) -> Floats:
        """The derivatives of the parameters by (location / scale, ln scale)."""
        scale = parameters[..., 1]
        return matrices((scale, 0.0), (0.0, scale))

    def standardize(self, y: Floats, parameters: Floats) -> Floats:
        location, scale = self.location_and_scale(parameters)
        return (y - location) / scale

    def draw(self, rng: np.random.Generator, parameters: Floats, size: tuple[int, ...]) -> Floats:
        location, scale = self.location_and_scale(parameters)
        return location + scale * self.standard.draw(rng, size)

    def maximize(self, y: Floats) -> Floats:
        return self.parameters_at(*self.standard.maximize(y))

    def _log_density(self, y: Floats, parameters: Floats) -> Floats:
        log_scale = np.log(self.location_and_scale(parameters)[1])
        density = self.standard.log_density(self.standardize(y, parameters)) - log_scale
        return floats(density - y if self.logarithmic else density)

    def _log_tails(self, y: Floats, parameters: Floats) -> tuple[Floats, Floats]:
        return self.standard.log_tails(self.standardize(y, parameters))

    def quantile(self, p: Floats, parameters: Floats) -> Floats:
        location, scale = self.location_and_scale(parameters)
        return self.from_working(location + scale * self.standard.quantile(p))

    def covariance_root(self, y: Floats, parameters: Floats) -> Floats:
        root = self.standard.covariance_root(self.standardize(y, parameters[:, None]))
        return self.jacobian(parameters) @ root

    def moments(self, parameters: Floats) -> Floats:
        location, scale = unpack(parameters)
        return pack(location + scale * self.standard.mean, scale * self.standard.sd)

    def from_moments(self, moments: Floats) -> Floats:
        mean, sd = unpack(moments)
        scale = sd / self.standard.sd
        return pack(mean - scale * self.standard.mean, scale)

    def pivotal_parameters(self, estimate: Floats, replicates: Floats) -> Floats:
        # (location* - location) / scale* and scale* / scale do not depend on the parameters.
        location, scale = self.location_and_scale(estimate)
        locations, scales = self.location_and_scale(replicates)
        shrink = scale / scales
        return self.parameters_at(location - shrink * (locations - location), scale * shrink)


class Normal(LocationScale):
    name = "normal"
    parameter_names = ("mean", "sd")
    standard = StandardNormal()
    forms: ClassVar = {
        "excel": "NORM.INV(RAND(),{0},{1})",
        "arena": "NORM({0}, {1})",
        "anylogic": "normal({1}, {0})",
        "numpy": "rng.normal({0}, {1})",
        "python": "random.normalvariate({0}, {1})",
        "r": "rnorm(1, mean = {0}, sd = {1})",
    }


class Logistic(LocationScale):
    name = "logistic"
    standard = StandardLogistic()
    forms: ClassVar = {
        "excel": "{0}-{1}*LN(1/RAND()-1)",
        "arena": "{0} + {1} * LN(EXPO(1.0) / EXPO(1.0))",
        "anylogic": "{0} + {1} * Math.log(exponential(1.0) / exponential(1.0))",
        "numpy": "rng.logistic({0}, {1})",
        "python": "{0} + {1} * math.log(random.expovariate(1) / random.expovariate(1))",
        "r": "rlogis(1, location = {0}, scale = {1})",
    }


class Gumbel(LocationScale):
    name = "gumbel"
    spelling = "Gumbel"
    standard = StandardGumbel(1)
    forms: ClassVar = {
        "excel": "{0}-{1}*LN(-LN(RAND()))",
        "arena": "{0} - {1} * LN(EXPO(1.0))",
        "anylogic": "{0} - {1} * Math.log(exponential(1.0))",
        "numpy": "rng.gumbel({0}, {1})",
        "python": "{0} - {1} * math.log(random.expovariate(1))",
        "r": "{0} - {1} * log(rexp(1))",
    }


class Cauchy(LocationScale):
    name = "cauchy"
    spelling = "Cauchy"
    standard = StandardCauchy()
    failure = "half of the values or more are equal, so its likelihood has no single maximum"
    forms: ClassVar = {
        "excel": "{0}+{1}*TAN(PI()*(RAND()-0.5))",
        "arena": "{0} + NORM(0.0, {1}) / NORM(0.0, 1.0)",
        "anylogic": "{0} + normal({1}, 0.0) / normal(1.0, 0.0)",
        "numpy": "{0} + {1} * rng.standard_cauchy()",
        "python": "{0} + random.normalvariate(0, {1}) / random.normalvariate(0, 1)",
        "r": "rcauchy(1, location = {0}, scale = {1})",
    }

    def moment_bound(self, parameters: Floats) -> float:
        return 1.0


class LogLocationScale(LocationScale):
    support = Support.POSITIVE
    logarithmic = True

    @abstractmethod
    def log_mean(self, scale: Floats) -> Floats:
        """ln E[exp(scale * Z)]."""

    @abstractmethod
    def squared_cv(self, scale: Floats) -> Floats:
        """The squared coefficient of variation of exp(scale * Z)."""

    def moments(self, parameters: Floats) -> Floats:
        location, scale = self.location_and_scale(parameters)
        mean = np.exp(location + self.log_mean(scale))
        return pack(mean, mean * np.sqrt(self.squared_cv(scale)))

    def from_moments(self, moments: Floats) -> Floats:
        mean, sd = unpack(moments)
        target = (sd / mean) ** 2
        scale = np.exp(bisect(lambda log: ~(self.squared_cv(np.exp(log)) < target), -60, 8))
        return self.parameters_at(np.log(mean) - self.log_mean(scale), scale)


class Lognormal(LogLocationScale):
    name = "lognormal"
    parameter_names = ("meanlog", "sdlog")
    standard = StandardNormal()
    forms: ClassVar = {
        "excel": "LOGNORM.INV(RAND(),{0},{1})",
        "arena": "LOGN({mean}, {sd})",
        "anylogic": "lognormal({0}, {1}, 0)",
        "numpy": "rng.lognormal({0}, {1})",
        "python": "random.lognormvariate({0}, {1})",
        "r": "rlnorm(1, meanlog = {0}, sdlog = {1})",
    }

    def log_mean(self, scale: Floats) -> Floats:
        return scale**2 / 2

    def squared_cv(self, scale: Floats) -> Floats:
        return np.expm1(scale**2)


class ShapeScale(LogLocationScale):
    """Written as x = scale * exp(Z / shape)."""

    parameter_names = ("shape", "scale")
    positive_parameters = (True, True)

    def location_and_scale(self, parameters: Floats) -> tuple[Floats, Floats]:
        shape, scale = unpack(parameters)
        return np.log(scale), 1 / shape

    def parameters_at(self, location: Floats, scale: Floats) -> Floats:
        return pack(1 / scale, np.exp(location))

    def jacobian(self, parameters: Floats) -> Floats:
        shape, scale = unpack(parameters)
        return matrices((0.0, -shape), (scale / shape, 0.0))

    def density_at_zero(self, parameters: Floats) -> Floats:
        return power_density_at_zero(*unpack(parameters))


class Weibull(ShapeScale):
    name = "weibull"
    spelling = "Weibull"
    standard = StandardGumbel(-1)
    forms: ClassVar = {
        "excel": "{1}*(-LN(1-RAND()))^(1/{0})",
        "arena": "WEIB({1}, {0})",
        "anylogic": "weibull({0}, {1}, 0)",
        "numpy": "{1} * rng.weibull({0})",
        "python": "random.weibullvariate({1}, {0})",
        "r": "rweibull(1, shape = {0}, scale = {1})",
    }

    def log_mean(self, scale: Floats) -> Floats:
        return np.asarray(special.loggamma(1 + scale))

    def squared_cv(self, scale: Floats) -> Floats:
        # For a large shape the two log-gammas cancel, and their Taylor series is used.
        series = sum((-scale) ** k * (special.zeta(k) * (2**k - 2) / k) for k in range(2, 7))
        direct = self.log_mean(2 * scale) - 2 * self.log_mean(scale)
        return np.expm1(np.where(scale.real < 2e-3, series, direct))


class Loglogistic(ShapeScale):
    name = "loglogistic"
    spelling = "log-logistic"
    standard = StandardLogistic()
    forms: ClassVar = {
        "excel": "{1}/(1/RAND()-1)^(1/{0})",
        "arena": "WEIB({1}, {0}) / WEIB(1.0, {0})",
        "anylogic": "{1} * weibull({0}, 1.0, 0) / weibull({0}, 1.0, 0)",
        "numpy": "{1} * rng.pareto(1) ** (1 / {0})",
        "python": "random.weibullvariate({1}, {0}) / random.weibullvariate(1, {0})",
        "r": "{1} * exp(rlogis(1) / {0})",
    }

    def log_mean(self, scale: Floats) -> Floats:
        angle = np.pi * scale
        return np.where(scale.real < 1, np.log(angle / np.sin(angle)), np.inf)

    def squared_cv(self, scale: Floats) -> Floats:
        angle = np.pi * scale
        series = angle**2 * (1 / 3 + angle**2 * (2 / 15 + angle**2 * 17 / 315))
        direct = np.where(scale.real < 0.5, np.tan(angle) / angle - 1, np.inf)
        return np.where(scale.real < 2e-3, series, direct)

    def moment_bound(self, parameters: Floats) -> float:
        return float(parameters[0])
