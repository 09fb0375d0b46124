"""How often limits cover the truth when the family was chosen from the same data."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

import xlboot
from benchmarks.trials import LEVEL, Hits, Study, run
from xlboot import Distribution
from xlboot.stats.bands.performance import mean_wait
from xlboot.stats.numerics.arrays import Floats

_LOAD, _SHARE = 0.6, 0.99


def _wait_and_percentile(x: Floats, model: Distribution) -> Floats:
    """The percentile at x = 0, and else the mean wait at that rate, so one call gives both."""
    try:
        wait = mean_wait(x, model)
    except xlboot.NoAnswerError:  # the fit itself has no finite sd
        wait = np.full_like(x, np.inf)
    return np.where(x == 0, model.inv(_SHARE), wait)


@dataclass(frozen=True)
class ChosenTrial:
    """`truth` is one of scipy's distributions, so that it need not be one of the families."""

    truth: Any

    def __call__(self, rng: np.random.Generator, n: int, seed: int) -> Hits:
        data = self.truth.rvs(n, random_state=rng)
        rate = _LOAD / self.truth.mean()
        true = np.array([rate * self.truth.moment(2) / (2 * (1 - _LOAD)), self.truth.ppf(_SHARE)])
        hits: dict[str, float] = {}
        for label, family in ('"best"', "best"), ("the winner alone", xlboot.best_family(data)):
            band = xlboot.performance_band(
                data,
                _wait_and_percentile,
                [rate, 0],
                family,
                method="calibrated-interval",
                level=LEVEL,
                seed=seed,
                vectorized=True,
            )
            covered = (band.lower <= true) & (true <= band.upper)
            hits |= {f"wait, {label}": covered[0], f"99th percentile, {label}": covered[1]}
            if family == "best":
                hits["wait has no upper limit"] = np.isinf(band.upper[0])
        return hits


_TRUTHS = {
    "gamma(2)": stats.gamma(2),
    "lognormal(0.8)": stats.lognorm(0.8),
    "Weibull(1.5)": stats.weibull_min(1.5),
    "Burr(2, 3), not a family": stats.burr12(2, 3),
    "half-normal, not a family": stats.halfnorm(),
    "generalized gamma(3, 0.6), not a family": stats.gengamma(3, 0.6),
}
STUDIES = {
    "chosen": Study(
        "Calibrated 90% limits after choosing the family",
        {name: ChosenTrial(truth) for name, truth in _TRUTHS.items()},
        trials=400,
        sizes=(30, 100),
    )
}

if __name__ == "__main__":
    run(STUDIES)
