"""The inverse Gaussian (Wald) family."""

from typing import ClassVar

import numpy as np
from scipy import special

from xlboot.stats.families.base import Family, Kind, matrices, pack, unpack
from xlboot.stats.numerics.arrays import Floats, floats


class InverseGaussian(Family):
    name = "inversegaussian"
    kind = Kind.PLAIN
    spelling = "inverse Gaussian"
    parameter_names = ("mean", "shape")
    forms: ClassVar = {
        "numpy": "rng.wald({0}, {1})",
        "python": "(lambda w: {0} * random.choices([r := 1 + w + (w * (w + 2)) ** 0.5, 1 / r], "
        "[1, r])[0])({spread} * random.normalvariate(0, 1) ** 2)",
        "r": "local({{w <- {spread} * rnorm(1)^2; r <- 1 + w + sqrt(w * (w + 2)); "
        "{0} * sample(c(r, 1 / r), 1, prob = c(1, r))}})",
    }

    def derived(self, parameters: Floats) -> dict[str, float]:
        return {"spread": parameters[0] / parameters[1] / 2}

    def draw(self, rng: np.random.Generator, parameters: Floats, size: tuple[int, ...]) -> Floats:
        # Michael, Schucany and Haas (1976), from the larger root, which has no cancellation.
        mean, shape = unpack(parameters)
        w = rng.standard_normal(size) ** 2 * (mean / shape / 2)
        root = 1 + w + np.sqrt(w) * np.sqrt(w + 2)
        return floats(mean * np.where(rng.random(size) * (1 + root) < 1, root, 1 / root))

    def maximize(self, y: Floats) -> Floats:
        mean = y.mean(axis=1)
        excess = y - mean[:, None]
        return pack(mean, mean / (excess / mean[:, None] * (excess / y)).mean(axis=1))

    def _log_density(self, y: Floats, parameters: Floats) -> Floats:
        mean, shape = unpack(parameters)
        exponent = shape / y * ((y - mean) / mean) ** 2
        return floats((np.log(shape / (2 * np.pi)) - 3 * np.log(y) - exponent) / 2)

    def _log_tails(self, y: Floats, parameters: Floats) -> tuple[Floats, Floats]:
        # F = Phi(a) + exp(2 shape / mean) Phi(-b). With erfcx, both terms share exp(-a^2 / 2).
        mean, shape = unpack(parameters)
        half_width = np.sqrt(shape / 2) / np.sqrt(y)
        middle = half_width * (y / mean)
        a = half_width * ((y - mean) / mean)
        is_low = a < -0.35
        first, second = special.erfcx(np.where(is_low, -a, a)), special.erfcx(middle + half_width)
        scaled = np.where(is_low, first + second, first - second)
        cancels = ~is_low & (half_width < 1e-5 * np.maximum(middle, 1))
        if cancels.any():
            scaled = np.where(cancels, 2 * half_width * _erfcx_descent(middle), scaled)
        near = np.log(scaled / 2) - a * a
        far = np.log1p(-np.exp(near))
        return np.where(is_low, near, far), np.where(is_low, far, near)

    def covariance_root(self, y: Floats, parameters: Floats) -> Floats:
        mean, shape = unpack(parameters)
        n = y.shape[1]
        return matrices((mean * np.sqrt(mean / shape / n), 0.0), (0.0, shape * np.sqrt(2 / n)))

    def moments(self, parameters: Floats) -> Floats:
        mean, shape = unpack(parameters)
        return pack(mean, mean * np.sqrt(mean / shape))

    def from_moments(self, moments: Floats) -> Floats:
        mean, sd = unpack(moments)
        return pack(mean, mean * (mean / sd) ** 2)


def _erfcx_descent(x: Floats) -> Floats:
    """Minus the derivative of erfcx."""
    asymptotic = (1 - 1.5 / x**2) / (np.sqrt(np.pi) * x**2)
    return floats(np.where(x > 500, asymptotic, 2 / np.sqrt(np.pi) - 2 * x * special.erfcx(x)))
