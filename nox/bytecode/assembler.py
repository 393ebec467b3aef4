"""Collects one function's instructions, registers, constants and source map.

Registers are handed out like a stack, so those in use are always the lowest. That is why one number
for each instruction can tell the machine which references are dead.
"""

from typing import TypeAlias

from nox.bytecode import opcodes as op
from nox.bytecode.code import FunctionCode, Handler, Instruction, LocalName, SourceMap
from nox.bytecode.opcodes import CONSTANTS, PRIMITIVES, REFERENCES, Kind, Opcode, Operand
from nox.library.registry import LibraryFunction
from nox.library.types import JSON, VOID, Type, Value
from nox.syntax import tree
from nox.syntax.source import Source, Span

NO_VALUE = Operand(CONSTANTS, -1)  # Of a void call, which the checker lets nothing use.
_LONGEST_HEAD = 60
_JUMPS = frozenset(each for each in op.OPCODES.values() if Kind.TARGET in each.kinds)


class Label:
    pc = -1


Mark: TypeAlias = tuple[int, int]  # How many primitive and reference registers are in use.


class Assembler:
    def __init__(self, source: Source) -> None:
        self.instructions: list[Instruction] = []
        self.handlers: list[Handler] = []
        self.lambdas: list[range] = []
        self.map = SourceMap(source, [], [], [], {}, [], {}, self.lambdas)
        self._constants: list[Value] = []
        self._constant_numbers: dict[tuple[type, object], int] = {}
        self._primitives = self._references = 0
        self._all_primitives: list[Operand] = []
        self._all_references: list[Operand] = []

    @property
    def pc(self) -> int:
        return len(self.instructions)

    def mark(self) -> Mark:
        return self._primitives, self._references

    def release(self, mark: Mark) -> None:
        self._primitives, self._references = mark

    def take(self, type_: Type) -> Operand:
        """A free register for a value of this type."""
        if type_.is_primitive:
            self._primitives += 1
            if self._primitives > len(self._all_primitives):
                self._all_primitives.append(Operand(PRIMITIVES, self._primitives - 1))
            return self._all_primitives[self._primitives - 1]
        self._references += 1
        if self._references > len(self._all_references):
            self._all_references.append(Operand(REFERENCES, self._references - 1))
        return self._all_references[self._references - 1]

    def constant(self, value: Value, type_: Type, node: tree.Node) -> Operand:
        # 0.0 equals -0.0 and 1 equals true, but none of them can stand for another.
        key = (type(value), repr(value) if type(value) is float else value)
        number = self._constant_numbers.setdefault(key, len(self._constants))
        if number == len(self._constants):
            self._constants.append(value)
        operand = Operand(CONSTANTS, number)
        if number < op.DIRECT_CONSTANTS:
            return operand
        return self.produce(node, self.mark(), None, type_, op.LDC, operand)

    def emit(self, node: tree.Node, opcode: Opcode, *operands: object) -> None:
        self.instructions.append((opcode, *operands))
        self.map.spans.append(self._span(node))
        self.map.live_references.append(self._references)

    def produce(
        self,
        node: tree.Node,
        mark: Mark,
        into: Operand | None,
        type_: Type,
        opcode: Opcode,
        *operands: object,
    ) -> Operand:
        """Emit an instruction that gives a value, and uses up the registers taken since `mark`."""
        live = self._references
        self._primitives, self._references = mark
        result = into or self.take(type_)
        if opcode is not op.MOV or operands[0] != result:
            self.emit(node, opcode, result, *operands)
            self.map.live_references[-1] = live
        return result

    def call(
        self,
        node: tree.Node,
        mark: Mark,
        into: Operand | None,
        type_: Type,
        function: LibraryFunction,
        *arguments: Operand,
    ) -> Operand:
        """As `produce`, for a call of the library whose result has this type."""
        if function.takes_type:
            arguments += (self.constant(type_, JSON, node),)
        if type_ is VOID:
            self.emit(node, op.SCALL, None, function, arguments)
            return NO_VALUE
        return self.produce(node, mark, into, type_, op.SCALL, function, arguments)

    def allow_pause(self, node: tree.Node) -> None:
        """Let a debugger stop before the next instruction, and show `node` as where it is."""
        self.map.pauses[self.pc] = Span(node.start, node.end)

    def place(self, label: Label) -> None:
        label.pc = self.pc

    def name_register(self, name: str, type_: Type, register: Operand, since: int) -> None:
        self.map.locals.append(LocalName(name, type_, register, range(since, self.pc)))

    def finish(
        self, name: str, parameters: list[Operand], required: int, result: Type | None = None
    ) -> FunctionCode:
        return FunctionCode(
            name,
            parameters,
            required,
            len(self._all_primitives),
            len(self._all_references),
            self._constants,
            [_with_targets(instruction) for instruction in self.instructions],
            self.handlers,
            self.map,
            result,
        )

    def _span(self, node: tree.Node) -> Span:
        """A link of a long chain is shown from its own operator, which may be on another line."""
        if isinstance(node, tree.Chained):
            is_long = node.pivot - node.start > _LONGEST_HEAD
            if is_long or self.map.source.has_line_end(node.start, node.pivot):
                return Span(node.pivot, node.end)
        return Span(node.start, node.end)


def _with_targets(instruction: Instruction) -> Instruction:
    if instruction[0] not in _JUMPS:
        return instruction
    return tuple([part.pc if type(part) is Label else part for part in instruction])
