"""Code for templates, arrays and objects.

A long one is built a batch at a time, so that its size is not bound by the number of registers.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from nox.bytecode import opcodes as op
from nox.bytecode.assembler import Mark
from nox.bytecode.opcodes import Operand
from nox.library.namespaces.intrinsics import INTRINSICS
from nox.library.types import JSON, SCALARS, STRING, VOID, StructType
from nox.syntax import tree

if TYPE_CHECKING:
    from nox.bytecode.expressions import Expressions

BATCH = 64


def template(expressions: Expressions, node: tree.Template, into: Operand | None) -> Operand:
    assembler = expressions.assembler
    mark = assembler.mark()
    pieces: list[Operand] = []
    for part in node.parts:
        if len(pieces) == BATCH:
            pieces = [assembler.produce(node, mark, None, STRING, op.SJOIN, tuple(pieces))]
        before = assembler.mark()
        piece = expressions.value(part)
        if expressions.type_of(part).plain not in SCALARS and len(node.parts) > 1:
            # A container is printed at once, since a later part may change it.
            piece = assembler.produce(part, before, None, STRING, op.SJOIN, (piece,))
        pieces.append(piece)
    return assembler.produce(node, mark, into, STRING, op.SJOIN, tuple(pieces))


def array(
    expressions: Expressions,
    node: tree.Node,
    elements: list[tree.Expression],
    mark: Mark,
    into: Operand | None,
    leading: Sequence[Operand] = (),
) -> Operand:
    assembler = expressions.assembler
    first = (*leading, *[expressions.value(element) for element in elements[:BATCH]])
    if len(elements) <= BATCH:
        return assembler.produce(node, mark, into, JSON, op.ANEW, first)
    result = assembler.produce(node, mark, None, JSON, op.ANEW, first)
    filling = assembler.mark()
    for start in range(BATCH, len(elements), BATCH):
        values = [expressions.value(element) for element in elements[start : start + BATCH]]
        assembler.emit(node, op.AFILL, result, tuple(values))
        assembler.release(filling)
    return assembler.produce(node, mark, into, JSON, op.MOV, result)


def object_(expressions: Expressions, node: tree.ObjectLiteral, into: Operand | None) -> Operand:
    assembler = expressions.assembler
    mark = assembler.mark()
    first, rest = node.entries[:BATCH], node.entries[BATCH:]
    keys = tuple(expressions.numbering.key(entry.key.text) for entry in first)
    values = tuple([expressions.value(entry.value) for entry in first])
    struct = expressions.module.types[node]
    is_short = isinstance(struct, StructType) and len(node.entries) < len(struct.fields)
    if not rest and not is_short:
        return assembler.produce(node, mark, into, JSON, op.HNEW, keys, values)
    result = assembler.produce(node, mark, None, JSON, op.HNEW, keys, values)
    filling = assembler.mark()
    for entry in rest:
        assembler.emit(entry, op.HMOD, result, entry.key.text, expressions.value(entry.value))
        assembler.release(filling)
    if is_short:
        complete, named = INTRINSICS.functions["complete"], assembler.constant(struct, JSON, node)
        assembler.call(node, filling, None, VOID, complete, result, named)
    return assembler.produce(node, mark, into, JSON, op.MOV, result)
