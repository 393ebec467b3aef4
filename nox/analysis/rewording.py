"""Advice in the script's own words: a mistaken expression, written again so that it checks."""

from typing import NamedTuple

from nox.analysis import habits
from nox.analysis.model import Module
from nox.library.types import BOOLEAN, JSON, SCALARS, STRING, Type
from nox.syntax import tree
from nox.syntax.source import Spanned

_LONGEST_QUOTE = 80
_NEEDS_NO_PARENTHESES = tree.Name | tree.Member | tree.Index | tree.Call | tree.MethodCall


class Advice(NamedTuple):
    hint: str | None
    fix: str | None = None  # Replaces the expression.


def for_conversion(module: Module, node: tree.Expression, found: Type, wanted: Type) -> Advice:
    text = _quoted(module, node)
    if found is not JSON or not text or not isinstance(node, _NEEDS_NO_PARENTHESES):
        return Advice(habits.conversion_advice(found, wanted))
    if size := _size_meant(module, node):
        return Advice(size)
    cast = f"{text} as {wanted}"
    if wanted is BOOLEAN:
        return Advice(f"Compare it, as in `{text} != null`, or check it with a cast: `{cast}`.")
    return Advice(f"Check it with a cast: `{cast}`.", cast)


def for_operands(module: Module, node: tree.Node, sign: str, left: Type, right: Type) -> Advice:
    """`node` is a `Binary`, or an `Assignment` such as `+=`."""
    if isinstance(node, tree.Binary) and sign == "+" and STRING in (left, right):
        template = _as_template(module, node)
        if template:
            return Advice(f"`+` joins only two strings. Use a template: {template}.", template)
    other = right if left is JSON else left
    if JSON in (left, right) and other in SCALARS and sign not in ("&&", "||"):
        hint = _cast_of_operand(module, node, sign, other, is_left=left is JSON)
        if hint:
            return Advice(hint)
    return Advice(habits.operand_advice(sign, left, right))


def _cast_of_operand(
    module: Module, node: tree.Node, sign: str, wanted: Type, *, is_left: bool
) -> str | None:
    assert isinstance(node, tree.Binary | tree.Assignment)
    sides = (node.head, node.right) if isinstance(node, tree.Binary) else (node.target, node.value)
    operand = sides[0 if is_left else 1]
    text = _quoted(module, operand)
    if not text:
        return None
    cast = f"({text} as {wanted})"
    if isinstance(node, tree.Assignment) and is_left:
        cast = f"{text} = {cast} {sign[:-1]} {_quoted(module, node.value) or '…'}"
    return _size_meant(module, operand) or f"Check the json value with a cast: `{cast}`."


def _size_meant(module: Module, node: tree.Expression) -> str | None:
    if isinstance(node, tree.Member) and node.name.text in ("length", "size"):
        holder = _quoted(module, node.head)
        return f"That reads a key named `{node.name.text}`. To count, write `{holder}.size()`."
    return None


def _as_template(module: Module, node: tree.Binary) -> str | None:
    if not _quoted(module, node):
        return None
    parts, first = [node.right], node.head
    while isinstance(first, tree.Binary) and module.types.get(first) is STRING:
        parts.append(first.right)
        first = first.head
    return f"`{''.join(_template_text(module, each) for each in [first, *reversed(parts)])}`"


def _template_text(module: Module, node: tree.Expression) -> str:
    if isinstance(node, tree.Literal) and isinstance(node.value, str):
        text = node.value.replace("\n", "\\n")
        if text.isprintable() and not any(each in node.value for each in "\\`{"):
            return text
    return f"${{{_quoted(module, tree.ungroup(node))}}}"


def _quoted(module: Module, node: Spanned) -> str:
    """Its source, or nothing if that is too long to repeat."""
    if node.end - node.start > _LONGEST_QUOTE:
        return ""
    text = module.file.source.text[node.start : node.end]
    return text if text.isprintable() else ""
