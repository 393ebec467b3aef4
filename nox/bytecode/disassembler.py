"""Bytecode as text for people, annotated with its source lines, variables and constants."""

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from nox.bytecode.code import FunctionCode, Instruction, LocalName, ProgramCode
from nox.bytecode.opcodes import CONSTANTS, Kind, Operand
from nox.library.registry import LibraryFunction
from nox.library.types import Type
from nox.library.values.numbers import double_text
from nox.syntax.diagnostics import shorten
from nox.syntax.visible import visible

_LONGEST_CONSTANT = 40
_LONGEST_LINE = 100


def disassemble(program: ProgramCode) -> str:
    lines = [f"global g{n}  {each.type} {each.name}" for n, each in enumerate(program.globals)]
    for function in program.functions:
        lines += ["", *_function_lines(program, function)]
    return "\n".join(map(visible, lines)).strip() + "\n"


def _function_lines(program: ProgramCode, function: FunctionCode) -> Iterator[str]:
    source = function.map.source
    yield f"function {function.name}  ({source.name})"
    yield f"  registers: {function.primitives} primitive, {function.references} reference"
    for local in sorted(function.map.locals, key=lambda each: each.live.start):
        yield f"  {local.register!s:<4} {local.type} {local.name}, live {_range(local.live)}"
    shown_line = 0
    for pc, text in enumerate(instruction_texts(program, function)):
        line = function.map.location(pc).line
        if line != shown_line:
            yield f"  ; {line}: {shorten(source.line(line).strip(), _LONGEST_LINE)}"
            shown_line = line
        yield f"  {pc:04}  {text}"
    for handler in function.handlers:
        yield (
            f"  catch {handler.error} over {_range(handler.covered)}"
            f" -> {handler.body.start:04}, message in {handler.register}"
        )


def instruction_texts(program: ProgramCode, function: FunctionCode) -> Iterator[str]:
    """One line for each instruction, such as `IADD     p0(total), p0(total), 1`."""
    starting: defaultdict[int, list[LocalName]] = defaultdict(list)
    for local in function.map.locals:
        starting[local.live.start].append(local)
    latest: dict[Operand, LocalName] = {}
    for pc, instruction in enumerate(function.instructions):
        latest.update((local.register, local) for local in starting[pc])
        yield _Spelling(program, function, latest, pc).instruction(instruction)


class _Spelling:
    def __init__(
        self,
        program: ProgramCode,
        function: FunctionCode,
        locals_: dict[Operand, LocalName],
        pc: int,
    ) -> None:
        self.program = program
        self.function = function
        self.locals = locals_
        self.pc = pc

    def instruction(self, instruction: Instruction) -> str:
        opcode, *operands = instruction
        return f"{opcode.name:<8} {', '.join(map(self._operand, opcode.kinds, operands))}".rstrip()

    def _operand(self, kind: Kind, operand: Any) -> str:
        match kind:
            case Kind.VALUES:
                return f"({', '.join(map(self._value, operand))})"
            case Kind.KEYS:
                return f"({', '.join(map(_constant, operand))})"
            case Kind.TARGET:
                return f"-> {operand:04}"
            case Kind.GLOBAL:
                return f"g{operand}({_short(self.program.globals[operand].name)})"
            case Kind.FUNCTION:
                return _short(self.program.functions[operand].name)
            case Kind.LIBRARY:
                return str(operand.full_name)
            case Kind.TYPE | Kind.KEY:
                return _constant(operand)
        return "_" if operand is None else self._value(operand)

    def _value(self, operand: Operand) -> str:
        if operand.bank == CONSTANTS:
            return _constant(self.function.constants[operand.number])
        local = self.locals.get(operand)
        return (
            f"{operand}({_short(local.name)})" if local and self.pc in local.live else str(operand)
        )


def _constant(value: object) -> str:
    if isinstance(value, Type):
        return _short(value.name)
    if isinstance(value, LibraryFunction):
        return _short(value.full_name)
    if isinstance(value, float):
        return double_text(value)
    return json.dumps(_short(value) if isinstance(value, str) else value, ensure_ascii=False)


def _short(text: str) -> str:
    return shorten(text, _LONGEST_CONSTANT)


def _range(instructions: range) -> str:
    return f"{instructions.start:04}-{instructions.stop - 1:04}" if instructions else "nothing"
