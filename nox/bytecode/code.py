"""A compiled program. Nothing changes it once it is generated."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from nox.bytecode.opcodes import Operand
from nox.library.errors import ErrorType
from nox.library.types import Type, Value
from nox.records import record
from nox.syntax.source import Location, Source, Span

Instruction: TypeAlias = tuple[Any, ...]  # An opcode, then operands of the kinds that it lists.


@record
class Handler:
    """One `catch`: an error in `covered` continues in `body`, with its message in `register`."""

    covered: range
    error: ErrorType  # `Error` stands for every ordinary error.
    body: range
    register: Operand


@record
class LocalName:
    """The variable that a register holds, and over which instructions."""

    name: str
    type: Type
    register: Operand
    live: range


class Loop(NamedTuple):
    """It is entered by a jump to `test`, from the instruction before `turn`."""

    turn: int
    test: int
    end: int  # The instruction after it.


@record
class SourceMap:
    source: Source
    spans: list[Span]  # For each instruction.
    live_references: list[int]  # For each instruction, how many reference registers matter.
    locals: list[LocalName]
    statements: dict[int, int]  # How many statements begin at an instruction.
    loops: list[Loop]  # Inner ones first.
    pauses: dict[int, Span]  # Where a debugger's step ends: statements, tests and closing braces.
    lambdas: Sequence[range] = ()  # The instructions of each one's loop.

    def location(self, pc: int) -> Location:
        return Location(self.source, self.spans[pc])

    def locals_at(self, pc: int) -> list[LocalName]:
        """The variables in scope, outermost first."""
        in_scope = (each for each in self.locals if pc in each.live)
        return sorted(in_scope, key=lambda each: each.live.start)


@record
class FunctionCode:
    name: str
    parameters: list[Operand]
    required: int  # The parameters after these have defaults.
    primitives: int  # The size of its window in each bank.
    references: int
    constants: list[Value]
    instructions: list[Instruction]
    handlers: list[Handler]  # Innermost first, then in the order written.
    map: SourceMap
    result: Type | None = None  # None for `main` and the initialisers.


@record
class GlobalName:
    name: str
    type: Type
    source: Source


@record
class ProgramCode:
    functions: list[FunctionCode]
    globals: list[GlobalName]
    initialisers: list[int]  # The functions that set the globals, in the order that they run.
    main: int | None
