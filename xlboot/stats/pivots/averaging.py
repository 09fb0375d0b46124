"""Draws that allow for having chosen the family.

Each family that the data support gives its own draws, in proportion to a weight from its AIC.
So a limit is where the weighted average of the families' tail areas reaches its level (Turek and
Fletcher 2012).
"""

import numpy as np

from xlboot.errors import NoAnswerError
from xlboot.stats.families.distribution import Distribution
from xlboot.stats.fitting.fitted import Fit
from xlboot.stats.numerics.arrays import floats
from xlboot.stats.numerics.checks import as_resamples
from xlboot.stats.pivots.draws import pivotal_draws

# Most rivals give a few dozen draws, and the refits that start a walk are most of its cost.
_RIVAL_CROWD = 32


def averaged_draws(
    fitted: Fit, resamples: int, seed: int
) -> tuple[list[Distribution], tuple[str, ...]]:
    """A batch of distributions for each family, and the notes of the first, which is `fitted`.

    A fit whose family was given has no rivals, and so only its own draws.
    """
    fits, weights = zip(*fitted.weighted_fits, strict=True)
    ends = np.rint(np.cumsum(floats(weights)) * as_resamples(resamples))
    own, *counts = np.diff(ends, prepend=0).astype(int).tolist()
    draws, notes = pivotal_draws(fitted, max(own, 2), seed)
    batches = [Distribution.batch(fitted.family, draws)]
    for rival, count in zip(fits[1:], counts, strict=True):
        try:
            if count >= 2:
                draws = pivotal_draws(rival, count, seed, _RIVAL_CROWD)[0]
                batches.append(Distribution.batch(rival.family, draws))
        except NoAnswerError:
            notes += (f"the limits leave out the {rival.family.label}, whose resamples fail",)
    return batches, notes
