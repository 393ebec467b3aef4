"""Code for `??`, `?.` and the conversions of values that may be null."""

from __future__ import annotations

from typing import TYPE_CHECKING

from nox.bytecode import opcodes as op
from nox.bytecode.assembler import NO_VALUE, Assembler, Label, Mark
from nox.bytecode.opcodes import Operand
from nox.library.namespaces.intrinsics import INTRINSICS
from nox.library.types import DOUBLE, JSON, NULL, VOID, Type, needs_conversion
from nox.syntax import tree

if TYPE_CHECKING:
    from nox.bytecode.expressions import Expressions


def converted(
    assembler: Assembler,
    node: tree.Node,
    mark: Mark,
    into: Operand | None,
    value: Operand,
    found: Type,
    wanted: Type,
) -> Operand:
    """A value as another type that accepts it. It uses up the registers taken since `mark`."""
    if found is JSON and wanted is JSON.array:
        return assembler.call(node, mark, into, wanted, INTRINSICS.functions["elements"], value)
    if not needs_conversion(found, wanted):
        return assembler.produce(node, mark, into, wanted, op.MOV, value)
    if not wanted.is_primitive and not found.is_primitive:
        return assembler.produce(node, mark, into, wanted, op.CAST, value, wanted)
    if found.plain is wanted:
        return assembler.produce(node, mark, into, wanted, op.UNBOX, value, wanted)
    if not found.is_primitive:
        value = assembler.produce(node, mark, None, found.plain, op.UNBOX, value, found.plain)
    if wanted.is_primitive:
        return assembler.produce(node, mark, into, DOUBLE, op.I2D, value)
    value = assembler.produce(node, mark, None, DOUBLE, op.I2D, value)
    return assembler.produce(node, mark, into, wanted, op.MOV, value)


def fallback(
    expressions: Expressions, node: tree.Binary, left: Operand, mark: Mark, into: Operand | None
) -> Operand:
    assembler = expressions.assembler
    found, wanted = expressions.type_of(node.head), expressions.module.types[node]
    if found.is_primitive:
        return converted(assembler, node, mark, into, left, found, wanted)
    end = Label()
    if wanted.is_primitive or needs_conversion(found, wanted):
        otherwise, result = Label(), assembler.take(wanted)
        assembler.emit(node, op.JNULL, left, otherwise)
        converted(assembler, node, assembler.mark(), result, left, found, wanted)
        assembler.emit(node, op.JMP, end)
        assembler.place(otherwise)
    else:
        result = assembler.produce(node, mark, None, wanted, op.MOV, left)
        assembler.emit(node, op.JSOME, result, end)
    expressions.value(node.right, result)
    assembler.place(end)
    return assembler.produce(node, mark, into, wanted, op.MOV, result)


def tested(
    expressions: Expressions, node: tree.NullTest, head: Operand, mark: Mark, skip: Label
) -> Operand:
    """Go to `skip` if the head is null."""
    assembler, found = expressions.assembler, expressions.type_of(node.head)
    if not found.is_primitive:
        assembler.emit(node, op.JNULL, head, skip)
    if found is found.plain:
        return head
    return converted(assembler, node, mark, None, head, found, found.plain)


def rejoined(
    expressions: Expressions, node: tree.Rejoin, value: Operand, mark: Mark, skip: Label
) -> Operand:
    assembler, type_ = expressions.assembler, expressions.module.types[node]
    if type_ is VOID:
        assembler.place(skip)
        return NO_VALUE
    end, result = Label(), assembler.produce(node, mark, None, type_, op.MOV, value)
    assembler.emit(node, op.JMP, end)
    assembler.place(skip)
    after = assembler.mark()
    assembler.produce(node, after, result, type_, op.MOV, assembler.constant(None, NULL, node))
    assembler.place(end)
    return result


def cast_unless_null(
    assembler: Assembler, node: tree.Cast, value: Operand, mark: Mark, wanted: Type
) -> Operand:
    end, result = Label(), assembler.produce(node, mark, None, wanted, op.MOV, value)
    assembler.emit(node, op.JNULL, result, end)
    assembler.emit(node, op.CAST, result, result, wanted)
    assembler.place(end)
    return result
