"""Writes the lines for a run of instructions.

An instruction without effects is kept as an expression, until the one that uses its result takes it
in. A line therefore stands for several instructions of which only the last can have an effect, and
leaving from it is going back to the first.

No text of the script is ever written: strings, types and library functions go by generated names.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

from nox.bytecode.code import Instruction, ProgramCode
from nox.bytecode.liveness import writes
from nox.bytecode.opcodes import CONSTANTS, REFERENCES, Operand
from nox.jit import ranges
from nox.jit.aliasing import Aliasing
from nox.jit.facts import Fact, Facts, Known, of_value
from nox.jit.flow import Flow
from nox.jit.listing import ExitPoint, Stretch, Walk
from nox.jit.ranges import Range
from nox.library.types import Value
from nox.syntax.tokens import INT_MAX, INT_MIN

Lines: TypeAlias = list[tuple[str, ExitPoint]]

INDENT = " "
LEAVE = "raise Leave"
SCRATCH = "<scratch>"  # Stands for every scratch name, until it is known how many there are.
_DEEPEST_EXPRESSION = 10
_WIDEST_UNWRAPPED = 2**200
_ONE_DIGIT = 2**30 - 1  # CPython compares ints up to this much faster than larger ones.
_UNKNOWN: Value = object()


class Expr(NamedTuple):
    text: str  # It needs no further brackets.
    fact: Fact
    depth: int = 0  # A name or a number, which can be written twice, has 0.
    constant: Value = _UNKNOWN

    @property
    def is_constant(self) -> bool:
        return self.constant is not _UNKNOWN

    def __str__(self) -> str:
        return self.text


class _Pending(NamedTuple):
    register: Operand
    value: Expr
    exit: ExitPoint


class Writer:
    def __init__(
        self, program: ProgramCode, flow: Flow, facts: Facts, aliasing: Aliasing, is_tight: bool
    ) -> None:
        self.program = program
        self.flow = flow
        self.code = flow.code
        self.facts = facts
        self.aliasing = aliasing
        self.is_tight = is_tight  # Whether the heap is watching young values.
        self.lines: Lines = []
        self.pc = self.credit = 0
        self.known: Known = {}
        self.walks: tuple[Walk, ...] = ()
        self.stretch: Stretch | None = None
        self.most_scratch = 1
        self.is_costly = False  # Whether anything written may take more than a moment.
        self._scratch = 0
        self._pending: list[_Pending] = []
        self._start = 0  # Of the instructions that the current one has taken in.
        self._depth = 0
        self._named: defaultdict[Operand, list[range]] = defaultdict(list)
        for local in self.code.map.locals:
            self._named[local.register].append(local.live)

    @property
    def instruction(self) -> Instruction:
        return self.code.instructions[self.pc]

    def move_to(self, pc: int) -> None:
        self.pc = self._start = pc
        self._depth = 0
        if not self._pending:
            self._scratch = 0

    def take(self, *operands: Operand, unwrapped: bool = False) -> list[Expr]:
        """All that this instruction reads. Each must be written once, where it is sure to be run.

        With `unwrapped`, an int may be right only modulo 2^64.
        """
        waiting = {each.register for each in self._pending}
        wanted = [each for each in operands if each in waiting]
        taken = self._pending[len(self._pending) - len(wanted) :]
        overwritten = writes(self.instruction)
        if sorted(each.register for each in taken) != sorted(wanted) or any(
            self.flow.is_live_after(each, self.pc) and each not in overwritten for each in wanted
        ):
            return self.settled(*operands)
        del self._pending[len(self._pending) - len(wanted) :]
        self._start = taken[0].exit.pc if taken else self._start
        values = {each.register: each.value for each in taken}
        results = [values.get(each) or self._atom(each) for each in operands]
        self._depth = max((each.depth for each in results), default=0)
        return results if unwrapped else [self.wrapped(each) for each in results]

    def settled(self, *operands: Operand) -> list[Expr]:
        """All that this instruction reads, as names and numbers."""
        self.flush()
        return [self._atom(each) for each in operands]

    def take_first(self, first: Operand, *rest: Operand, unwrapped: bool = False) -> list[Expr]:
        """The first as `take` gives it, and the rest as `settled` does."""
        if any(each.register in rest for each in self._pending):
            self.flush()
        return self.take(first, *rest, unwrapped=unwrapped)

    def twice(self, value: Expr) -> tuple[str, str]:
        """The text for a value's first use, and for later ones."""
        if not value.depth:
            return value.text, value.text
        name = self.scratch()
        return f"({name} := {value})", name

    def scratch(self) -> str:
        self._scratch += 1
        self.most_scratch = max(self.most_scratch, self._scratch)
        return f"t{self._scratch - 1}"

    def datum(self, *path: int) -> str:
        """The name for an operand of this instruction, or for a part of one."""
        return "_".join(map(str, (f"d{self.pc}", *path)))

    def library_call(self, *arguments: object) -> str:
        """A call of this instruction's own library function, which does not check for null."""
        has_effects = bool(self.instruction[2].effects)
        self.is_costly |= has_effects
        return f"l{self.pc}({', '.join(map(str, ('meter',) * has_effects + arguments))})"

    def wrapped(self, value: Expr) -> Expr:
        if not isinstance(value.fact, Range) or value.fact.fits:
            return value
        first, again = self.twice(value)
        text = f"(wrap({again}) if {_overflows(value.fact, first, again)} else {again})"
        return Expr(text, ranges.ANY_INT, value.depth + 1)

    def define(self, register: Operand | None, text: str, fact: Fact = None) -> None:
        """The result of an instruction that has no effect. `text` is put in brackets."""
        if register is None:
            self.statement(text)
        else:
            fact = fact or self.facts.result(self.instruction, self.known)
            self.hold(register, Expr(f"({text})", fact, self._depth + 1))

    def hold(self, register: Operand, value: Expr) -> None:
        """Keep a register's new value back, for an instruction that may take it in."""
        fact = value.fact
        if any(each.register == register for each in self._pending):
            self.flush()
        self._pending.append(_Pending(register, value, self.exit_point()))
        is_huge = isinstance(fact, Range) and fact.high - fact.low > _WIDEST_UNWRAPPED
        is_variable = any(self.pc + 1 in live for live in self._named[register])
        if is_huge or is_variable or value.depth > _DEEPEST_EXPRESSION:
            self.flush()

    def statement(self, *lines: str) -> None:
        """What an instruction does. Once any of it has had an effect, the rest must not raise."""
        self.flush()
        point = self.exit_point()
        self.lines += [(line, point) for line in lines]

    def flush(self) -> None:
        for register, value, point in self._pending:
            lines = [f"{register} = {value}"]
            if isinstance(value.fact, Range) and not value.fact.fits:
                test = _overflows(value.fact, str(register), str(register))
                lines += [f"if {test}:", f"{INDENT}{register} = wrap({register})"]
            self.lines += [(line, point) for line in lines]
        self._pending.clear()

    def exit_point(self) -> ExitPoint:
        taken_in = self.pc - self._start
        return ExitPoint(
            self._start, self.credit + taken_in, taken_in + 1, self.walks, self.stretch
        )

    def between(self, *lines: str, pc: int, credit: int) -> None:
        """Lines that stand for no instruction."""
        point = ExitPoint(pc, credit, 0, self.walks, self.stretch)
        self.lines += [(line, point) for line in lines]

    @contextmanager
    def aside(self) -> Iterator[Lines]:
        """Collects what is written, for `nest` or to be added as it is."""
        outer, self.lines = self.lines, []
        yield self.lines
        self.lines = outer

    def nest(self, lines: Lines) -> None:
        self.lines += [(INDENT + text, point) for text, point in lines]

    def dead_references(self) -> list[str]:
        live = self.code.map.live_references[self.pc]
        return [str(Operand(REFERENCES, number)) for number in range(live, self.code.references)]

    def constant(self, number: int) -> Expr:
        value = self.code.constants[number]
        is_number = type(value) in (int, bool) or (type(value) is float and math.isfinite(value))
        text = repr(value) if is_number or value is None else f"k{number}"
        return Expr(f"({text})" if text[0] == "-" else text, of_value(value), 0, value)

    def _atom(self, operand: Operand) -> Expr:
        if operand.bank == CONSTANTS:
            return self.constant(operand.number)
        return Expr(str(operand), self.known.get(operand))


def _overflows(exact: Range, first: str, again: str) -> str:
    tests = []
    if exact.high > INT_MAX:
        tests.append(f"{first} > {_ONE_DIGIT} and {again} > {INT_MAX}")
    if exact.low < INT_MIN:
        tests.append(f"{again if tests else first} < -{_ONE_DIGIT} and {again} < {INT_MIN}")
    return " or ".join(tests)
