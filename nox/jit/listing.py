"""Generated source, and what leaving from each of its lines means. It is all plain JSON."""

from typing import Any, NamedTuple


class Walk(NamedTuple):
    """A `foreach` keeps an iterator in place of its index register."""

    iterator: str
    register: str
    undone: int  # 1 if the element just taken must be taken again.


class Stretch(NamedTuple):
    """A counted loop has paid for every turn up to `end`."""

    counter: str
    end: str
    step: str  # A register, or a number.
    cost: int  # Of one turn.
    begun: int  # 1 if the turn at `counter` is already in the line's own credit.


class ExitPoint(NamedTuple):
    pc: int  # The first instruction that the line stands for.
    credit: int  # Before that instruction.
    length: int = 0  # How many it stands for. They have no effect until the last.
    walks: tuple[Walk, ...] = ()
    stretch: Stretch | None = None


class Listing(NamedTuple):
    source: str
    exits: list[ExitPoint]  # For each line.


def exit_point_from(plain: list[Any]) -> ExitPoint:
    pc, credit, length, walks, stretch = plain
    return ExitPoint(
        pc, credit, length, tuple(Walk(*each) for each in walks), stretch and Stretch(*stretch)
    )
