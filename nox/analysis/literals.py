"""Array and object literals, which take their type from their context when they have one."""

from __future__ import annotations

from itertools import islice
from typing import TYPE_CHECKING

from nox.analysis import operators, problems
from nox.analysis.model import definition_of
from nox.library.types import (
    INT,
    JSON,
    NULL,
    UNKNOWN,
    ArrayType,
    MapType,
    StructType,
    Type,
    Value,
    with_article,
)
from nox.library.values.numbers import int_of_key
from nox.syntax import tree
from nox.syntax.diagnostics import Problem

if TYPE_CHECKING:
    from nox.analysis.expressions import Expressions

_MOST_FIELDS_NAMED = 8


def can_be_array(wanted: Type) -> bool:
    return isinstance(wanted, ArrayType) or wanted is JSON or wanted is UNKNOWN


def can_be_object(wanted: Type) -> bool:
    return isinstance(wanted, StructType | MapType) or wanted is JSON or wanted is UNKNOWN


def can_be(node: tree.Expression, wanted: Type) -> bool:
    """Whether this is an array or an object literal, of a kind to suit the type."""
    node = tree.ungroup(node)
    if isinstance(node, tree.ArrayLiteral):
        return can_be_array(wanted)
    return isinstance(node, tree.ObjectLiteral) and can_be_object(wanted)


def expect_array(expressions: Expressions, node: tree.ArrayLiteral, wanted: Type) -> None:
    element = wanted.element if isinstance(wanted, ArrayType) else wanted
    for each in node.elements:
        expressions.expect(each, element)


def infer_array(expressions: Expressions, node: tree.ArrayLiteral, *, may_mix: bool) -> Type:
    """With `may_mix`, elements that have no type in common are json."""
    element = unify(expressions, node.elements, may_mix=may_mix) if node.elements else JSON
    return UNKNOWN if element is UNKNOWN else (JSON if element is NULL else element).array


def unify(expressions: Expressions, nodes: list[tree.Expression], *, may_mix: bool = False) -> Type:
    """The one type of several values that have no context."""
    found = {node: expressions.value(node) for node in nodes if not is_empty_array(node)}
    return unify_found(expressions, nodes, found, may_mix=may_mix)


def unify_found(
    expressions: Expressions,
    nodes: list[tree.Expression],
    found: dict[tree.Expression, Type],
    *,
    may_mix: bool = False,
) -> Type:
    """`found` lacks the empty arrays, which say nothing of their type and take the others'."""
    found = found or {nodes[0]: expressions.value(nodes[0])}
    if UNKNOWN in found.values():
        return UNKNOWN
    common = next(iter(found.values()))
    for node, each in found.items():
        widened = operators.common_type(common, each) or (JSON if may_mix else None)
        if widened is None:
            facts = {"found": with_article(each), "earlier": with_article(common)}
            expressions.scope.report(problems.MIXED_TYPES, node, hint=None, fix=None, **facts)
            return UNKNOWN
        common = widened
    if common is NULL and len(found) < len(nodes):
        common = JSON.array
    for node in nodes:
        if node in found:
            expressions.convert(node, found[node], common)
        else:
            expressions.expect(node, common)
    return common


def is_empty_array(node: tree.Expression) -> bool:
    return isinstance(node, tree.ArrayLiteral) and not node.elements


def expect_object(expressions: Expressions, node: tree.ObjectLiteral, wanted: Type) -> None:
    scope = expressions.scope
    fields = definition_of(wanted).fields if isinstance(wanted, StructType) else None
    is_certain = not may_have_lost_fields(wanted)
    given = {entry.key.text for entry in node.entries}
    seen: set[str] = set()
    for entry in node.entries:
        key, value_type = entry.key, wanted
        if key.text in seen:
            scope.report(problems.REPEATED_KEY, key, name=key.text)
        seen.add(key.text)
        if isinstance(wanted, MapType):
            value_type = wanted.value
            if wanted.key is INT and int_of_key(key.text) is None:
                hint = "Write the key as a number: `{ 1: value }`."
                scope.report(problems.MISMATCH, key, hint=hint, wanted="an int", found="a string")
        elif fields is not None and key.text in fields:
            scope.module.symbols[key] = fields[key.text]
            value_type = fields[key.text].type
            expressions.check_choices(entry.value, wanted, key.text)
        elif fields is not None:
            if is_certain:
                unused = (name for name in fields if name not in given)
                problem = problems.EXTRA_FIELD
                if not _is_scripts_own(wanted):
                    advice = "It may be given {known}." if fields.keys() - given else "Remove it."
                    problem = Problem(problem.code, problem.message, advice)
                scope.unknown(problem, key, unused, type=wanted)
            # A misspelled field would otherwise be reported as missing too.
            is_certain, value_type = False, UNKNOWN
        expressions.expect(entry.value, value_type)
    if isinstance(wanted, StructType) and is_certain:
        _require_fields(expressions, node, wanted, given)


def _require_fields(
    expressions: Expressions, node: tree.ObjectLiteral, struct: StructType, given: set[str]
) -> None:
    excused = struct.optional or struct.defaults
    is_short = sum(name not in excused for name in given) < len(struct.fields) - len(excused)
    if is_short and expressions.scope.would_report(node):
        missing = (name for name in struct.required if name not in given)
        listed = ", ".join(f"`{name}`" for name in islice(missing, _MOST_FIELDS_NAMED))
        hint = None if _is_scripts_own(struct) else "Give a value to each that is not optional."
        facts = {"type": struct, "fields": listed}
        expressions.scope.report(problems.MISSING_FIELDS, node, hint=hint, fix=None, **facts)


def _is_scripts_own(type_: Type) -> bool:
    """Advice to change any other type cannot be followed."""
    return isinstance(type_, StructType) and isinstance(
        definition_of(type_).declaration, tree.Struct
    )


def may_have_lost_fields(type_: Type) -> bool:
    """Whether a syntax error in a struct makes its list of fields uncertain."""
    declaration = definition_of(type_).declaration if isinstance(type_, StructType) else None
    return isinstance(declaration, tree.Struct) and declaration.has_syntax_error


def constant(node: tree.Expression, others: list[tree.Expression]) -> Value:
    """The value of a literal. Any parts that are no literals are added to `others`."""
    match node := tree.ungroup(node):
        case tree.Literal():
            return node.value
        case tree.Template(parts=[] | [tree.Literal(value=str())]):
            return constant(node.parts[0], others) if node.parts else ""
        case tree.ArrayLiteral():
            return [constant(each, others) for each in node.elements]
        case tree.ObjectLiteral():
            return {each.key.text: constant(each.value, others) for each in node.entries}
    others.append(node)
    return None
