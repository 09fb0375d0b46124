"""XML elements that know their place in the source, so that an edit changes nothing else.

A round trip through ElementTree renames namespace prefixes and drops the unused ones that
mc:Ignorable lists, after which Excel refuses the file.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple, NoReturn
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

_START_TAG = re.compile(rb"""<(?:[^>"']+|"[^"]*"|'[^']*')*+>""")
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_MAX_DEPTH = 200


class MarkupError(ValueError):
    """The part is not XML that a workbook may hold."""


class Edit(NamedTuple):
    """Put `text` in place of the source's bytes from `start` up to `end`."""

    start: int
    end: int
    text: str


class Element:
    """`name` has no prefix; `tag` and the attributes' names are as written."""

    __slots__ = ("attributes", "children", "closing", "name", "start", "tag", "text")

    def __init__(self, tag: str, attributes: dict[str, str], start: int) -> None:
        self.tag = tag
        self.name = tag.rpartition(":")[2] if ":" in tag else tag
        self.attributes = attributes
        self.start = self.closing = start
        self.children: list[Element] = []
        self.text = ""

    @property
    def prefix(self) -> str:
        return self.tag.removesuffix(self.name)

    def child(self, name: str) -> "Element | None":
        return next((child for child in self.children if child.name == name), None)

    def descendants(self, name: str) -> Iterator["Element"]:
        for child in self.children:
            if child.name == name:
                yield child
            yield from child.descendants(name)

    def flag(self, attribute: str) -> bool:
        return self.attributes.get(attribute) in {"1", "true"}

    def content_start(self, source: bytes) -> int:
        tag = _START_TAG.match(source, self.start)
        assert tag
        return tag.end()

    def is_self_closed(self, source: bytes) -> bool:
        return source.endswith(b"/>", 0, self.content_start(source))

    def end(self, source: bytes) -> int:
        if self.is_self_closed(source):
            return self.content_start(source)
        return source.index(b">", self.closing) + 1

    def replaced(self, source: bytes, text: str) -> Edit:
        return Edit(self.start, self.end(source), text)

    def appended(self, source: bytes, text: str) -> Edit:
        if self.is_self_closed(source):
            end = self.end(source)
            return Edit(end - len("/>"), end, f">{text}</{self.tag}>")
        return Edit(self.closing, self.closing, text)


def parse(
    source: bytes, streamed: Mapping[str, Callable[[Element], None]] | None = None
) -> Element:
    """The root. An element named in `streamed` goes to its function and is left out of the tree."""
    parser = expat.ParserCreate("utf-8")
    document = Element("", {}, 0)
    stack = [document]
    handlers = streamed or {}

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(stack) > _MAX_DEPTH:
            raise MarkupError("its elements are nested too deeply")
        stack.append(Element(tag, attributes, parser.CurrentByteIndex))

    def end(_tag: str) -> None:
        element = stack.pop()
        element.closing = parser.CurrentByteIndex
        if element.name in handlers:
            handlers[element.name](element)
        else:
            stack[-1].children.append(element)

    def text(characters: str) -> None:
        if not stack[-1].children:
            stack[-1].text += characters

    def refuse_doctype(*_: object) -> NoReturn:
        raise MarkupError("it has a document type declaration")

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse(source, True)
    except expat.ExpatError as error:
        raise MarkupError(str(error)) from None
    finally:  # they refer to the parser, which would otherwise wait for the collector
        parser.StartElementHandler = parser.EndElementHandler = None
    return document.children[0]


def apply_edits(source: bytes, edits: Iterable[Edit]) -> bytes:
    """Edits must not overlap. Insertions at one place keep their order."""
    pieces, done = [], 0
    for edit in sorted(edits, key=lambda edit: edit[:2]):
        pieces += [source[done : edit.start], edit.text.encode()]
        done = edit.end
    return b"".join([*pieces, source[done:]])


def element_text(tag: str, attributes: Mapping[str, str], content: str = "") -> str:
    """`content` is markup already."""
    opening = tag + "".join(f" {name}={quoteattr(value)}" for name, value in attributes.items())
    return f"<{opening}>{content}</{tag}>" if content else f"<{opening}/>"


def decode_text(text: str) -> str:
    """Undo the _x000D_ escapes by which a workbook holds characters that XML cannot."""
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def encode_text(text: str) -> str:
    return escape(_NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text))
