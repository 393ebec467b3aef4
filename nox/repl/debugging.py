"""An input under the debugger. It runs on a replica, so the session is left as it was."""

from collections.abc import Mapping
from copy import copy
from functools import cached_property

from nox.analysis.model import Function
from nox.debug import Debugger, Reason, Stop
from nox.engine.execution import Execution
from nox.engine.program import Compiled
from nox.engine.session.definitions import Change
from nox.engine.session.replica import Replica
from nox.engine.session.workbench import Workbench
from nox.host.context import RuntimeContext
from nox.host.results import Result
from nox.host.sandbox import Sandbox
from nox.recording.matching import Past
from nox.recording.stored import RecordedRun
from nox.syntax import tree


class Rerun:
    """All that an installed input starts from."""

    def __init__(
        self, sandbox: Sandbox, change: Change, arguments: Mapping[str, object] | None
    ) -> None:
        assert isinstance(sandbox.engine, Workbench)
        self.failure: Result | None = None
        self._replica = Replica(sandbox.engine, change, runs_main=arguments is not None)
        self._settings, self._arguments = copy(sandbox.settings), arguments or {}
        self._is_call = arguments is None and _is_one_call(change.checked.body)
        self._chance, self._logical_ms = copy(sandbox.clock.generator), sandbox.clock.logical_ms

    def note_failure(self, result: Result) -> None:
        self.failure = result
        self._replica.set_apart()

    def debugger(self, context: RuntimeContext) -> Debugger:
        """After a failure, it is given the answers of that run and touches nothing."""
        settings, pasts = copy(self._settings), []
        if self.failure and (recording := self.failure.recording):
            pasts = [Past.of(recording)]
            settings.limits = RecordedRun(recording, ()).final_limits()
        debugger = _Opened(
            self._program, settings, self._arguments, context, recordings=pasts, prepare=self._fill
        )
        error = self.failure and self.failure.error
        # What had to be cancelled would only run on.
        debugger.goes_to_error = bool(error and not error.is_cancelled)
        debugger.enters_call = self._is_call
        return debugger

    @cached_property
    def _program(self) -> Compiled:
        return self._replica.compile()

    def _fill(self, sandbox: Sandbox) -> None:
        assert isinstance(sandbox.engine, Execution)
        self._replica.fill(self._program, sandbox.engine.machine.globals)
        sandbox.meter.heap.may_have_cycles = lambda: True  # Earlier inputs could make any.
        sandbox.clock.generator, sandbox.clock.logical_ms = copy(self._chance), self._logical_ms


class _Opened(Debugger):
    """It starts where there is something to see."""

    goes_to_error = False
    enters_call = False

    def start(self) -> Stop:
        stop = super().start()
        if stop.reason is Reason.ENTRY and self.goes_to_error:
            self.goes_to_error = False  # A restart is for seeing it from the beginning.
            return self.resume()
        return self.step_into() if stop.reason is Reason.ENTRY and self.enters_call else stop


def _is_one_call(body: Function) -> bool:
    """Whether an input is just a call of a function that is written in Nox."""
    match body.declaration.body.statements:
        case [tree.Evaluation(expression=value) | tree.Assignment(value=value)]:
            call = body.module.calls.get(value)
            return call is not None and isinstance(call.target, Function)
    return False
