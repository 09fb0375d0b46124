import random

import pytest

from xlboot import CellError, InputError, LimitError
from xlboot.formulas.parser import parse
from xlboot.formulas.syntax import ArrayConstant, Binary, Call, Reference, Unary

A1, B2 = Reference("A1"), Reference("B2")
PIECES = [
    *"()(){}[]\"\"''!!$$::,,;; .+-*/^&%<>=@#\\\n\x00é٣",
    *["A1", "B$2", "1:2", "A:B", "SUM(", "IF(", "x", "1e", "2.5", "1e999", "#N/A", "#REF!", "TRUE"],
]


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("=-A1^2", Binary("^", Unary("-", A1), 2.0)),
        ("1+2*3%", Binary("+", 1.0, Binary("*", 2.0, Unary("%", 3.0)))),
        ('A1&"a""b"=B2', Binary("=", Binary("&", A1, 'a"b'), B2)),
        ("F(,A1,)", Call("F", (None, A1, None))),
        ("LOG10(A1)", Call("LOG10", (A1,))),
        ("SUM((A1,B2),A1 B2)", Call("SUM", (Binary(",", A1, B2), Binary(" ", A1, B2)))),
        ("A1:INDEX(B2)", Binary(":", A1, Call("INDEX", (B2,)))),
        ("@A1#", Unary("@", Unary("#", A1))),
        ('{-1,"a";true,#n/a}', ArrayConstant(((-1.0, "a"), (True, CellError.NA)))),
        ("[1]!BOOT_MEAN(A1)", Call("[1]!BOOT_MEAN", (A1,))),
        ("Data!#REF!", CellError.REF),
        ('"#N/A"', "#N/A"),
    ],
)
def test_excels_grammar(text, tree):
    assert parse(text) == tree


@pytest.mark.parametrize(
    "text",
    [
        "$A$1:$B2",
        "$1:$3",
        "A:C",
        "'It''s'!A1",
        "Jan:Mar!B2",
        "Größe",
        "T[[#This Row],[a b]]",
        "sd1",
    ],
)
def test_a_reference_is_kept_as_written(text):
    assert parse(text) == Reference(text)


def test_any_text_is_read_or_clearly_refused():
    rng, read = random.Random(1), 0
    for _ in range(20_000):
        try:
            parse("".join(rng.choices(PIECES, k=rng.randint(1, 8))))
            read += 1
        except InputError as refusal:
            assert str(refusal).startswith("the formula cannot")  # noqa: PT017
    assert read > 200


@pytest.mark.parametrize("piece", [*PIECES, "1+", "a:", "'a", "[a]", "a!", "{1,"])
def test_the_longest_formulas_neither_hang_nor_exhaust_the_stack(piece):
    try:
        tree = parse(piece * (8192 // len(piece)))
    except (InputError, LimitError) as refusal:
        tree = refusal
    assert tree is not None


def test_a_longer_formula_is_refused():
    with pytest.raises(LimitError, match="the limit is 32,768"):
        parse("1+" * 20_000 + "1")
