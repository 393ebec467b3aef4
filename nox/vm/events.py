"""What `Machine.run` returns. A driver answers the event, and calls `run` again."""

from typing import TypeAlias

from nox.library.errors import ErrorType, Fault
from nox.library.registry import HostCall
from nox.library.types import Value
from nox.records import record
from nox.vm.limits import LIMITS


@record
class Finished:
    text: str | None = None  # None if `main` returned nothing.
    value: Value = None
    tripped: ErrorType | None = None  # The guard whose handler ended the run.


@record
class Failed:
    """Nothing caught the fault. The machine's frames are as they were when it was raised."""

    fault: Fault


@record
class Yielded:
    text: str


@record
class NeedsHost:
    """Answer with `Machine.answer` or `Machine.raise_fault`."""

    call: HostCall


class Unexecuted(Exception):
    """Ends a slice at an instruction that has had no effect, and so is not counted."""


class Interrupted(Fault, Unexecuted):
    """The host has ended the run from outside. Nothing catches it."""


class Break(Unexecuted):
    """A debugger's trap was reached. It needs no answer."""


class Untidy(Unexecuted):
    """Memory must be measured, and the machine has yet to let go of what is out of scope."""


class Trip(Unexecuted):
    """A limit was reached.

    Answer with `Meter.extend` or `Machine.refuse`.
    """

    def __init__(self, kind: str, used: float, limit: float) -> None:
        self.kind = kind
        self.used = used  # For a size, what the instruction would bring it to.
        self.limit = limit


WAITING_FOR = "It was waiting for"  # Begins a reason that is no secret of the host's.


def guard_fault(trip: Trip, reason: str | None, kind: type[Fault] = Fault) -> Fault:
    """The error of a limit that is not extended."""
    limit = LIMITS[trip.kind]
    message = limit.message.format(limit.unit.show(trip.limit))
    message += f" {reason}" if reason and reason.startswith(WAITING_FOR) else ""
    details: dict[str, object] = {"limit": trip.kind} | ({"reason": reason} if reason else {})
    return kind(limit.error, message, limit.suggestion, details)


class Paused:
    """The budget is used up, or the slice was cut short. It needs no answer."""


Event: TypeAlias = Finished | Failed | Yielded | NeedsHost | Trip | Break | Paused


class Suspend(Exception):
    """Raised by an instruction to end the slice with an event."""

    def __init__(self, event: Finished | Yielded | NeedsHost | None) -> None:
        self.event = event  # None when the outermost frame has returned.
