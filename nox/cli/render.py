"""Diagnostics and errors as text for people."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from nox.syntax.diagnostics import Diagnostic, shorten
from nox.syntax.source import Location
from nox.syntax.visible import columns_of, visible

if TYPE_CHECKING:
    from nox.engine.ending import StackEntry
    from nox.host.results import ScriptError

_CONTEXT = 60  # The characters shown on each side of a span's start, in a very long line.
_LONGEST_MESSAGE = 2_000
_LONGEST_CYCLE = 8
_MOST_STACK_LINES = 20


class Style:
    def __init__(self, has_colour: bool) -> None:
        self.has_colour = has_colour

    def paint(self, code: str, text: str) -> str:
        return f"\x1b[{code}m{text}\x1b[0m" if self.has_colour else text

    def error(self, text: str) -> str:
        return self.paint("1;31", text)

    def warning(self, text: str) -> str:
        return self.paint("1;33", text)

    def strong(self, text: str) -> str:
        return self.paint("1", text)

    def margin(self, text: str) -> str:
        return self.paint("34", text)

    def help(self, text: str) -> str:
        return self.paint("1;36", text)


def diagnostic(each: Diagnostic, style: Style) -> str:
    is_error = each.severity == "error"
    label = (style.error if is_error else style.warning)(f"{each.severity}[{each.code}]")
    lines = [f"{label}: {style.strong(visible(each.message))}"]
    lines += excerpt(each.location, style, is_error=is_error)
    return _finished(lines, each.suggestion, style)


def script_error(error: ScriptError, style: Style) -> str:
    message = visible(shorten(error.message, _LONGEST_MESSAGE))
    lines = [f"{style.error(error.type)}: {style.strong(message)}"]
    if error.location:
        lines += excerpt(error.location, style)
    if len(error.stack) > 1:
        lines += _stack(error.stack, error.details.get("omittedFrames", 0), style)
    return _finished(lines, error.suggestion, style)


def excerpt(location: Location, style: Style, *, is_error: bool = True) -> list[str]:
    """Where it is, and its line with the span underlined."""
    number, column = location.source.position(location.span.start)
    blank = " " * len(str(number))
    lines = [f"{blank} {style.margin('-->')} {visible(str(location))}"]
    line = location.source.line(number)
    if not line.strip():
        return lines
    before, rest = line[: column - 1], line[column - 1 :]
    if len(line) > 2 * _CONTEXT:
        before = before if len(before) <= _CONTEXT else "…" + before[-_CONTEXT:]
        rest = shorten(rest, 2 * _CONTEXT - len(before))
    marked = rest[: location.span.end - location.span.start]
    carets = (style.error if is_error else style.warning)("^" * max(columns_of(_shown(marked)), 1))
    return [
        *lines,
        style.margin(f" {blank} |"),
        f"{style.margin(f' {number} |')} {_shown(before + rest)}",
        f"{style.margin(f' {blank} |')} {' ' * columns_of(_shown(before))}{carets}",
    ]


def _finished(lines: list[str], suggestion: str | None, style: Style) -> str:
    if suggestion:
        lines.append(f"{style.help('help')}: {visible(suggestion)}")
    return "\n".join(lines) + "\n"


def _shown(text: str) -> str:
    return visible(text.replace("\t", "    "))


def _stack(entries: Sequence[StackEntry], omitted: int, style: Style) -> list[str]:
    lines = list(_folded(entries, omitted))
    if len(lines) > _MOST_STACK_LINES:
        half = _MOST_STACK_LINES // 2
        lines[half:-half] = [f"… and more, {len(entries) + omitted} calls in all"]
    return [style.strong("call stack, innermost first:"), *(f"  {visible(line)}" for line in lines)]


def _folded(entries: Sequence[StackEntry], omitted: int) -> Iterator[str]:
    """Recursion, direct or mutual, is shown once with a count."""
    start = 0
    while start < len(entries):
        period, end = max(
            (
                (period, _end_of_repeats(entries, start, period))
                for period in range(1, _LONGEST_CYCLE + 1)
            ),
            key=lambda found: found[1] if found[1] - start >= 3 * found[0] else 0,
        )
        yield from (
            f"{each.function} at {each.file}:{each.line}"
            for each in entries[start : start + period]
        )
        if end - start < 3 * period:
            start += period
            continue
        hidden = end - start - period + (omitted if start < len(entries) // 2 <= end else 0)
        yield f"… {hidden} more calls like {'this' if period == 1 else f'these {period}'}"
        start = end


def _end_of_repeats(entries: Sequence[StackEntry], start: int, period: int) -> int:
    end = start + period
    while end < len(entries) and entries[end] == entries[end - period]:
        end += 1
    return min(end, len(entries))
