"""What a breakpoint does besides testing a condition: counting its hits, and printing."""

import operator
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from nox.engine.evaluation import EvaluationError
from nox.syntax.diagnostics import shorten

_HIT_TESTS: dict[str, Callable[[int, int], bool]] = {
    "": operator.eq,
    "=": operator.eq,
    "==": operator.eq,
    ">": operator.gt,
    ">=": operator.ge,
    "<": operator.lt,
    "<=": operator.le,
    "%": lambda count, every: count % every == 0,
}
_HITS = re.compile(r"(==?|[<>]=?|%|)\s*([0-9]{1,18})")
_IN_HOLE = re.compile(r'"(?:[^"\\]|\\.)*"|[{}]')
_OUTSIDE = re.compile(r"\\[{}]|\{")


def hit_test(text: str) -> Callable[[int], bool]:
    """Of a hit's number, from 1. Raises `EvaluationError`."""
    found = _HITS.fullmatch(text)
    if not found or (not int(found[2]) and found[1] not in (">", ">=")):
        raise EvaluationError(
            f"`{shorten(text)}` is no hit count. Write `5` for the fifth hit, `>= 5` for that and"
            " all after it, or `% 5` for every fifth."
        )
    test, number = _HIT_TESTS[found[1]], int(found[2])
    return lambda count: test(count, number)


class Piece(NamedTuple):
    text: str
    is_expression: bool = False


def pieces_of(message: str) -> Iterator[Piece]:
    """`{x}` is an expression, and `\\{` is a brace. Raises `EvaluationError`."""
    position = 0
    while found := _OUTSIDE.search(message, position):
        yield Piece(message[position : found.start()])
        position = found.end()
        if found[0].startswith("\\"):
            yield Piece(found[0][1])
            continue
        depth = 1
        for mark in _IN_HOLE.finditer(message, position):
            if not (depth := depth + (mark[0] == "{") - (mark[0] == "}")):
                yield Piece(message[position : mark.start()], is_expression=True)
                position = mark.end()
                break
        else:
            raise EvaluationError("A `{` in the message is never closed. For a brace, write `\\{`.")
    yield Piece(message[position:])
