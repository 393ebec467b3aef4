"""Regular expressions, on RE2.

One search takes time in proportion to the text times the pattern, and cannot be stopped. Where
that product is large, or the pattern may be slow to compile, the host is asked to run the search in
a process that it can end. Either way, `Search.batches` produces the pieces of the result and a
`Harvest` collects them. RE2 bounds only a part of its memory, so room is made for the rest.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import repeat
from typing import Any

import re2

from nox.library.algorithms import utf8
from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, quoted
from nox.library.registry import HostCall
from nox.library.types import Value
from nox.library.values import sizes
from nox.library.values.building import CHUNK
from nox.library.values.tally import Tally
from nox.library.values.walking import STEP_WORK
from nox.syntax.diagnostics import shorten

LONGEST_PATTERN = 10_000
MOST_WORK_IN_PROCESS = 50_000_000  # Bytes times instructions: under a second, at RE2's slowest.

_PATTERN_MEMORY = 2 << 20
_REFUSAL_WORK = 1 << 20  # RE2 finds a pattern too large only by building that much of it.
_FREE_SCRATCH = 8 << 20  # Of RE2's memory while it works. The script must have room for the rest.
_CLASS_SCRATCH = 32 << 10  # To parse one class such as `\pL`.
_COPY_SCRATCH = 160  # To write out one of the copies that `{n,m}` stands for.
_GROUP_SCRATCH = 16  # For each group, in each way through the pattern that is being tried.
_MOST_OPTIONAL_IN_PROCESS = 10_000  # Copies that may be left out. Compiling takes their square.
_MOST_SCRATCH_KEPT = 2 << 20  # A part of it stays with the compiled pattern.
_COUNTS = re.compile(r"\{([0-9]{1,4})(?:,([0-9]{0,4}))?\}")
_REFERENCE = re.compile(r"\$(?:(\$)|([0-9])|\{(\w{1,100})\})")

Batch = list[str | None]
Replacement = str | list[str]  # A template for every match, or the very text for each.


def run(
    context: Context, action: str, pattern: str, text: str, replacement: Replacement = ""
) -> Value:
    """`action` is the name of one of the `Regex` functions."""
    if len(pattern) > LONGEST_PATTERN:
        raise _invalid(pattern, f"it has over {LONGEST_PATTERN} characters")
    scratch, optional = _weighed(pattern)
    make_room_for_scratch(context, scratch)
    is_slow = optional > _MOST_OPTIONAL_IN_PROCESS
    search = None if is_slow else Search(action, pattern, replacement, context.spend)
    size = sizes.utf8_length(text)
    context.make_room(size)
    if search is None or search.cost_of_a_byte * size > MOST_WORK_IN_PROCESS:
        context.make_room(size + sum(map(sizes.utf8_length, _texts(replacement))))
        return HostCall("regex.search", (action, pattern, replacement, text))
    return _complete(context, search, text)


def search_here(context: Context, action: str, pattern: str, replacement: str, text: str) -> Value:
    """What `run` handed over, where the whole process can be ended."""
    return _complete(context, Search(action, pattern, replacement, context.spend), text)


def _complete(context: Context, search: "Search", text: str) -> Value:
    make_room_for_scratch(context, search.scratch)
    harvest = Harvest(context, search.action, search.groups)
    for batch in search.batches(b"".join(utf8.encoded(text))):
        harvest.add(batch)
    return harvest.finish()


def _texts(replacement: Replacement) -> list[str]:
    return [replacement] if isinstance(replacement, str) else replacement


def make_room_for_scratch(context: Context, size: int) -> None:
    if size > _FREE_SCRATCH:
        context.make_room(size - _FREE_SCRATCH)


class Search:
    def __init__(
        self, action: str, pattern: str, replacement: Replacement, spend: Callable[[int], None]
    ) -> None:
        self.action = action
        self._spend = spend
        compile_ = _compiled if _weighed(pattern)[0] > _MOST_SCRATCH_KEPT else _remembered
        try:
            self._regex, self.groups, self.cost_of_a_byte, self.scratch = compile_(pattern)
        except Fault:
            spend(_REFUSAL_WORK)
            raise
        spend(STEP_WORK * (len(pattern) + self.cost_of_a_byte) + len(replacement))
        spend(_weighed(pattern)[0] >> 4)
        self._templates: Iterator[Sequence[str | int]] = zip(_texts(replacement), strict=True)
        if isinstance(replacement, str):
            is_plain = "$" not in replacement
            self._templates = repeat([replacement] if is_plain else self._template(replacement))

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
        taken = 0
        for match in self._matches(data):
            start, end = match.span()
            if self.action == "test":
                yield ""
            elif self.action == "replace":
                yield _text(data[taken:start])
                for part in next(self._templates):
                    yield part if isinstance(part, str) else _text(match[part] or b"")
                taken = end
            elif self.action == "split":
                if start < end or taken < start < len(data):
                    yield _text(data[taken:start])
                    taken = end
            else:
                for group in range(self.groups + 1):
                    found = match[group]
                    yield None if found is None else _text(found)
            if self.action in ("test", "find"):
                return
        if self.action in ("replace", "split"):
            yield _text(data[taken:])

    def _matches(self, data: bytes) -> Iterator[Any]:
        """RE2's own `finditer` repeats empty matches, and steps into the middle of characters."""
        position = 0
        while position <= len(data):
            self._spend(STEP_WORK + self.cost_of_a_byte * (len(data) - position))
            match = self._regex.search(data, position)
            if match is None:
                return
            yield match
            start, position = match.span()
            if start == position:
                position += 1
                while position < len(data) and data[position] & 0xC0 == 0x80:
                    position += 1

    def _template(self, replacement: str) -> list[str | int]:
        """The replacement as text and the numbers of groups."""
        if len(replacement) > CHUNK:
            raise Fault(
                ErrorType.PARSE, f"A replacement with `$` may have at most {CHUNK} characters."
            )
        self._spend(STEP_WORK * len(replacement))
        names = {name.decode(): number for name, number in self._regex.groupindex.items()}
        parts: list[str | int] = []
        taken = 0
        for found in _REFERENCE.finditer(replacement):
            parts.append(replacement[taken : found.start()])
            taken, name = found.end(), found[2] or found[3]
            group = int(name) if name and name.isdecimal() else names.get(name)
            if name and (group is None or group > self.groups):
                raise Fault(
                    ErrorType.PARSE,
                    f"The replacement has `{found[0]}`, but the pattern has no such group.",
                    "For a dollar sign, write `$$`.",
                )
            parts.append("$" if group is None else group)
        return [*parts, replacement[taken:]]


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
        each = sizes.STRING + sizes.ELEMENT
        if self._action == "findAll":
            each += (sizes.ARRAY + sizes.ELEMENT) // self._per_match + 1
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


@lru_cache(maxsize=32)
def _weighed(pattern: str) -> tuple[int, int]:
    """At most this much memory to compile it, and this many optional copies within it."""
    counts = [(int(least), int(most or least)) for least, most in _COUNTS.findall(pattern)]
    optional = sum(most - least for least, most in counts if least < most <= 1000)
    optional += pattern.count("?")
    copies = sum(most for _, most in counts if most <= 1000)
    classes = pattern.count("\\p") + pattern.count("\\P")
    return _CLASS_SCRATCH * classes + _COPY_SCRATCH * copies, optional


def _compiled(pattern: str) -> tuple[Any, int, int, int]:
    """The expression, its groups, and the most work for a byte and memory that a search takes."""
    options = re2.Options()
    options.log_errors, options.max_mem = False, _PATTERN_MEMORY
    try:
        regex = re2.compile(b"".join(utf8.encoded(pattern)), options)
    except re2.error as problem:
        cause = problem.args[0]
        raise _invalid(pattern, _text(cause) if isinstance(cause, bytes) else cause) from None
    re2.purge()  # Its own cache is larger than scripts should be able to fill.
    groups, size = regex.groups, regex.programsize
    # A way gets a copy of the groups only at a group's bracket, which `{n}` may have multiplied.
    ways = size if _COUNTS.search(pattern) else min(size, 4 * groups)
    return regex, groups, size * (1 + groups // 16), _GROUP_SCRATCH * groups * ways


_remembered = lru_cache(maxsize=12)(_compiled)  # Each may come to hold `_PATTERN_MEMORY`.


def _invalid(pattern: str, cause: str) -> Fault:
    if cause.startswith(("pattern too large", "it has over", "invalid repetition size")):
        advice = (
            "The pattern is too large, or a count is out of order or over 1000. `{n}` copies what"
            " it repeats, and a class such as `\\pL` is large: use `+` or `*`, and test `length()`."
        )
    elif re.search(r"\(\?<?[=!]|\\[1-9]", pattern):
        advice = "RE2 has no look-ahead, look-behind or back-references."
    else:
        advice = "To match one of `\\.+*?()|[]{}^$` itself, put a backslash before it."
    return Fault(ErrorType.PARSE, f"Invalid pattern {quoted(pattern)}: {shorten(cause)}.", advice)


def _text(data: bytes) -> str:
    return data.decode("utf-8", "replace")  # `\C` can match a part of a character.
