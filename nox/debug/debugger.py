"""The commands of a debugger, each of which moves a run to its next stop."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from nox.debug import changes, saved
from nox.debug.answers import Answers
from nox.debug.breakpoints import Breakpoint, Breakpoints
from nox.debug.changes import Outcome
from nox.debug.checkpoints import Moment
from nox.debug.inspection import Item, StackFrame
from nox.debug.marks import Mark
from nox.debug.motion import Goal, Motion
from nox.debug.origins import Trail
from nox.debug.standing import Standing
from nox.debug.stops import Reason, Stop
from nox.debug.timeline import Paused, Stuck, Subject, Timeline
from nox.debug.traps import Place
from nox.debug.watchpoints import Watchpoints, address_of
from nox.host.settings import Settings
from nox.recording.matching import Past
from nox.recording.stored import RecordedRun, Recording

if TYPE_CHECKING:
    from nox.engine.plugins import Plugin
    from nox.engine.program import Compiled
    from nox.host.context import RuntimeContext
    from nox.host.results import Result
    from nox.host.sandbox import Sandbox
    from nox.syntax.source import Source

_Depth = tuple[int, int]  # Of calls, and then of lambdas, which are stepped through like calls.
_TIME_FOR_MARKS = 0.5  # Seconds spent looking for the earlier hits of a plain breakpoint.


class CannotReload(Exception):
    """The files as they are now cannot be run. The message says why."""


class Debugger(Standing):
    def __init__(
        self,
        program: Compiled,
        settings: Settings,
        arguments: Mapping[str, object],
        context: RuntimeContext,
        recorded: RecordedRun | None = None,
        *,
        function: int | None = None,
        recordings: Sequence[Past] = (),
        prepare: Callable[[Sandbox], None] | None = None,
    ) -> None:
        """`function` is run in place of `main`. With `recordings`, they stand in for the world."""
        self.on_log: Callable[[Breakpoint, str, bool], None] = lambda *_: None  # See `Motion`.
        self.reload: Callable[[], Subject] | None = None  # Reads the files again, if it has any.
        pasts = [Past.of(recorded.recording)] if recorded else recordings
        self.subject = Subject(program, settings, arguments, recorded, function, prepare)
        self.is_replay = bool(pasts)
        self._context = context
        self._timeline = Timeline(self.subject, context, Answers(pasts, self.is_replay))
        self.breakpoints, self.watchpoints = Breakpoints(self._timeline), Watchpoints()
        self._begin()

    def _begin(self) -> None:
        modules = self.program.checked.modules
        self.sources = [module.file.source for module in modules]  # The entry last.
        self._write, self._trail = None, None
        self._motion = Motion(
            self._timeline, self.breakpoints, self.watchpoints, lambda *line: self.on_log(*line)
        )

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

    def reloaded(self) -> Subject:
        """For `restart`. It leaves the run alone. Raises `CannotReload`."""
        subject = self.reload() if self.reload else self.subject
        refusal = self.reload and Timeline(subject, self._context, Answers()).refusal
        if refusal and refusal.error:
            raise CannotReload(refusal.error.message)
        return subject

    def restart(self, subject: Subject | None = None, *, reuses: bool = False) -> Stop:
        """`begin_again`, and go to the first statement."""
        notes = self.begin_again(subject, reuses=reuses)
        stop = self.start()
        return stop._replace(message=" ".join(filter(None, (stop.message, *notes))))

    def begin_again(self, subject: Subject | None = None, *, reuses: bool = False) -> list[str]:
        """Make a new run, perhaps of an edited program. Gives notes on what could not be kept.

        It does and asks everything anew, unless it `reuses` the answers that it has had.
        """
        old, kept, subject = self._timeline, self.save(), subject or self.subject
        answers, notes = old.answers_for_another_run(reuses=reuses), []
        if reuses and not old.has_past:
            notes.append("The last run read more than `max_memory`, so its answers were not kept.")
        self.subject = subject
        raised = old.sandbox.raised if reuses and not subject.recorded else {}
        self._timeline = Timeline(subject, self._context, answers, raised)
        self.breakpoints.reset(self._timeline)
        self.watchpoints.remove(*self.watchpoints)
        self._begin()
        return notes + self.restore(kept)

    def save(self) -> saved.Saved:
        """The breakpoints and watchpoints, as plain values."""
        return saved.save(self._timeline, self.breakpoints, self.watchpoints)

    def restore(self, kept: saved.Saved) -> list[str]:
        """Set them again, wherever their lines have gone. Gives a note for each that is lost."""
        return list(saved.restore(kept, self._timeline, self.breakpoints, self.watchpoints))

    def breakpoint_here(self) -> Breakpoint | None:
        """One that applies where the run stands, and that `resume` would therefore pass."""
        stop = None if self.refusal else self._motion.breakpoint_here()
        return stop and stop.breakpoint

    def resume(self) -> Stop:
        return self._forwards(set(), lambda place: False)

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
        return self._forwards(places, places.__contains__)

    def step_instruction(self) -> Stop:
        start = self._timeline.now
        until = Moment(start.instructions, start.upsets + 1)
        return self._command(lambda: self._motion.forwards(set(), lambda _: False, until=until))

    def step_back(self, *, into: bool = False) -> Stop:
        """To the statement before: of this call or its caller, or with `into` of any."""
        pauses, depth = self._timeline.traps.pauses, self._depth
        return self._backwards(
            pauses, lambda place: place in pauses and (into or self._depth_at(place) <= depth)
        )

    def step_back_instruction(self) -> Stop:
        return self._command(self._motion.undo_instruction)

    def resume_backwards(self) -> Stop:
        return self._backwards(set(), lambda place: False)

    def go_to_origin(self, item: Item) -> Stop:
        """Back to where a value was last set, or else stay. Raises `EvaluationError`."""
        return self._follow(Trail(self._timeline, item.expression, address_of(item)))

    def go_to_earlier_origin(self) -> Stop:
        """Of the value that is being `followed`."""
        if self._trail is None:
            return Stop(Reason.STUCK, "No value is being followed back.")
        return self._follow(self._trail)

    def go_to(self, instructions: int) -> Stop:
        """To the first statement from there on, of those that the run has been to."""

        def move() -> Stop:
            self._timeline.go_to(min(Moment(max(instructions, 0)), self._timeline.furthest))
            return self._motion.on_to_statement()

        return self._command(move)

    def go_to_mark(self, mark: Mark) -> Stop:
        def move() -> Stop:
            self._timeline.go_to(Moment(mark.instructions))
            return Stop(Reason.STEP, f"{mark.kind.capitalize()}: {mark.text}")

        return self._command(move)

    def catch_up(self) -> Stop:
        """Have new breakpoints learn of their earlier hits. The run stays where it is."""

        def look_back() -> Stop:
            self._motion.catch_up(each for each in self.breakpoints if each.needs_past)
            self._motion.catch_up(self.breakpoints, _TIME_FOR_MARKS)
            self._motion.breakpoint_here()
            return Stop(Reason.STEP, write=shown)

        shown, trail = self._write, self._trail
        stop = self._command(look_back)
        self._write, self._trail = shown, trail
        return stop

    def execute(self, text: str, frame: StackFrame) -> Outcome:
        """Statements too. A change starts a new future. Raises `EvaluationError`."""
        timeline = self._timeline
        self.forget_pause()
        self.watchpoints.settle_at(timeline, timeline.now)
        outcome = changes.execute(timeline, text, self.depth - 1 - frame.callers, frame)
        if outcome.is_change:
            self._motion.forget_future()
            self._trail = None
        return outcome

    def pause(self) -> None:
        """Have the running command stop soon, or if there is none, the next one.

        A blocked call or a question is finished first.
        """
        self._timeline.is_pause_wanted = True

    def forget_pause(self) -> None:
        """Between commands: a pause that came just too late for one is not meant for the next."""
        self._timeline.is_pause_wanted = False

    def cancel(self) -> None:
        """End the run for good, even in a blocked call. `restart` or `conclude` comes next."""
        self._timeline.cancel()

    def conclude(self) -> Result | None:
        """End the run at the furthest point that it has reached, as Ctrl-C would have there."""
        return self.refusal or self._timeline.conclude()

    @property
    def program(self) -> Compiled:
        return self.subject.program

    @property
    def _depth(self) -> _Depth:
        return (0, 0) if self._timeline.refusal else self._depth_at(self._timeline.place)

    def _depth_at(self, place: Place) -> _Depth:
        """Initialisers count as called by `main`, so that stepping out of one leads there."""
        machine = self._timeline.machine
        lambdas = self.program.code.functions[place.function].map.lambdas
        return len(machine.callers) + len(machine.queued), sum(place.pc in each for each in lambdas)

    def _command(self, move: Callable[[], Stop]) -> Stop:
        timeline, self._write, self._trail = self._timeline, None, None
        if timeline.refusal:
            return Stop(Reason.ERROR, result=timeline.refusal)
        try:
            stop = move()
        except Paused:
            stop = Stop(Reason.PAUSE)
        except Stuck as obstacle:
            timeline.traps.disarm()
            timeline.recover()
            return Stop(Reason.STUCK, str(obstacle))
        finally:
            timeline.is_pause_wanted = False
            timeline.traps.disarm()
            timeline.gauges.settle()
        self.watchpoints.note_addresses()
        if ending := timeline.sandbox.engine.ending():
            result = timeline.ending or timeline.sandbox.result(ending)
            return Stop(Reason.FINISHED if result.ok else Reason.ERROR, stop.message, result)
        self._write = stop.write
        return stop

    def _follow(self, trail: Trail) -> Stop:
        stop = self._command(partial(trail.follow, self._write, is_own=trail.name == self.followed))
        self._trail = trail if stop.write and stop.reason is Reason.ORIGIN else None
        return stop

    def _enter(self) -> Stop:
        pauses = self._timeline.traps.pauses
        if self._timeline.place not in pauses:
            self._motion.forwards(pauses, pauses.__contains__)
        self._motion.breakpoint_here()
        return Stop(Reason.ENTRY)

    def _step(self, is_far_enough: Callable[[int, bool], bool]) -> Stop:
        traps, depth = self._timeline.traps, self._depth

        def is_goal(place: Place) -> bool:
            reached = self._depth_at(place)
            return is_far_enough((reached > depth) - (reached < depth), place in traps.pauses)

        return self._forwards(traps.pauses | traps.returns, is_goal)

    def _forwards(self, places: set[Place], is_goal: Goal) -> Stop:
        is_at_write = self._write is not None and self._write.has_statement
        return self._command(
            lambda: self._motion.forwards(places, is_goal, is_at_write=is_at_write)
        )

    def _backwards(self, places: set[Place], is_goal: Goal) -> Stop:
        is_at_write = self._write is not None
        return self._command(
            lambda: (
                self._motion.backwards(places, is_goal, is_at_write=is_at_write) or self._enter()
            )
        )
