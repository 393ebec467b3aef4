"""The `Regex` functions on a short text, where the whole result is small and needs no batches.

Each gives and charges just what `regex.run` would, and leaves every other case to that.
"""

import re
from collections.abc import Sequence

from nox.library.algorithms import regex
from nox.library.algorithms.regex import cuts_of, past_character
from nox.library.algorithms.regex_patterns import ANYWHERE, Pattern, Spans, kept
from nox.library.context import Context
from nox.library.types import Value
from nox.library.values import sizes
from nox.library.values.walking import STEP_WORK

LONGEST_TEXT = 2048
SEARCHES_BEFORE_RUNS = 250  # They take about as long as setting those up.
_LONGEST_REPLACEMENT = 64
_MOST_GROUPS = 20
_MOST_PIECES = 2048  # More may be several batches, and a limit trips at the first that is over it.


def test(context: Context, source: str, text: str) -> Value:
    pattern, data = _prepared(context, source, text)
    if pattern is None:
        return regex.run(context, "test", source, text)
    if pattern.search(ANYWHERE, data, 0, len(data))[0][0] < 0:
        return False
    context.check_collection(1, sizes.BARE_ELEMENT)
    return True


def find(context: Context, source: str, text: str) -> Value:
    pattern, data = _prepared(context, source, text)
    if pattern is None:
        return regex.run(context, "find", source, text)
    spans = pattern.search(ANYWHERE, data, 0, len(data))
    if spans[0][0] < 0:
        context.charge(sizes.ARRAY)
        return None
    cuts, size = cuts_of(data), 0
    groups: list[str | None] = []
    for start, end in spans:
        groups.append(None if start < 0 else cuts[start:end])
        size += end - start
    return _admitted(context, groups, size if text.isascii() else _size(groups))


def find_all(context: Context, source: str, text: str) -> Value:
    pattern, data = _prepared(context, source, text)
    if pattern is None:
        return regex.run(context, "findAll", source, text)
    if runs := _runs(context, pattern, text):
        found = runs.findall(data.decode())
        context.check_collection(len(found) or 1, sizes.BARE_ELEMENT)
        context.charge(sizes.ARRAY + regex.group_size(1) * len(found) + _size(found))
        return [[each] for each in found]
    cuts, step = cuts_of(data), pattern.groups + 1
    matches = _matches(context, pattern, data)
    pieces = [None if start < 0 else cuts[start:end] for spans in matches for start, end in spans]
    if len(pieces) > _MOST_PIECES:
        return regex.run(context, "findAll", source, text)
    context.check_collection(max(len(matches), step), sizes.BARE_ELEMENT)
    context.charge(sizes.ARRAY + regex.group_size(step) * len(pieces) + _size(pieces))
    return [pieces[start : start + step] for start in range(0, len(pieces), step)]


def replace(context: Context, source: str, text: str, replacement: str) -> Value:
    pattern, data = _prepared(context, source, text)
    if pattern is None or len(replacement) > _LONGEST_REPLACEMENT:
        return regex.run(context, "replace", source, text, replacement)
    template = pattern.template(replacement, context.spend)
    is_plain = pattern.runs and "$" not in replacement and "\\" not in replacement
    if is_plain and (runs := _runs(context, pattern, text)):
        result, count = runs.subn(replacement, data.decode())
        if 2 * count < _MOST_PIECES:
            return sizes.admit_text(context, result)
    matches = _matches(context, pattern, data)
    if not matches:
        return sizes.admit_text(context, data.decode())
    cuts, pieces, taken = cuts_of(data), [], 0
    for spans in matches:
        start, end = spans[0]
        pieces.append(cuts[taken:start])
        taken = end
        for part in template:
            if isinstance(part, str):
                pieces.append(part)
            else:
                start, end = spans[part]
                pieces.append(cuts[start:end])
    pieces.append(cuts[taken:])
    if len(pieces) > _MOST_PIECES:
        return regex.run(context, "replace", source, text, replacement)
    return sizes.admit_text(context, "".join(pieces))


def split(context: Context, source: str, text: str) -> Value:
    pattern, data = _prepared(context, source, text)
    if pattern is None:
        return regex.run(context, "split", source, text)
    if runs := _runs(context, pattern, text):
        pieces = runs.split(data.decode())
    else:
        cuts, pieces, taken = cuts_of(data), [], 0
        for spans in _matches(context, pattern, data):
            start, end = spans[0]
            if start < end or taken < start < len(data):
                pieces.append(cuts[taken:start])
                taken = end
        pieces.append(cuts[taken:])
    return _admitted(context, pieces, _size(pieces))


def _admitted(context: Context, pieces: Sequence[str | None], size: int) -> Value:
    """A new array of strings whose characters take `size`."""
    context.check_collection(len(pieces), sizes.BARE_ELEMENT)
    context.charge(sizes.ARRAY + regex.PIECE * len(pieces) + size)
    return pieces


def _prepared(context: Context, source: str, text: str) -> tuple[Pattern | None, bytes]:
    """The pattern, unless this is no case for this module, and the text in UTF-8.

    The work of one search has then been reported.
    """
    if len(text) > LONGEST_TEXT:
        return None, b""
    try:
        data = text.encode()
    except UnicodeEncodeError:
        return None, b""
    pattern = kept(source, context.spend)
    if pattern is None or pattern.groups > _MOST_GROUPS or pattern.scratch > regex.FREE_SCRATCH:
        return None, b""
    work = pattern.cost_of_a_byte * len(data)
    if work > regex.MOST_WORK_IN_PROCESS:
        return None, b""
    context.make_room(len(data))
    context.spend(4 * STEP_WORK + len(source) + work)
    return pattern, data


def _runs(context: Context, pattern: Pattern, text: str) -> re.Pattern[str] | None:
    if pattern.runs is None or pattern.searches < SEARCHES_BEFORE_RUNS:
        return None
    return pattern.runs.expression(text, context.spend)


def _matches(context: Context, pattern: Pattern, data: bytes) -> list[Spans]:
    matches, position, length = [], 0, len(data)
    while position <= length:
        spans = pattern.search(ANYWHERE, data, position, length)
        start, position = spans[0]
        if start < 0:
            break
        matches.append(spans)
        if start == position:
            position = past_character(data, position)
        context.spend(4 * STEP_WORK + pattern.cost_of_a_byte * (length + 1 - position))
    pattern.searches += len(matches) + 1
    return matches


def _size(pieces: Sequence[str | None]) -> int:
    """Each is reckoned to be as wide as the widest."""
    joined = "".join(filter(None, pieces))
    return len(joined) if joined.isascii() else len(joined) * sizes.width(joined)
