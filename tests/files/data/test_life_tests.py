"""Bounds in the file, and a column that says which values were seen to their end."""

import re

import pytest

from xlboot.errors import InputError

HOURS = (410, 1000, 730, 560, 880)
CENSORED = (410, ">1000", 730, ">560", 880)


def marked(heading, failed, running, values="hours"):
    marks = [failed, running, failed, running, failed]
    return f"{values},{heading}\n" + "".join(
        f"{h},{m}\n" for h, m in zip(HOURS, marks, strict=True)
    )


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        (">120", ">120"),
        ("> 1,200.5", ">1200.5"),
        ("120+", ">=120"),
        ("≥120", ">=120"),
        ("120 or more", ">=120"),
        ("<0.5", "<0.5"),
        ("Under\xa00.5", "<0.5"),
        ("up to 3", "<=3"),
        ("10 to 20", "10 to 20"),
        ("10 – 20", "10 to 20"),
        ("-5 to -2.5", "-5 to -2.5"),
        ("10 < t ≤ 20", "10 to 20"),
    ],
)
def test_a_bound_among_the_values_is_never_a_heading(read, text, cell):
    assert read(f"{text}\n4.5\n7\n{text}").values == (cell, 4.5, 7, cell)


def test_bounds_take_the_columns_decimal_mark_and_unit(read):
    assert read("t\n>4,5\n2,25\n1,5 to 3\n7").values == (">4.5", 2.25, "1.5 to 3", 7)
    assert read("t\n>4 min\n2 min\n1-3 min\n9+ min").values == (">4", 2, "1 to 3", ">=9")
    assert read("t (h:mm)\n>2:00\n0:30\n0:10 to 0:20").values == (">7200", 1800, "600 to 1200")


@pytest.mark.parametrize(
    "text",
    [
        marked("status", "failed", "suspended"),
        marked("x", "Dead.", "still running", values="days"),
        marked("state", "F", "S"),
        marked("note", "", "suspended"),
        marked("status", "failed", "censored"),
        marked("right censored", "no", "yes"),
        marked("Still running?", "FALSE", "TRUE", values="y"),
        marked("status", "Failed", "Right"),
        marked("status", "failed", "suspended").replace(",", " "),
        marked("status", "failed", "suspended").partition("\n")[2],
        "unit,hours,status\n1,410,F\n2,1000,S\n3,730,F\n4,560,S\n5,880,F",
    ],
)
def test_an_unmistakable_status_is_used_unasked(read, text):
    column = read(text)
    assert (column.values, column.warnings) == (CENSORED, ())
    assert "2 right-censored" in column.report[1]


@pytest.mark.parametrize(
    "text",
    [
        marked("status", 1, 0),
        marked("status", 2, 1),
        marked("censored", 0, 1),
        marked("failed", "yes", "no"),
        marked("E", 1, 0),
        marked("status", "F", "S", values="latency"),
        marked("outcome", "served", "abandoned"),
        marked("mode", "bearing", "censored"),
        "410,1\n1000,0\n730,1\n560,0\n880,1".replace(",", "\t"),
    ],
)
def test_a_likely_status_is_a_warning_whose_flag_works(read, text):
    column = read(text)
    assert column.values == HOURS
    (flag,) = re.findall(r'as in --event "?([^ "]+?)"?\. ', column.warnings[0])
    assert read(text, event=flag).values == CENSORED
    assert read(text, event="none", column=1).warnings == ()


def test_a_status_censors_the_life_and_not_another_column(read):
    text = "hours,volts,status\n410,5,failed\n1000,7.5,suspended\n730,6,failed"
    assert read(text, column="hours").values == (410, ">1000", 730)
    assert read(text, column="volts").values == (5, 7.5, 6)


def test_other_columns_of_two_labels_are_no_status(read):
    for heading, first, second in [
        ("sex", "F", "M"),
        ("lane", "A", "B"),
        ("male", 1, 0),
        ("wheel", "left", "right"),
        ("status", "active", "left"),
        ("FraudSuspected", "no", "yes"),
        ("in census", "no", "yes"),
    ]:
        column = read(marked(heading, first, second), column="hours")
        assert (column.values, column.warnings) == (HOURS, ())


def test_event_takes_several_marks_in_any_spelling(read):
    text = "t,code\n410,1.0\n1000,0\n730,2\n560,0\n880,1"
    assert read(text, event=["code=1", "B=2"]).values == read(text, event="code!=0").values
    assert read(marked("s", "Failed", "OK"), event={"S": "failed"}).values == CENSORED


def test_a_blank_mark_is_censored_with_a_warning_when_asked(read):
    column = read(marked("status", "failed", ""), event="status=failed")
    assert column.values == CENSORED
    assert "lines 3, 5" in column.warnings[0]


@pytest.mark.parametrize("heading", ["qty", "Number in State", "count"])
def test_a_quantity_of_each(read, heading):
    text = f"{heading},state,hours\n1,F,410\n2,F,730\n1,S,730\n3,S,1000"
    assert read(text).values == (410, 730, 730, ">730", ">1000", ">1000", ">1000")


def test_two_columns_of_limits(read):
    text = "left,right\n4,4\n5,NA\n,2\n3,8"
    assert read(text).values == (4, ">=5", "<2", "3 to 8")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            marked("s", "failed", "suspended") + "90,faild",
            {},
            '"faild" on line 7.*--event s=failed',
        ),
        (marked("s", "failed", "suspended") + "90,\n95,failed", {}, "line 7"),
        (marked("s", "F", "S"), {"event": "s=failed"}, 'never holds "failed"; it holds "F", "S"'),
        (marked("s", "F", "S"), {"event": "s"}, "COLUMN=VALUE"),
        (marked("s", "F", "S"), {"event": "x=F"}, 'no column "x"'),
        (marked("s", "F", "S"), {"event": "s=F", "gaps": True}, "cannot be used with --event"),
        ("t\n4.3\n4-7\n5\n6", {}, '"4-7" on line 3.*"4 to 7"'),
        ("t\n4.3\n9 to 2\n5", {}, "line 3"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)
