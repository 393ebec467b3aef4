"""Calls and returns."""

from nox.bytecode import opcodes as op
from nox.bytecode.opcodes import Operand
from nox.jit.flow import always_leaves
from nox.jit.translation.library import INLINED
from nox.jit.translation.table import translates
from nox.jit.writer import INDENT, LEAVE, Expr, Writer
from nox.library.registry import LibraryFunction
from nox.vm.frames import SMALL_WINDOW


@translates(op.CALL)
def call(out: Writer, a: Operand | None, function: int, arguments: tuple[Operand, ...]) -> None:
    callee = out.program.functions[function]
    out.is_costly = True
    if callee.primitives + callee.references > SMALL_WINDOW:  # Its frame must be charged for.
        out.statement("leave()")
        return
    values = [*map(str, out.take(*arguments))]
    values += ["absent"] * (len(callee.parameters) - len(values))
    out.statement(f"{f'{a} = ' if a else ''}f{function}({', '.join([*values, 'stack[0]'])})")


@translates(op.RET)
def return_to_caller(out: Writer, a: Operand) -> None:
    out.statement(f"return {out.take(a)[0]}")


@translates(op.RESULT, op.YIELD, op.THROW, op.KILL)
def leave(out: Writer, *_: object) -> None:
    out.statement(LEAVE)


@translates(op.SCALL)
def call_library(
    out: Writer, a: Operand | None, function: LibraryFunction, arguments: tuple[Operand, ...]
) -> None:
    if always_leaves(out.instruction):
        leave(out)
    elif (inline := INLINED.get(function.full_name)) and not function.takes_added(len(arguments)):
        inline(out, a, *arguments)
    else:
        _call_library(out, a, function, out.settled(*arguments))


def _call_library(
    out: Writer, a: Operand | None, function: LibraryFunction, values: list[Expr]
) -> None:
    refusing = [values[index] for index, _ in function.null_checks(len(values))]
    tests = [
        f"{each} is None" for each in refusing if not each.is_constant or each.constant is None
    ]
    lines = [f"if {' or '.join(tests)}:", INDENT + LEAVE] if tests else []
    made = out.scratch() if function.effects or not a else a
    lines.append(f"{made} = {out.library_call(*values)}")
    if function.effects:
        lines += [f"if type({made}) is HostCall:", f"{INDENT}suspend_for({made})"]
        lines += [f"{a} = {made}", f"{made} = None"] if a else []
    out.statement(*lines)
