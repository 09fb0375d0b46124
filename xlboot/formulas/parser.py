"""Reading a formula in Excel's English syntax, with Excel's precedence."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from xlboot.errors import InputError, LimitError
from xlboot.formulas.addresses import (
    ADDRESS,
    CELL,
    END_OF_ADDRESS,
    QUOTED_SHEET,
    QUOTED_TEXT,
    TABLE_COLUMNS,
)
from xlboot.formulas.cells import TRUTHS, CellError
from xlboot.formulas.syntax import INVOKE, ArrayConstant, Binary, Call, Node, Reference, Unary

# Excel allows 8,192 characters as shown, and a file adds prefixes to them.
MAX_LENGTH = 32_768
MAX_NESTING = 128

_SHEET = rf"{QUOTED_SHEET}|\#REF|(?:\[[^\[\]]*+\])?(?:(?!{CELL}:)[\w.]++:)?[\w.]*+"
_NAME = r"(?:[^\W\d]|\\)[\w.\\?]*+"
_ERROR = "|".join(re.escape(error.value) for error in CellError)
_TOKEN = re.compile(
    rf"""(?P<space>\s*+)(?:
    (?P<text>{QUOTED_TEXT})
    |(?P<function>(?:(?:{_SHEET})!)?{_NAME})\(
    |(?P<reference>(?:(?:{_SHEET})!)?
        (?:{ADDRESS}{END_OF_ADDRESS}|{_NAME}(?:{TABLE_COLUMNS})?+(?!!)|{TABLE_COLUMNS}(?![\w!])))
    |(?:(?:{_SHEET})!)??(?P<error>(?i:{_ERROR}))
    |(?P<number>(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?)
    |(?P<sign><>|<=|>=|[-+*/^&=<>%:,;(){{}}@\#])
    )""",
    re.VERBOSE | re.DOTALL,
)

COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
_PERCENT, _SIGN, _UNION = 6, 7, 8
_BINDING = {
    **dict.fromkeys(COMPARISONS, 1),
    **{"&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5, "%": _PERCENT},
    **{",": _UNION, " ": 9, ":": 10, "#": 11},
}
_COMMAS = "use a decimal point in numbers, and commas between arguments"


class _Token(NamedTuple):
    kind: str
    text: str
    follows_space: bool = False

    @property
    def sign(self) -> str:
        return self.text if self.kind == "sign" else ""


@lru_cache(maxsize=20_000)
def parse(text: str, *, refuse_chains: bool = False) -> Node:
    """The tree of a formula, with or without its "=". Raises InputError or LimitError.

    Excel reads 5<x<10 as (5<x)<10, which nobody means; `refuse_chains` refuses it.
    """
    if len(text) > MAX_LENGTH:
        raise LimitError(f"the formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}")
    parser = _Parser(text.strip().removeprefix("="), refuse_chains)
    tree = parser.expression()
    parser.expect("")
    return tree


def _unreadable(cause: str) -> InputError:
    return InputError(f"the formula cannot be read: {cause}")


def _tokens(text: str) -> Iterator[_Token]:
    place = 0
    while place < len(text):
        found = _TOKEN.match(text, place)
        if found is None:
            rest = text[place:].lstrip()
            if rest.startswith('"'):
                raise _unreadable("a closing quotation mark is missing")
            raise InputError(f"the formula cannot hold {rest[:20]!r}")
        kind = str(found.lastgroup)
        yield _Token(kind, found[kind], bool(found["space"]))
        place = found.end()
    yield _Token("end", "")


def _may_be_cells(node: Node) -> bool:
    if isinstance(node, Binary | Unary):
        return node.operator in {":", " ", ",", "#"}
    return isinstance(node, Reference | Call) or node is CellError.REF


class _Parser:
    """Precedence climbing. Every step takes a token, so the time is linear."""

    def __init__(self, text: str, refuse_chains: bool) -> None:
        self._tokens = list(_tokens(text))[::-1]
        self._refuse_chains = refuse_chains
        self._depth = 0

    @property
    def _next(self) -> _Token:
        return self._tokens[-1]

    def _takes(self, sign: str) -> bool:
        return self._next.sign == sign and bool(self._tokens.pop())

    def expect(self, sign: str) -> None:
        """Take this sign; "" is the end."""
        token = self._tokens.pop()
        if token.text == sign:
            return
        if token.kind == "end":
            raise _unreadable(f"a closing {sign} is missing")
        if token.sign in {",", ";"}:
            raise _unreadable(f"{token.text!r} is misplaced; {_COMMAS}")
        cause = "is misplaced" if token.sign else "needs an operator before it"
        raise _unreadable(f"{token.text!r:.40} {cause}")

    def expression(self, least: int = 0, *, in_brackets: bool = False) -> Node:
        """Operands joined by operators that bind more tightly than `least`."""
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise LimitError(f"the formula nests more than {MAX_NESTING} brackets or signs")
        node, compared = self._operand(), False
        while _BINDING.get(operator := self._operator(node, in_brackets), 0) > least:
            if operator != " ":
                self._tokens.pop()
            if operator in {"%", "#"}:
                node = Unary(operator, node)
                continue
            right = self.expression(_BINDING[operator])
            if compared and self._refuse_chains and not _tests_truth(operator, right):
                raise InputError(
                    "the formula chains two comparisons; for 5<x<10 write AND(5<x, x<10), or "
                    "(5<x)*(x<10) over a column"
                )
            node, compared = Binary(operator, node, right), operator in COMPARISONS
        self._depth -= 1
        return node

    def _operator(self, left: Node, in_brackets: bool) -> str:
        token = self._next
        starts_operand = token.kind in {"reference", "function"} or token.sign == "("
        operator = " " if starts_operand and token.follows_space else token.sign
        joins_cells = _BINDING.get(operator, 0) >= _UNION
        if (joins_cells and not _may_be_cells(left)) or (operator == "," and not in_brackets):
            return ""
        return operator

    def _operand(self) -> Node:
        token = self._tokens.pop()
        if token.kind == "function":
            return self._invoked(Call(token.text, self._arguments()))
        if token.sign in {"-", "+", "@"}:
            return Unary(token.text, self.expression(_SIGN))
        if token.sign == "(":
            inner = self.expression(in_brackets=True)
            self.expect(")")
            return self._invoked(inner) if isinstance(inner, Call) else inner
        return self._array() if token.sign == "{" else _atom(token)

    def _invoked(self, call: Call) -> Call:
        """As LAMBDA(x,x+1)(2) is."""
        while not self._next.follows_space and self._takes("("):
            call = Call(INVOKE, (call, *self._arguments()))
        return call

    def _arguments(self) -> tuple[Node, ...]:
        if self._takes(")"):
            return ()
        arguments: list[Node] = []
        while not arguments or self._takes(","):
            arguments.append(None if self._next.sign in {",", ")"} else self.expression())
        self.expect(")")
        return tuple(arguments)

    def _array(self) -> ArrayConstant:
        rows: list[tuple[Node, ...]] = []
        while not rows or self._takes(";"):
            row = [self._array_item()]
            while self._takes(","):
                row.append(self._array_item())
            rows.append(tuple(row))
        self.expect("}")
        if len(set(map(len, rows))) > 1:
            raise _unreadable("the rows between { and } differ in length")
        return ArrayConstant(tuple(rows))

    def _array_item(self) -> Node:
        is_negative = not self._takes("+") and self._takes("-")
        item = _atom(self._tokens.pop())
        if isinstance(item, float):
            return -item if is_negative else item
        if is_negative or isinstance(item, Reference):
            raise _unreadable("only constants may stand between { and }")
        return item


def _tests_truth(operator: str, right: Node) -> bool:
    """As the end of x>1=TRUE does."""
    return operator in {"=", "<>"} and isinstance(right, bool)


def _atom(token: _Token) -> Node:
    match token.kind:
        case "number":
            return number if math.isfinite(number := float(token.text)) else CellError.NUM
        case "text":
            return token.text[1:-1].replace('""', '"')
        case "error":
            return CellError(token.text.upper())
        case "reference":
            return TRUTHS.get(token.text.upper(), Reference(token.text))
    where = "at the end" if token.kind == "end" else f"before {token.text!r:.40}"
    raise _unreadable(f"a value is missing {where}")
