"""Compiling a regular expression for RE2, and what that and a search with it may cost."""

import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import re2

from nox.library.algorithms import utf8
from nox.library.algorithms.regex_runs import runs_of
from nox.library.errors import ErrorType, Fault, quoted
from nox.library.values.building import CHUNK
from nox.library.values.walking import STEP_WORK
from nox.syntax.diagnostics import shorten

LONGEST_PATTERN = 10_000
MOST_OPTIONAL_IN_PROCESS = 10_000  # Copies that may be left out. Compiling takes their square.

# The package's classes are wrappers round this one, and take several times as long as a search.
_ENGINE = re2._re2.RE2
ANYWHERE = _ENGINE.Anchor.UNANCHORED
_OPTIONS = re2.Options()
_OPTIONS.log_errors, _OPTIONS.max_mem = False, 2 << 20

_REFUSAL_WORK = 1 << 20  # RE2 finds a pattern too large only by building that much of it.
_CLASS_SCRATCH = 32 << 10  # To parse one class such as `\pL`.
_COPY_SCRATCH = 160  # To write out one of the copies that `{n,m}` stands for.
_GROUP_SCRATCH = 16  # For each group, in each way through the pattern that is being tried.
_MOST_SCRATCH_KEPT = 2 << 20  # A part of it stays with the compiled pattern.
_LONGEST_TEMPLATE_KEPT = 256
_COUNTS = re.compile(r"\{([0-9]{1,4})(?:,([0-9]{0,4}))?\}")
_REFERENCE = re.compile(r"\$(?:(\$)|([0-9])|\{(\w{1,100})\})")

Spans = list[tuple[int, int]]  # Of a match and each group, in bytes. -1 for what is not there.
Template = list[str | int]  # Text, and the numbers of groups.
Spend = Callable[[int], None]


class Pattern:
    """Every run of the process may share one."""

    def __init__(self, source: str) -> None:
        engine = _ENGINE(b"".join(utf8.encoded(source)), _OPTIONS)
        if not engine.ok():
            cause = engine.error()
            raise invalid(source, cause if type(cause) is str else cause.decode("utf-8", "replace"))
        self._engine = engine
        # It takes `ANYWHERE`, the data, and where to start and to end.
        self.search: Callable[[object, bytes, int, int], Spans] = engine.Match
        self.groups: int = engine.NumberOfCapturingGroups()
        size: int = engine.ProgramSize()
        # A way gets a copy of the groups only at a group's bracket, which `{n}` may multiply.
        ways = size if _COUNTS.search(source) else min(size, 4 * self.groups)
        self.cost_of_a_byte = size * (1 + self.groups // 16)  # The most work, in a search.
        self.scratch = _GROUP_SCRATCH * self.groups * ways  # The most memory, in a search.
        self.unreported = STEP_WORK * (len(source) + self.cost_of_a_byte)  # Work of compiling it.
        self.unreported += weighed(source)[0] >> 4
        self._last_template: tuple[str, Template] = ("", [""])
        self.runs = runs_of(source, partial(_has, engine))
        self.searches = 0  # Made by RE2 on short texts, which tells when `runs` is worth its cost.

    def template(self, replacement: str, spend: Spend) -> Template:
        if "$" not in replacement:
            return [replacement]
        last, parts = self._last_template
        if replacement != last:
            parts = self._parsed(replacement, spend)
            if len(replacement) <= _LONGEST_TEMPLATE_KEPT:
                self._last_template = replacement, parts
        return parts

    def _parsed(self, replacement: str, spend: Spend) -> Template:
        if len(replacement) > CHUNK:
            raise Fault(
                ErrorType.PARSE, f"A replacement with `$` may have at most {CHUNK} characters."
            )
        spend(STEP_WORK * len(replacement))
        names = {name.decode(): number for name, number in self._engine.NamedCapturingGroups()}
        parts: Template = []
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


def _has(engine: Any, character: str) -> bool:
    data = character.encode()
    return bool(engine.Match(ANYWHERE, data, 0, len(data))[0] == (0, len(data)))


def compiled(source: str, spend: Spend) -> Pattern:
    """However slow or large that is."""
    if pattern := kept(source, spend):
        return pattern
    spend(_REFUSAL_WORK)  # It may come to that, and is no quicker otherwise.
    pattern = Pattern(source)
    spend(pattern.unreported)
    return pattern


def kept(source: str, spend: Spend) -> Pattern | None:
    """None unless it is quick to compile and small enough to keep."""
    if len(source) > LONGEST_PATTERN:
        return None
    try:
        pattern = _remembered(source)
    except Fault:
        spend(_REFUSAL_WORK)
        raise
    if pattern is not None and pattern.unreported:
        work, pattern.unreported = pattern.unreported, 0
        spend(work)
    return pattern


@lru_cache(maxsize=12)  # Each may come to hold its `max_mem`.
def _remembered(source: str) -> Pattern | None:
    scratch, optional = weighed(source)
    is_light = scratch <= _MOST_SCRATCH_KEPT and optional <= MOST_OPTIONAL_IN_PROCESS
    return Pattern(source) if is_light else None


@lru_cache(maxsize=32)
def weighed(source: str) -> tuple[int, int]:
    """At most this much memory to compile it, and this many optional copies within it."""
    counts = [(int(least), int(most or least)) for least, most in _COUNTS.findall(source)]
    optional = sum(most - least for least, most in counts if least < most <= 1000)
    optional += source.count("?")
    copies = sum(most for _, most in counts if most <= 1000)
    classes = source.count("\\p") + source.count("\\P")
    return _CLASS_SCRATCH * classes + _COPY_SCRATCH * copies, optional


def invalid(source: str, cause: str) -> Fault:
    if cause.startswith(("pattern too large", "it has over", "invalid repetition size")):
        advice = (
            "The pattern is too large, or a count is out of order or over 1000. `{n}` copies what"
            " it repeats, and a class such as `\\pL` is large: use `+` or `*`, and test `length()`."
        )
    elif re.search(r"\(\?<?[=!]|\\[1-9]", source):
        advice = "RE2 has no look-ahead, look-behind or back-references."
    else:
        advice = "To match one of `\\.+*?()|[]{}^$` itself, put a backslash before it."
    return Fault(ErrorType.PARSE, f"Invalid pattern {quoted(source)}: {shorten(cause)}.", advice)
