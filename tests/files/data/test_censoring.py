"""Values below a limit, between two bounds, or cut off: --below, --lower, --upper and --limit."""

import re

import pytest

from xlboot.errors import InputError

BELOW = (1.5, "<0.5", 2.5, "<1")


def marked(heading, detected, undetected):
    rows = zip((1.5, 0.5, 2.5, 1), [detected, undetected] * 2, strict=True)
    return f"conc,{heading}\n" + "".join(f"{value},{mark}\n" for value, mark in rows)


def named(flag, warning):
    return re.findall(rf'{flag} "?([^ "]+?=[^ "]+?)"?\.(?: |$)', warning)


@pytest.mark.parametrize(
    "text",
    [
        marked("Censored?", "FALSE", "TRUE"),
        marked("x", "", "censored"),
        marked("cens", "no", "yes"),
    ],
)
def test_a_bare_censored_is_read_as_released_and_names_both_sides(read, text):
    column = read(text)
    assert column.values == (1.5, ">0.5", 2.5, ">1")
    (warning,) = column.warnings
    below, running = (
        read(text, below=named("--below", warning)),
        read(text, event=named("--event", warning)),
    )
    assert (below.values, below.warnings) == (BELOW, ())
    assert (running.values, running.warnings) == (column.values, ())


@pytest.mark.parametrize(
    "text",
    [
        marked("censored", 0, 1),
        marked("remark", "", "<"),
        marked("flag", "J", "ND"),
        marked("Qualifier", "", "U"),
        marked("detected", "Y", "N"),
        marked("NonDetect", "FALSE", "TRUE"),
    ],
)
def test_a_likely_mark_of_a_detection_limit_is_a_warning_whose_flag_works(read, text):
    column = read(text)
    assert column.values == (1.5, 0.5, 2.5, 1)
    flagged = read(text, below=named("--below", column.warnings[0]))
    assert (flagged.values, flagged.warnings) == (BELOW, ())


@pytest.mark.parametrize(
    "text",
    [
        marked("left_censored", "FALSE", "TRUE"),
        marked("x", "observed", "left-censored"),
        marked("Censoring", "Exact", "Left"),
    ],
)
def test_a_mark_that_says_left_needs_no_flag(read, text):
    column = read(text)
    assert (column.values, column.warnings) == (BELOW, ())


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"below": "s=left"},
        {"below": "s=left", "event": "s=failed"},
        {"below": {"B": "Left"}, "event": "s!=right"},
    ],
)
def test_both_sides_in_one_column(read, options):
    column = read("hours,s\n10,left\n20,failed\n30,right", **options)
    assert (column.values, column.warnings) == (("<10", 20, ">30"), ())


def test_left_and_right_under_a_vague_heading_are_a_warning(read):
    column = read("hours,type\n10,Left\n30,Right")
    assert column.values == (10, 30)
    assert '--event "type!=Right" --below type=Left' in column.warnings[0]


def test_marks_that_repeat_the_bounds_are_no_cause_for_a_warning(read):
    for text, values in [
        ("week,x,Censored\n2,<0.006,TRUE\n4,0.006,FALSE\n9,0.5,FALSE", ("<0.006", 0.006, 0.5)),
        ("x,status\n>5,0\n4,1\n<2,0", (">5", 4, "<2")),
        ("x,censored\n>5,0\n4,1\n3,1", (">5", 4, 3)),
    ]:
        column = read(text, column="x")
        assert (column.values, column.warnings) == (values, ())


def test_a_value_below_a_limit_that_is_not_given_is_a_warning(read):
    column = read("conc,nd\n1.5,no\n,yes\n0.5,yes", below="nd=yes")
    assert column.values == (1.5, "<0.5")
    assert column.warnings[0].startswith("Left out line 3, marked as below")


def test_a_pair_of_bounds(read):
    text = "t;a;b\n1;0,5;1,250\n1;2;2\n2;3;Inf\n2;NA;4\n3;*;5\n3;>6;\n3;;\nMean;2,9;3,1"
    column = read(text, lower="a", upper=3)
    assert column.values == ("0.5 to 1.25", 2, ">=3", "<4", "<5", ">=6")
    assert "Skipped 1 blank (line 8)." in column.report


def test_half_of_a_pair_is_a_warning(read):
    text = "l,u\n1.5,2.5\n3.5,"
    with pytest.raises(InputError, match="say --lower l --upper u"):
        read(text)
    assert read(text, column="u").warnings[0].endswith("say --lower l --upper u.")
    assert read("left,right\n1.5,2.5\n3.5,2.5", column="left").warnings == ()


def test_a_limit(read):
    assert read("x\n1.5\n8\n9.5\n>3\n>20", limit=8).values == (1.5, ">=8", ">=8", ">3", ">=8")
    assert "No value reaches the limit of 80." in read("x\n1.5\n8", limit="80").report
    assert read("start,end\n9:00:00,9:00:30\n9:01:00,9:05:00", limit=60).values == (30, ">=60")


def test_a_limit_for_each_row(read):
    text = "paid,cap\n100,500\n500,500\n700,1000\n900,"
    assert "say --limit cap." in read(text, column="paid").warnings[0]
    column = read(text, limit="cap")
    assert (column.values, column.warnings) == ((100, ">=500", 700, 900), ())


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a,b\n1,2", {"lower": "a"}, "go together"),
        ("a,b\n1,2", {"lower": "a", "upper": "A"}, "both name column A"),
        ("a,b\n1,2", {"lower": "a", "upper": "b", "column": "a"}, "cannot be used with --column"),
        ("a,b\n1,2\n5,3", {"lower": "a", "upper": "b"}, "line 3.*column A .* has the smaller"),
        ("a,b\n1,2\n<1,3", {"lower": "a", "upper": "b"}, "line 3"),
        ("a,b\n1 min,2 min\n3 min,4 h", {"lower": "a", "upper": "b"}, "one unit"),
        ("hours,state\n1,Left\n2,Interval", {}, '"Interval" on line 3.*--lower and --upper'),
        ("hours,censoring\n1,Left\n2,Rigth", {}, '"Rigth" on line 3'),
        ("x,c\n>1,y\n2,n", {"below": "c=y"}, "line 2.*also has a lower bound"),
        ("x,c\n1,y\n2,n", {"below": "c=yes"}, 'never holds "yes"'),
        ("x,c\n1,y\n2,n", {"below": "c"}, "--below takes COLUMN=VALUE"),
        ("x,Censored\n<1,TRUE\n1,TRUE\n2,FALSE", {}, "say --below Censored=TRUE"),
        ("x\n1.5\nN.D.\n2.5", {"skip": "bad"}, "line 3.*write its detection limit"),
        ("x\n900\n8000", {"limit": "8.000"}, "every value .* reaches the limit of 8;"),
        ("x\n900\n8000", {"limit": "8,000"}, "plain number"),
        ("x\n900\n8000", {"limit": float("nan")}, "no column|plain number"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)
