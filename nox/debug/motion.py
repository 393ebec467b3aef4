"""Running forwards or backwards until a goal, a breakpoint or a watchpoint.

Within one moment, a write comes before the arrival at the next instruction.
"""

import math
import time
from collections.abc import Callable, Iterable

from nox.debug.breakpoints import Breakpoint, Breakpoints
from nox.debug.checkpoints import Moment
from nox.debug.expressions import value_in
from nox.debug.stops import Reason, Stop, scope_of, told
from nox.debug.timeline import Paused, Timeline
from nox.debug.traps import Place, is_arrival
from nox.debug.watchpoints import Watchpoint, Watchpoints
from nox.debug.writes import BY_CALL, Write
from nox.engine.evaluation import EvaluationError
from nox.vm.frames import Frame

Goal = Callable[[Place], bool]
_NEAR = 200  # Instructions.


class Motion:
    def __init__(
        self,
        timeline: Timeline,
        breakpoints: Breakpoints,
        watchpoints: Watchpoints,
        on_log: Callable[[Breakpoint, str, bool], None],
    ) -> None:
        """`on_log` is given each line of a logpoint's once, and whether it is from the past."""
        self._timeline = timeline
        self._breakpoints = breakpoints
        self._watchpoints = watchpoints
        self._on_log = on_log
        self._told: dict[Breakpoint, int] = {}  # How many lines of each.

    def forwards(
        self,
        places: set[Place],
        is_goal: Goal,
        *,
        is_at_write: bool = False,
        until: Moment | None = None,
    ) -> Stop:
        timeline, start = self._timeline, self._timeline.now
        found: list[Stop] = []

        def stops(place: Place, frame: Frame) -> bool:
            now = timeline.now_in_slice
            stop = self._stop_at(place, frame, now, is_goal, tells=True)
            if stop and not found and (now > start or is_at_write):
                found.append(stop)
            return bool(found)

        def changed(watchpoint: Watchpoint, write: Write) -> None:
            if write.moment > start and not found and (stop := self._stop_for(watchpoint, write)):
                found.append(stop)
                spies.halt()

        armed: tuple[object, object] = None, None
        while not (found or timeline.machine.outcome or (until and timeline.now >= until)):
            if armed[0] is not self._breakpoints.by_place or armed[1] is not self._watchpoints.all:
                armed = self._breakpoints.by_place, self._watchpoints.all
                timeline.traps.disarm()
                self.catch_up(each for each in self._breakpoints if each.needs_past)
                if not timeline.furthest.instructions:
                    self.catch_up(self._breakpoints)
                self._watchpoints.settle_at(timeline, timeline.now)
                timeline.traps.arm(places | self._breakpoints.by_place.keys(), stops)
                spies = self._watchpoints.arm(timeline, changed)
            timeline.advance(min(filter(None, (until, self._next_birth)), default=None))
        return found[0] if found else Stop(Reason.STEP)

    def backwards(self, places: set[Place], is_goal: Goal, *, is_at_write: bool) -> Stop | None:
        """Run each stretch between checkpoints again, latest first, noting where it could stop.

        With None it has come to the very start.
        """
        timeline, origin = self._timeline, self._timeline.now
        found: list[tuple[Moment, Stop]] = []

        def note(place: Place, frame: Frame) -> bool:
            now = timeline.now_in_slice
            if now < end and (stop := self._stop_at(place, frame, now, is_goal)):
                found[:] = [(now, stop)]
            return False

        def changed(watchpoint: Watchpoint, write: Write) -> None:
            is_earlier = write.moment < origin or (write.moment == origin and not is_at_write)
            if is_earlier and (stop := self._stop_for(watchpoint, write)):
                found[:] = [(write.moment, stop)]

        self.catch_up(each for each in self._breakpoints if each.needs_past)
        self._prepare_to_go_back()
        reached = origin
        for checkpoint, end in timeline.checkpoints.stretches_back(origin):
            reached = checkpoint.moment
            self._watchpoints.settle_at(timeline, reached)
            timeline.traps.arm(places | self._breakpoints.by_place.keys(), note)
            spies = self._watchpoints.arm(timeline, changed)
            while timeline.now < end and not timeline.machine.outcome:
                timeline.advance(min(end, self._next_birth or end))
            spies.look()
            timeline.traps.disarm()
            if found:
                break
        moment, stop = found[0] if found else (reached, None)
        timeline.go_to(moment)
        return stop

    def on_to_statement(self) -> Stop:
        """Unless the run has never got as far as another."""
        timeline = self._timeline
        found: list[Place] = []

        def stops(place: Place, _: Frame) -> bool:
            found.append(place)
            return True

        timeline.traps.arm(timeline.traps.pauses, stops)
        while not found and timeline.now < timeline.furthest:
            timeline.advance(timeline.furthest)
        return Stop(Reason.STEP)

    def undo_instruction(self) -> Stop:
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
            timeline.advance(last_whole)
            if timeline.now >= end and end.instructions - previous.instructions > 1:
                previous = Moment(timeline.last_instruction_began, previous.upsets)
        timeline.go_to(previous)
        return Stop(Reason.STEP)

    def catch_up(self, breakpoints: Iterable[Breakpoint], seconds: float = math.inf) -> None:
        """Find the hits of these from before they were set, for at most so long."""
        timeline, deadline = self._timeline, time.monotonic() + seconds
        behind = [each for each in breakpoints if not each.is_caught_up]
        by_place = {place: each for each in behind for place in each.places}

        def note(place: Place, frame: Frame) -> bool:
            self._arrive(by_place[place], frame, timeline.now_in_slice)
            return False

        if behind and timeline.has_past and timeline.furthest.instructions:
            try:
                with timeline.excursion():
                    timeline.restore(timeline.checkpoints.at_or_before(Moment(0)))
                    timeline.traps.arm(by_place, note)
                    while timeline.now < timeline.furthest and time.monotonic() < deadline:
                        timeline.advance(timeline.furthest)
            except Paused:  # Or each command would begin it again.
                for each in behind:
                    each.is_caught_up = True
                    if each.needs_past:
                        each.give_up_past(timeline.furthest.instructions)
                raise
        for each in behind:
            each.is_caught_up = True
            self._tell(each, timeline.now, is_past=True)

    def breakpoint_here(self) -> Stop | None:
        timeline = self._timeline
        if timeline.machine.outcome or not is_arrival(timeline.machine.frame):
            return None
        self.catch_up(each for each in self._breakpoints if each.needs_past)
        place, frame = timeline.place, timeline.machine.frame
        return self._stop_at(place, frame, timeline.now, lambda place: False, tells=True)

    def forget_future(self) -> None:
        for each in self._breakpoints:
            each.forget_after(self._timeline.now.instructions)
            self._told[each] = min(self._told.get(each, 0), len(each.log.entries))
        self._watchpoints.forget_future()

    @property
    def _next_birth(self) -> Moment | None:
        return self._watchpoints.next_birth(self._timeline.now) if self._watchpoints.all else None

    def _stop_at(
        self, place: Place, frame: Frame, now: Moment, is_goal: Goal, *, tells: bool = False
    ) -> Stop | None:
        stop = None
        reached = self._breakpoints.by_place.get(place)
        if reached and (reached.is_caught_up or not reached.needs_past):
            stop = self._arrive(reached, frame, now)
            if tells and reached.terms.message:
                with self._timeline.sandbox.clock.paused():
                    self._tell(reached, now, is_past=False)
        return stop or (Stop(Reason.STEP) if is_goal(place) else None)

    def _arrive(self, reached: Breakpoint, frame: Frame, now: Moment) -> Stop | None:
        timeline = self._timeline
        try:
            with timeline.sandbox.clock.paused():
                stops = reached.arrive(timeline, frame, now)
        except EvaluationError as problem:
            return Stop(Reason.BREAKPOINT, str(problem), breakpoint=reached)
        finally:
            if timeline.is_pause_wanted:  # A slice full of slow conditions could take minutes.
                timeline.machine.meter.end_slice()
        return Stop(Reason.BREAKPOINT, breakpoint=reached) if stops else None

    def _stop_for(self, watchpoint: Watchpoint, write: Write) -> Stop | None:
        timeline, message = self._timeline, told(watchpoint.name, write)
        if watchpoint.condition:
            frame = timeline.machine.frame
            frame.pc = (
                write.pc + 1 if write.has_statement else 0 if write.pc == BY_CALL else frame.pc
            )
            try:
                with timeline.sandbox.clock.paused():
                    if value_in(timeline, watchpoint.condition, scope_of(write, frame))[1] is False:
                        return None
            except EvaluationError as problem:
                message += f" {problem}"
        return Stop(Reason.WATCHPOINT, message, watchpoint=watchpoint, write=write)

    def _tell(self, logpoint: Breakpoint, now: Moment, *, is_past: bool) -> None:
        told_already, due = self._told.get(logpoint, 0), logpoint.log.count_until(now.instructions)
        for line in logpoint.log.entries[told_already:due]:
            self._on_log(logpoint, line, is_past)
        self._told[logpoint] = max(told_already, due)

    def _prepare_to_go_back(self) -> None:
        """Most steps back are short, and are followed by more, so keep a checkpoint near."""
        timeline, end = self._timeline, self._timeline.now
        earlier = timeline.checkpoints.before(end)
        if earlier and end.instructions - earlier.moment.instructions > 2 * _NEAR:
            timeline.go_to(Moment(end.instructions - _NEAR))
            if timeline.now < end:
                timeline.checkpoints.add(timeline.now, only_if_due=False)
