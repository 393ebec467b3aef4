"""`??` and `?.`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from nox.analysis import literals, operators, problems
from nox.library.types import JSON, UNKNOWN, MapType, Type, with_article
from nox.syntax import tree

if TYPE_CHECKING:
    from nox.analysis.expressions import Expressions

_LONGEST_QUOTE = 80


def tested(expressions: Expressions, link: tree.Chained, found: Type, operator: str) -> Type:
    """The type of the head of `link`, which the operator tests for null."""
    module, scope = expressions.module, expressions.scope
    head = tree.ungroup(link.head)
    if isinstance(head, tree.Cast):
        module.casts_of_null.add(head)
        found = module.types[head] = module.types[link.head] = found.nullable
    elif isinstance(head, tree.Index) and isinstance(module.types.get(head.head), MapType):
        if scope.would_report(head):
            text = module.file.source.text
            mended = "map.get(key)"
            if is_short := head.end - head.start < _LONGEST_QUOTE:
                mended = (
                    f"{text[head.start : head.pivot]}.get({text[head.pivot + 1 : head.end - 1]})"
                )
            facts = {"operator": operator, "mended": mended}
            fix = mended if is_short and not isinstance(head.head, tree.NullTest) else None
            scope.report(problems.NULL_TEST_OF_ENTRY, head, hint=None, fix=fix, **facts)
    elif found.is_primitive:
        facts = {"found": with_article(found), "operator": operator}
        scope.report(problems.NEEDLESS_NULL_TEST, link.head, hint=None, fix=None, **facts)
    return found


def fallback(expressions: Expressions, node: tree.Binary, left: Type, hint: Type | None) -> Type:
    """`left ?? right`. Where json is wanted, the two need have no type in common."""
    left = tested(expressions, node, left, "??")
    wanted = JSON if hint is JSON else left
    if left is UNKNOWN or literals.can_be(node.right, wanted):
        expressions.expect(node.right, wanted)
        return wanted
    right = expressions.value(node.right, left)
    common = operators.common_type(left.plain, right)
    if common is None and hint is not JSON:
        facts = {"found": with_article(right), "earlier": with_article(left)}
        expressions.scope.report(problems.MIXED_TYPES, node.right, hint=None, fix=None, **facts)
        return UNKNOWN
    expressions.convert(node.right, right, common or JSON)
    if left.is_primitive:  # The right side is never run.
        return common.plain if common and common is not JSON else left
    return common or JSON
