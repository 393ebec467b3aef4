"""How a run ended."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from nox.engine.ending import Ending, Failure, StackEntry
from nox.engine.program import CompileError
from nox.library.errors import GUARD_ERRORS, ErrorType, Fault
from nox.syntax.diagnostics import Diagnostic, shorten
from nox.syntax.source import Location
from nox.vm.events import Trip, guard_fault

if TYPE_CHECKING:
    from nox.permissions.requests import PermissionRequest, ResourceRequest
    from nox.recording.stored import Recording


class Usage(NamedTuple):
    instructions: int = 0
    time_ms: float = 0.0
    max_depth: int = 0
    host_calls: int = 0
    compiled_instructions: int = 0  # Those of `instructions` that ran in the compiled tier.


class ScriptError:
    """Why a script failed. It is a report, not an exception."""

    def __init__(
        self,
        fault: Fault,
        location: Location | None = None,
        stack: Iterable[StackEntry] = (),
    ) -> None:
        self.type = str(fault.type)
        self.message = fault.message
        self.suggestion = fault.suggestion
        self.location = location
        self.stack = tuple(stack)  # Innermost first.
        self.details: dict[str, Any] = dict(fault.details)

    @property
    def is_resource_exhausted(self) -> bool:
        return self.type in GUARD_ERRORS

    @property
    def is_cancelled(self) -> bool:
        return self.type == ErrorType.CANCELLED

    def to_json(self) -> dict[str, Any]:
        """As plain values, ready for `json.dumps`."""
        return {
            "type": self.type,
            "message": self.message,
            "suggestion": self.suggestion,
            "location": self.location and self.location.to_json(),
            "stack": [entry._asdict() for entry in self.stack],
            "details": self.details,
        }

    def __str__(self) -> str:
        return f"{self.type}: {self.message}" + (f" ({self.location})" if self.location else "")

    def __repr__(self) -> str:
        return f"<{self}>"


class Result:
    """The outcome of a run. `value` is `main`'s result as text, and `data` as plain Python."""

    def __init__(
        self,
        *,
        value: str | None = None,
        data: Any = None,
        yields: list[str] | None = None,
        error: ScriptError | None = None,
        tripped: str | None = None,
        usage: Usage | None = None,
    ) -> None:
        self.value = value
        self.data = data
        self.yields = yields or []
        self.error = error
        self.tripped = tripped  # The guard's error, if a handler for it ended the run.
        self.usage = usage or Usage()
        self.recording: Recording | None = None  # If it was asked for, or the run was deferred.
        self.request: PermissionRequest | ResourceRequest | None = None  # What was deferred.

    @property
    def ok(self) -> bool:
        return self.error is None

    @property
    def is_deferred(self) -> bool:
        return self.request is not None

    def to_json(self) -> dict[str, Any]:
        """What `nox run --json` prints, as plain values."""
        return {
            "ok": self.ok,
            "result": self.value,
            "yields": self.yields,
            "tripped": self.tripped,
            "error": self.error and self.error.to_json(),
            "usage": self.usage._asdict(),
        }

    def __getstate__(self) -> dict[str, Any]:
        from nox.engine.json_text import as_json_text

        # Pickling recurses, and could not follow the deepest value that a script may return.
        return vars(self) | {"data": as_json_text(self.data)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        from nox.engine.json_text import from_json_text

        vars(self).update(state, data=from_json_text(state["data"]))

    def __repr__(self) -> str:
        return f"<Result {self.error or shorten(repr(self.value))}>"


def compilation_error(diagnostics: Iterable[Diagnostic]) -> ScriptError:
    everything = list(diagnostics)
    first = next(each for each in everything if each.severity == "error")
    details: dict[str, object] = {"diagnostics": [each.to_json() for each in everything]}
    fault = Fault(ErrorType.COMPILATION, first.message, first.suggestion, details)
    return ScriptError(fault, first.location)


def result_of(ending: Ending, yields: list[str], usage: Usage) -> Result:
    if isinstance(ending, Failure):
        error = ScriptError(ending.fault, ending.location, ending.stack)
        error.details |= ending.facts or {}
        return Result(error=error, yields=yields, usage=usage)
    # The run is over, so nothing else holds the value that is handed over.
    tripped = None if ending.tripped is None else str(ending.tripped)
    return Result(value=ending.text, data=ending.value, yields=yields, tripped=tripped, usage=usage)


def not_started(problem: CompileError | Fault | Trip) -> Result:
    if isinstance(problem, CompileError):
        return Result(error=compilation_error(problem.diagnostics))
    if isinstance(problem, Trip):
        problem = guard_fault(problem, "the arguments are too large")
    return Result(error=ScriptError(problem))
