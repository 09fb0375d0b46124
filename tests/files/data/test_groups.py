"""Several samples in one file: --by and --each-column."""

import pytest

from xlboot.errors import InputError, LimitError

DESKS = """time,desk
2024-01-08 09:00:00,B
2024-01-08 09:01:00,A
2024-01-08 09:03:00,B
2024-01-08 09:07:00,a
2024-01-08 09:08:00,B
2024-01-08 09:09:00,C
"""


def values(found):
    return [(name, column.values) for name, column in found.items()]


def test_groups_are_in_the_order_of_the_file(groups):
    found = groups("id,line,wait\n1,West,4.5\n2,East,2\n3,west,7\n4,East,3\nTotal,,16.5", by="line")
    assert values(found) == [("West", (4.5, 7)), ("East", (2, 3))]
    assert (found.by, found.warnings, found["East"].name) == ("line", (), "wait")
    assert found.report[0].endswith('in 2 groups by column B ("line"): "West" (2), "East" (2).')


def test_groups_take_the_other_flags(groups):
    text = "volts,site,hours,code,n\n5,x,10,1,2\n5,x,20,0,1\n7,x,30,0,2\n7,y,40,1,1\n9,x,50,1,0"
    found = groups(text, by="volts", event="code=1", count="n", where="site=x")
    assert values(found) == [("5", (10, 10, ">20")), ("7", (">30", ">30"))]
    assert found.warnings == ('Left out, with no values: "9".',)


def test_a_status_is_judged_from_the_whole_file(groups):
    found = groups("make,hours,status\nA,10,failed\nA,20,failed\nB,30,suspended", by="make")
    assert values(found) == [("A", (10, 20)), ("B", (">30",))]


def test_the_decimal_mark_is_judged_from_the_whole_file(groups):
    found = groups("g;x\nA;1,250\nA;2,500\nB;3,5", by="g")
    assert values(found) == [("A", (1.25, 2.5)), ("B", (3.5,))]
    found = groups("a;b\n1.250;3,5\n2.500;4", each_column=True)
    assert values(found) == [("a", (1250, 2500)), ("b", (3.5, 4))]


def test_each_group_may_be_a_frequency_table(groups):
    found = groups("shop,sold,count\nA,0,2\nA,1,1\nB,0,1\nB,1,2", by="shop")
    assert (values(found), found.warnings) == ([("A", (0, 0, 1)), ("B", (0, 1, 1))], ())


def test_groups_of_pairs_of_bounds(groups):
    found = groups("oven,a,b\n150,1,2\n160,3,\n150,,4", by="oven", lower="a", upper="b")
    assert values(found) == [("150", ("1 to 2", "<4")), ("160", (">=3",))]


def test_a_label_that_reads_like_a_summary_keeps_its_group_and_its_place(groups):
    text = "clerk,paid,x\nMax,N,1.5\nAnn,Y,2.5\nMax,N,3.5\nAnn,Y,4.5\nTotal,,12"
    found = groups(text, by="clerk")
    assert (values(found), found.warnings) == ([("Max", (1.5, 3.5)), ("Ann", (2.5, 4.5))], ())


def test_blank_and_empty_groups_are_reported(groups):
    found = groups("region,x\nNA,1.5\n,2.5\nEU,\nNA,3.5", by="region")
    assert values(found) == [("NA", (1.5, 3.5)), ("(blank)", (2.5,))]
    assert "line 3" in found.warnings[0]
    assert found.warnings[1] == 'Left out, with no values: "EU".'


def test_gaps_are_within_each_group(groups, read):
    found = groups(DESKS, by="desk")
    assert values(found) == [("B", (180, 300)), ("A", (360,))]
    assert found["B"].times == read(DESKS, where="desk=B").times
    assert found.warnings == ('Left out, with no gaps: "C".',)


def two_hours_a_day(columns="{stamp}"):
    """Every 10 minutes from 9:00 and every 5 from 10:00, on Friday 26 January and days after."""
    minutes = [*range(0, 60, 10), *range(60, 120, 5)]
    return "".join(
        columns.format(stamp=f"2024-01-{day} {9 + m // 60:02}:{m % 60:02}:00", hour=9 + m // 60)
        + "\n"
        for day in (26, 27, 28, 29, 30)
        for m in minutes
    )


def test_gaps_by_hour_do_not_span_the_hours_between(groups):
    found = groups("arrival\n" + two_hours_a_day(), by="hour")
    assert values(found) == [("09:00", (600,) * 30), ("10:00", (300,) * 55)]
    found = groups("arrival,Hour\n" + two_hours_a_day("{stamp},{hour}"), by="hour")
    assert values(found) == [("9", (600,) * 30), ("10", (300,) * 55)]


def test_gaps_longer_than_the_period_are_pointed_out(groups):
    text = "arrival\n" + "".join(f"2024-01-08 {hour:02}:10:00\n" for hour in range(0, 24, 2))
    assert "gaps end in a later group" in groups(text, by="hour").warnings[0]


def test_gaps_by_a_column_of_dates_are_within_each_day(groups):
    text = (
        "date,time\n2024-01-08,9:00:00\n2024-01-08,9:02:00\n2024-01-09,9:01:00\n2024-01-09,9:06:00"
    )
    assert values(groups(text, by="date")) == [("2024-01-08", (120,)), ("2024-01-09", (300,))]


def test_weekdays_and_months_are_in_calendar_order(groups):
    text = "date,mm\n2023-12-31,4.5\n2024-01-01,2.5\n2024-01-07,1.5\n2024-02-29,7.5"
    assert values(groups(text, by="weekday")) == [
        ("Monday", (2.5,)),
        ("Thursday", (7.5,)),
        ("Sunday", (4.5, 1.5)),
    ]
    assert list(groups(text, by="month")) == ["January", "February", "December"]
    assert list(groups("day,x\nFri,1.5\nMon,2\nTues,3", by="day")) == ["Mon", "Tues", "Fri"]


def test_a_duration_belongs_to_the_hour_of_its_start(groups):
    found = groups("start,end\n10:50:00,11:05:00\n09:58:00,10:00:00", by="hour")
    assert values(found) == [("09:00", (120,)), ("10:00", (900,))]
    assert list(groups("end,start\n11:05 AM,10:50 AM", by="hour")) == ["10:00"]


def test_measurements_by_the_hour_of_a_plain_time(groups):
    found = groups("time,wait\n9:05,4.5\n14:10,2.5\n9:40,1.5", column="wait", by="hour")
    assert values(found) == [("09:00", (4.5, 1.5)), ("14:00", (2.5,))]


def test_each_column_passes_over_those_that_label_rows(groups):
    text = """,Year,site id,date,note,North,South,West,Total
0,1990,17,1990-05-01,wet,4.5,3,,7.5
1,1992,12,1992-05-01,dry,2.5,1,,3.5
2,1995,40,1995-05-01,wet,6.5,,,6.5
"""
    found = groups(text, each_column=True)
    assert values(found) == [("North", (4.5, 2.5, 6.5)), ("South", (3, 1))]
    assert (found.by, found.warnings) == (None, ('Left out, with no values: "West".',))
    passed_over = [line.split()[3].rstrip(":") for line in found.report if "Passed over" in line]
    assert passed_over == list("ABCDEI")
    assert not any("blank" in line for line in found.report)


def test_columns_with_no_heading_or_the_same_one_are_named_by_letter(groups):
    assert list(groups("1.5\t2.5\n3.5\t4.5", each_column=True)) == ["Column A", "Column B"]
    assert list(groups("x,x\n1.5,2.5", each_column=True)) == ["x (column A)", "x (column B)"]


def test_headings_that_are_numbers(groups):
    text = "150\t170\n410.5\t220.5\n730.5\t180.5"
    assert groups(text, each_column=True).warnings[0].endswith("say --headings 1.")
    found = groups(text, each_column=True, headings=1)
    assert values(found) == [("150", (410.5, 730.5)), ("170", (220.5, 180.5))]


def test_several_columns_of_numbers_name_the_flag(read):
    with pytest.raises(InputError, match="to compare them, say --each-column"):
        read("a,b\n1.5,2.5\n3.5,4.5")


def test_each_column_may_be_a_log(groups):
    found = groups(
        "Mon,Tue\n9:00:00,9:00:10\n9:00:30,9:01:10\n9:02:00,", each_column=True, gaps=True
    )
    assert values(found) == [("Mon", (30, 90)), ("Tue", (60,))]


def test_the_limit_on_groups(groups):
    lines = ["g,x", *(f"g{n},1.5" for n in range(51))]
    assert len(groups("\n".join(lines[:-1]), by="g")) == 50
    with pytest.raises(LimitError, match="limit of 50 groups"):
        groups("\n".join(lines), by="g")
    with pytest.raises(LimitError, match="limit of 50 groups"):
        groups(("1.5\t" * 51 + "\n") * 2, each_column=True)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("g,x\nA,1.5", {}, "needs by or each_column"),
        ("g,x\nA,1.5", {"by": "g", "each_column": True}, "cannot be used with --by"),
        ("g,x\nA,1.5", {"by": "x", "column": "x"}, "both name column B"),
        ("g,x\nA,1.5", {"by": "hour"}, "needs a column of dates or clock times"),
        ("g,x\nA,1.5\n,2.5\nB,3.5\n,4.5", {"by": "g"}, "fill each name down"),
        ("date,x\n2024-01-08,1.5", {"by": "hour"}, "needs times of day"),
        ("arrival\n9:00 AM\n9:05 AM", {"by": "weekday"}, "needs dates"),
        ("date,x\n01/02/2024,1.5\n01/03/2024,2", {"by": "month"}, "--dates day-first"),
    ],
)
def test_refusals(groups, text, options, message):
    with pytest.raises(InputError, match=message):
        groups(text, **options)


def test_columns_that_each_have_their_own_status(groups, read):
    text = "hours A,state A,hours B,state B\n10,failed,30,suspended\n20,suspended,40,failed"
    assert "one sample at a time" in groups(text, each_column=True).warnings[0]
    with pytest.raises(InputError, match="--event applies to every column"):
        groups(text, each_column=True, event="B=failed")
    assert read(text, column="hours B").values == (">30", 40)
