"""A messy data file gives its clean twin's values, or a message that names the cause."""

import datetime as dt
import random
import re

import pytest

from tests.headless.books import build, down, from_rows, saved
from xlboot.errors import InputError, LimitError
from xlboot.files.data import delimited, worksheet
from xlboot.files.data.layouts import source
from xlboot.headless import calculate

CLEAN = (4.3, 10.9, 5.0)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_endings(read, encoding, ending):
    column = read(ending.join(["durée", "4.3", "10.9", "5"]).encode(encoding))
    assert (column.values, column.name) == (CLEAN, "durée")


def test_another_code_page_gives_the_same_numbers_and_says_how_to_mend_the_heading(read):
    content = "время\n4.3\n10.9\n5".encode("cp1251")
    assert read(content).values == CLEAN
    assert any("--encoding" in line for line in read(content).report)
    assert read(content, encoding="cp1251").name == "время"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("4.3\n10.9\n5", None),
        ("4.3,10.9,5", None),
        ("4.3,\n10.9,\n5,\n", None),
        ("time\n4,3\n10,9\n5,0\n", "time"),
        ("4,3\n10,9\n5\n", None),
        ('time\n"4,3"\n"10,9"\n"5,0"\n', "time"),
        ("service time\n 4.3 \n\n+10.9\nNA\n-\n5e0\n", "service time"),
        ("time, in seconds\n4.3\n10.9\n5\n", "time, in seconds"),
        ("time; s\n4.3\n10.9\n5\n", "time; s"),
        ("=cmd()\n4.3\n10.9\n5\n", "=cmd()"),
        ("lane,time\nA,4.3\nB,10.9\nC,\nD,5\n", "time"),
        ("lane;time\nA, left;4,3\nB;10,9\nC;5\n", "time"),
        ("lane\ttime\nA 1\t4,3\nB 2\t10,9\nC 3\t5\n", "time"),
        ("lane   time\nA       4.3\nB      10.9\nC         5\n", "time"),
        ("lane time\nA 4,3\nB 10,9\nC 5,0\n", "time"),
        ("| lane | time |\n|---|---|\n| A | 4.3 |\n| B | 10.9 |\n| C | 5 |\n", "time"),
        ("sep=;\nlane;time\nA;4.3\nB;10.9\nC;5\n", "time"),
        ('note,time\n"two\nlines, ""quoted""",4.3\nb\x00,10.9\nc,5\n', "time"),
        ("when,time\n2024-03-01 08:00,4.3\n1/3/2024,10.9\n01.03.2024,5\n", "time"),
        (",0\n0,4.3\n1,10.9\n2,5.0\n", "0"),
        ("Place,Measurements\nlane,time\nA,4.3\nB,10.9\nC,5\n", "time"),
        ("Title\nmy column\n4.3\n10.9\n5\n", "my column"),
        (",time\n0,4.3\n1,10.9\n2,5\n", "time"),
        ('"time"\n"1" 4.3\n"2" 10.9\n"3" 5\n', "time"),
        ("Toll booth survey, 1984\n\ntime\n4.3\n10.9\n5\n", "time"),
        ("Toll booth survey\ntime\n4.3\n10.9\n5\n", "time"),
        ("2024 toll booth survey\nService\n4.3\n10.9\n5\n", "Service"),
        ("Survey;\nStation;12\n;\nlane;time\n;(s)\nA;4,3\nB;10,9\nC;5\n", "time"),
        ("Survey\nA,4.3\nB,10.9\nC,5\n", None),
        ("# made by a script\n# time\n4.3\n# lunch\n10.9\n5\n", "time"),
        ("```\ntime\n4.3\n10.9\ntime\n5\n```\n", "time"),
        ("time\n4.3 s\n10.9s\n5 sec\n", "time"),
        ("lane,time\nA,4.3\nB,10.9\nC,5\nTotal,20.2\nMean,6.73\n", "time"),
        ("lane,time\nA,4.3\nB,10.9\nSubtotal,15.2\nC,5\nSubtotal,5\nTotal,20.2\n", "time"),
        ("lane,time\nTotal,20.2\nA,4.3\nB,10.9\nC,5\n", "time"),
        ("who,time\nAnn,4.3\nMin,10.9\nMax,5\n", "time"),
        ("lane,time\nA,4.3\nB,10.9\nC,5\nExported on 2024-03-01\n", "time"),
        ("time,note\n4.3\n10.9,slow\n5\n", "time"),
    ],
)
def test_a_messy_file_gives_the_clean_values(read, text, name):
    column = read(text)
    assert (column.values, column.name) == (CLEAN, name)


@pytest.mark.parametrize(
    ("text", "options", "values"),
    [
        ("hours\n1,234.5\n987\n12,000", {}, (1234.5, 987, 12000)),
        ("hours\n1.234,5\n987\n12.000", {}, (1234.5, 987, 12000)),
        ("hours\n1 234,5\n987\n12\u202f000", {}, (1234.5, 987, 12000)),
        ("hours\n1 234\n2 500\n12 000", {}, (1234, 2500, 12000)),
        ("hours\n1'234.5\n\u2212987\n1,23,456", {}, (1234.5, -987, 123456)),
        ("hours\n1,234\n2,500", {"decimal": "point"}, (1234, 2500)),
        ("hours\n1,234\n2,500", {"decimal": "comma"}, (1.234, 2.5)),
        ("hours\n1.234\n2.500", {}, (1.234, 2.5)),
        ("hours\n1.234\n2.500", {"decimal": "comma"}, (1234, 2500)),
        ("a;b\n1,5;1.234\n2,5;987", {"column": "b"}, (1234, 987)),
        ("4,3\n10,9", {"decimal": "comma"}, (4.3, 10.9)),
        ("4,3\n10,9", {"column": "B"}, (3, 9)),
        ("4,3\n10,9", {"column": 1}, (4, 10)),
        ("a,b\n4,3\n10,9", {"column": "2"}, (3, 9)),
        ("b,a\n4,3\n10,9", {"column": "A"}, (3, 9)),
        ("id,Wait  Time\n1,3\n2,9", {"column": "wait time"}, (3, 9)),
        ("2023,2024\n4.3,1.5\n10.9,2.5", {"column": "2024"}, (1.5, 2.5)),
        ("2024\n4.3\n10.9", {"column": "2024"}, (4.3, 10.9)),
        ("Results\nfoo\n4.3\n10.9", {"column": "foo"}, (4.3, 10.9)),
        ("A 4,3\nB 10,9", {"decimal": "comma"}, (4.3, 10.9)),
        ("Lane 1,43\nLane 2,19", {"decimal": "point"}, (43, 19)),
        ("0\n4.3\n10.9", {"column": "0"}, (4.3, 10.9)),
        ("0\n4.3\n0", {}, (0, 4.3, 0)),
        ("share\n12.5%\n7%", {}, (0.125, 0.07)),
        ("cost\n$1,200.50\n$7", {}, (1200.5, 7)),
    ],
)
def test_spellings_and_the_flags_that_settle_them(read, text, options, values):
    assert read(text, **options).values == values


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("t\n0:04:18\n26:00:00\n0:00:01,5", (258, 93600, 1.5)),
        ("t\n0 days 00:04:18\n1 days 02:00:00", (258, 93600)),
        ("t (m:ss)\n4:18\n1:02:03", (258, 3723)),
        ("t (hh:mm)\n4:18\n0:01", (15480, 60)),
        ("t\n4:18.5\n0:01.0", (258.5, 1)),
    ],
)
def test_durations_are_in_seconds(read, text, values):
    column = read(text)
    assert (column.values, column.unit) == (values, "seconds")
    assert any("in seconds" in line for line in column.report)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2.5\n7,3.5", r'--column: A \("a"\), B \("b"\)'),
        ("4,3\n10,9", '--column: A .* B .* "4,3" is one number, say --decimal comma'),
        ("Log\n1,5\n2,7\n3,1\n4,8", "--column"),
        ("A 4,3\nB 10,9", "--decimal comma or --decimal point"),
        ("t\n1,234\n987", r"line 2 may be 1234 \(--decimal point\) or 1.234 \(--decimal comma\)"),
        ("t\n1.234\n987", "--decimal"),
        ("t\n4:18\n5:00", "line 2 may be minutes and seconds or hours and minutes"),
        ("t\n0:04:18\n0:05:00\n7", '"7" on line 4 is not written like'),
        ("t\n4 min\n5 min\n30 s", '"30 s" on line 4 is not written like'),
        ("t,unit\n4,min\n5,min\n30,s", '"s" on line 4'),
        ("t\n4.3\n5.1\n4,7", '"4,7" on line 4'),
        ("t\n4.3\n\noops\n5\n1e999", '"oops" on line 4, "1e999" on line 6'),
        ("t\n4.3\n5\nTotal: 9.3", "line 4"),
        *[(f"{first}\n4.3\n5", "on line 1") for first in ("4.3x", "~0.5", "O.5", "#DIV/0!", "inf")],
        *[(f"{first}\n4.3\n5", "on line 1") for first in ("about 4", "slow 4.3", "error")],
        *[(f"{head}\noops\n4.3\n5", '"oops" on line 2') for head in ("time", "service time")],
        ("time\nNA\noops\n4.3\n5", '"oops" on line 3'),
        ("time\n\noops\n4.3\n5", '"oops" on line 3'),
        ("time\nno data\n4.3\n5", '"no data" on line 2'),
        ("lane,time\nA,timeout\nB,4.3\nC,5", '"timeout" on line 2'),
        ("0\n4.3\n10.9", "say --column 0"),
        ("lane,time\nA,oops\nB,4.3\nC,5", '"oops" on line 2'),
        ("A,oops\nB,4.3\nC,5\nA,6", '"oops" on line 1'),
        ("2024\n4.3\n10.9", "2024 on line 1 looks like a heading"),
        ("name,2024\nA,4.3\nB,10.9", "2024 on line 1 looks like a heading"),
        ("t\n4.3\n10.9\n5\n2\n3\n25.2", "25.2 on line 7 is the total"),
        ("lane,time\nA,4.3\nB,10,9\nC,5", "line 3 .* has 3 fields where 2 are expected"),
        ("lane,time\nA,4.3\nB;10.9\nC,5\nD,6", "line 3"),
        ("lane time\nA 4.3\n10.9\nC 5\nD 6", "line 3"),
        ('lane,time\nA,4.3\n"B,10.9\nC,5', "line 3 has a quote that is never closed"),
        ("id,t\n" + "".join(f"{n},slow\n" for n in range(1, 9)), "just counts the rows"),
        ("", "empty"),
        ("time\nNA\n", "no "),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x01\x02", "neither text nor"),
    ],
)
def test_what_is_ambiguous_or_unreadable_stops_and_says_why(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"column": "wait"}, r'no column "wait"; the columns are A \("x"\), B'),
        ({"column": "0"}, "no column"),
        ({"column": "x"}, "--column A or --column B"),
        ({"sheet": "S"}, "no sheets"),
        ({"decimal": "."}, "point or comma"),
        ({"encoding": "klingon"}, "unknown encoding"),
    ],
)
def test_a_wrong_option(read, options, message):
    with pytest.raises(InputError, match=message):
        read("x,x\n1.5,2.5\n3.5,4.5", **options)


def test_the_report_accounts_for_every_line(read):
    assert read("Survey\n\nlane;time\nA;4,3\nB;NA\n\nC;\nD;5\nTotal;9,3\n").report == (
        'Read 2 values from column B ("time") of data, lines 4 to 8.',
        "Columns are separated by semicolons.",
        "Commas are decimal marks.",
        'Skipped line 1, above the data: "Survey".',
        "Skipped 1 missing value (line 5).",
        "Skipped 1 blank (line 7).",
        "Skipped 1 empty line (line 6).",
        'Skipped as a summary: line 9, "Total 9,3".',
    )


def test_limits_on_lines_and_values(read, monkeypatch):
    with pytest.raises(LimitError, match="1,100,000 lines"):
        read("1\n" * (delimited.MAX_LINES + 1))
    monkeypatch.setattr(delimited, "MAX_FIELDS", 5)
    with pytest.raises(LimitError, match="limit of 5 fields"):
        read("a   1.5\n" * 6)
    monkeypatch.setattr(source, "MAX_VALUES", 2)
    with pytest.raises(LimitError, match="limit of 2 values"):
        read("1\n2\n3")


def test_a_worksheet_with_a_title_dates_text_numbers_and_a_total(read):
    days = down("A", ["Survey", None, "day", *(dt.date(2024, 3, day) for day in (1, 2, 3))])
    column = read(
        saved(build(days | down("B", [None, None, "time", 4.3, "10.9", 5]) | {"N!A1": "x"}))
    )
    assert (column.values, column.name) == (CLEAN, "time")


def test_a_worksheets_formulas_count_by_their_saved_values(read):
    content = saved(build(down("A", ["time", "=4.3", 10.9, 5, "=AVERAGE(A2:A4)"])))
    with pytest.raises(InputError, match='no saved value" on row 2'):
        read(content)
    assert read(calculate(content)).values == CLEAN


def test_a_worksheets_durations(read):
    times = ["t", dt.time(0, 4, 18), dt.timedelta(hours=26)]
    column = read(saved(build(down("A", times))))
    assert (column.values, column.unit) == ((258, 93600), "seconds")


def test_choosing_a_sheet(read):
    content = saved(build({"A1": 1.5, "Other!A1": 2.5}))
    with pytest.raises(InputError, match='--sheet: "S", "Other"'):
        read(content)
    assert read(content, sheet="other").values == read(content, sheet=2).values == (2.5,)


def test_any_text_gives_values_or_a_clear_error(read):
    pieces = [
        "4.3",
        "10,9",
        "1",
        "0",
        "2024",
        "a",
        "time",
        "Total",
        "NA",
        "0:04:18",
        "#",
        '"',
        "--",
    ]
    pieces += [
        "2024-01-08",
        "1/2/24 9:00",
        ">5",
        "1-5",
        "failed",
        "censored",
        "count",
        "start",
        "end",
    ]
    pieces += [",", ";", "\t", " ", "(s)"] + ["\n"] * 9
    generator, readable = random.Random(0), 0
    for _ in range(500):
        text = "".join(generator.choices(pieces, k=generator.randrange(1, 14)))
        try:
            readable += bool(read(text, column=generator.choice([None, None, "B", "time"])).values)
        except InputError:
            continue
    assert readable > 20


@pytest.mark.parametrize("heading", ["=1+1", "O1"])
@pytest.mark.parametrize("text", ["{}\n4.3\n10.9\n5", "lane,{}\nA,4.3\nB,10.9\nC,5"])
def test_a_heading_like_a_faulty_value_is_refused_with_the_way_out(read, heading, text):
    with pytest.raises(InputError, match=re.escape(f'--column "{heading}"')):
        read(text.format(heading))
    assert read(text.format(heading), column=heading).values == CLEAN


def test_a_total_that_is_not_the_sum_is_a_warning(read):
    column = read("lane,time\nA,10\nB,12\nC,7\nTotal,9")
    assert column.values == (10, 12, 7)
    assert "not the sum" in column.warnings[0]
    assert column.report[-1] == f"Warning: {column.warnings[0]}"
    assert read("lane,time\nA,10\nB,12\nSubtotal,22\nC,7\nSubtotal,7\nTotal,29").warnings == ()


def test_a_cell_with_an_empty_style(read):
    rows = "".join(f'<row><c s=""><v>{value}</v></c></row>' for value in CLEAN)
    assert read(from_rows(rows)).values == CLEAN


def test_too_many_cells_are_refused_before_the_sheet_is_parsed(read, monkeypatch):
    monkeypatch.setattr(worksheet, "MAX_FIELDS", 12_000)
    unparsable = ("<row>" + "<c><v>1</v></c>" * 13 + "</row>") * 1000 + "<"
    with pytest.raises(LimitError, match="limit of 12,000 cells"):
        read(from_rows(unparsable))


def test_a_selection_of_cells(read):
    content = saved(build(down("A", ["id", 7, 3, 9, 1]) | down("C", ["time", *CLEAN, 99])))
    column = read(content, cells="$C$1:$C$4")
    assert (column.values, column.name) == (CLEAN, "time")
    assert read(content, cells="C:C").values == read(content, cells="C1:C2,C3:C5").values
    for cells, message in ("E:E", "are empty"), ("nowhere", "such as A1:B48"):
        with pytest.raises(InputError, match=message):
            read(content, cells=cells)


def test_a_last_n_among_yes_and_no_is_no_summary(read):
    column = read("x,paid\n4.5,Y\n2.5,Y\n2.5,N")
    assert (column.values, column.warnings) == ((4.5, 2.5, 2.5), ())
