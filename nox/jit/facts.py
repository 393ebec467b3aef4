"""What is known of each register at the start of each block.

It holds for every run of the function in either tier, handlers included, so compiled code can rely
on it wherever it is entered.
"""

from collections import Counter
from heapq import heappop, heappush
from types import NoneType
from typing import NamedTuple, TypeAlias

from nox.bytecode import opcodes as op
from nox.bytecode.code import Instruction, ProgramCode
from nox.bytecode.liveness import NEXTS, successors, writes
from nox.bytecode.opcodes import CONSTANTS, Operand
from nox.jit import ranges
from nox.jit.flow import Block, Flow, Unsupported
from nox.jit.ranges import ANY_INT, LENGTH, Range
from nox.library.registry import Effect, LibraryFunction
from nox.library.types import INT, Type, Value


class Ascii(NamedTuple):
    """A string that is not null, and has only such characters."""

    longest: int


# If it is only a class, a string or a container may also be null.
Fact: TypeAlias = Range | Ascii | type | None
Known: TypeAlias = dict[Operand, Fact]

_CHANGES_BEFORE_WIDENING = 2
_MOST_WORK = 300_000  # Instructions visited, and facts compared.
_LONGEST_NUMBER = 24
_GIVEN_BY: dict[op.Opcode, Fact] = {
    **dict.fromkeys((op.DADD, op.DSUB, op.DMUL, op.DDIV, op.DMOD, op.DNEG, op.I2D), float),
    **dict.fromkeys((op.NOT, op.ILT, op.ILE, op.IEQ, op.DLT, op.DLE, op.DEQ), bool),
    **dict.fromkeys((op.SLT, op.SLE, op.SEQ, op.VEQ), bool),
    op.ANEW: list,
    op.HNEW: dict,
}
_NO_WIDER_THAN_RECEIVER = frozenset(
    {"int.toString", *(f"string.{name}" for name in ("substring", "charAt", "upper", "lower"))}
)
_LIBRARY_RANGES = {
    "array.length": LENGTH,
    "string.length": LENGTH,
    "json.size": LENGTH,
    "array.indexOf": Range(-1, LENGTH.high),
    "string.indexOf": Range(-1, LENGTH.high),
}


def of_type(type_: Type | None) -> Fact:
    return ANY_INT if type_ is INT else type_.held_as if type_ else None


def of_value(value: Value) -> Fact:
    if type(value) is str and value.isascii():
        return Ascii(len(value))
    return ranges.exactly(value) if type(value) is int else type(value)


def is_string(fact: Fact) -> bool:
    return fact is str or isinstance(fact, Ascii)


def of_joined(parts: list[Fact]) -> Fact:
    longest = 0
    for part in parts:
        if not (isinstance(part, Ascii | Range) or part in (float, bool)):
            return str
        longest += part.longest if isinstance(part, Ascii) else _LONGEST_NUMBER
    return Ascii(min(longest, LENGTH.high))


def bounds(fact: Fact) -> Range:
    """Of a register that holds an int."""
    return fact if isinstance(fact, Range) else ANY_INT


class Facts:
    def __init__(self, program: ProgramCode, flow: Flow) -> None:
        code = self._code = flow.code
        self._program = program
        self._flow = flow
        parameters = {each.register: each.type for each in code.map.locals_at(0)}
        self.at: dict[int, Known] = {
            0: {each: of_type(parameters[each]) for each in code.parameters}
        }
        self._written_in = {
            test: {register for each in code.instructions[turn:end] for register in writes(each)}
            for turn, test, end in code.map.loops
        }
        self._changes: Counter[tuple[int, Operand]] = Counter()
        self._work = 0
        self._pending: list[tuple[float, int]] = [(0, 0)]
        # A loop's test stands after its body, but is best visited before it.
        self._turn_of = {test: turn - 0.5 for turn, test, _ in code.map.loops}
        while self._pending:
            self._visit(flow.blocks[heappop(self._pending)[1]])

    def of(self, operand: Operand, known: Known) -> Fact:
        if operand.bank == CONSTANTS:
            return of_value(self._code.constants[operand.number])
        return known.get(operand)

    def apply(self, instruction: Instruction, known: Known) -> None:
        """Change `known` to what holds once the instruction has succeeded."""
        opcode = instruction[0]
        result = self.result(instruction, known)
        if opcode is op.AGET or opcode is op.ASET:
            index = instruction[3 if opcode is op.AGET else 2]
            if index.bank != CONSTANTS:
                known[index] = ranges.overlap(bounds(known.get(index)), LENGTH)
        if opcode not in NEXTS:
            known.update(dict.fromkeys(writes(instruction), result))

    def result(self, instruction: Instruction, known: Known) -> Fact:
        opcode, *operands = instruction
        if opcode in ranges.EXACT:
            inputs = [bounds(self.of(operand, known)) for operand in operands[1:]]
            return ranges.wrapped(ranges.EXACT[opcode](*inputs))
        if opcode is op.MOV or opcode is op.LDC:
            return self.of(operands[1], known)
        if opcode in (op.SCONCAT, op.SAPPEND, op.SJOIN):
            parts = operands[1] if opcode is op.SJOIN else operands[-2:]
            return of_joined([self.of(part, known) for part in parts])
        if opcode is op.SNEXT:
            return Ascii(1) if isinstance(self.of(operands[1], known), Ascii) else str
        if opcode is op.GLOAD:
            return of_type(self._program.globals[operands[1]].type)
        if opcode is op.CALL:
            return of_type(self._program.functions[operands[1]].result)
        if opcode is op.SCALL:
            return self._library_result(operands[1], operands[2], known)
        if operands and isinstance(operands[-1], Type):
            return of_type(operands[-1])
        return _GIVEN_BY.get(opcode)

    def _library_result(
        self, function: LibraryFunction, arguments: tuple[Operand, ...], known: Known
    ) -> Fact:
        is_usual = Effect.HOST not in function.effects and not function.takes_added(len(arguments))
        if function.full_name in _NO_WIDER_THAN_RECEIVER and is_usual:
            same = of_joined([self.of(arguments[0], known)])
            return Ascii(1) if function.name == "charAt" and same is not str else same
        if function.takes_type and arguments[-1].bank == CONSTANTS:
            return of_type(self._code.constants[arguments[-1].number])
        is_plugin = Effect.HOST in function.effects
        return (not is_plugin and _LIBRARY_RANGES.get(function.full_name)) or of_type(
            function.result
        )

    def _visit(self, block: Block) -> None:
        known, code = self.at[block.start].copy(), self._code
        self._spend((block.stop - block.start) * (1 + len(code.handlers)))
        for pc in range(*block):
            for handler in code.handlers:
                if pc in handler.covered:
                    self._reach(handler.body.start, known | {handler.register: str})
            self.apply(code.instructions[pc], known)
        last = self._flow.last(block)
        for position, target in enumerate(successors(last, block.stop - 1)):
            self._reach(target, known | self._learned(last, known, is_taken=not position))

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > _MOST_WORK:
            raise Unsupported

    def _learned(self, jump: Instruction, known: Known, *, is_taken: bool) -> Known:
        opcode, *operands = jump
        if opcode in NEXTS:
            return {operands[0]: self.result(jump, known), operands[2]: LENGTH} if is_taken else {}
        if opcode not in (op.JLT, op.JLE, op.JEQ, op.JNE):
            return {}
        left, right = operands[:2]
        a, b = self.of(left, known), self.of(right, known)
        if not isinstance(a, Range) or not isinstance(b, Range):
            return {}
        if opcode is op.JEQ or opcode is op.JNE:
            if is_taken is (opcode is op.JEQ):
                a = b = ranges.overlap(a, b)
            else:
                a, b = ranges.unequal(a, b), ranges.unequal(b, a)
        elif is_taken:
            a, b = ranges.ordered(a, b, strictly=opcode is op.JLT)
        else:
            b, a = ranges.ordered(b, a, strictly=opcode is op.JLE)
        return {each: fact for each, fact in ((left, a), (right, b)) if each.bank != CONSTANTS}

    def _reach(self, target: int, arriving: Known) -> None:
        self._spend(len(arriving))
        has_changed = target not in self.at
        if has_changed:
            live = (each for each in arriving if self._flow.is_live_before(each, target))
            self.at[target] = {each: arriving[each] for each in live}
        known = self.at[target]
        for register, old in known.items():
            new = _either(old, arriving.get(register))
            if new != old:
                known[register], has_changed = self._damped(target, register, old, new), True
        entry = (self._turn_of.get(target, target), target)
        if has_changed and entry not in self._pending:
            heappush(self._pending, entry)

    def _damped(self, target: int, register: Operand, old: Fact, new: Fact) -> Fact:
        if register not in self._written_in.get(target, ()):
            return new
        self._changes[target, register] += 1
        is_restless = self._changes[target, register] > _CHANGES_BEFORE_WIDENING
        if is_restless and isinstance(old, Range) and isinstance(new, Range):
            return ranges.widened(old, new)
        return Ascii(LENGTH.high) if isinstance(new, Ascii) else new


def _either(one: Fact, other: Fact) -> Fact:
    if one is other:
        return one
    if isinstance(one, Range) and isinstance(other, Range):
        return ranges.union(one, other)
    if isinstance(one, Ascii) and isinstance(other, Ascii):
        return max(one, other)
    one, other = (str if is_string(each) else each for each in (one, other))
    if one is other:
        return one
    if NoneType in (one, other):
        nullable = other if one is NoneType else one
        return nullable if nullable in (str, list, dict) else None
    return None
