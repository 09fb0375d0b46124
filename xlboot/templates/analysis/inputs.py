"""What the template is filled with."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Inputs:
    """Checked values for the input cells. A resolution of None takes the data as exact.

    A `calibrated` workbook leads with the calibrated intervals; a lecture's keeps to the
    lecturer's. With `times`, the values are the gaps between arrivals. If the family `was_chosen`
    from the data, the leading limits allow for that. `counts` says that the values are counts.
    """

    values: Sequence[float | str | None]
    family: str
    level: float
    resamples: int
    seed: int
    resolution: float | None
    name: str
    unit: str
    source: str
    calibrated: bool = False
    warnings: Sequence[str] = ()
    times: Sequence[float] = ()
    period: float | None = None
    was_chosen: bool = False
    counts: bool = False
