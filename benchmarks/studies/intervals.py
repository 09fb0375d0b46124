"""How often an interval for a statistic, or for a difference, covers it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

import xlboot
from benchmarks.trials import FEW_RESAMPLES, LEVEL, NORMAL, SKEWED, Hits, Study, run
from xlboot import Distribution
from xlboot.functions.typed.statistic import bootstrap_formula
from xlboot.stats.intervals.difference import bootstrap_difference
from xlboot.stats.intervals.estimators import as_estimator
from xlboot.stats.intervals.textbook import TEXTBOOK_METHODS
from xlboot.stats.numerics.arrays import Floats

METHODS = tuple(TEXTBOOK_METHODS)
_MODELS = {
    "normal": NORMAL,
    "exponential": SKEWED,
    "lognormal(0, 1)": Distribution("lognormal", [0, 1]),
    "weibull(1.5)": Distribution("weibull", [1.5, 1]),
    "logistic": Distribution("logistic", [0, 1]),
}


@dataclass(frozen=True)
class StatisticTrial:
    """A limit that the sample cannot support is infinite, and so does not miss."""

    model: Distribution
    statistic: str
    methods: tuple[str, ...] = METHODS

    @cached_property
    def truth(self) -> float:
        return as_estimator(self.statistic).of_distribution(self.model)

    def __call__(self, rng: np.random.Generator, n: int, seed: int) -> Hits:
        data, hits = self.model.sample(rng, n), {}
        resamples = 1000 if self.methods == METHODS else FEW_RESAMPLES
        for method in self.methods:
            result = xlboot.bootstrap(
                data, self.statistic, method=method, level=LEVEL, resamples=resamples, seed=seed
            )
            hits[method] = float(result.lower <= self.truth <= result.upper)
            if self.methods != METHODS:
                hits[f"{method} has a note"] = bool(result.notes)
        return hits


@dataclass(frozen=True)
class DifferenceTrial:
    """The second sample is `times` as large and `spread` times as spread, about the same statistic.

    With a `correlation`, of the normal scores, the samples are paired.
    """

    first: Distribution
    second: Distribution
    times: float = 1
    spread: float = 1
    correlation: float | None = None
    statistic: str = "mean"

    def __call__(self, rng: np.random.Generator, n: int, seed: int) -> Hits:
        scores, others = rng.standard_normal(n), rng.standard_normal(round(n * self.times))
        if (r := self.correlation) is not None:
            others = r * scores + math.sqrt(1 - r * r) * others
        centre = as_estimator(self.statistic).of_distribution
        one = self.first.inv(special.ndtr(scores)) - centre(self.first)
        other = self.spread * (self.second.inv(special.ndtr(others)) - centre(self.second))
        result = bootstrap_difference(
            one,
            other,
            self.statistic,
            paired=r is not None,
            level=LEVEL,
            resamples=FEW_RESAMPLES,
            seed=seed,
        )
        return {"covers": result.lower <= 0 <= result.upper, "rejects": result.pvalue <= 1 - LEVEL}


def _outcome(result: xlboot.Interval, truth: float) -> dict[str, float]:
    covers = result.lower <= truth <= result.upper
    return {
        "covers": covers,
        "has a note": bool(result.notes),
        "misses with no note": not covers and not result.notes,
    }


@dataclass(frozen=True)
class SparseTrial:
    """The mean by "auto", where only a share of the values come from `model` and the rest are 0."""

    model: Distribution
    share: float = 1

    def __call__(self, rng: np.random.Generator, n: int, seed: int) -> Hits:
        data = self.model.sample(rng, n) * (rng.random(n) < self.share)
        result = xlboot.bootstrap(
            data, method="auto", level=LEVEL, resamples=FEW_RESAMPLES, seed=seed
        )
        return _outcome(result, self.share * float(self.model.mean))


@dataclass(frozen=True)
class FormulaTrial:
    """A formula by "auto", where y is 2x plus an error of mean 0 and a spread that depends on x."""

    formula: str
    x: Distribution
    errors: Distribution
    spread: Callable[[Floats], Floats] = np.abs
    truth: float = 2

    def __call__(self, rng: np.random.Generator, n: int, seed: int) -> Hits:
        x = self.x.sample(rng, n)
        y = 2 * x + self.spread(x) * (self.errors.sample(rng, n) - self.errors.mean)
        result = bootstrap_formula(
            self.formula,
            np.column_stack([x, y]),
            method="auto",
            level=LEVEL,
            resamples=FEW_RESAMPLES,
            seed=seed,
        )
        return _outcome(result, self.truth)


def _cases(
    statistics: str, models: tuple[str, ...], methods: tuple[str, ...]
) -> dict[str, StatisticTrial]:
    return {
        f"{statistic}, {model} data": StatisticTrial(_MODELS[model], statistic, methods)
        for statistic in statistics.split()
        for model in models
    }


_USUAL, _OTHERS = tuple(_MODELS)[:2], tuple(_MODELS)[2:]
_PAIR = ("auto", "percentile")
_EXPONENTIAL = Distribution("exponential", [1])
_LOGNORMAL, _WEIBULL = _MODELS["lognormal(0, 1)"], _MODELS["weibull(1.5)"]
_UNIFORM = Distribution("uniform", [1, 3])
_SLOPE, _RATIO = "SLOPE(y,x)", "SUM(y)/SUM(x)"

STUDIES = {
    "intervals": Study("Coverage of BOOT_CI", _cases("mean median sd", _USUAL, METHODS), 1000),
    "auto": Study(
        'Coverage of "auto", and how often a method has a note',
        _cases("mean", tuple(_MODELS), _PAIR)
        | _cases("median p10 p75 p90 p99", _USUAL, _PAIR)
        | _cases("p90", _OTHERS[:1], _PAIR),
        trials=600,
        sizes=(20, 50),
    ),
    "others": Study(
        'Coverage of "auto" for other statistics',
        _cases("sd", _USUAL, _PAIR) | _cases("trim10 iqr cv skewness", ("exponential",), _PAIR),
        trials=200,
        sizes=(20, 50),
    ),
    "sparse": Study(
        'Coverage of "auto" for the mean of data that are mostly 0',
        {
            "Poisson, mean 0.2": SparseTrial(Distribution("poisson", [0.2])),
            "Poisson, mean 0.6": SparseTrial(Distribution("poisson", [0.6])),
            "negative binomial, size 0.3 and mean 0.9": SparseTrial(
                Distribution("negativebinomial", [0.3, 0.9])
            ),
            "a fifth are Poisson, mean 5": SparseTrial(Distribution("poisson", [5]), 0.2),
            "a fifth are exponential": SparseTrial(_EXPONENTIAL, 0.2),
        },
        trials=1000,
        sizes=(15, 30, 60),
    ),
    "formulas": Study(
        'Coverage of BOOT_FORMULA with "auto"',
        {
            "slope; normal x and errors": FormulaTrial(_SLOPE, NORMAL, NORMAL, np.ones_like),
            "slope; exponential x, and errors in proportion": FormulaTrial(
                _SLOPE, _EXPONENTIAL, _EXPONENTIAL
            ),
            "slope; uniform x, lognormal errors in proportion": FormulaTrial(
                _SLOPE, _UNIFORM, _LOGNORMAL
            ),
            "ratio; uniform x, normal errors": FormulaTrial(_RATIO, _UNIFORM, NORMAL, np.ones_like),
            "ratio; exponential x, and errors in proportion": FormulaTrial(
                _RATIO, _EXPONENTIAL, _EXPONENTIAL
            ),
            "ratio; lognormal x, and errors in proportion": FormulaTrial(
                _RATIO, _LOGNORMAL, _LOGNORMAL
            ),
            "correlation; normal x and errors": FormulaTrial(
                "CORREL(x,y)", NORMAL, NORMAL, np.ones_like, 2 / math.sqrt(5)
            ),
        },
        trials=500,
        sizes=(20, 50),
    ),
    "differences": Study(
        "BOOT_DIFF when there is no difference",
        {
            "normal; 3n with a third the spread": DifferenceTrial(NORMAL, NORMAL, 3, 1 / 3),
            "normal; 2n with 3 times the spread": DifferenceTrial(NORMAL, NORMAL, 2, 3),
            "exponential; 3n with a third": DifferenceTrial(_EXPONENTIAL, _EXPONENTIAL, 3, 1 / 3),
            "weibull(1.5); 2n logistic": DifferenceTrial(_WEIBULL, _MODELS["logistic"], 2, 0.2),
            "lognormal(0, 1); 2n normal": DifferenceTrial(_LOGNORMAL, NORMAL, 2),
            "paired normal": DifferenceTrial(NORMAL, NORMAL, 1, 2, 0.8),
            "paired exponential": DifferenceTrial(_EXPONENTIAL, _EXPONENTIAL, 1, 1.5, 0.8),
            "paired weibull(1.5)": DifferenceTrial(_WEIBULL, _WEIBULL, 1, 1, 0.5),
            "medians: exponential; 2n normal": DifferenceTrial(
                _EXPONENTIAL, NORMAL, 2, statistic="median"
            ),
            "medians: paired normal": DifferenceTrial(NORMAL, NORMAL, 1, 1, 0.8, "median"),
        },
        trials=600,
        sizes=(20, 50),
    ),
}

if __name__ == "__main__":
    run(STUDIES)
