"""Runs text in a frame of a stopped run, on a machine of its own."""

from collections.abc import Callable
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from nox.analysis.model import Module, Variable
from nox.analysis.problems import UNKNOWN_VARIABLE
from nox.analysis.snippets import CheckedSnippet, Names
from nox.bytecode import opcodes as op
from nox.bytecode.code import FunctionCode, LocalName, ProgramCode
from nox.bytecode.generator import generate_function, global_name, numbering_of
from nox.bytecode.verifier import verify_function
from nox.engine.containers import containers_in, is_same
from nox.engine.plugins import library_with
from nox.engine.program import Compiled
from nox.library.types import VOID, Type, Value, initial_value
from nox.syntax import tree
from nox.syntax.parser.snippets import Snippet, parse_snippet
from nox.syntax.recursion import with_room
from nox.syntax.source import Source, Span
from nox.vm.events import Failed, Finished, NeedsHost, Trip, Yielded
from nox.vm.frames import NOT_GIVEN, Frame, Routine
from nox.vm.limits import Limits
from nox.vm.linking import Counting, link_routine
from nox.vm.machine import SLICE, Machine
from nox.vm.snapshots import copy_values

# What it is given already exists, so only what it makes is limited.
BUDGET = Limits(max_instructions=200_000, max_time="1s", max_memory=0, max_allocated="128MB")
# A change that is made again has ended once, and must not fail because the machine is busier now.
_BUDGET_TO_REPEAT = BUDGET | Limits(max_time="20s")
_CHANGING = (op.ASET, op.HMOD, op.JSET, op.HAPPEND)


class EvaluationError(Exception):
    """Its message is for the person who wrote the text."""


class Executed(NamedTuple):
    type: Type  # Of a final expression, or else void.
    value: Value
    yields: list[str]
    # Each container that is now otherwise, with a copy of it as it was. The globals and the frame's
    # window count as containers.
    changed: list[tuple[Value, Value]]
    allocated: int

    def undo(self) -> None:
        _put_back(self.changed)


class _Prepared(NamedTuple):
    """The frame's variables follow the program's globals, then its own, and the result is last."""

    code: ProgramCode
    routines: list[Routine]
    locals: list[LocalName]
    type: Type
    changes_values: bool


class _Instant:
    """Surroundings that are the same whenever a text is run again for the same time of day."""

    def __init__(self, now: int, stopwatch: Callable[[], float]) -> None:
        self._now = self._state = now
        self._stopwatch, self._began = stopwatch, stopwatch()

    def elapsed(self) -> float:
        return self._stopwatch() - self._began

    cpu_elapsed = elapsed

    def check_interrupted(self) -> None:
        pass

    def now(self) -> int:
        return self._now

    def random(self) -> float:
        """A linear congruence, of which the upper bits are used."""
        self._state = (self._state * 6364136223846793005 + 1442695040888963407) % 2**64
        return (self._state >> 11) / 2**53


class Evaluator:
    """Each method raises `EvaluationError`. `now` is what `Date.now` is to give."""

    def __init__(self, program: Compiled, stopwatch: Callable[[], float]) -> None:
        self._stopwatch = stopwatch
        self._program = program
        self.library = library_with(program.plugins)
        self._prepared = lru_cache(maxsize=256)(self._prepare)

    def evaluate(
        self, text: str, frame: Frame, globals_: list[Value], now: int
    ) -> tuple[Type, Value]:
        """One expression, which works on a copy of whatever it could change."""
        prepared = self._prepared(text, frame.routine.code, frame.pc, False)
        values = _values(prepared, frame, globals_)
        values = copy_values(values)[0] if prepared.changes_values else values
        machine = _machine(prepared, values, BUDGET, _Instant(now, self._stopwatch))
        _run(machine)
        return prepared.type, machine.globals[-1]

    def execute(
        self, text: str, frame: Frame, run: Machine, now: int, *, is_repeat: bool = False
    ) -> Executed:
        """Statements, which change the run. If they fail, they have changed nothing."""
        prepared = self._prepared(text, frame.routine.code, frame.pc, True)
        values = _values(prepared, frame, run.globals)
        held = containers_in(values).values() if prepared.changes_values else ()
        before = [(each, each.copy()) for each in (run.globals, frame.window)]
        before += [(each, each.copy()) for each, _ in held]
        budget = _BUDGET_TO_REPEAT if is_repeat else BUDGET
        machine = _machine(prepared, values, budget, _Instant(now, self._stopwatch))
        try:
            yields = _run(machine)
        except EvaluationError:
            _put_back(before)
            raise
        first = len(run.globals)
        run.globals[:] = machine.globals[:first]
        for number, local in enumerate(prepared.locals, first):
            if machine.globals[number] is not values[number]:
                frame.window[frame.routine.slot(local.register)] = machine.globals[number]
        changed = [pair for pair in before if _differ(*pair)]
        value = None if prepared.type is VOID else machine.globals[-1]
        return Executed(prepared.type, value, yields, changed, machine.meter.allocated)

    def type_of(self, text: str, code: FunctionCode, pc: int) -> Type:
        return self._prepared(text, code, pc, False).type

    def check(
        self, snippet: Snippet, code: FunctionCode, pc: int
    ) -> tuple[CheckedSnippet, list[Variable]]:
        """With the variables in scope there, which it takes for globals. It raises nothing."""
        modules = self._program.checked.modules
        module = next(each for each in modules if each.file.source is code.map.source)
        variables = [_as_global(local, module) for local in code.map.locals_at(pc)]
        visible = module.globals | {variable.name: variable for variable in variables}
        names = Names(module.aliases, module.structs, visible, module.functions)
        checked = with_room(lambda: CheckedSnippet(snippet, names.without(()), self.library))
        return checked, variables

    def _prepare(self, text: str, code: FunctionCode, pc: int, takes_statements: bool) -> _Prepared:
        program = self._program
        checked, variables = self.check(parsed(text, takes_statements), code, pc)
        _raise_first_error(checked)
        variables += [each for each in checked.defined if isinstance(each, Variable)]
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
        may_change = may_change_values(body, whole, any(each.type.defaults for each in structs))
        return _Prepared(whole, routines, code.map.locals_at(pc), type_, may_change)


def repeat_change(evaluator: Evaluator, run: Machine, level: int, text: str, now: int) -> Executed:
    """Make a change that was once made in a debugger. Raises `EvaluationError`."""
    frame = next(islice(run.frames(), level, None), None)
    if frame is None:
        raise EvaluationError("There is no such frame.")
    executed = evaluator.execute(text, frame, run, now, is_repeat=True)
    run.meter.purse[0] -= (
        executed.allocated
    )  # A change cannot trip a guard, so the next charge pays.
    return executed


def parsed(text: str, takes_statements: bool) -> Snippet:
    snippet = parse_snippet(Source("<expression>", text), BUDGET.max_ast_depth)
    file, kinds = snippet.file, [type(statement) for statement in snippet.statements]
    declares = file.imports or file.structs or file.functions
    if file.has_syntax_error:
        return snippet
    if not takes_statements and (declares or kinds != [tree.Evaluation]):
        raise EvaluationError("Write one expression. Nothing can be declared or assigned here.")
    if declares:
        raise EvaluationError("A function, a type or an import cannot be declared here.")
    return snippet


def _values(prepared: _Prepared, frame: Frame, globals_: list[Value]) -> list[Value]:
    values = globals_.copy()
    for local in prepared.locals:
        value = frame.window[frame.routine.slot(local.register)]
        values.append(initial_value(local.type) if value is NOT_GIVEN else value)
    return values


def _machine(prepared: _Prepared, values: list[Value], budget: Limits, now: _Instant) -> Machine:
    machine = Machine(prepared.code, prepared.routines, budget, now)
    machine.globals[: len(values)] = values
    machine.queue_call(len(prepared.routines) - 1, {})
    return machine


def _differ(now: Value, before: Value) -> bool:
    if len(now) != len(before) or (type(now) is dict and list(now) != list(before)):
        return True
    pairs = (now.values(), before.values()) if type(now) is dict else (now, before)
    return not all(map(is_same, *pairs))


def _put_back(copies: list[tuple[Value, Value]]) -> None:
    for container, before in copies:
        container.clear()
        (container.extend if type(container) is list else container.update)(before)


def _as_global(local: LocalName, module: Module) -> Variable:
    name = tree.Identifier(0, 0, local.name)
    return Variable(module, name, name, local.type, "global", Span(0, 0))


def _raise_first_error(checked: CheckedSnippet) -> None:
    for diagnostic in checked.diagnostics:
        if diagnostic.severity == "error":
            # A name that is out of scope at this stop is not one that has yet to be declared.
            is_unknown = diagnostic.code == UNKNOWN_VARIABLE.code and not diagnostic.fix
            advice = None if is_unknown else diagnostic.suggestion
            raise EvaluationError(f"{diagnostic.message} {advice or ''}".strip())


def may_change_values(start: FunctionCode, program: ProgramCode, has_defaults: bool) -> bool:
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


def _run(machine: Machine) -> list[str]:
    """Gives its yields."""
    yields: list[str] = []
    while True:
        match machine.run(SLICE):
            case Finished():
                return yields
            case Yielded(text):
                yields.append(text)
            case Failed(fault):
                raise EvaluationError(str(fault))
            case Trip(kind=kind):
                raise EvaluationError(f"It needs more than an evaluation's own `{kind}`.")
            case NeedsHost():
                raise EvaluationError("An evaluation cannot reach outside the script.")
