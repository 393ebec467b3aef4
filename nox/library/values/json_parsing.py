"""JSON text to a value.

Python's parser is fast but cannot be stopped or bounded, so the text is surveyed first: its depth
and the memory that it will take are both checked before anything is built.
"""

import json
import re
from array import array
from collections.abc import Iterable, Iterator
from itertools import accumulate, chain, compress, repeat

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault
from nox.library.types import Value
from nox.library.values import sizes
from nox.library.values.building import CHUNK, chunks
from nox.library.values.walking import DEEPEST_VALUE, STEP_WORK, paced
from nox.syntax.recursion import with_room
from nox.syntax.tokens import INT_MAX, INT_MIN

_LEVEL_CHANGES = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[{]}"))
_LONG_NUMBER = re.compile(r"[0-9]{19}")
_SHORT, _FEW_CONTAINERS = 2048, 40
_STRICT = json.JSONDecoder(parse_constant=int)  # `int` refuses NaN and the infinities.
_STRING_OR_LANDMARK = r'(?s)"(?:[^"\\]++|\\.)*+"?|[\[\]{}]|NaN|-?Infinity'


def parse_json(context: Context, text: str) -> Value:
    """Strict RFC 8259. A number is an int if it is written as one and fits."""
    if len(text) <= _SHORT and (value := _parse_short(context, text)) is not None:
        return value
    survey = _Survey(context, text)
    context.charge(survey.size)

    def refuse_constant(word: str) -> Value:
        offset = next(found.start() for found in _landmarks(context, text) if found[0] == word)
        raise _invalid(text, offset, f"{word} is not a JSON value")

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
        parse_int=_int_or_double if survey.has_long_number else None,
        object_hook=note_object if is_large else None,
    )
    try:
        value = with_room(lambda: decoder.decode(text))
    except json.JSONDecodeError as problem:
        cause = problem.msg.removesuffix(" at").removesuffix(" starting")
        raise _invalid(text, problem.pos, cause[0].lower() + cause[1:]) from None
    may_be_too_large = not (
        context.allows_collection(survey.commas + 1, sizes.BARE_ENTRY)
        and context.allows_collection(1, len(text) * survey.width)
    )
    if may_be_too_large:
        _check_sizes(context, value)
    return context.watch(value, survey.size, is_all_new=True)


def _parse_short(context: Context, text: str) -> Value:
    """It can do no harm, so it is charged for afterwards. None if anything is out of the usual."""
    containers = text.count("[") + text.count("{")
    if containers > _FEW_CONTAINERS or not context.allows_collection(len(text), sizes.BARE_ENTRY):
        return None
    try:
        value = None if _LONG_NUMBER.search(text) else _STRICT.decode(text)
    except ValueError:
        return None
    if value is not None:
        size = containers * sizes.OBJECT + text.count('"') // 2 * sizes.STRING
        size += (text.count(",") + containers) * sizes.ENTRY
        size += len(text) * (1 if text.isascii() and "\\u" not in text else 4)
        context.charge(size)
        context.watch(value, size, is_all_new=True)
    return value


class _Survey:
    def __init__(self, context: Context, text: str) -> None:
        self.size = self.commas = 0
        self.has_long_number = False
        # One escape widens the whole of its string, however many chunks that spans.
        self.width = 4 if "\\u" in text else sizes.width(text)
        depth = 0
        tail = ""
        for strings, between in _split_at_quotes(text):
            context.spend(8 * min(len(text), CHUNK) + STEP_WORK)
            outside = "".join(between)
            changes = outside.encode("ascii", "ignore").translate(_LEVEL_CHANGES, _NOT_BRACKETS)
            depths = list(accumulate(array("b", changes), initial=depth))
            if max(depths) > DEEPEST_VALUE:
                raise _too_deep(context, text)
            depth = depths[-1]
            self.has_long_number |= bool(_LONG_NUMBER.search(tail + outside))
            tail = outside[-18:]
            self._add(strings, between, outside)

    def _add(self, strings: list[str], between: list[str], outside: str) -> None:
        commas, arrays, entries = outside.count(","), outside.count("["), outside.count(":")
        self.commas += commas
        self.size += arrays * sizes.ARRAY + outside.count("{") * (sizes.OBJECT + sizes.ELEMENT)
        self.size += (commas + arrays) * sizes.ELEMENT + entries * (sizes.ENTRY - sizes.ELEMENT)
        # The parser keeps one copy of each key, in a table of its own.
        all_keys = list(compress(strings, map(str.startswith, between[1:], repeat(":"))))
        keys, characters = set(all_keys), "".join(strings)
        self.size += len(keys) * (sizes.STRING + sizes.ENTRY)
        self.size += (len(strings) - len(all_keys)) * sizes.STRING
        kept = len(characters) - len("".join(all_keys)) + len("".join(keys))
        self.size += kept * self.width


def _split_at_quotes(text: str) -> Iterator[tuple[list[str], list[str]]]:
    """For each chunk, its strings and the text around them: `between[i + 1]` follows string i."""
    is_in_string = is_escaped = False
    for chunk in chunks(text):
        plain = chunk[is_escaped:].replace("\\\\", "_").replace('\\"', "_")
        is_escaped = plain.endswith("\\")
        pieces = ('"' * is_in_string + plain).split('"')
        is_in_string = len(pieces) % 2 == 0
        yield pieces[1::2], pieces[::2]


def _int_or_double(digits: str) -> int | float:
    if len(digits) <= len(str(INT_MIN)) and INT_MIN <= (number := int(digits)) <= INT_MAX:
        return number
    return float(digits)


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
    return paced(context, re.finditer(_STRING_OR_LANDMARK, text), len(text))


def _too_deep(context: Context, text: str) -> Fault:
    depth = offset = 0
    for found in _landmarks(context, text):
        offset = found.start()
        depth += (text[offset] in "[{") - (text[offset] in "]}")
        if depth > DEEPEST_VALUE:
            break
    return _invalid(text, offset, f"it is nested more than {DEEPEST_VALUE} deep")


def _invalid(text: str, offset: int, cause: str) -> Fault:
    line = text.count("\n", 0, offset) + 1
    column = offset - text.rfind("\n", 0, offset)
    return Fault(
        ErrorType.PARSE,
        f"Invalid JSON at line {line}, column {column}: {cause}.",
        "JSON has keys and strings in double quotes, no comments and no trailing commas.",
    )
