"""Text with places where it may be broken, and the choice among them, by Wadler's algorithm."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from nox.syntax.source import LINE_END


class Style(NamedTuple):
    width: int = 100
    indent: int = 4  # The columns of one level, which a tab is taken to fill too.
    has_tabs: bool = False
    line_end: str | None = None  # None for that of the source's first line.


class Mark(Enum):
    SOFT = auto()  # Nothing, or a new line if its group is broken.
    LINE = auto()  # A space, or a new line if its group is broken.
    FILL = auto()  # A space, or a new line if what follows would not fit.
    COMMA = auto()  # Only if its group is broken.
    NEW_LINE = auto()  # Unless one has just begun. It breaks every group around it.
    BLANK_LINE = auto()


class Aside(str):
    """A comment at the end of a line, which may run past the margin."""


class _Nest:
    def __init__(self, *parts: Layout, is_broken: bool = False) -> None:
        self.parts = parts
        self.is_broken = is_broken or any(map(_forces_break, parts))


class Group(_Nest):
    """On one line if it fits, and else with all of its own breaks taken."""


class Indent(_Nest):
    pass


Layout: TypeAlias = str | Mark | Group | Indent
_Task: TypeAlias = tuple[Layout, int, bool]  # With its indent, and whether its group is broken.


def _forces_break(part: Layout) -> bool:
    return part.is_broken if isinstance(part, _Nest) else part in (Mark.NEW_LINE, Mark.BLANK_LINE)


def render(parts: list[Layout], style: Style, line_end: str) -> str:
    level = "\t" if style.has_tabs else " " * style.indent
    out: list[str] = []
    tasks: list[_Task] = [(part, 0, True) for part in reversed(parts)]
    column = line_ends = 0  # The line ends are owed, and written when there is more text.
    has_space = False
    while tasks:
        part, indent, is_broken = tasks.pop()
        if isinstance(part, _Nest):
            start = indent if line_ends else column + has_space
            if isinstance(part, Indent):
                indent += style.indent
            elif is_broken or part.is_broken:
                is_broken = part.is_broken or not _fits(
                    [(part, indent, False)], tasks, style.width - start
                )
            tasks += [(each, indent, is_broken) for each in reversed(part.parts)]
        elif part == " " or (part is Mark.LINE and not is_broken):
            has_space = True
        elif part is Mark.FILL:
            has_space = True
            line_ends = line_ends or not _fits([], tasks, style.width - column - 1)
        elif isinstance(part, str) or (part is Mark.COMMA and is_broken):
            text = part if isinstance(part, str) else ","
            if line_ends and out:
                out.append(line_end * line_ends + level * (indent // style.indent))
                column = indent
            elif has_space and out:
                text = " " + text
            out.append(text)
            lines = LINE_END.split(text)
            column = len(lines[-1]) + (column if len(lines) == 1 else 0)
            line_ends, has_space = 0, False
        elif is_broken:
            line_ends = max(line_ends, 2 if part is Mark.BLANK_LINE else 1)
    return "".join(out) + line_end * bool(out)


def _fits(first: list[_Task], rest: list[_Task], room: int) -> bool:
    """Whether all up to the next place where a line can end has room."""
    following, most_parts = reversed(rest), 4 * max(room, 100)
    while room >= 0:
        task = first.pop() if first else next(following, None)
        if task is None:
            return True
        part, indent, is_broken = task
        if isinstance(part, _Nest):
            # Only the start of a long one matters, and there may be thousands of parts.
            first += [(each, indent, is_broken) for each in reversed(part.parts[:most_parts])]
        elif isinstance(part, Aside):
            return True
        elif isinstance(part, str):
            line, *more = LINE_END.split(part, maxsplit=1)
            room -= len(line)
            if more:
                return room >= 0
        elif part is Mark.COMMA:
            room -= is_broken
        elif is_broken:
            return True
        else:
            room -= part is not Mark.SOFT
    return False
