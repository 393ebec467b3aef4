"""Telling how a run ended, and the exit code that goes with it."""

from nox.cli import render
from nox.cli.console import FAILURE, INTERRUPTED, SUCCESS, USAGE, Console
from nox.cli.options import Option
from nox.cli.scripts import is_unreadable, show_diagnostics
from nox.engine.program import CompileError
from nox.host.results import Result, compilation_error

JSON = Option("--json", "", "Print one JSON object with the outcome, in place of the output")


def report(result: Result, console: Console, *, is_json: bool = False, **more: object) -> int:
    """`more` are further keys for the JSON."""
    error = result.error
    if is_json:
        console.json(result.to_json() | more)
    elif error:
        console.err(render.script_error(error, console.style))
    elif result.value is not None:
        console.script_output(result.value)
    if result.tripped and not is_json:
        console.complain(f"The script handled a {result.tripped}, which ended the run early.")
    if error is None:
        return SUCCESS
    return INTERRUPTED if error.is_cancelled else USAGE if "argument" in error.details else FAILURE


def report_uncompiled(problem: CompileError, console: Console, *, is_json: bool = False) -> int:
    if is_json:
        console.json(Result(error=compilation_error(problem.diagnostics)).to_json())
    else:
        show_diagnostics(problem.diagnostics, console)
    return USAGE if is_unreadable(problem.diagnostics) else FAILURE
