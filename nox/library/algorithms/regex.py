"""Regular expressions, on RE2.

One search takes time in proportion to the text times the pattern, and cannot be stopped. Where
that product is large, or the pattern may be slow to compile, the host is asked to run the search in
a process that it can end. Either way, `Search.batches` produces the pieces of the result and a
`Harvest` collects them. RE2 bounds only a part of its memory, so room is made for the rest.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import Any

from nox.library.algorithms import regex_patterns, utf8
from nox.library.algorithms.regex_patterns import ANYWHERE, LONGEST_PATTERN, Spans, Spend
from nox.library.context import Context
from nox.library.registry import HostCall
from nox.library.types import Value
from nox.library.values import sizes
from nox.library.values.building import CHUNK
from nox.library.values.tally import Tally
from nox.library.values.walking import STEP_WORK

MOST_WORK_IN_PROCESS = 50_000_000  # Bytes times instructions: under a second, at RE2's slowest.
FREE_SCRATCH = 8 << 20  # Of RE2's memory while it works. The script must have room for the rest.
PIECE = sizes.STRING + sizes.ELEMENT
LEAST_FOR_RUNS = 2048
_WORK_BETWEEN_LOOKS = 1 << 24
_MOST_COPIED = 1 << 20

Batch = list[str | None]
Replacement = str | list[str]  # A template for every match, or the very text for each.


def run(
    context: Context, action: str, pattern: str, text: str, replacement: Replacement = ""
) -> Value:
    """`action` is the name of one of the `Regex` functions."""
    if len(pattern) > LONGEST_PATTERN:
        raise regex_patterns.invalid(pattern, f"it has over {LONGEST_PATTERN} characters")
    scratch, optional = regex_patterns.weighed(pattern)
    make_room_for_scratch(context, scratch)
    is_slow = optional > regex_patterns.MOST_OPTIONAL_IN_PROCESS
    search = None if is_slow else Search(action, pattern, replacement, context.spend)
    size = sizes.utf8_length(text)
    context.make_room(size)
    if search is None or search.pattern.cost_of_a_byte * size > MOST_WORK_IN_PROCESS:
        context.make_room(size + sum(map(sizes.utf8_length, _texts(replacement))))
        return HostCall("regex.search", (action, pattern, replacement, text))
    return _complete(context, search, text)


def search_here(context: Context, action: str, pattern: str, replacement: str, text: str) -> Value:
    """What `run` handed over, where the whole process can be ended."""
    return _complete(context, Search(action, pattern, replacement, context.spend), text)


def _complete(context: Context, search: "Search", text: str) -> Value:
    make_room_for_scratch(context, search.pattern.scratch)
    harvest = Harvest(context, search.action, search.pattern.groups)
    for batch in search.batches(b"".join(utf8.encoded(text))):
        harvest.add(batch)
    return harvest.finish()


def _texts(replacement: Replacement) -> list[str]:
    return [replacement] if isinstance(replacement, str) else replacement


def make_room_for_scratch(context: Context, size: int) -> None:
    if size > FREE_SCRATCH:
        context.make_room(size - FREE_SCRATCH)


def group_size(per_match: int) -> int:
    """What each piece of `findAll` is charged, with its share of its match's array."""
    return PIECE + (sizes.ARRAY + sizes.ELEMENT) // per_match + 1


def past_character(data: bytes, position: int) -> int:
    position += 1
    while position < len(data) and data[position] & 0xC0 == 0x80:
        position += 1
    return position


def cuts_of(data: bytes) -> "str | _Decoding":
    """The text, to be sliced by the positions of its bytes."""
    return data.decode() if len(data) <= _MOST_COPIED and data.isascii() else _Decoding(data)


class _Decoding:
    def __init__(self, data: bytes) -> None:
        self._data = data

    def __getitem__(self, span: slice) -> str:
        return self._data[span].decode("utf-8", "replace")  # `\C` can match a part of a character.


class Search:
    def __init__(self, action: str, pattern: str, replacement: Replacement, spend: Spend) -> None:
        self.action = action
        self.pattern = regex_patterns.compiled(pattern, spend)
        self._spend = spend
        spend(16 * STEP_WORK + len(pattern) + len(replacement))
        self._templates: Iterator[Sequence[str | int]] = zip(_texts(replacement), strict=True)
        if isinstance(replacement, str):
            self._templates = repeat(self.pattern.template(replacement, spend))

    def batches(self, data: bytes) -> Iterator[Batch]:
        batch: Batch = []
        size = 0
        for piece in self._pieces(data):
            batch.append(piece)
            size += len(piece or "") + STEP_WORK
            if size > 4 * CHUNK:
                yield batch
                batch, size = [], 0
        yield batch

    def _pieces(self, data: bytes) -> Iterator[str | None]:
        action, taken = self.action, 0
        cuts, matches = self._runs(data) or (cuts_of(data), self._matches(data))
        for spans in matches:
            start, end = spans[0]
            if action == "test":
                yield ""
            elif action == "replace":
                yield cuts[taken:start]
                for part in next(self._templates):
                    yield part if isinstance(part, str) else cuts[slice(*spans[part])]
                taken = end
            elif action == "split":
                if start < end or taken < start < len(data):
                    yield cuts[taken:start]
                    taken = end
            else:
                for start, end in spans:
                    yield None if start < 0 else cuts[start:end]
            if action in ("test", "find"):
                return
        if action in ("replace", "split"):
            yield cuts[taken:]

    def _runs(self, data: bytes) -> tuple[str, Iterator[Sequence[tuple[int, int]]]] | None:
        """The text and its matches, by the positions of characters, if there is that quick way."""
        runs, is_single = self.pattern.runs, self.action in ("test", "find")
        if runs is None or is_single or not LEAST_FOR_RUNS <= len(data) <= _MOST_COPIED:
            return None
        text = data.decode()
        expression = runs.expression(text, self._spend)
        return expression and (text, zip(map(re.Match.span, expression.finditer(text))))

    def _matches(self, data: bytes) -> Iterator[Spans]:
        """RE2's own `finditer` repeats empty matches, and steps into the middle of characters."""
        search, cost, spend = self.pattern.search, self.pattern.cost_of_a_byte, self._spend
        position, length, paid_ahead = 0, len(data), 0
        while position <= length:
            # On a long text each search may be slow, but few are, and the clock is slow to read.
            work = STEP_WORK + cost * (length - position)
            if work > paid_ahead:
                spend(work)
                paid_ahead = _WORK_BETWEEN_LOOKS if work > 4 * CHUNK else 0
            paid_ahead -= work
            spans = search(ANYWHERE, data, position, length)
            start, position = spans[0]
            if start < 0:
                return
            yield spans
            if start == position:
                position = past_character(data, position)


class Harvest:
    """Builds the result. A call that raises has changed nothing, and can be made again."""

    def __init__(self, context: Context, action: str, groups: int) -> None:
        self._context = context
        self._action = action
        self._per_match = groups + 1 if action == "findAll" else 1
        self._pieces: list[Any] = []
        self._tally = Tally(context, sizes.ARRAY)
        self._length, self._width = 0, 1

    def add(self, batch: Batch) -> None:
        context, texts = self._context, list(filter(None, batch))
        length = sum(map(len, texts))
        width = 1 if all(map(str.isascii, texts)) else max(map(sizes.width, texts))
        context.spend(STEP_WORK * len(batch) + length)
        if self._action == "replace":
            self._width = max(self._width, width)
            context.check_object((self._length + length) * self._width)
            self._length += length
            self._pieces.append("".join(texts))
            return
        count = (len(self._pieces) + len(batch)) // self._per_match
        context.check_collection(max(count, self._per_match), sizes.BARE_ELEMENT)
        each = group_size(self._per_match) if self._action == "findAll" else PIECE
        self._tally.add(each * len(batch) + length * width)
        self._pieces += batch

    def finish(self) -> Value:
        pieces, step = self._pieces, self._per_match
        if self._action == "test":
            return bool(pieces)
        if self._action == "replace":
            return self._context.admit("".join(pieces), sizes.STRING + self._length * self._width)
        self._tally.charge()
        if self._action == "findAll":
            return [pieces[start : start + step] for start in range(0, len(pieces), step)]
        return pieces or None
