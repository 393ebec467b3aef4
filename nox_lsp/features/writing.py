"""Changes to a script's text, laid out like the text around them."""

import re
from collections.abc import Container, Iterable, Sequence
from itertools import count
from typing import NamedTuple

from lsprotocol import types

from nox.analysis.model import Module
from nox.syntax import tree
from nox.syntax.source import LINE_END, Source, Span
from nox.syntax.tokens import KEYWORDS
from nox_lsp.positions import Positions
from nox_lsp.workspace import Document, Workspace

_SEMICOLON = re.compile(r"(?:\s|/\*.*?\*/|//[^\r\n]*)*+;", re.DOTALL)


class Refused(Exception):
    """Its message is for the person who asked."""


class Edit(NamedTuple):
    span: Span
    text: str


class Change(NamedTuple):
    title: str
    edits: Sequence[Edit]
    module: Module | None = None  # If it is not the document's own.


def insertion(offset: int, text: str) -> Edit:
    return Edit(Span(offset, offset), text)


def applied(text: str, edits: Iterable[Edit]) -> str:
    pieces, end = [], 0
    for span, new in sorted(edits):
        pieces += [text[end : span.start], new]
        end = span.end
    return "".join(pieces) + text[end:]


def tried(workspace: Workspace, document: Document, edits: Iterable[Edit]) -> Document:
    """The document as it would be."""
    key = document.module.key
    return workspace.check(key, {key: applied(document.text, edits)})


def text_edits(workspace: Workspace, source: Source, edits: Iterable[Edit]) -> list[types.TextEdit]:
    positions = Positions(source, workspace.encoding)
    return [types.TextEdit(positions.range(span), text) for span, text in sorted(edits)]


def line_end(source: Source) -> str:
    found = LINE_END.search(source.text)
    return found[0] if found else "\n"


def end_of_line(source: Source, offset: int) -> int:
    """Past a comment at the end of the line, but not past more code."""
    found = LINE_END.search(source.text, offset)
    end = found.start() if found else len(source.text)
    return end if source.text[offset:end].strip()[:2] in ("", "//") else offset


def before_on_line(source: Source, offset: int) -> str:
    return source.text[source.line_start(source.position(offset)[0]) : offset]


def margin(source: Source, offset: int) -> str:
    before = before_on_line(source, offset)
    return before[: len(before) - len(before.lstrip(" \t"))]


def indentation(file: tree.File) -> str:
    """One level of it."""
    firsts = (each.body.statements[0] for each in file.functions if each.body.statements)
    return next(filter(None, (margin(file.source, each.start) for each in firsts)), "    ")


def new_function(file: tree.File, after: int, heading: str, lines: Iterable[str]) -> Edit:
    """Below the declaration that ends at an offset."""
    step, end = indentation(file), line_end(file.source)
    if semicolon := _SEMICOLON.match(file.source.text, after):  # A global's node ends before it.
        after = semicolon.end()
    text = end.join(["", "", f"{heading} {{", *(step + line for line in lines), "}"])
    return insertion(end_of_line(file.source, after), text)


def words_in(text: str) -> set[str]:
    return set(re.findall(r"\w+", text, re.ASCII))


def fresh_name(wanted: str, taken: Container[str]) -> str:
    names = (f"{wanted}{number if number > 1 else ''}" for number in count(1))
    return next(name for name in names if name not in taken and name not in KEYWORDS)
