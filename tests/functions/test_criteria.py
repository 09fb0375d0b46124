"""Text as a number, and wildcards."""

import pytest

from xlboot.formulas.criteria import wildcard
from xlboot.formulas.text import as_number


@pytest.mark.parametrize(
    ("text", "number"),
    [
        (" -1.5e2 ", -150),
        ("57%", 0.57),
        ("($1,234.50)", -1234.5),
        ("6:00 PM", 0.75),
        ("1-Mar-24 12:00", 45352.5),
        ("March 1, 2024", 45352),
        ("1900-02-28", 59),
        *((text, None) for text in ("", "1,5", "--1", "1.2.3", "nan", "2024-02-30", "13:00 pm")),
    ],
)
def test_text_in_arithmetic(text, number):
    assert as_number(text) == number


@pytest.mark.parametrize(
    ("pattern", "text", "matches"),
    [
        ("a*c?", "ABcbcd", True),
        ("a*c?", "abc", False),
        ("~*.", "*.", True),
        ("~*.", "a.", False),
        ("*a" * 40 + "b", "a" * 200, False),  # would take for ever with backtracking
    ],
)
def test_wildcards(pattern, text, matches):
    assert wildcard(pattern)(text) is matches
