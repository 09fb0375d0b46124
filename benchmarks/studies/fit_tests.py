"""How often the tests of fit reject a true family, and a wrong one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

import xlboot
from benchmarks.trials import LEVEL, TOLL_FITS, Hits, Study, run
from xlboot import Distribution
from xlboot.stats.fitting.discrepancies import TESTS
from xlboot.stats.numerics.arrays import Floats
from xlboot.stats.samples.bounds import Data, write_bound

# A test's size does not depend on the number of resamples while (B + 1) (1 - LEVEL) is whole.
SIZE_RESAMPLES = 49
FEW_RESAMPLES = 19
POWER_RESAMPLES = 199
_PARAMETERS: dict[str, list[float]] = {
    "poisson": [3],
    "negativebinomial": [3, 6],
    "geometric": [0.3],
    "binomial": [10, 0.6],
    "shiftedexponential": [0.5, 2],
    "shiftedgamma": [2, 1.5, 4],
    "shiftedweibull": [1.5, 3, 4],
    "shiftedlognormal": [0.5, 0.7, 4],
    "uniform": [2, 8],
    "triangular": [2, 4, 10],
    "beta": [2, 3, 2, 10],
    "pearson5": [4, 12],
    "lomax": [3, 8],
    "hyperexponential": [0.7, 1, 0.1],
    "normalmixture": [0.6, 10, 1.5, 17, 2],
    "lognormalmixture": [0.6, 1, 0.3, 2.3, 0.3],
}
LATER_MODELS = {name: Distribution(name, each) for name, each in _PARAMETERS.items()}

# What is recorded of a model's true values, and the resolution that goes with it.
Recording: TypeAlias = Callable[
    [Floats, Distribution, np.random.Generator], tuple[Data, float | None]
]


@dataclass(frozen=True)
class Rounded:
    """To a unit of so many sd; the Cauchy's is that of the normal with its quartiles."""

    sds: float

    def __call__(
        self, x: Floats, model: Distribution, rng: np.random.Generator
    ) -> tuple[Data, float]:
        spread = np.ptp(model.inv([0.25, 0.75])) / 1.349
        unit = self.sds * (spread if model.family.name == "cauchy" else model.sd)
        return np.rint(x / unit) * unit, unit


@dataclass(frozen=True)
class Censored:
    """At one time for all, or at random times whose hazard is in proportion to the model's."""

    share: float
    at_random: bool

    def __call__(
        self, x: Floats, model: Distribution, rng: np.random.Generator
    ) -> tuple[Data, None]:
        surviving = rng.random(x.size) ** (1 / self.share - 1) if self.at_random else self.share
        limits = np.broadcast_to(model.inv(1 - surviving), x.shape)
        return list(map(write_bound, np.minimum(x, limits), np.where(x > limits, np.inf, x))), None


@dataclass(frozen=True)
class Inspected:
    """Each unit at its own interval, of a half to two interquartile ranges."""

    def __call__(
        self, x: Floats, model: Distribution, rng: np.random.Generator
    ) -> tuple[Data, None]:
        width = np.ptp(model.inv([0.25, 0.75])) * rng.uniform(0.5, 2, x.size)
        start = x - width * rng.random(x.size)
        return list(map(write_bound, start, start + width)), None


@dataclass(frozen=True)
class GofTrial:
    model: Distribution
    family: str
    resamples: int
    recording: Recording | None = None
    tests: tuple[str, ...] = TESTS

    def __call__(self, rng: np.random.Generator, n: int, seed: int) -> Hits:
        x = self.model.sample(rng, n)
        data, resolution = self.recording(x, self.model, rng) if self.recording else (x, None)
        return {
            test: xlboot.gof_test(
                data,
                self.family,
                test=test,
                level=LEVEL,
                resamples=self.resamples,
                seed=seed,
                resolution=resolution,
            ).rejected
            for test in self.tests
        }


def _size_study(
    title: str, recording: Recording | None, models: Mapping[str, Distribution] = TOLL_FITS
) -> Study:
    cases = {name: GofTrial(each, name, FEW_RESAMPLES, recording) for name, each in models.items()}
    return Study(title, cases, trials=300, sizes=(100,), nominal=1 - LEVEL)


_LIVES = {name: TOLL_FITS[name] for name in ("weibull", "lognormal", "gamma", "exponential")}
STUDIES = {
    "size": Study(
        "Size of the tests of fit",
        {name: GofTrial(model, name, SIZE_RESAMPLES) for name, model in TOLL_FITS.items()},
        nominal=1 - LEVEL,
    ),
    "later": _size_study("Size in the other sixteen families", None, LATER_MODELS),
    "later-rounded": _size_study(
        "Size in their continuous ones, rounded to half an sd",
        Rounded(0.5),
        {name: model for name, model in LATER_MODELS.items() if not model.family.discrete},
    ),
    "later-censored": _size_study(
        "Size in them with 20% censored at random times", Censored(0.2, True), LATER_MODELS
    ),
    **{
        f"rounded-{sds}": _size_study(f"Size on data rounded to {sds} sd", Rounded(sds))
        for sds in (1, 2)
    },
    **{
        f"censored-{percent}": _size_study(
            f"Size with {percent}% censored at random times", Censored(percent / 100, True)
        )
        for percent in (20, 50, 80)
    },
    "stopped": _size_study("Size with 80% censored at one time", Censored(0.8, False), _LIVES),
    "inspected": _size_study("Size with every value between inspections", Inspected(), _LIVES),
    "power": Study(
        "Power of the tests of fit",
        {
            f"{family} fitted to {label}": GofTrial(model, family, POWER_RESAMPLES)
            for family, label, model in (
                ("normal", "gamma(4)", Distribution("gamma", [4, 1])),
                ("normal", "logistic", TOLL_FITS["logistic"]),
                ("gamma", "lognormal(0, 1)", Distribution("lognormal", [0, 1])),
                ("weibull", "gamma(9.2)", TOLL_FITS["gamma"]),
                ("exponential", "weibull(1.3)", Distribution("weibull", [1.3, 1])),
            )
        },
        trials=1000,
    ),
}

if __name__ == "__main__":
    run(STUDIES)
