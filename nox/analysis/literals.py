"""Array and object literals, which take their type from their context when they have one."""

from __future__ import annotations

from itertools import islice
from typing import TYPE_CHECKING

from nox.analysis import operators, problems
from nox.analysis.scope import Scope
from nox.library.types import JSON, NULL, UNKNOWN, ArrayType, StructType, Type, with_article
from nox.syntax import tree

if TYPE_CHECKING:
    from nox.analysis.expressions import Expressions

_MOST_FIELDS_NAMED = 8


def can_be_array(wanted: Type) -> bool:
    return isinstance(wanted, ArrayType) or wanted is JSON or wanted is UNKNOWN


def can_be_object(wanted: Type) -> bool:
    return isinstance(wanted, StructType) or wanted is JSON or wanted is UNKNOWN


def expect_array(expressions: Expressions, node: tree.ArrayLiteral, wanted: Type) -> None:
    element = wanted.element if isinstance(wanted, ArrayType) else wanted
    for each in node.elements:
        expressions.expect(each, element, may_box=True)


def infer_array(expressions: Expressions, node: tree.ArrayLiteral) -> Type:
    element = unify(expressions, node.elements) if node.elements else JSON
    return UNKNOWN if element is UNKNOWN else (JSON if element is NULL else element).array


def unify(expressions: Expressions, nodes: list[tree.Expression]) -> Type:
    """The one type of several values that have no context."""
    # An empty array says nothing of its type, so it takes that of the others.
    telling = [node for node in nodes if not _is_empty_array(node)] or nodes[:1]
    found = {node: expressions.value(node) for node in telling}
    if UNKNOWN in found.values():
        return UNKNOWN
    common = found[telling[0]]
    for node, each in found.items():
        widened = operators.common_type(common, each)
        if widened is None:
            facts = {"found": with_article(each), "earlier": with_article(common)}
            expressions.scope.report(problems.MIXED_TYPES, node, hint=None, fix=None, **facts)
            return UNKNOWN
        common = widened
    if common is NULL and len(telling) < len(nodes):
        common = JSON.array
    for node in nodes:
        if node in found:
            expressions.convert(node, found[node], common)
        else:
            expressions.expect(node, common)
    return common


def _is_empty_array(node: tree.Expression) -> bool:
    return isinstance(node, tree.ArrayLiteral) and not node.elements


def expect_object(expressions: Expressions, node: tree.ObjectLiteral, wanted: Type) -> None:
    scope = expressions.scope
    fields = scope.struct(wanted).fields if isinstance(wanted, StructType) else None
    is_certain = not may_have_lost_fields(scope, wanted)
    given = {entry.key.text for entry in node.entries}
    seen: set[str] = set()
    for entry in node.entries:
        key, value_type = entry.key, wanted
        if key.text in seen:
            scope.report(problems.REPEATED_KEY, key, name=key.text)
        seen.add(key.text)
        if fields is not None and key.text in fields:
            scope.module.symbols[key] = fields[key.text]
            value_type = fields[key.text].type
        elif fields is not None:
            if is_certain:
                unused = (name for name in fields if name not in given)
                scope.unknown(problems.EXTRA_FIELD, key, unused, type=wanted)
            # A misspelled field would otherwise be reported as missing too.
            is_certain, value_type = False, UNKNOWN
        expressions.expect(entry.value, value_type, may_box=True)
    if fields and is_certain and len(given) < len(fields) and scope.would_report(node):
        missing = islice((name for name in fields if name not in given), _MOST_FIELDS_NAMED)
        listed = ", ".join(f"`{name}`" for name in missing)
        scope.report(problems.MISSING_FIELDS, node, type=wanted, fields=listed)


def may_have_lost_fields(scope: Scope, type_: Type) -> bool:
    """Whether a syntax error in a struct makes its list of fields uncertain."""
    declaration = scope.struct(type_).declaration if isinstance(type_, StructType) else None
    return isinstance(declaration, tree.Struct) and declaration.has_syntax_error
