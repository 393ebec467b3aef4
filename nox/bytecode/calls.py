"""Code for calls, of the program's own functions and of the library's."""

from __future__ import annotations

from typing import TYPE_CHECKING

from nox.analysis.model import Function, ResolvedCall
from nox.bytecode import literals
from nox.bytecode import opcodes as op
from nox.bytecode.assembler import NO_VALUE, Mark
from nox.bytecode.opcodes import Operand
from nox.library.namespaces.intrinsics import INTRINSICS
from nox.library.registry import LibraryFunction
from nox.library.types import JSON, SCALARS, VOID

if TYPE_CHECKING:
    from nox.bytecode.expressions import Expressions


def result_of(
    expressions: Expressions,
    call: ResolvedCall,
    receiver: Operand | None,
    mark: Mark,
    into: Operand | None,
) -> Operand:
    target, node, result_type = call.target, call.node, expressions.module.types[call.node]
    if isinstance(target, LibraryFunction):
        arguments = _library_arguments(expressions, call, target, receiver)
        if call.is_put_off:
            return _kept_arguments(expressions, call, arguments, mark)
        return expressions.assembler.call(node, mark, into, result_type, target, *arguments)
    operands = (
        expressions.numbering.functions[target],
        _own_arguments(expressions, call, target, receiver, mark),
    )
    if result_type is VOID:
        expressions.assembler.emit(node, op.CALL, None, *operands)
        return NO_VALUE
    return expressions.assembler.produce(node, mark, into, result_type, op.CALL, *operands)


def _kept_arguments(
    expressions: Expressions,
    call: ResolvedCall,
    arguments: list[Operand],
    mark: Mark,
) -> Operand:
    """An array of them as they are now, whatever the script changes before the call is made."""
    assembler, node = expressions.assembler, call.node
    kept = assembler.produce(node, mark, None, JSON, op.ANEW, tuple(arguments))
    if all(expressions.type_of(each).plain in SCALARS for each in call.arguments):
        return kept
    return assembler.call(node, mark, None, JSON, INTRINSICS.functions["deepCopy"], kept)


def _library_arguments(
    expressions: Expressions,
    call: ResolvedCall,
    function: LibraryFunction,
    receiver: Operand | None,
) -> list[Operand]:
    """Every argument that the implementation takes, but for its context and its type."""
    assembler, node = expressions.assembler, call.node
    values = [receiver] if receiver else []
    values += [expressions.value(argument) for argument in call.arguments[len(values) :]]
    for parameter in function.parameters[len(node.arguments) :]:
        if parameter.is_added:
            break
        if parameter.default == {}:  # A constant would be shared between runs.
            values.append(assembler.produce(node, assembler.mark(), None, JSON, op.HNEW, (), ()))
        else:
            values.append(assembler.constant(parameter.default, parameter.type, node))
    if call.lambda_:
        from nox.bytecode.lambdas import with_gathered

        return with_gathered(expressions, call, function, values)
    return values


def _own_arguments(
    expressions: Expressions,
    call: ResolvedCall,
    function: Function,
    receiver: Operand | None,
    mark: Mark,
) -> tuple[Operand, ...]:
    """Only those given: the function itself supplies its defaults."""
    fixed = len(function.parameters) - 1 if call.packs_variadic else len(call.arguments)
    values = [receiver] if receiver else []
    values += [expressions.value(argument) for argument in call.arguments[len(values) : fixed]]
    if len(call.arguments) > fixed:
        # A receiver that is itself one of the variadic values starts their array.
        start = mark if fixed == 0 else expressions.assembler.mark()
        rest = call.arguments[len(values) :]
        values[fixed:] = [literals.array(expressions, call.node, rest, start, None, values[fixed:])]
    return tuple(values)
