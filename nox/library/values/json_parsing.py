"""JSON text to a value.

Python's parser is fast but cannot be stopped or bounded, so the text is surveyed first: its depth
and the memory that it will take are both checked before anything is built.
"""

import json
import re
from array import array
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import accumulate, chain, compress

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault
from nox.library.types import Value
from nox.library.values import sizes
from nox.library.values.building import CHUNK, chunks
from nox.library.values.numbers import MOST_DIGITS, json_integer
from nox.library.values.walking import DEEPEST_VALUE, STEP_WORK, paced
from nox.syntax.recursion import with_room

_LEVEL_CHANGES = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[{]}"))
_OUTLINE = bytes.maketrans(b"{123456789", b"[000000000")
_LONG_NUMBER = b"0" * 19  # In an outline.
_QUOTES_AND_COLONS = bytes(
    {34: 0, 58: 58}.get(code, 32) for code in range(256)
)  # To 0, `:`, blank.
SHORT, FEW_CONTAINERS = 2048, 40
# `int` refuses NaN and the infinities.
scan = json.JSONDecoder(parse_constant=int).scan_once  # type: ignore[attr-defined]
_LANDMARK = re.compile(r'[\[\]{}"]|NaN|-?Infinity|-?[0-9][0-9.eE+-]*+')
_WITHIN_STRING = re.compile(r'(?s)(?:[^"\\]++|\\.)*+')
_NO_LANDMARK = re.compile(r'[^\[\]{}"NI0-9-]*+')
_BLANKS = re.compile(r"[ \t\r\n]*+")
_SYNTAX = "JSON has keys and strings in double quotes, no comments and no trailing commas."
# Scripts see these words and recordings keep them, so they must not follow Python's.
_CAUSES = {
    "Expecting value": "expecting value",
    "Expecting property": "expecting property name enclosed in double quotes",
    "Expecting ':'": "expecting ':' delimiter",
    "Expecting ','": "expecting ',' delimiter",
    "Extra data": "extra data",
    "Unterminated string": "unterminated string",
    "Invalid control": "invalid control character",
    "Invalid \\escape": "invalid \\escape",
    "Invalid \\u": "invalid \\uXXXX escape",
}


def parse_json(context: Context, text: str) -> Value:
    """Strict RFC 8259. A number is an int if it is written as one and fits."""
    context.spend(STEP_WORK)
    if len(text) <= SHORT and (value := _parse_short(context, text)) is not None:
        return value
    return _parse_surveyed(context, text)


def _parse_surveyed(context: Context, text: str) -> Value:
    return parse_surveyed(context, text, Survey(context, text))


def parse_surveyed(context: Context, text: str, survey: "Survey") -> Value:
    context.charge(survey.size)

    def offset_of(word: str) -> int:
        return next((each.start() for each in _landmarks(context, text) if each[0] == word), 0)

    def refuse_constant(word: str) -> Value:
        raise _invalid(text, offset_of(word), f"{word} is not a JSON value")

    def read_integer(digits: str) -> int:
        context.spend(STEP_WORK + 8 * len(digits))
        with suppress(ValueError):  # A host may have lowered Python's own limit.
            if len(digits.removeprefix("-")) <= MOST_DIGITS:
                return json_integer(int(digits))
        advice = f"An integer may have {MOST_DIGITS} digits. Put a longer one in quotes."
        raise _invalid(text, offset_of(digits), "the integer has too many digits", advice)

    def note_object(built: dict[str, Value]) -> dict[str, Value]:
        context.spend(STEP_WORK)
        return built

    def read_double(digits: str) -> float:
        context.spend(STEP_WORK)  # Some take a microsecond to round, and there may be millions.
        return float(digits)

    is_large = len(text) > 16 * CHUNK
    decoder = json.JSONDecoder(
        parse_constant=refuse_constant,
        parse_float=read_double if is_large else None,
        parse_int=read_integer if survey.has_long_number else None,
        object_hook=note_object if is_large else None,
    )
    try:
        value = with_room(lambda: decoder.decode(text))
    except json.JSONDecodeError as problem:
        context.spend(len(text))
        offset, cause = _reworded(problem)
        raise _invalid(text, offset, cause, _advice(text, offset, cause)) from None
    may_be_too_large = not (
        context.allows_collection(survey.commas + 1, sizes.BARE_ENTRY)
        and context.allows_collection(1, len(text) * survey.width)
    )
    if may_be_too_large:
        _check_sizes(context, value)
    return context.watch(value, survey.size, is_all_new=True)


def _parse_short(context: Context, text: str) -> Value:
    """It can do no harm, so it is charged for afterwards. None if anything is out of the usual."""
    if not context.allows_collection(len(text), sizes.BARE_ENTRY):
        return None
    outline = text.encode("ascii", "replace").translate(_OUTLINE)
    containers = outline.count(b"[")
    if containers > FEW_CONTAINERS or _LONG_NUMBER in outline:
        return None
    trimmed = text.strip(" \t\r\n")
    try:
        value, end = scan(trimmed, 0)
    except (ValueError, StopIteration):
        return None
    if value is None or end < len(trimmed):
        return None
    size = containers * sizes.OBJECT + text.count('"') // 2 * sizes.STRING
    size += (text.count(",") + containers) * sizes.ENTRY
    size += len(text) if text.isascii() and not _has_wide_escape(text) else 4 * len(text)
    context.charge(size)
    return context.watch(value, size, is_all_new=True)


def width_when_parsed(text: str) -> int:
    """One escape widens the whole of its string, however many chunks that spans."""
    return 4 if _has_wide_escape(text) else sizes.width(text)


def _has_wide_escape(text: str) -> bool:
    return "\\" in text and "\\u" in text  # One character is far quicker to look for than two.


class Survey:
    """What parsing a text would take. Raises `Fault` if it is nested too deeply."""

    def __init__(self, context: Context, text: str, deepest: int = DEEPEST_VALUE) -> None:
        self.size = self.commas = 0
        self.has_long_number = False
        self.width = width_when_parsed(text)
        depth = 0
        tail = b""
        for length, pieces in _split_at_quotes(text):
            context.spend(8 * min(len(text), CHUNK) + STEP_WORK)
            # Each string is now a single quote mark.
            marked = '"'.join(pieces[::2]).encode("ascii", "replace")
            changes = marked.translate(_LEVEL_CHANGES, _NOT_BRACKETS)
            opened = changes.count(1)
            if depth + opened > deepest and _deepest(depth, changes) > deepest:
                raise _too_deep(context, text)
            depth += 2 * opened - len(changes)
            outside = marked.translate(_OUTLINE, b'"')
            if _LONG_NUMBER in tail + outside:
                self.has_long_number = True
                self.size += len(outside)  # Such a number outgrows an element's box.
            tail = outside[-18:]
            self._add_containers(marked, opened)
            self._add_strings(pieces[1::2], marked, length - len(pieces) + 1 - len(outside))

    def _add_containers(self, marked: bytes, opened: int) -> None:
        commas, arrays, entries = marked.count(b","), marked.count(b"["), marked.count(b":")
        self.commas += commas
        self.size += arrays * sizes.ARRAY + (opened - arrays) * (sizes.OBJECT + sizes.ELEMENT)
        self.size += (commas + arrays) * sizes.ELEMENT + entries * (sizes.ENTRY - sizes.ELEMENT)

    def _add_strings(self, strings: list[str], marked: bytes, characters: int) -> None:
        """The parser keeps one copy of each key, in a table of its own."""
        marks = marked.translate(_QUOTES_AND_COLONS).replace(b"\0:", b"\1 ")
        all_keys = list(compress(strings, marks.translate(None, b" :")))
        keys = set(all_keys)
        self.size += len(keys) * (sizes.STRING + sizes.ENTRY)
        self.size += (len(strings) - len(all_keys)) * sizes.STRING
        self.size += (characters - len("".join(all_keys)) + len("".join(keys))) * self.width


def _deepest(depth: int, changes: bytes) -> int:
    return max(accumulate(array("b", changes), initial=depth))


def _split_at_quotes(text: str) -> Iterator[tuple[int, list[str]]]:
    """For each chunk, its length once escapes are single, and what is outside and inside strings,
    by turns."""
    is_in_string = is_escaped = False
    for chunk in chunks(text):
        plain = chunk[is_escaped:]
        if "\\" in plain:
            plain = plain.replace("\\\\", "_").replace('\\"', "_")
        is_escaped = plain.endswith("\\")
        plain = '"' * is_in_string + plain
        pieces = plain.split('"')
        is_in_string = len(pieces) % 2 == 0
        yield len(plain), pieces


def _check_sizes(context: Context, root: Value) -> None:
    pending: list[Iterable[Value]] = [[root]]
    while pending:
        for member in pending.pop():
            if type(member) is str:
                context.check_collection(1, len(member) * sizes.width(member))
            elif type(member) is list:
                context.check_collection(len(member), sizes.BARE_ELEMENT)
                pending.append(paced(context, member, len(member)))
            elif type(member) is dict:
                context.check_collection(len(member), sizes.BARE_ENTRY)
                pending.append(paced(context, chain(member, member.values()), 2 * len(member)))


def _landmarks(context: Context, text: str) -> Iterator[re.Match[str]]:
    """The brackets, numbers and constants that are outside strings."""
    position = 0
    while (position := _past(context, _NO_LANDMARK, text, position)) < len(text):
        found = _LANDMARK.match(text, position)
        position = found.end() if found else position + 1
        if found and found[0] == '"':
            position = _past(context, _WITHIN_STRING, text, position) + 1
        elif found:
            yield found


def _past(context: Context, run: re.Pattern[str], text: str, position: int) -> int:
    """Where a run of characters ends. It is matched a chunk at a time, which may cut an escape."""
    while found := run.match(text, position, position + CHUNK):
        context.spend(STEP_WORK + found.end() - position)
        if found.end() < position + CHUNK - 1:
            return max(found.end(), position)
        position = found.end()
    return position


def _too_deep(context: Context, text: str) -> Fault:
    depth = offset = 0
    for found in _landmarks(context, text):
        offset = found.start()
        depth += (text[offset] in "[{") - (text[offset] in "]}")
        if depth > DEEPEST_VALUE:
            break
    return _invalid(text, offset, f"it is nested more than {DEEPEST_VALUE} deep")


def _reworded(problem: json.JSONDecodeError) -> tuple[int, str]:
    words, offset = problem.msg, problem.pos
    if "trailing comma" in words:  # Python 3.13 points at the comma, and not at what follows it.
        offset = _past_blanks(problem.doc, offset + 1)
        words = "Expecting value" if "array" in words else "Expecting property"
    causes = (cause for start, cause in _CAUSES.items() if words.startswith(start))
    return offset, next(causes, "it is malformed")


def _past_blanks(text: str, offset: int) -> int:
    blanks = _BLANKS.match(text, offset)
    return blanks.end() if blanks else offset


def _advice(text: str, offset: int, cause: str) -> str:
    start = _past_blanks(text, 0)
    if start == len(text):
        return 'The text is empty. Test `text.trim() != ""` first, if it may be.'
    fence = max(text.find(mark, offset, offset + CHUNK) for mark in ("```", "~~~"))
    if fence == offset or (fence > offset and offset == start):
        return "The text has a Markdown fence. Parse only what is between the two fences."
    if cause == "extra data" and text[offset] in '{["-0123456789tfn':
        before = text[max(offset - CHUNK, start) : offset]
        if any(end in before[len(before.rstrip()) :] for end in "\r\n"):
            return "It looks like JSON Lines, a value to a line. Read it with `Json.parseLines`."
    return _SYNTAX


def _invalid(text: str, offset: int, cause: str, advice: str = _SYNTAX) -> Fault:
    line = text.count("\n", 0, offset) + 1
    column = offset - text.rfind("\n", 0, offset)
    return Fault(ErrorType.PARSE, f"Invalid JSON at line {line}, column {column}: {cause}.", advice)
