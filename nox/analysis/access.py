"""What can be had from a value: a field, an element or an entry, or the value as another type."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from nox.analysis import habits, literals, problems
from nox.analysis.model import definition_of
from nox.library.types import (
    DOUBLE,
    INT,
    JSON,
    STRING,
    UNKNOWN,
    ArrayType,
    MapType,
    StructType,
    Type,
    converts,
    is_accepted,
    with_article,
)
from nox.syntax import tree

if TYPE_CHECKING:
    from nox.analysis.expressions import Expressions

_NAME = r"[A-Za-z_][A-Za-z0-9_]*"


def member(expressions: Expressions, name: tree.Identifier, head: Type) -> Type:
    if head is JSON or head is UNKNOWN:
        return head
    fields = definition_of(head).fields if isinstance(head, StructType) else {}
    if name.text in fields:
        expressions.module.symbols[name] = fields[name.text]
        return fields[name.text].type
    meant = habits.method_meant(name.text, expressions.scope.library.methods(head))
    if meant and not fields:
        expressions.scope.report(
            problems.MISSING_CALL, name, fix=f"{meant}()", name=meant, what="method"
        )
    elif isinstance(head, MapType):
        hint = f'A map is indexed: `value["{name.text}"]`.' if head.key is STRING else None
        facts = {"type": head, "name": name.text, "known": "none"}
        expressions.scope.report(problems.UNKNOWN_FIELD, name, hint=hint, fix=None, **facts)
    elif head is STRING and name.text == "message":
        expressions.scope.foreign(name, habits.CAUGHT_ERROR)
    elif not literals.may_have_lost_fields(head):
        expressions.scope.unknown(problems.UNKNOWN_FIELD, name, fields, type=head)
    return UNKNOWN


def index(expressions: Expressions, node: tree.Index, head: Type) -> Type:
    if isinstance(head, ArrayType):
        expressions.expect(node.index, INT)
        return head.element
    if isinstance(head, MapType):
        expressions.expect(node.index, head.key)
        return head.value
    if isinstance(head, StructType) and isinstance(node.index, tree.Literal):
        name = node.index.value  # A tool's field may be called `content-type`.
        if isinstance(name, str) and name in head.fields and not re.fullmatch(_NAME, name):
            expressions.value(node.index)
            return head.fields[name]
    key = expressions.plain(node.index, expressions.value(node.index))
    if head is JSON and key not in (INT, STRING, UNKNOWN):
        facts = {"wanted": "a string or an int", "found": with_article(key)}
        hint = habits.conversion_advice(key, INT if key is DOUBLE else STRING)
        expressions.scope.report(problems.MISMATCH, node.index, hint=hint, fix=None, **facts)
    elif head is not JSON and head is not UNKNOWN:
        hint = habits.indexing_advice(head)
        found = with_article(head)
        expressions.scope.report(problems.NOT_INDEXABLE, node, hint=hint, found=found)
    return JSON if head is JSON else UNKNOWN


def cast(expressions: Expressions, node: tree.Cast, head: Type) -> Type:
    target = expressions.scope.resolve_type(node.type)
    if node.type.is_marked_nullable and not node.type.dimensions and not target.plain.is_primitive:
        expressions.module.casts_of_null.add(node)
    if head is not JSON and head is not JSON.array and not is_accepted(head, target):
        hint = habits.conversion_advice(head, target)
        if converts(head, JSON):
            hint = "Put it in a `json` variable first, and cast that."
        expressions.scope.report(problems.BAD_CAST, node, hint=hint, found=with_article(head))
    return target
