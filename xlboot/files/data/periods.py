"""The hour, weekday or month of each row's time, and the calendar's order for such names."""

import re
from collections.abc import Sequence

import numpy as np

from xlboot.errors import InputError
from xlboot.files.data.dates import EPOCH, SECONDS_A_DAY
from xlboot.files.data.layouts.clocks import Clock
from xlboot.files.data.layouts.moments import Moments, local_seconds, read_moments
from xlboot.files.data.layouts.source import Source
from xlboot.files.data.table import Row, word
from xlboot.stats.numerics.arrays import Floats, floats

_NAMES = {
    "hour": [f"{hour:02}:00" for hour in range(24)],
    "weekday": ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"],
    "month": [
        *("January", "February", "March", "April", "May", "June"),
        *("July", "August", "September", "October", "November", "December"),
    ],
}


def period_names(source: Source, rows: Sequence[Row], clock: Clock, period: str) -> list[str]:
    """The name of each row's hour, weekday or month."""
    (moments,) = read_moments(source, rows, [clock], lambda read: _numbers(read[0], period))
    if period == "hour":
        is_known = moments.is_clock and bool((moments.shown % SECONDS_A_DAY).any())
    else:
        is_known = moments.first_day is not None
    if not is_known:
        needed = "times of day" if period == "hour" else "dates"
        raise InputError(f"--by {period} needs {needed}, and there are none in {clock}")
    return [_NAMES[period][int(number)] for number in _numbers(moments, period)]


def _numbers(moments: Moments, period: str) -> Floats:
    """Each moment's place among the names of the period."""
    seconds = local_seconds(moments)
    if period == "hour":
        return floats(seconds // 3600 % 24)
    days = (moments.first_day or 0) + seconds // SECONDS_A_DAY
    if period == "weekday":
        return floats((days + EPOCH.weekday()) % 7)
    dates = np.datetime64(EPOCH, "D") + days.astype("timedelta64[D]")
    return floats(dates.astype("datetime64[M]").astype(int) % 12)


def calendar_places(names: Sequence[str], heading: str) -> dict[str, int] | None:
    """Each name's place in the day, the week or the year. None if they are not all of one such."""
    for period in _NAMES:
        is_headed = word(heading) == period
        places = {name: _place(word(name).rstrip("."), period, is_headed) for name in names}
        if None not in places.values():
            return {name: place or 0 for name, place in places.items()}
    return None


def _place(name: str, period: str, is_headed: bool) -> int | None:
    """A number such as 9 or 9:00 is taken for a period only under that period's heading."""
    if number := re.fullmatch(r"(\d\d?)(:00){0,2}", name):
        return int(number[1]) if is_headed else None
    spelled = [word(each) for each in _NAMES[period]]
    return next((n for n, full in enumerate(spelled) if full.startswith(name) and name[2:]), None)
