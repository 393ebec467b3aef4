"""Evaluates an expression in a frame, on a machine of its own, so that the run is not disturbed."""

from functools import lru_cache
from typing import NamedTuple

from nox.analysis.model import Module, Variable
from nox.analysis.snippets import CheckedSnippet, Names
from nox.bytecode import opcodes as op
from nox.bytecode.code import FunctionCode, LocalName, ProgramCode
from nox.bytecode.generator import generate_function, global_name, numbering_of
from nox.bytecode.verifier import verify_function
from nox.debug.inspection import Item
from nox.debug.traps import Place
from nox.engine.plugins import library_with
from nox.engine.program import Compiled
from nox.library.types import BOOLEAN, VOID, Type, Value, initial_value, with_article
from nox.operations.timekeeper import Timekeeper
from nox.syntax import tree
from nox.syntax.parser.snippets import parse_snippet
from nox.syntax.source import Source, Span
from nox.vm.events import Failed, Finished, NeedsHost, Trip
from nox.vm.frames import NOT_GIVEN, Frame, Routine
from nox.vm.limits import Limits
from nox.vm.linking import Counting, link_routine
from nox.vm.machine import SLICE, Machine
from nox.vm.snapshots import copy_values

# What it is given already exists, so only what it makes is limited.
BUDGET = Limits(max_instructions=200_000, max_time="1s", max_memory=0, max_allocated="128MB")
_CHANGING = (op.ASET, op.HMOD, op.JSET, op.HAPPEND)


class EvaluationError(Exception):
    """Its message is for the person who wrote the expression."""


class _Prepared(NamedTuple):
    """The frame's variables follow the program's globals, and the result comes last."""

    code: ProgramCode
    routines: list[Routine]
    locals: list[LocalName]
    type: Type
    changes_values: bool


class Evaluator:
    def __init__(self, program: Compiled) -> None:
        self._program = program
        self._library = library_with(program.plugins)
        self._prepared = lru_cache(maxsize=256)(self._prepare)

    def evaluate(self, text: str, frame: Frame, globals_: list[Value]) -> Item:
        prepared = self._prepared(text, frame.routine.code, frame.pc)
        values = globals_.copy()
        for local in prepared.locals:
            value = frame.window[frame.routine.slot(local.register)]
            values.append(initial_value(local.type) if value is NOT_GIVEN else value)
        machine = Machine(prepared.code, prepared.routines, BUDGET, Timekeeper())
        machine.globals = [*(copy_values(values)[0] if prepared.changes_values else values), None]
        machine.queue_call(len(prepared.routines) - 1, {})
        _run(machine)
        return Item(text, prepared.type, machine.globals[-1])

    def places_that_can_test(self, condition: str, places: list[Place]) -> list[Place]:
        """A loop's variable is in scope at its later turns, but not where the loop starts."""
        able, problem = [], EvaluationError()
        for place in places:
            try:
                code = self._program.code.functions[place.function]
                found = self._prepared(condition, code, place.pc).type
                if found is not BOOLEAN:
                    raise EvaluationError(f"A condition is a boolean, not {with_article(found)}.")
                able.append(place)
            except EvaluationError as error:
                problem = error
        if not able:
            raise problem
        return able

    def _prepare(self, text: str, code: FunctionCode, pc: int) -> _Prepared:
        program = self._program
        module = next(m for m in program.checked.modules if m.file.source is code.map.source)
        in_scope = code.map.locals_at(pc)
        variables = [_as_global(local, module) for local in in_scope]
        checked = self._check(text, module, variables)
        variables += [checked.echo] if checked.echo else []
        numbering = numbering_of(program.checked)
        first = len(numbering.globals)
        numbering.globals.update((each, first + n) for n, each in enumerate(variables))
        body = generate_function(checked.body, numbering)
        _raise_first_error(checked)
        globals_ = program.code.globals + [global_name(each) for each in variables]
        whole = ProgramCode([*program.code.functions, body], globals_, [], None)
        verify_function(whole, body)
        routines = [*program.routines(BUDGET), Routine(body)]
        link_routine(routines[-1], routines, Counting())
        type_ = checked.echo.type if checked.echo else VOID
        structs = (each for module in program.checked.modules for each in module.structs.values())
        may_change = _may_change_values(body, whole, any(each.type.defaults for each in structs))
        return _Prepared(whole, routines, in_scope, type_, may_change)

    def _check(self, text: str, module: Module, variables: list[Variable]) -> CheckedSnippet:
        snippet = parse_snippet(Source("<expression>", text), BUDGET.max_ast_depth)
        file, kinds = snippet.file, [type(statement) for statement in snippet.statements]
        is_expression = kinds == [tree.Evaluation] and not (
            file.imports or file.structs or file.functions
        )
        if not is_expression and not file.has_syntax_error:
            raise EvaluationError("Write one expression. Nothing can be declared or assigned here.")
        visible = module.globals | {variable.name: variable for variable in variables}
        names = Names(module.aliases, module.structs, visible, module.functions).without(())
        checked = CheckedSnippet(snippet, names, self._library)
        _raise_first_error(checked)
        return checked


def _as_global(local: LocalName, module: Module) -> Variable:
    name = tree.Identifier(0, 0, local.name)
    return Variable(module, name, name, local.type, "global", Span(0, 0))


def _raise_first_error(checked: CheckedSnippet) -> None:
    for diagnostic in checked.diagnostics:
        if diagnostic.severity == "error":
            raise EvaluationError(f"{diagnostic.message} {diagnostic.suggestion or ''}".strip())


def _may_change_values(start: FunctionCode, program: ProgramCode, has_defaults: bool) -> bool:
    """Where a struct has defaults, so may whatever checks a value's type."""
    reached = [start]
    for code in reached:
        for opcode, *operands in code.instructions:
            if opcode in _CHANGING or (opcode is op.SCALL and operands[1].changes_receiver):
                return True
            if has_defaults and (
                opcode is op.CAST or (opcode is op.SCALL and operands[1].takes_type)
            ):
                return True
            if opcode is op.CALL and program.functions[operands[1]] not in reached:
                reached.append(program.functions[operands[1]])
    return False


def _run(machine: Machine) -> None:
    """Yields are dropped."""
    while True:
        match machine.run(SLICE):
            case Finished():
                return
            case Failed(fault):
                raise EvaluationError(str(fault))
            case Trip(kind=kind):
                raise EvaluationError(f"It needs more than an evaluation's own `{kind}`.")
            case NeedsHost():
                raise EvaluationError("An evaluation cannot reach outside the script.")
