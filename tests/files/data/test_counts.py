"""Whether whole numbers are counts or rounded measurements."""

import pytest

from xlboot.errors import InputError


@pytest.mark.parametrize(
    "text",
    [
        "hours\n3\n5",
        "service_time\n3\n5",
        "Wait (s)\n3\n5",
        "Claim ($)\n3\n5",
        "rain_mm\n3\n5",
        "x\n3 min\n5 min",
        "x\n$3\n$5",
        "x,status\n3,failed\n5,censored",
        "x,status\n3,observed\n5,left-censored",
        "lower_days,upper_days\n3,5\n5,9",
        "start,end\n1,4\n2,7",
        "2024-01-08\n2024-01-11\n2024-01-16",
    ],
)
def test_the_file_shows_measurements(read, text):
    assert read(text).counts is False


@pytest.mark.parametrize(
    "heading",
    ["x", "claims", "item(s)", "queue length", "calls per 5 minutes", "faults/km", "section"],
)
def test_the_file_leaves_it_open(read, heading):
    assert read(f'"{heading}"\n3\n5').counts is None


def test_the_user_decides(read):
    assert read("days\n3\n0\n>5", counts=True).counts is True
    assert read("claims\n3\n5", counts=False).counts is False


@pytest.mark.parametrize("value", ["2.5", "-1"])
def test_counts_are_whole_and_not_negative(read, value):
    with pytest.raises(InputError, match=f"whole numbers of zero or more.*include {value};"):
        read(f"x\n3\n{value}", counts=True)
