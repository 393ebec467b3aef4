"""What is special about the values that are sent to a tool, whose schema says more than a type."""

from __future__ import annotations

import json
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING

from nox.analysis import literals, problems
from nox.library.types import (
    JSON,
    ArrayType,
    MapType,
    StructType,
    Type,
    Value,
    is_accepted,
    with_article,
)
from nox.syntax import tree
from nox.syntax.diagnostics import closest, listed_choices, shorten

if TYPE_CHECKING:
    from nox.analysis.expressions import Expressions

_MOST_COMPARED = 2_000


def parts_of(node: tree.Expression) -> Iterator[tree.Expression]:
    """The expressions whose values it is made of, as they are."""
    pending = [node]
    while pending:
        match node := pending.pop():
            case tree.Group():
                pending.append(node.inner)
            case tree.Conditional():
                pending += [node.otherwise, *(value for _, value in node.arms)]
            case tree.ArrayLiteral():
                pending += node.elements
            case tree.ObjectLiteral():
                pending += (entry.value for entry in node.entries)
            case _:
                yield node


def check_choices(expressions: Expressions, node: tree.Expression, choices: list[Value]) -> None:
    for part in parts_of(node):
        unknown: list[tree.Expression] = []
        value = literals.constant(part, unknown)
        is_alike = isinstance(value, str) == isinstance(choices[0], str)  # Else it is a mismatch.
        if unknown or value is None or value in choices or not is_alike:
            continue
        if expressions.scope.would_report(part):
            meant = closest(value, map(str, choices)) if isinstance(value, str) else None
            fix = meant and json.dumps(meant)
            expressions.scope.report(
                problems.NOT_A_CHOICE,
                part,
                hint=fix and f"Did you mean `{fix}`?",
                fix=fix,
                found=shorten(json.dumps(value, ensure_ascii=False), 60),
                choices=listed_choices(choices),
            )


def misfit(found: Type, wanted: Type) -> str | None:
    """None if it will do under another name, as it may: a tool is sent only a checked copy.

    Otherwise it is advice, which may be empty.
    """
    pairs, seen = [(found, wanted)], set()
    room = _MOST_COMPARED
    while pairs and room > 0:
        given, needed = pair = pairs.pop()
        if pair in seen or needed is JSON or is_accepted(given, needed):
            continue
        seen.add(pair)
        room -= 1
        if isinstance(given, StructType) and isinstance(needed, StructType):
            room -= len(needed.fields)
            for name in given.fields:
                if name not in needed.fields:
                    return f"`{needed}` has no field `{shorten(name)}`, and `{given}` has."
            for name in needed.required:
                if name not in given.fields:
                    return f"`{given}` lacks the field `{shorten(name)}`."
            pairs += ((type_, needed.fields[name]) for name, type_ in given.fields.items())
        elif type(given) is type(needed) and isinstance(given, ArrayType | MapType):
            pairs.append((given.member(0), needed.member(0)))
        elif given is not found:
            return f"It holds {with_article(given)} where {with_article(needed)} is needed."
        elif isinstance(needed, StructType) and needed.fields and given is not JSON:
            name = next(chain(needed.required, needed.fields))
            return f"Write an object, with fields such as `{shorten(name)}`."
        else:
            return ""
    return "" if pairs else None
