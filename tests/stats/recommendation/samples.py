"""Samples of every shape, size and way of recording, each made from its own seed."""

from typing import NamedTuple

import numpy as np

from xlboot import censored_data

SHAPES = {
    "gamma": lambda rng, n: rng.gamma(rng.choice([0.3, 1, 2, 20]), 1, n),
    "lognormal": lambda rng, n: rng.lognormal(0, rng.choice([0.2, 1, 2.5]), n),
    "pareto": lambda rng, n: rng.pareto(rng.choice([0.5, 1.5, 4]), n),
    "uniform": lambda rng, n: rng.uniform(rng.choice([0, 2]), 3, n),
    "near zero": lambda rng, n: np.abs(rng.normal(2.5, 1, n)),
    "left-skewed": lambda rng, n: rng.beta(6, 1.2, n),
    "two humps": lambda rng, n: rng.normal(rng.choice([8, 20], n), 1.5),
    "either sign": lambda rng, n: rng.standard_t(4, n),
}
RECORDS = ("exact", "zeros", "counts", "whole", "rounded", "censored", "below a limit", "classes")


class Case(NamedTuple):
    """`recorded(1)` gives the cells, and `recorded(60)` the same in another unit."""

    record: str
    lower: np.ndarray
    upper: np.ndarray
    resolution: float | None = None

    def recorded(self, factor=1.0):
        def cell(low, high):
            if low == high:
                return float(low)
            if np.isinf(high):
                return censored_data([low], [False])[0]
            return f"<{high:.15g}" if np.isinf(low) else f"{low:.15g} to {high:.15g}"

        cells = list(map(cell, self.lower * factor, self.upper * factor))
        return cells, self.resolution and self.resolution * factor


def made_up(seed):
    """Successive seeds go through every way of recording, and then through every shape."""
    rng = np.random.default_rng(seed)
    record = RECORDS[seed % len(RECORDS)]
    shape = list(SHAPES.values())[(seed + seed // len(RECORDS)) % len(SHAPES)]
    x = shape(rng, rng.choice([5, 12, 30, 80]))
    x *= 10 ** rng.uniform(-2, 4) / np.median(np.abs(x))
    size, has_extra_zeros = np.median(np.abs(x)), record == "zeros" or rng.random() < 0.25
    if has_extra_zeros:
        x[: max(1, int(rng.choice([0, 0.1, 0.6]) * x.size))] = 0
    if record == "counts":
        x = rng.poisson(np.minimum(np.abs(x) / size, 1e4) * rng.choice([0.5, 3, 10])) * 1.0
    if record == "whole":
        x = np.rint(x / size * rng.choice([40, 3000]))
    if record == "rounded":
        unit = float(f"{size * rng.choice([0.05, 0.5]):.1g}")
        x = np.rint(x / unit) * unit
        return Case(record, x, x, unit)
    if record == "censored":
        end = np.quantile(x, rng.choice([0.15, 0.5, 0.9]))
        return Case(record, np.minimum(x, end), np.where(x > end, np.inf, x))
    if record == "below a limit":
        limit = np.quantile(x, 0.3)
        return Case(record, np.where(x < limit, -np.inf, x), np.maximum(x, limit))
    if record == "classes":
        start = np.floor(x / (size / 3))
        return Case(record, start * (size / 3), (start + 1) * (size / 3))
    return Case(record, x, x)
