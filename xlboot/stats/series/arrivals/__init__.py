"""Times of arrival: their gaps, their rate through a period, their trend and their batches."""

from xlboot.stats.series.arrivals.pattern import ArrivalPattern, arrival_pattern
from xlboot.stats.series.arrivals.poisson import ArrivalTest, arrival_test
from xlboot.stats.series.arrivals.rate import ArrivalRate, arrival_rate
from xlboot.stats.series.arrivals.stamps import arrival_gaps

__all__ = [
    "ArrivalPattern",
    "ArrivalRate",
    "ArrivalTest",
    "arrival_gaps",
    "arrival_pattern",
    "arrival_rate",
    "arrival_test",
]
