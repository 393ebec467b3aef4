"""The terminal debugger, for `nox debug` and the REPL."""

import sys

from nox.cli.console import Console
from nox.cli.outcome import report
from nox.debug import Debugger
from nox.host.results import Result
from nox.syntax.visible import visible
from nox_tui.questions import Questions


def on_screen(
    debugger: Debugger, questions: Questions, console: Console, *, remembers: bool = False
) -> tuple[int | None, Result | None]:
    """Until the person leaves. Gives the screen's exit code, and how the run has ended."""
    from nox_tui.app import DebugApp

    app = DebugApp(debugger, questions, remembers=remembers)
    app.run()
    result = debugger.conclude() if app.is_at_rest else None
    _leave_output(debugger, result, console)
    return app.return_code, result


def _leave_output(debugger: Debugger, result: Result | None, console: Console) -> None:
    """As `nox run` would have printed it, as far as the run has ever gone."""
    for each in debugger.printed(sys.maxsize):
        if each.logpoint:
            place = f"{each.logpoint.source.name}:{each.logpoint.line}"
            console.err(visible(f"{place}: {each.text}", keep_layout=True) + "\n")
        else:
            console.script_output(each.text)
    if result and not (result.error and result.error.is_cancelled):
        report(result, console)
    if debugger.is_changed:
        console.note("This run was changed in the debugger.")
