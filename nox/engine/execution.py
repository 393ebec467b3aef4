"""One run of a program, as the requests that a host can make of it.

A host makes each through an `Engine`, which is the execution itself or a line to one in another
process. The annotations of these methods are what may cross that line.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, Protocol, TypeVar

from nox.analysis.loading import SourceFile
from nox.engine import objections
from nox.engine.arguments import Arguments, bind_arguments
from nox.engine.bundle import Bundle
from nox.engine.costs import Costs, FileCoverage
from nox.engine.ending import Ending, Failure, ending_of, failure_of
from nox.engine.outline import Contract, Outline, contract_of, outline_of, switches_of
from nox.engine.program import Compiled, CompileError
from nox.engine.values import Copier, unmetered
from nox.library.errors import Fault
from nox.library.registry import HostCall
from nox.library.types import Value
from nox.library.values.casting import mismatch
from nox.records import record
from nox.syntax.source import Location
from nox.tasks import Halt, Task, finished
from nox.vm.events import NeedsHost, Trip, Yielded
from nox.vm.limits import Limits
from nox.vm.linking import Counting
from nox.vm.machine import Machine
from nox.vm.meter import Meter, Surroundings
from nox.vm.native import built

if TYPE_CHECKING:
    from nox.engine.batch import Batch
    from nox.engine.coverage import Coverage
    from nox.engine.profile import Profile
    from nox.jit.entries import Store

MODES = ("interpreted", "compiled", "auto")

# Seconds for `stand_by`.
TIME_TO_WAIT, TIME_FOR_HOST_CODE = 0.02, 0.5

_QUICK_TO_LINK = 500  # Instructions.
_SHARED_SLICE = 10_000  # A few milliseconds of the native loop's slowest instructions.

Event = Yielded | NeedsHost | Trip | None  # With None there is nothing to answer.
_Given = ParamSpec("_Given")
_Answer = TypeVar("_Answer")


@record
class Options:
    limits: Limits
    forbidden_effects: frozenset[str] = frozenset()
    keeps_yields: bool = True  # In the result, so that they count as memory.
    mode: str = "interpreted"
    shares_thread: bool = False  # With an event loop, which must never be kept waiting.
    code_cache: Store | None = None


class Refused(Halt):
    """A guard has tripped, and the host would not extend it."""

    def __init__(self, trip: Trip, reason: str | None) -> None:
        self.trip = trip
        self.reason = reason


class Engine(Protocol):
    """A host's hold on an execution."""

    is_isolated: bool
    meter: Meter  # Its limits, time and totals. Memory and instructions are charged by request.

    @property
    def slice(self) -> int:
        """How many instructions to ask for at a time."""

    @property
    def location(self) -> Location | None: ...

    @property
    def has_tripped(self) -> bool:
        """Whether a guard's handler has been entered."""

    @property
    def is_over(self) -> bool: ...

    @property
    def compiled_instructions(self) -> int: ...

    def ending(self) -> Ending | None: ...

    def load(self) -> Task[None]:
        """Compile it now, and not with the first request. Raises `CompileError`."""

    def ask(
        self,
        request: Callable[Concatenate[Any, _Given], _Answer],
        *arguments: _Given.args,
        **none: _Given.kwargs,
    ) -> Task[_Answer]:
        """Call a method of the execution. It may raise `Trip`, `Fault` or `CompileError`."""

    def start_main(
        self, given: Mapping[str, object], room: float, *, may_run_on: bool
    ) -> Task[str | None]:
        """Ask `start`. If it `may_run_on`, the next request will be to `advance` a slice."""

    def portable(self, given: Mapping[str, object]) -> Arguments:
        """A host's arguments, as they can be passed to `ask`."""

    def stand_by(self, seconds: float) -> None:
        """No request may come for long. After this time, let other runs have its place."""

    def close(self) -> None:
        """Let go of the script's memory."""


class Execution:
    is_isolated = False

    def __init__(self, bundle: Bundle, options: Options, surroundings: Surroundings) -> None:
        """Raises `CompileError`."""
        program = self.program = bundle.compile()
        self.options = options
        self.machine = _new_machine(program, options, surroundings)
        self.meter = self.machine.meter
        self.meter.host_keeps_output = options.keeps_yields
        self.meter.heap.may_have_cycles = lambda: program.can_make_cycles
        self._call: HostCall | None = None  # The one that is waiting for its answer.
        self._batch: Batch | None = None  # Its parts, if it has any.
        self._profile: Profile | None = None
        self._coverage: Coverage | None = None
        self._elapsed = surroundings.elapsed

    def outline(self) -> Outline:
        return outline_of(self.program)

    def contract(self) -> Contract:
        return contract_of(self.program)

    def listing(self) -> str:
        from nox.bytecode.disassembler import disassemble

        return disassemble(self.program.code)

    def switches(self, file: SourceFile) -> dict[str, bool]:
        """Of another script, whose compiling has to wait for options that depend on these."""
        return switches_of(file, self.options.limits.max_source_size)

    def check_effects(self) -> None:
        objections.require_allowed(self.program, self.options.forbidden_effects)

    def startable_outline(self) -> Outline:
        self._check_startable()
        return self.outline()

    def plain_functions(self) -> dict[str, int]:
        """Those of the entry that have no parameters, each with its number for `start_function`."""
        from nox.bytecode.generator import numbering_of

        checked = self.program.checked
        if errors := objections.forbidden_calls(checked.modules, self.options.forbidden_effects):
            raise CompileError(errors)
        numbers, functions = numbering_of(checked).functions, checked.entry.functions
        return {name: numbers[each] for name, each in functions.items() if not each.parameters}

    def start_profile(self) -> None:
        """Before the start of an interpreted run."""
        from nox.engine.profile import Profile

        counting = Counting.under(self.options.limits)
        self._profile = Profile(self.program.code, counting, self._elapsed)
        self.machine.routines = self._profile.routines

    def costs(self) -> Costs:
        assert self._profile is not None
        return self._profile.costs()

    def start_coverage(self) -> None:
        """Before the start of an interpreted run."""
        from nox.engine.coverage import Coverage

        self._coverage = Coverage(self.program.code, Counting.under(self.options.limits))
        self.machine.routines = self._coverage.routines

    def coverage(self) -> list[FileCoverage]:
        assert self._coverage is not None
        return self._coverage.files()

    def start(self, arguments: Arguments, room: float) -> str | None:
        """Make ready to run `main`. Gives its arguments as JSON, if that would fit in `room`."""
        self._check_startable()
        main, number = self.program.checked.entry.main, self.program.code.main
        assert main is not None
        assert number is not None
        copier = Copier(self.meter, self.meter.limits["max_memory"])
        bound = bind_arguments(main, arguments, copier)
        self._queue(number, bound)
        if not bound or copier.size >= room:
            return None if bound else "{}"
        from nox.engine.json_text import as_json_text

        return as_json_text({main.parameters[at].name: value for at, value in bound.items()})

    def start_function(self, number: int) -> None:
        self._queue(number, {})

    def advance(self, budget: int) -> Event:
        """Run at most this many instructions."""
        self._call = self._batch = None
        event = self.machine.run(budget)
        self._call = event.call if type(event) is NeedsHost else None
        return event if isinstance(event, Yielded | NeedsHost | Trip) else None

    def answer(self, value: Value) -> None:
        """Give the waiting call its result. If that trips a guard, it can be given again."""
        finish = self._call and self._call.finish
        self.machine.answer(finish(self.meter, value) if finish else value)
        self._call = None

    def part(self, position: int) -> NeedsHost:
        """One of the calls of the `mapParallel` that is waiting."""
        from nox.engine.batch import Batch

        assert self._call is not None
        assert self._call.parts is not None
        self._batch = self._batch or Batch(self.meter, *self._call.parts)
        return NeedsHost(self._batch.call(position))

    def answer_part(self, position: int, value: Value) -> None:
        """Once each has had its own, `answer` gives the script all of them."""
        assert self._batch is not None
        self._batch.answer(position, value)

    def could_answer(self, value: Value) -> bool:
        """Whether a value is of the waiting call's type, which the machine takes on trust."""
        frame = self.machine.frame
        called = frame.routine.code.instructions[frame.pc][2]
        wanted = (self._batch.function if self._batch else called).result
        if wanted.is_primitive:
            return type(value) is wanted.held_as
        try:
            return mismatch(unmetered(), value, wanted) is None
        except Fault:  # It is nested too deeply.
            return False

    def search(self) -> Value:
        """Make the long search that is waiting, for a host that can end this whole process."""
        from nox.library.algorithms.regex import search_here

        assert self._call is not None
        return search_here(self.meter, *self._call.arguments)

    def change(self, level: int, text: str, now: int) -> str | None:
        """Make a change that was made in a debugger, or else say why that cannot be done."""
        from nox.engine.evaluation import EvaluationError, Evaluator, repeat_change

        if not _is_interpreted(self.options):
            return "Only an interpreted run can be changed."

        def stopwatch() -> float:
            self.meter.poll()  # The run's own clock bounds it.
            return 0

        try:
            repeat_change(Evaluator(self.program, stopwatch), self.machine, level, text, now)
        except (EvaluationError, Fault, Trip) as problem:
            return str(problem)
        return None

    def raise_fault(self, fault: Fault) -> None:
        self.machine.raise_fault(fault)

    def refuse(self, trip: Trip, reason: str | None) -> None:
        self.machine.refuse(trip, reason)

    def standing(self, fault: Fault) -> Failure:
        """Where the run stands, as if this fault had ended it."""
        return failure_of(fault, self.machine)

    def charge(self, size: int) -> None:
        self.meter.charge(size)

    def make_room(self, size: int) -> None:
        self.meter.make_room(size)

    def count_instructions(self, count: int, is_checked: bool) -> None:
        if is_checked:
            self.meter.check("max_instructions", self.meter.used["max_instructions"] + count)
        self.meter.used["max_instructions"] += count

    def count_output(self, text: str) -> None:
        self.meter.count_output(text)

    def _check_startable(self) -> None:
        objections.require_main(self.program)
        self.check_effects()

    def _queue(self, function: int, arguments: dict[int, Value]) -> None:
        for initialiser in self.program.code.initialisers:
            self.machine.queue_call(initialiser, {})
        self.machine.queue_call(function, arguments)

    # The rest makes it its own `Engine`.

    @property
    def slice(self) -> int:
        return self.machine.slice

    @property
    def location(self) -> Location | None:
        return self.machine.frame.location if self.machine.window else None

    @property
    def has_tripped(self) -> bool:
        return self.machine.tripped is not None

    @property
    def is_over(self) -> bool:
        return self.machine.outcome is not None

    @property
    def compiled_instructions(self) -> int:
        return self.machine.compiled_instructions

    def ending(self) -> Ending | None:
        if self._profile and self.is_over:
            self._profile.stop()
        return ending_of(self.machine)

    def load(self) -> Task[None]:
        return finished(None)

    def ask(
        self,
        request: Callable[Concatenate[Any, _Given], _Answer],
        *arguments: _Given.args,
        **none: _Given.kwargs,
    ) -> Task[_Answer]:
        yield from ()
        return request(self, *arguments, **none)

    def start_main(
        self, given: Mapping[str, object], room: float, *, may_run_on: bool
    ) -> Task[str | None]:
        return finished(self.start(self.portable(given), room))

    def portable(self, given: Mapping[str, object]) -> Arguments:
        return Arguments(given)

    def stand_by(self, seconds: float) -> None:
        pass

    def close(self) -> None:
        self._call = self._batch = None
        self.machine.release()


def is_quick_to_link(program: Compiled, options: Options) -> bool:
    """Whether making an execution takes no time to speak of."""
    mode = "interpreted" if _is_interpreted(options) else options.mode
    sizes = (len(function.instructions) for function in program.code.functions)
    return program.is_linked(options.limits, mode) or sum(sizes) < _QUICK_TO_LINK


def _is_interpreted(options: Options) -> bool:
    """The native loop beats generated Python, which cannot count statements or turns."""
    is_chosen = options.mode == "interpreted" or (options.mode == "auto" and built is not None)
    return is_chosen or any(Counting.under(options.limits))


def _new_machine(program: Compiled, options: Options, surroundings: Surroundings) -> Machine:
    limits = options.limits
    if _is_interpreted(options):
        machine = Machine(program.code, program.routines(limits), limits, surroundings)
        if options.shares_thread:
            machine.slice = min(machine.slice, _SHARED_SLICE)
        return machine
    from nox.jit.machine import TieredMachine

    tier = program.tier(options.mode, options.code_cache)
    return TieredMachine(tier, limits, surroundings, shares_thread=options.shares_thread)
