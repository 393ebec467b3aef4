"""Checks the lambda of `mapParallel`, which must be one call that can overlap with others."""

from __future__ import annotations

from typing import TYPE_CHECKING

from nox.analysis import lambdas, problems
from nox.analysis.model import CheckedLambda, Function
from nox.library.registry import Effect
from nox.library.types import JSON, UNKNOWN, VOID, ArrayType, Type, is_accepted, needs_conversion
from nox.syntax import tree

if TYPE_CHECKING:
    from nox.analysis.expressions import Expressions

_AFTERWARDS = "Keep only the call here, and do the rest before or after: `….map(result => …)`."


def check(
    expressions: Expressions, node: tree.Lambda, takes: list[Type], hint: Type | None
) -> CheckedLambda:
    """`hint` is the type that the place of the whole `mapParallel` wants."""
    checked, _ = lambdas.check(expressions, node, takes, None, may_be_void=True)
    body = node.body if isinstance(node.body, tree.Block) else tree.ungroup(node.body)
    call = None if isinstance(body, tree.Block) else expressions.module.calls.get(body)
    if call and not isinstance(call.target, Function) and call.target.may_overlap:
        call.is_put_off = True
        found = JSON if checked.result is VOID else checked.result
        wanted = hint.element if isinstance(hint, ArrayType) else found
        is_as_good = is_accepted(found, wanted) and not needs_conversion(found, wanted)
        checked.result = wanted if is_as_good else found
        return checked
    if isinstance(body, tree.Block):
        what, advice = "this is a block", _AFTERWARDS
    elif call is None:
        what, advice = "this is not a call", _AFTERWARDS
    elif isinstance(call.target, Function):
        what, advice = f"`{call.target.name}` is the script's own", "Write its call here instead."
    elif Effect.HOST in call.target.effects:
        what, advice = f"`{call.target.full_name}` is not async", "Use `map`."
    else:
        what = f"`{call.target.name}` is none of those"
        advice = "Use `map`." if call.target.needs_host else _AFTERWARDS
    if checked.result is not UNKNOWN:
        where = tree.Node(body.start, body.start + 1) if isinstance(body, tree.Block) else body
        expressions.scope.report(problems.NOT_ONE_CALL, where, hint=advice, fix=None, what=what)
    checked.result = UNKNOWN
    return checked
