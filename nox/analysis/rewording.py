"""Advice in the script's own words: a mistaken expression, written again so that it checks."""

from typing import NamedTuple

from nox.analysis import habits
from nox.analysis.model import Module
from nox.library.types import BOOLEAN, JSON, SCALARS, STRING, Type
from nox.syntax import tree
from nox.syntax.source import Spanned

_LONGEST_QUOTE = 80
_LONGEST_FIX = 2_000
_IN_TEMPLATE = {"\\": "\\\\", "`": "\\`", "${": "\\${", "\n": "\\n", "\t": "\\t"}
_NEEDS_NO_PARENTHESES = (
    tree.Name | tree.Member | tree.Index | tree.Call | tree.MethodCall | tree.Rejoin
)


class Advice(NamedTuple):
    hint: str | None
    fix: str | None = None  # Replaces the expression.


def for_conversion(module: Module, node: tree.Expression, found: Type, wanted: Type) -> Advice:
    text = _quoted(module, node)
    if found is JSON and text and isinstance(node, tree.Binary) and node.operator == "??":
        return Advice(f"Check it with a cast: `({text}) as {wanted}`.", f"({text}) as {wanted}")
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
        template = _as_template(module, node) if node.end - node.start < _LONGEST_FIX else None
        if template and _quoted(module, node):
            return Advice(f"`+` joins only two strings. Use a template: {template}.", template)
        return Advice(habits.operand_advice(sign, left, right), template)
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
        if isinstance(operand, tree.Index):
            return f"Check the json value with a cast: `{cast}`. {habits.TALLY}"
    return _size_meant(module, operand) or f"Check the json value with a cast: `{cast}`."


def _size_meant(module: Module, node: tree.Expression) -> str | None:
    if isinstance(node, tree.Member) and node.name.text in ("length", "size"):
        holder = _quoted(module, node.head)
        return f"That reads a key named `{node.name.text}`. To count, write `{holder}.size()`."
    return None


def whole_sum(part: tree.Binary, chain: tree.Expression) -> tree.Binary:
    """The run of `+` that continues `part`, which is a link of `chain`."""
    _, links = tree.unchain(chain)
    for link in links[links.index(part) :]:
        if not isinstance(link, tree.Binary) or link.operator != "+":
            break
        part = link
    return part


def _as_template(module: Module, whole: tree.Binary) -> str:
    """What is added up before any text stays a sum."""
    sums = [whole]
    while isinstance(head := sums[-1].head, tree.Binary) and head.operator == "+":
        sums.append(head)
    while STRING not in (module.types.get(sums[-1].head), module.types.get(sums[-1].right)):
        sums.pop()
    operands = [sums[-1].head, *(each.right for each in reversed(sums))]
    return f"`{''.join(_piece(module, tree.ungroup(each)) for each in operands)}`"


def _piece(module: Module, node: tree.Expression) -> str:
    if isinstance(node, tree.Literal) and isinstance(node.value, str):
        text = node.value
        for special, escaped in _IN_TEMPLATE.items():
            text = text.replace(special, escaped)
        if text.isprintable():  # A `$` at its end could join a `{` that follows.
            return text[:-1] + "\\$" if text.endswith("$") else text
    return "${" + module.file.source.text[node.start : node.end] + "}"


def _quoted(module: Module, node: Spanned) -> str:
    """Its source, or nothing if that is too long to repeat."""
    if node.end - node.start > _LONGEST_QUOTE:
        return ""
    text = module.file.source.text[node.start : node.end]
    return text if text.isprintable() else ""
