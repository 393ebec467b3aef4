"""What the REPL needs from the command that starts it."""

from collections.abc import Callable, Iterable
from typing import Protocol

from nox.debug import Debugger
from nox.host.context import RuntimeContext
from nox.host.results import Result, ScriptError
from nox.host.session import SessionSandbox
from nox.syntax.diagnostics import Diagnostic
from nox.tasks import Task


class Front(Protocol):
    has_colour: bool  # On standard output.
    has_terminal: bool  # For both input and output.

    def new_sandbox(self) -> SessionSandbox: ...

    def perform(self, sandbox: SessionSandbox, task: Task[Result]) -> Result:
        """Run an input, printing its yields, asking its questions and letting Ctrl-C cancel it."""

    def debug(self, make: Callable[[RuntimeContext], Debugger]) -> None:
        """Show a debugger until the person leaves it."""

    def out(self, text: str) -> None:
        """To standard output, as it is."""

    def note(self, text: str) -> None:
        """A remark that is no result."""

    def complain(self, message: str, hint: str | None = None) -> None: ...

    def show_diagnostics(self, diagnostics: Iterable[Diagnostic]) -> None: ...

    def show_error(self, error: ScriptError) -> None: ...

    def permissions(self) -> list[str]:
        """Lines that say what is allowed, and why."""

    def forget_answers(self) -> None: ...


class Misuse(Exception):
    """A command cannot do as it was asked."""

    def __init__(self, message: str, hint: str | None = None) -> None:
        super().__init__(message)
        self.hint = hint
