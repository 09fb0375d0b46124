"""How often FIT_BEST names the family that the data came from."""

from dataclasses import dataclass

import numpy as np

import xlboot
from benchmarks.studies.fit_tests import LATER_MODELS
from benchmarks.trials import TOLL_FITS, Hits, Study, run
from xlboot import Distribution
from xlboot.stats.families import FAMILIES, FIRST_TEN


@dataclass(frozen=True)
class ChoiceTrial:
    model: Distribution

    def __call__(self, rng: np.random.Generator, n: int, seed: int) -> Hits:
        named, true = FAMILIES[xlboot.best_family(self.model.sample(rng, n))], self.model.family
        return {"the family": named == true, "one of its kind": named.kind is true.kind}


# Far enough from zero that FIT_BEST does not pass them over for drawing negative values.
_CLEAR_OF_ZERO = {name: Distribution(name, [20, 2]) for name in ("normal", "logistic")}
_MODELS = {name: TOLL_FITS[name] for name in FIRST_TEN} | _CLEAR_OF_ZERO | LATER_MODELS
STUDIES = {
    "choice": Study(
        "What FIT_BEST names",
        {name: ChoiceTrial(model) for name, model in _MODELS.items()},
        trials=50,
        sizes=(50, 500),
    ),
    "gamma": Study(
        "What FIT_BEST names for 100 gamma values",
        {f"shape {each}": ChoiceTrial(Distribution("gamma", [each, 1])) for each in (0.7, 2, 9.2)},
        trials=200,
        sizes=(100,),
    ),
}

if __name__ == "__main__":
    run(STUDIES)
