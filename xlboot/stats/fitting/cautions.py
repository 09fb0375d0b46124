"""Ways in which a fit that suits the data can still mislead a simulation."""

import math

import numpy as np

from xlboot.stats.families.distribution import Distribution
from xlboot.stats.numerics.arrays import Floats, quiet
from xlboot.stats.samples.sample import Sample

# A fit's sd is far from the data's beyond this ratio; its mean, beyond this share of their sd.
_SD_RATIO = 1.5
_MEAN_GAP = 0.5
# A mean or sd this many times the longest time seen comes from the family, not from the data.
_BEYOND_RATIO = 3.0


@quiet
def cautions(model: Distribution, sample: Sample) -> tuple[str, ...]:
    """Each is a clause, the gravest first."""
    mean, sd = map(float, model.family.moments(model.parameters))
    lower, upper = sample.tally.lower[0], sample.tally.upper[0]
    longest = float(lower.max())
    found = []
    if np.isinf(upper[lower == longest]).any():
        found += _beyond_the_data(model, mean, sd, longest)
    if not math.isfinite(sd):
        lacking = "sd" if math.isfinite(mean) else "mean or sd"
        found.append(f"this fit has no finite {lacking}, so a simulation's averages may not settle")
    elif not found and np.isfinite(upper).all():
        found += _unlike_the_data(mean, sd, sample.values)
    return tuple(found)


def _beyond_the_data(model: Distribution, mean: float, sd: float, longest: float) -> list[str]:
    """For data whose longest time is censored."""
    unseen = f"the data say nothing about values past {longest:,.6g}"
    if (share := math.exp(model.log_tails(longest)[1])) > 0.5:
        return [f"{unseen}, which {min(share, 0.99):.0%} of this fit's values reach"]
    for name, moment in ("mean", mean), ("sd", sd):
        if 0 < _BEYOND_RATIO * longest < moment < math.inf:
            return [f"{unseen}, yet this fit's {name} is {_ratio(moment / longest)} times that"]
    return []


def _ratio(ratio: float) -> str:
    return f"{ratio:,.0f}" if ratio < 1e6 else f"{ratio:.0e}"


def _unlike_the_data(mean: float, sd: float, values: Floats) -> list[str]:
    own_mean, own_sd = float(values.mean()), float(values.std())
    # The data's own sd is rough in a small sample.
    allowed = _SD_RATIO * (1 + 2 / values.size)
    if abs(mean - own_mean) > _MEAN_GAP * own_sd > 0:
        return [f"this fit's mean is {mean:.4g}, but the data's is {own_mean:.4g}"]
    if not own_sd / allowed <= sd <= own_sd * allowed:
        return [f"this fit's sd is {sd:.4g}, but the data's is {own_sd:.4g}"]
    return []
