"""A sandbox that keeps its definitions and variables from one input to the next."""

import threading
from collections.abc import Callable, Mapping, Sequence

from nox.analysis.loading import Loader
from nox.host import checks
from nox.host.plugins.module import Module
from nox.host.results import Result
from nox.host.runs import Defaults, Run
from nox.host.session.workbench import Workbench
from nox.host.timekeeper import Flag
from nox.vm.limits import Limits


class Session:
    """From `Runtime.session`. Its evaluations share one budget, until `reset_limits`."""

    def __init__(
        self, defaults: Defaults, plugins: Sequence[Module], loader: Loader, folder: str
    ) -> None:
        self._defaults = defaults
        self._workbench = Workbench(Run(defaults, {}).settings, plugins, loader, folder)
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
        task = self._workbench.run(checks.text("source", source), arguments)
        if not self._busy.acquire(blocking=False):
            raise RuntimeError("This session is in the middle of another evaluation.")
        try:
            self._workbench.sandbox.timekeeper.cancel = cancel
            run.perform(self._workbench.sandbox, task)
            return run.to_the_end()
        finally:
            self._busy.release()

    def reset_limits(self, limits: Limits | None = None) -> None:
        """Start a fresh budget, under the runtime's limits but for those given."""
        self._workbench.reset_limits(Run(self._defaults, {"limits": limits}).settings.limits)
