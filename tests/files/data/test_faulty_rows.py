"""The ways past a few bad rows or a second row of headings: --skip and --headings."""

import re

import pytest

from xlboot.errors import InputError

GOOD = "2024-01-08 09:00:00,2024-01-08 09:01:00"
FAULTS = [
    "2024-01-08 09:01:00,2024-01-08 09:00:00",
    "ERROR,2024-01-08 09:01:00",
    "2024-02-31 09:00:00,2024-01-08 09:01:00",
    "09:00:00,2024-01-08 09:01:00",
    f"{GOOD},7",
]


def log(faults):
    lines = ["start,end", *[GOOD] * 50]
    lines[10 : 10 + len(faults)] = faults
    return "\n".join(lines)


@pytest.mark.parametrize("fault", FAULTS)
def test_each_kind_of_bad_row_names_the_way_on(read, fault):
    with pytest.raises(InputError, match=r"line 11.*say --skip bad$"):
        read(log([fault]))


def test_bad_rows_of_several_kinds_are_left_out_and_reported(read):
    column = read(log(FAULTS), skip="bad")
    assert column.values == (60,) * 45
    (warning,) = column.warnings
    assert warning.startswith("Left out lines 11, 12, 13, 14, 15, ")
    assert not any("empty" in line for line in column.report)


def test_many_bad_rows_are_not_left_out(read):
    with pytest.raises(InputError, match="at most a tenth"):
        read(log(FAULTS[:1] * 6), skip="bad")


def test_named_lines(read):
    column = read("x\n1\n2\n3\n4\n5\n6\n9", skip=[2, "4-5,7"])
    assert column.values == (2, 5, 9)
    assert "Skipped lines 2, 4, 5, 7, as asked." in column.report


def test_a_date_written_once_holds_though_its_row_is_skipped(read):
    text = "date,arrival\n2024-01-08,23:00:00\n2024-01-09,00:10:00\n,00:30:00"
    assert read(text, skip=3).values == (5400,)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("site,flow\nname,m3/s\nA,4.5\nB,5.5", "flow"),
        ("site\tflow\n5s\t8s\nA\t4.5\nB\t5.5", "flow"),
        ("Q1,Q2\nYour age?,Your wait?\nage,wait time\n34,4.5\n51,5.5", "Q2"),
        ("rig,1,2\nside,lh,rh\n0,3.5,4.5\n1,2.5,5.5", "C"),
    ],
)
def test_more_rows_of_headings_name_a_flag_that_works(read, text, column):
    with pytest.raises(InputError) as error:
        read(text, column=column)
    flag, lines = re.findall(r"say --(skip|headings) (\S+)$", str(error.value))[0]
    option = {flag: lines if flag == "skip" else int(lines)}
    assert read(text, column=column, **option).values == (4.5, 5.5)


@pytest.mark.parametrize("late", ["1900-01-01 00:35:00", "1/1/1900 0:35", "1899-12-31 00:35:00"])
def test_a_spreadsheets_time_past_midnight(read, late):
    text = f"date,arrival\n2024-03-05,23:00:00\n2024-03-05,23:40:00\n2024-03-05,{late}"
    column = read(text)
    assert column.values == (2400, 3300)
    assert column.times[-1] == pytest.approx(45357 + 35 / 1440)  # 6 March 2024


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("arrival\n9:00:00\n9:05:00\n2024-01-08 9:10:00", {"gaps": True}, "line 4 has a date"),
        ("length\n2:00:00\n1:05:00\n1900-01-01 02:00:00", {}, r"line 4.*\[h\]:mm:ss"),
        ("x\n1\n2", {"skip": "9"}, "line 9 is empty or past the end; check --skip"),
        ("x\n1\n2", {"skip": "3-2"}, "--skip takes lines"),
        ("x\n1\n2", {"headings": 9}, "check --headings"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)
