"""The commands of a debugger, each of which moves a run to its next stop."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from enum import StrEnum
from functools import partial
from itertools import islice
from typing import NamedTuple

from nox.debug.breakpoints import Breakpoint, Breakpoints
from nox.debug.checkpoints import Moment
from nox.debug.evaluation import EvaluationError, Evaluator
from nox.debug.gauges import Gauge
from nox.debug.history import Decision
from nox.debug.inspection import Item, StackFrame
from nox.debug.timeline import Stuck, Timeline
from nox.debug.traps import Place, Traps
from nox.engine.plugins import Plugin
from nox.engine.program import Compiled
from nox.host.context import RuntimeContext
from nox.host.results import Result
from nox.host.settings import Settings
from nox.library.errors import ErrorType
from nox.recording.stored import RecordedRun, Recording
from nox.syntax.source import Source
from nox.vm.events import Interrupted
from nox.vm.frames import Frame

_Goal = Callable[[Place], bool]
_Depth = tuple[int, int]  # Of calls, and then of lambdas, which are stepped through like calls.
_NEAR = 200  # Instructions.


class Reason(StrEnum):
    ENTRY = "entry"  # The start of the run.
    STEP = "step"
    BREAKPOINT = "breakpoint"
    PAUSE = "pause"
    ERROR = "error"  # Nothing caught it. The frames are as they were, unless it never started.
    FINISHED = "finished"
    STUCK = "stuck"  # It can go no further that way.


class Stop(NamedTuple):
    reason: Reason
    message: str = ""  # Why it is stuck, or why a breakpoint's condition failed.
    result: Result | None = None  # After an error, or when finished.
    breakpoint: Breakpoint | None = None


class _Paused(Exception):
    pass


class Debugger:
    def __init__(
        self,
        program: Compiled,
        settings: Settings,
        arguments: Mapping[str, object],
        context: RuntimeContext,
        recorded: RecordedRun | None = None,
    ) -> None:
        self.program = program
        self.sources = [module.file.source for module in program.checked.modules]  # The entry last.
        self._evaluator = Evaluator(program)
        self.breakpoints = Breakpoints(program.code, self._evaluator)
        settings = copy(settings)
        settings.mode, settings.keeps_yields = "interpreted", False
        own = Compiled(program.checked, program.code, program.plugins)
        self._traps = Traps(own.routines(settings.limits))
        self._new_timeline = partial(Timeline, own, settings, arguments, context, recorded)
        self._timeline = self._new_timeline()
        self._is_pause_wanted = False

    @classmethod
    def replaying(
        cls, recording: Recording, plugins: Sequence[Plugin], context: RuntimeContext
    ) -> Debugger:
        """Raises `RecordingError` if the recorded program cannot be compiled."""
        run = RecordedRun(recording, plugins)
        settings = Settings(run.limits, seed=run.seed)
        with run.blamed():
            return cls(run.bundle.compile(), settings, run.arguments, context, run)

    def start(self) -> Stop:
        """Go to the first statement. It stops there whether or not that has a breakpoint."""
        return self._command(self._enter)

    def restart(self) -> Stop:
        """Begin a new run, which does and asks everything anew. The breakpoints stay."""
        self._timeline, self._is_pause_wanted = self._new_timeline(), False
        return self.start()

    def breakpoint_here(self) -> Breakpoint | None:
        """One that applies where the run stands, and that `resume` would therefore pass."""
        if self._timeline.refusal:
            return None
        stop = self._at_breakpoint(self._place, self._timeline.machine.frame)
        return stop and stop.breakpoint

    def resume(self) -> Stop:
        return self._command(lambda: self._forwards(set(), lambda place: False))

    def step_into(self) -> Stop:
        return self._step(lambda deeper, is_pause: is_pause or deeper < 0)

    def step_over(self) -> Stop:
        return self._step(lambda deeper, is_pause: deeper < 0 or (is_pause and not deeper))

    def step_out(self) -> Stop:
        return self._step(lambda deeper, is_pause: deeper < 0)

    def run_to(self, source: Source, line: int) -> Stop:
        target = self.breakpoints.plan(source, line)
        if target is None:
            return Stop(Reason.STUCK, "There is no code on that line or after it.")
        places = set(target.places)
        return self._command(lambda: self._forwards(places, places.__contains__))

    def step_instruction(self) -> Stop:
        def step() -> Stop:
            start = self._timeline.now
            self._run_until(Moment(start.instructions, start.upsets + 1))
            return Stop(Reason.STEP)

        return self._command(step)

    def step_back(self, *, into: bool = False) -> Stop:
        """To the statement before: of this call or its caller, or with `into` of any."""
        pauses, depth = self._traps.pauses, self._depth

        def is_goal(place: Place) -> bool:
            return place in pauses and (into or self._depth_at(place) <= depth)

        return self._command(lambda: self._backwards(pauses, is_goal))

    def step_back_instruction(self) -> Stop:
        return self._command(self._undo_instruction)

    def resume_backwards(self) -> Stop:
        return self._command(lambda: self._backwards(set(), lambda place: False))

    def pause(self) -> None:
        """Have the running command stop soon, or if there is none, the next one.

        A blocked call or a question is finished first.
        """
        self._is_pause_wanted = True

    def forget_pause(self) -> None:
        """Between commands: a pause that came just too late for one is not meant for the next."""
        self._is_pause_wanted = False

    def cancel(self) -> None:
        """End the run for good, even in a blocked call. Only `restart` is of use after this."""
        self.pause()
        reason = Interrupted(ErrorType.CANCELLED, "The run was cancelled.")
        self._timeline.sandbox.clock.interrupt(reason)

    @property
    def refusal(self) -> Result | None:
        """Why the run cannot start, if so."""
        return self._timeline.refusal

    @property
    def why_not_wait(self) -> str:
        """While a question is open: why `Deferred` would only have it asked again, if so."""
        return self._timeline.sandbox.why_not_wait

    @property
    def instructions(self) -> int:
        return self._timeline.sandbox.instructions

    @property
    def is_in_past(self) -> bool:
        return self._timeline.now < self._timeline.furthest

    @property
    def depth(self) -> int:
        """How many frames there are."""
        return 0 if self._timeline.refusal else len(self._timeline.machine.callers) + 1

    def stack(self, start: int = 0, count: int = 200) -> list[StackFrame]:
        """Innermost first."""
        machine = self._timeline.machine
        frames = islice(machine.frames() if self.depth else (), start, start + count)
        return [
            StackFrame(frame, is_between_instructions=not (level or machine.outcome))
            for level, frame in enumerate(frames, start)
        ]

    def globals(self, source: Source) -> list[Item]:
        pairs = zip(self.program.code.globals, self._timeline.machine.globals, strict=True)
        return [Item(each.name, each.type, value) for each, value in pairs if each.source is source]

    def evaluate(self, text: str, frame: StackFrame) -> Item:
        """It changes nothing, and has its own budget. Raises `EvaluationError`."""
        return self._evaluator.evaluate(text, frame.frame, self._timeline.machine.globals)

    def gauges(self) -> list[Gauge]:
        return self._timeline.gauges.read()

    def output(self) -> list[str]:
        """The yields up to where the run stands."""
        return self._timeline.sandbox.output.until(self.instructions)

    def decisions(self) -> list[Decision]:
        return self._timeline.sandbox.decisions.until(self.instructions)

    @property
    def _depth(self) -> _Depth:
        return (0, 0) if self._timeline.refusal else self._depth_at(self._place)

    def _depth_at(self, place: Place) -> _Depth:
        """Initialisers count as called by `main`, so that stepping out of one leads there."""
        machine = self._timeline.machine
        lambdas = self.program.code.functions[place.function].map.lambdas
        return len(machine.callers) + len(machine.queued), sum(place.pc in each for each in lambdas)

    @property
    def _place(self) -> Place:
        machine = self._timeline.machine
        return Place(machine.routines.index(machine.frame.routine), machine.pc)

    def _command(self, move: Callable[[], Stop]) -> Stop:
        timeline = self._timeline
        if timeline.refusal:
            return Stop(Reason.ERROR, result=timeline.refusal)
        try:
            stop = move()
        except _Paused:
            stop = Stop(Reason.PAUSE)
        except Stuck as obstacle:
            self._traps.disarm()
            timeline.recover()
            return Stop(Reason.STUCK, str(obstacle))
        finally:
            self._is_pause_wanted = False
            self._traps.disarm()
            timeline.gauges.settle()
        if ending := timeline.sandbox.engine.ending():
            result = timeline.ending or timeline.sandbox.result(ending)
            return Stop(Reason.FINISHED if result.ok else Reason.ERROR, result=result)
        return stop

    def _enter(self) -> Stop:
        pauses = self._traps.pauses
        if self._place not in pauses:
            self._forwards(pauses, pauses.__contains__)
        return Stop(Reason.ENTRY)

    def _step(self, is_far_enough: Callable[[int, bool], bool]) -> Stop:
        traps, depth = self._traps, self._depth

        def is_goal(place: Place) -> bool:
            reached = self._depth_at(place)
            return is_far_enough((reached > depth) - (reached < depth), place in traps.pauses)

        return self._command(lambda: self._forwards(traps.pauses | traps.returns, is_goal))

    def _stop_at(self, place: Place, frame: Frame, is_goal: _Goal) -> Stop | None:
        return self._at_breakpoint(place, frame) or (Stop(Reason.STEP) if is_goal(place) else None)

    def _at_breakpoint(self, place: Place, frame: Frame) -> Stop | None:
        reached = self.breakpoints.by_place.get(place)
        if reached and reached.condition:
            globals_ = self._timeline.machine.globals
            try:
                with self._timeline.sandbox.clock.paused():
                    if not self._evaluator.evaluate(reached.condition, frame, globals_).value:
                        return None
            except EvaluationError as problem:
                return Stop(Reason.BREAKPOINT, str(problem), breakpoint=reached)
            finally:
                if self._is_pause_wanted:  # A slice full of slow conditions could take minutes.
                    self._timeline.machine.meter.end_slice()
        return Stop(Reason.BREAKPOINT, breakpoint=reached) if reached else None

    def _forwards(self, places: set[Place], is_goal: _Goal) -> Stop:
        timeline, start = self._timeline, self._timeline.now
        found: list[Stop] = []

        def stops(place: Place, frame: Frame) -> bool:
            stop = timeline.now_in_slice > start and self._stop_at(place, frame, is_goal)
            found.extend([stop] if stop else ())
            return bool(stop)

        armed = None
        while not found and not timeline.machine.outcome:
            if armed is not self.breakpoints.by_place:
                armed = self.breakpoints.by_place
                self._traps.arm(places | armed.keys(), stops)
            self._advance()
        return found[0] if found else Stop(Reason.FINISHED)

    def _backwards(self, places: set[Place], is_goal: _Goal) -> Stop:
        """Run each stretch between checkpoints again, latest first, noting where it could stop."""
        timeline, end = self._timeline, self._timeline.now
        found: list[tuple[Moment, Stop]] = []

        def note(place: Place, frame: Frame) -> bool:
            now = timeline.now_in_slice
            if now < end and (stop := self._stop_at(place, frame, is_goal)):
                found[:] = [(now, stop)]
            return False

        self._prepare_to_go_back()
        self._traps.arm(places | self.breakpoints.by_place.keys(), note)
        while not found and (checkpoint := timeline.checkpoints.before(end)):
            timeline.restore(checkpoint)
            self._run_until(end)
            end = checkpoint.moment
        self._traps.disarm()
        moment, stop = found[0] if found else (end, None)
        self._go_back_to(moment)
        return stop or self._enter()

    def _undo_instruction(self) -> Stop:
        timeline, end = self._timeline, self._timeline.now
        self._prepare_to_go_back()
        checkpoint = timeline.checkpoints.before(end)
        if checkpoint is None:
            return Stop(Reason.ENTRY)
        # One instruction can count as many, or as none, so the moment before has to be found.
        timeline.restore(checkpoint)
        last_whole = Moment(end.instructions - 1)
        while timeline.now < end:
            previous = timeline.now
            self._advance(last_whole)
            if timeline.now >= end and end.instructions - previous.instructions > 1:
                previous = Moment(timeline.last_instruction_began, previous.upsets)
        self._go_back_to(previous)
        return Stop(Reason.STEP)

    def _prepare_to_go_back(self) -> None:
        """Most steps back are short, and are followed by more, so keep a checkpoint near."""
        timeline, end = self._timeline, self._timeline.now
        earlier = timeline.checkpoints.before(end)
        if earlier and end.instructions - earlier.moment.instructions > 2 * _NEAR:
            self._go_back_to(Moment(end.instructions - _NEAR))
            if timeline.now < end:
                timeline.checkpoints.add(timeline.now, only_if_due=False)

    def _go_back_to(self, moment: Moment) -> None:
        self._timeline.restore(self._timeline.checkpoints.at_or_before(moment))
        self._run_until(moment)

    def _run_until(self, moment: Moment) -> None:
        while self._timeline.now < moment and not self._timeline.machine.outcome:
            self._advance(moment)

    def _advance(self, until: Moment | None = None) -> None:
        if self._is_pause_wanted:
            raise _Paused
        self._timeline.advance(until)
