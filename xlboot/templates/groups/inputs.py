"""What the template is filled with."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Group:
    """One column of the Data sheet. A resolution of None takes the values as exact."""

    name: str
    cells: Sequence[float | str]
    resolution: float | None
    counts: bool


@dataclass(frozen=True)
class Inputs:
    """Checked values for the input cells. `family` may be "best"."""

    groups: Sequence[Group]
    family: str
    level: float
    resamples: int
    seed: int
    name: str
    unit: str
    source: str
    warnings: Sequence[str]
