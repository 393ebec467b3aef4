"""A sandbox that keeps its definitions and variables from one input to the next."""

import os
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from nox.analysis.loading import Loader, SourceFile
from nox.engine.bundle import Bundle, Origin
from nox.engine.plugins import Plugin
from nox.engine.program import CompileError
from nox.engine.session.workbench import Workbench
from nox.host import checks
from nox.host.blocking import drive
from nox.host.results import Result, not_started
from nox.host.runs import Defaults, Run
from nox.host.sandbox import Sandbox
from nox.host.settings import Settings
from nox.library.errors import Fault
from nox.operations.timekeeper import Flag
from nox.tasks import Task
from nox.vm.events import Interrupted, Trip
from nox.vm.limits import Limits


class Session:
    """From `Runtime.session`. Its evaluations share one budget, until `reset_limits`."""

    def __init__(
        self, defaults: Defaults, plugins: Sequence[Plugin], loader: Loader, folder: str
    ) -> None:
        self._defaults = defaults
        self._sandbox = SessionSandbox(Run(defaults, {}).settings, plugins, loader, folder)
        self._busy = threading.Lock()

    def evaluate(
        self,
        source: str,
        args: Mapping[str, object] | None = None,
        *,
        on_yield: Callable[[str], object] | None = None,
        cancel: Flag | None = None,
    ) -> Result:
        """Run declarations and statements, and then `main` if the source has one.

        A final expression gives the result. Input that fails defines nothing.
        """
        run = Run(self._defaults, {"on_yield": on_yield, "cancel": cancel})
        arguments = checks.optional("args", args, Mapping) or {}
        task = self._sandbox.evaluate(checks.text("source", source), arguments)
        if not self._busy.acquire(blocking=False):
            raise RuntimeError("This session is in the middle of another evaluation.")
        try:
            self._sandbox.clock.cancel = cancel
            run.perform(self._sandbox, task)
            return run.to_the_end()
        finally:
            self._busy.release()

    def reset_limits(self, limits: Limits | None = None) -> None:
        """Start a fresh budget, under the runtime's limits but for those given."""
        run = Run(self._defaults, {"limits": limits})
        drive(self._sandbox.reset_limits(run.settings.limits), run.context)

    def __del__(self, is_exiting: Callable[[], bool] = sys.is_finalizing) -> None:
        """A worker should not have to wait for Python to look for cycles."""
        if hasattr(self, "_sandbox") and not is_exiting():
            self._sandbox.engine.close()


class SessionSandbox(Sandbox):
    """`Session` and the REPL are both thin covers on it. Its clock stands while it is idle."""

    def __init__(
        self, settings: Settings, plugins: Sequence[Plugin], loader: Loader, folder: str
    ) -> None:
        """The imports of an input start at `folder`."""
        empty = SourceFile(os.path.join(folder, "<input>"), "", "")
        super().__init__(
            Bundle(Origin(empty, loader, settings.limits), plugins), settings, Workbench
        )
        self.clock.stop()

    def evaluate(self, text: str | None, arguments: Mapping[str, object] | None) -> Task[Result]:
        """Without text, run the input that has been installed."""
        engine, self.yields = self.engine, []
        try:
            if text is not None and not engine.is_isolated:  # Only a worker compiles on the clock.
                yield from engine.ask(Workbench.take, text)
            with self.clock.running():
                if text is not None and engine.is_isolated:
                    yield from engine.ask(Workbench.take, text)
                given = None if arguments is None else engine.portable(arguments)
                yield from engine.ask(Workbench.begin, given)
                result = yield from self.finish()
                with suppress(Interrupted):  # The next input is told that its worker is lost.
                    yield from engine.ask(Workbench.conclude)
                return result
        except (CompileError, Fault, Trip) as problem:
            return not_started(problem)
        finally:
            engine.stand_by(0)

    def reset_limits(self, limits: Limits) -> Task[None]:
        self.clock.reset()
        self.clock.cancel = None
        with self.clock.running(), suppress(Interrupted):
            yield from self.engine.ask(Workbench.reset_limits, limits)
        self.settings.limits = limits
        self.engine.stand_by(0)
