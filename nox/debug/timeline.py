"""One run that can be moved to any of its moments.

Going back is restoring a checkpoint and running on from there. Until the furthest moment reached so
far, the journal gives every answer, so nothing outside is touched or asked twice.
"""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from copy import copy

from nox.debug.answers import Answers
from nox.debug.checkpoints import Checkpoint, Checkpoints, Moment
from nox.debug.gauges import Gauges
from nox.debug.history import WatchedSandbox
from nox.debug.traps import Place, Traps
from nox.engine.evaluation import EvaluationError, Evaluator, repeat_change
from nox.engine.program import Compiled
from nox.host.blocking import drive
from nox.host.context import RuntimeContext
from nox.host.needs import Postponed
from nox.host.results import Result
from nox.host.sandbox import Sandbox
from nox.host.settings import Settings
from nox.library.errors import ErrorType
from nox.recording.journal import Entry, RecordingError, failed_change
from nox.recording.stored import RecordedRun
from nox.records import record
from nox.tasks import Task
from nox.vm.events import Interrupted, Yielded
from nox.vm.limits import Limits

_DEFERRED = "The decision was deferred. It is asked for again when you go on."


class Stuck(Exception):
    """The run cannot be moved that way. The message says why."""


class Paused(Exception):
    pass


@record
class Subject:
    """What is being debugged."""

    program: Compiled
    settings: Settings
    arguments: Mapping[str, object]
    recorded: RecordedRun | None = None
    function: int | None = None  # To run in place of `main`, by its number in the code.
    prepare: Callable[[Sandbox], None] | None = None  # For a run that does not start afresh.


class Timeline:
    def __init__(
        self,
        subject: Subject,
        context: RuntimeContext,
        answers: Answers,
        raised: Mapping[str, float] | None = None,
    ) -> None:
        """`raised` are the limits that an earlier run was allowed."""
        program, settings = subject.program, copy(subject.settings)
        settings.mode, settings.keeps_yields = "interpreted", False
        settings.limits |= Limits(**raised or {})
        own = Compiled(program.checked, program.code, program.plugins)
        self.traps = Traps(own.routines(settings.limits))
        self.evaluator = Evaluator(program, time.monotonic)
        sandbox = self.sandbox = WatchedSandbox(own, settings)
        sandbox.raised.update(raised or {})
        self.machine = sandbox.machine
        self.is_pause_wanted = False
        self.restores = 0  # How often the run's values have been replaced by copies.
        self._context = context
        self._answers = answers
        if matcher := not subject.recorded and answers.matcher():
            sandbox.answer_from(matcher)
        if subject.recorded:
            sandbox.recorder.replay(subject.recorded)
            sandbox.recorder.journal.replay_seconds = math.inf  # A person can always pause it.
        if subject.prepare:
            subject.prepare(sandbox)
        sandbox.clock.stop()
        self.refusal: Result | None = None  # Why it cannot start, if so.
        if subject.function is None:
            self.refusal = drive(sandbox.prepare(subject.arguments), context)
        else:
            sandbox.engine.start_function(subject.function)
        self.ending: Result | None = None
        if not self.refusal:
            with suppress(RecordingError):  # The first move meets it again, and tells of it.
                self._repeat_changes()
        self.gauges = Gauges(sandbox)
        self.furthest = self.now
        self._before_stall: Moment | None = None
        self.checkpoints = Checkpoints(self.now, sandbox)

    @property
    def now(self) -> Moment:
        machine = self.machine
        upsets = (machine.tripped is not None) + (machine.outcome is not None)
        return Moment(self.sandbox.instructions, upsets)

    @property
    def now_in_slice(self) -> Moment:
        """For a trap."""
        machine = self.machine
        return Moment(machine.meter.instructions_before_this(), int(machine.tripped is not None))

    @property
    def after_this(self) -> Moment:
        """For a step that has just done its work."""
        machine = self.machine
        return Moment(machine.meter.instructions_before_this() + 1, machine.tripped is not None)

    @property
    def place(self) -> Place:
        machine = self.machine
        return Place(machine.routines.index(machine.frame.routine), machine.pc)

    @property
    def has_past(self) -> bool:
        return not self.sandbox.recorder.journal.is_lost

    @property
    def last_instruction_began(self) -> int:
        """For a slice that ended in a host call, which may have been charged as many."""
        return self.sandbox.call_began

    def advance(self, until: Moment | None = None) -> None:
        """Run one slice, which ends no later than `until`. Raises `Paused` or `Stuck`."""
        if self.is_pause_wanted:
            raise Paused
        self._run_slice(until)

    def run_until(self, moment: Moment) -> None:
        while self.now < moment and not self.machine.outcome:
            self.advance(moment)

    def go_to(self, moment: Moment) -> None:
        """With no trap armed."""
        self._approach(moment)
        self.run_until(moment)

    @contextmanager
    def excursion(self) -> Iterator[None]:
        """The run comes back to where it stands, even if it is paused on the way."""
        origin = self.now
        try:
            yield
        finally:
            self.traps.disarm()
            self.return_to(origin)

    def return_to(self, moment: Moment) -> None:
        """As `go_to`, but no pause stops it."""
        self._approach(moment)
        while self.now < moment and not self.machine.outcome:
            self._run_slice(moment)

    def branch(self, change: Entry) -> None:
        """The run has just been changed, so what came after this moment is no longer its future."""
        sandbox, now = self.sandbox, self.now
        place = {"instructions": now.instructions, "tripped": bool(now.upsets)}
        journal = sandbox.recorder.journal
        if matcher := self._answers.from_here(journal, sandbox.clock.entropy).matcher():
            sandbox.answer_from(matcher)
        self._answers = self._answers.with_those_of(journal, sandbox.clock.entropy)
        journal.add_change(place | change)
        sandbox.forget_future()
        self.furthest, self.ending = now, None
        self.checkpoints.start_anew(now)
        self._arrive()

    def cancel(self) -> None:
        """In its past nothing can block, and a pause is enough."""
        self.is_pause_wanted = True
        if self.now >= self.furthest:
            self.sandbox.clock.interrupt(Interrupted(ErrorType.CANCELLED, "The run was cancelled."))

    def conclude(self) -> Result | None:
        """None if it can no longer be taken to its furthest point."""
        with suppress(Stuck):
            self.return_to(self.furthest)
            if not self.ending:
                self.cancel()
                self._run_slice(None)
        return self.ending

    def answers_for_another_run(self, *, reuses: bool) -> Answers:
        journal, entropy = self.sandbox.recorder.journal, self.sandbox.clock.entropy
        is_kept = reuses or self._answers.are_all
        return self._answers.with_those_of(journal, entropy) if is_kept else Answers()

    def _approach(self, moment: Moment) -> None:
        checkpoint = self.checkpoints.at_or_before(moment)
        if not checkpoint.moment <= self.now <= moment:
            self.restore(checkpoint)

    def _run_slice(self, until: Moment | None) -> None:
        sandbox, now = self.sandbox, self.now
        budget, change = self.machine.slice, sandbox.recorder.journal.coming_change
        changed_at = Moment(change["instructions"]) if change else None
        for moment in (until, changed_at, self.furthest if now < self.furthest else None):
            if moment is not None:
                budget = min(budget, max(moment.instructions - now.instructions, 1))
        sandbox.clock.start()
        try:
            drive(self._past_yields(now.instructions + budget), self._context)
            for look in self.traps.after_slice:
                look()
            self._repeat_changes()
            self._arrive()
        except (RecordingError, Postponed) as problem:
            is_deferred = isinstance(problem, Postponed)
            self._note_stall(now, is_deferred=is_deferred)
            raise Stuck(_DEFERRED if is_deferred else str(problem)) from None
        finally:
            sandbox.clock.stop()
        if not self.machine.outcome:
            self.checkpoints.add(self.now, only_if_due=True)
        self.gauges.update()

    def restore(self, checkpoint: Checkpoint) -> None:
        if self.sandbox.recorder.journal.is_lost:
            raise Stuck("The run has read more than `max_memory`, so its past was not kept.")
        self.sandbox.recorder.go_to_past()
        checkpoint.restore(self.sandbox)
        self.restores += 1
        self.gauges.forget()
        self._arrive()

    def recover(self) -> None:
        """After `Stuck`, go back to before the instruction that was left half done, if any."""
        moment, self._before_stall = self._before_stall, None
        if moment is not None:
            self.restore(self.checkpoints.at_or_before(moment))
            self.return_to(moment)

    def _repeat_changes(self) -> None:
        """On arriving, where a replay would wait until it left."""
        journal, machine = self.sandbox.recorder.journal, self.machine
        while not machine.outcome and (
            change := journal.take_change(self.now.instructions, bool(machine.tripped))
        ):
            facts = change["frame"], change["text"], change["now"]
            try:
                executed = repeat_change(self.evaluator, machine, *facts)
            except EvaluationError as problem:
                journal.cursor.changes -= 1
                raise failed_change(change, str(problem)) from None
            for look in self.traps.after_change:
                look(executed)

    def _past_yields(self, end: int) -> Task[None]:
        """Each yield ends a slice of the machine's, which would make a loop of them slow."""
        sandbox = self.sandbox
        while (left := end - sandbox.instructions) > 0:
            if not isinstance((yield from sandbox.advance(left)), Yielded):
                return

    def _arrive(self) -> None:
        sandbox, outcome = self.sandbox, self.machine.outcome
        if self.now < self.furthest:
            return
        journal = sandbox.recorder.journal
        # A deferred call may have had answers already, such as a redirect, which come first.
        if journal.cursor.calls >= len(journal.calls):
            sandbox.recorder.return_to_present()
        if outcome and not self.ending:
            self.ending = sandbox.conclude()
        self.furthest = self.now

    def _note_stall(self, start: Moment, *, is_deferred: bool) -> None:
        sandbox = self.sandbox
        is_in_call, sandbox.is_call_open = sandbox.is_call_open, False
        if is_deferred and not is_in_call:  # An instruction that trips has done nothing.
            reached = self.now
        else:
            count = sandbox.call_began if is_in_call else sandbox.instructions - 1
            reached = self._before_stall = max(start, Moment(count, start.upsets))
        self.furthest = max(self.furthest, reached)
