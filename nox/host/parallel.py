"""The host's side of `mapParallel`.

Its calls are made in a *round*, which a recording keeps as one entry. There is only one, unless a
request is deferred: then no more calls start, those under way end, and the next round takes up the
rest. So no call that was made is made again.
"""

from collections.abc import Callable
from contextlib import closing
from itertools import filterfalse
from operator import attrgetter

from nox.engine.execution import Execution
from nox.host.needs import Postponed
from nox.library.errors import Fault, let_go
from nox.library.registry import HostCall
from nox.library.types import Value
from nox.library.values import sizes
from nox.operations.budget import Budget
from nox.operations.overlap import Holdings, Overlap, Part, Share
from nox.recording import calls
from nox.recording.journal import Entry, RecordingError, diverged
from nox.recording.recorder import Recorder
from nox.tasks import Task
from nox.vm.events import Interrupted

_NEVER_ASKED = {"operation": "", "about": []}  # For a call that fails before it reaches the host.
_PART_SIZE = 600  # What the host keeps of a call, besides its answer.
_BETWEEN_TURNS = 64  # Answers that are handed over before an event loop is given back.


class Parallel:
    def __init__(
        self, call: HostCall, budget: Budget, perform: Callable[[HostCall, Budget], Task[Value]]
    ) -> None:
        self._call = call
        self._count, self._limit = call.arguments
        self._budget, self._perform = budget, perform
        self._ended: dict[int, Part] = {}
        self._hops: dict[int, HostCall] = {}  # The requests that were deferred after a redirect.
        self._holdings = Holdings(budget)
        self._postponed: Postponed | None = None  # What has cut this round short.

    def make_calls(
        self, recorder: Recorder | None, emit: Callable[[str], Task[None]]
    ) -> Task[None]:
        while len(self._ended) < self._count:
            self._postponed = None
            self._holdings.size = sum(_PART_SIZE + part.memory for part in self._ended.values())
            call, make = self._call, self._round
            for each in (yield from recorder.call(call, make, emit) if recorder else make(call)):
                part = each if isinstance(each, Part) else (yield from self._recalled(each))
                if type(part.outcome) is HostCall:
                    self._hops[part.position] = part.outcome
                else:
                    self._ended[part.position] = part
            # If the round has overfilled the journal, the request is made again, and cannot wait.
            if self._postponed and recorder and not recorder.journal.is_lost:
                raise self._postponed

    def deliver(self) -> Task[None]:
        """Give the script its answers in order, as far as the first failure."""
        for position in range(self._count):
            part = self._ended.pop(position)
            if isinstance(part.outcome, Fault):
                raise part.outcome
            if part.memory:
                yield from self._budget.charge(part.memory)
            yield from self._budget.ask(Execution.answer_part, position, part.outcome)
            if (position + 1) % _BETWEEN_TURNS == 0:
                yield None
        yield from self._budget.ask(Execution.answer, None)

    def _round(self, _: HostCall) -> Task[list[Part]]:
        parts: list[Part] = []
        share = Share(self._budget, self._holdings)  # Of the latest call.
        with closing(Overlap(self._budget)) as overlap:
            for position in filterfalse(self._ended.__contains__, range(self._count)):
                while len(overlap) >= self._limit or (share in overlap and share.is_undecided):
                    yield from overlap.wait()
                if self._postponed:
                    break
                yield from self._budget.poll()
                share = Share(self._budget, self._holdings)
                yield from overlap.run(share, self._make(position, share, parts))
                yield None
            while overlap:
                yield from overlap.wait()
        return sorted(parts, key=attrgetter("position"))

    def _make(self, position: int, share: Share, parts: list[Part]) -> Task[None]:
        part, first = Part(position, _NEVER_ASKED), None
        try:
            part.outcome = first = yield from self._call_at(position, share)
            part.asked = calls.described(first)
            yield from share.hold_arguments(first.arguments)
            while type(part.outcome) is HostCall:
                part.outcome = yield from self._perform(part.outcome, share)
            part.memory = share.charged
        except Interrupted:
            raise
        except Fault as fault:
            let_go(fault)
            part.outcome, part.memory = fault, sizes.of_text(fault.message)
        except Postponed as postponed:
            self._postponed = self._postponed or postponed
            if part.outcome is first:
                return
        finally:
            share.settle(_PART_SIZE + part.memory)
        parts.append(part)

    def _recalled(self, entry: Entry) -> Task[Part]:
        part = Part(entry["position"], _NEVER_ASKED, None, entry.get("memory", 0))
        if part.position >= self._count or part.position in self._ended:
            raise _other_calls()
        try:
            call = yield from self._call_at(part.position, self._budget)
        except Interrupted:
            raise
        except Fault as fault:
            if entry["operation"]:
                raise _other_calls() from None
            part.outcome = fault
            return part
        if any(entry.get(key) != fact for key, fact in calls.described(call).items()):
            raise _other_calls()
        if "error" in entry:
            part.outcome = calls.recorded_fault(entry["error"])
        else:
            part.outcome = yield from calls.recorded_answer(call, entry, self._budget)
        return part

    def _call_at(self, position: int, budget: Budget) -> Task[HostCall]:
        """The engine is asked even after a redirect, since it must know how to take the answer."""
        needed = yield from budget.ask(Execution.part, position)
        return self._hops.get(position, needed.call)


def _other_calls() -> RecordingError:
    return diverged("a `mapParallel` makes other calls")
