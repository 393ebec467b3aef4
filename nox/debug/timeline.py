"""One run that can be moved to any of its moments.

Going back is restoring a checkpoint and running on from there. Until the furthest moment reached so
far, the journal gives every answer, so nothing outside is touched or asked twice.
"""

import math
from collections.abc import Mapping

from nox.debug.checkpoints import Checkpoint, Checkpoints, Moment
from nox.debug.gauges import Gauges
from nox.debug.history import WatchedSandbox
from nox.engine.program import Compiled
from nox.host.blocking import drive
from nox.host.context import RuntimeContext
from nox.host.needs import Postponed
from nox.host.results import Result
from nox.host.settings import Settings
from nox.recording.journal import RecordingError
from nox.recording.stored import RecordedRun
from nox.tasks import Task
from nox.vm.events import Yielded
from nox.vm.machine import SLICE

_DEFERRED = "The decision was deferred. It is asked for again when you go on."


class Stuck(Exception):
    """The run cannot be moved that way. The message says why."""


class Timeline:
    def __init__(
        self,
        program: Compiled,
        settings: Settings,
        arguments: Mapping[str, object],
        context: RuntimeContext,
        recorded: RecordedRun | None,
    ) -> None:
        sandbox = self.sandbox = WatchedSandbox(program, settings)
        self.machine = sandbox.machine
        self._context = context
        if recorded:
            sandbox.recorder.replay(recorded)
            sandbox.recorder.journal.replay_seconds = math.inf  # A person can always pause it.
        sandbox.clock.stop()
        self.refusal = drive(sandbox.prepare(arguments), context)  # Why it cannot start, if so.
        self.ending: Result | None = None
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
    def last_instruction_began(self) -> int:
        """For a slice that ended in a host call, which may have been charged as many."""
        return self.sandbox.call_began

    def advance(self, until: Moment | None = None) -> None:
        """Run one slice, which ends no later than `until`."""
        sandbox, now = self.sandbox, self.now
        budget = SLICE
        for moment in (until, self.furthest if now < self.furthest else None):
            if moment is not None:
                budget = min(budget, max(moment.instructions - now.instructions, 1))
        sandbox.clock.start()
        try:
            drive(self._past_yields(now.instructions + budget), self._context)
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
        self.gauges.forget()
        self._arrive()

    def recover(self) -> None:
        """After `Stuck`, go back to before the instruction that was left half done, if any."""
        moment, self._before_stall = self._before_stall, None
        if moment is not None:
            self.restore(self.checkpoints.at_or_before(moment))
            while self.now < moment and not self.machine.outcome:
                self.advance(moment)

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
