"""`nox debug`."""

import os
import sys

from nox.cli import debugging
from nox.cli.console import FAILURE, SUCCESS, USAGE, Console
from nox.cli.debug_screen import on_screen
from nox.cli.options import HELP, Command, CommandLine, Option, UsageError
from nox.cli.outcome import report, report_uncompiled
from nox.cli.scripts import STDIN, show_diagnostics
from nox.cli.settings import SECTIONS
from nox.debug import Debugger
from nox.engine.arguments import BadArgument
from nox.engine.outline import outline_of
from nox.engine.program import CompileError
from nox.host.results import Result, ScriptError
from nox.recording.journal import RecordingError
from nox_tui.questions import Questions

SOURCE = Option("--source", "FILE", "With --replay: debug this script on the recording's inputs")

COMMAND = Command(
    "nox debug [OPTIONS] FILE [ARGUMENTS]\n       nox debug FILE --test NAME\n"
    "       nox debug --replay RECORDING [--source FILE]",
    "Steps through a script in the terminal, forwards and backwards. It takes the arguments,"
    " permissions and limits of `nox run`, and always interprets. `?` lists its keys.",
    {"Options": [*debugging.OPTIONS, SOURCE, HELP], **SECTIONS},
)


def main(words: list[str], console: Console) -> int:
    line = CommandLine(COMMAND, words)
    path = next(line.operands(), None)
    if line.has(HELP.name):
        console.out(COMMAND.help())
        return SUCCESS
    try:
        return _debug(path, line, console)
    except CompileError as problem:
        return report_uncompiled(problem, console)
    except BadArgument as fault:
        return report(Result(error=ScriptError(fault)), console)
    except RecordingError as problem:
        console.complain(str(problem))
        return FAILURE if os.path.isfile(line.last(debugging.REPLAY.name) or "") else USAGE


def _debug(path: str | None, line: CommandLine, console: Console) -> int:
    recording, questions = line.last(debugging.REPLAY.name), Questions()
    script = path or (recording and line.last(SOURCE.name))
    if not script and recording:
        return _open(debugging.replaying(recording, line), questions, line, console)
    if not script:
        raise UsageError("Name the script to debug.")
    if script == STDIN:
        raise UsageError("The debugger needs standard input for its keys, so name a file.")
    target = debugging.Target(line, script, console, may_replay=not path)
    if path and not target.test and line.has(debugging.REPLAY.name):
        hint = f"To debug this one on its inputs: `--replay RECORDING {SOURCE.name} FILE`."
        raise UsageError("A recording has its own script, so name one or the other.", hint)
    if path and line.has(SOURCE.name):
        raise UsageError(f"`{SOURCE.name}` takes the place of FILE, and needs `--replay`.")
    program = target.compile()
    if line.has(HELP.name):
        is_own = bool(target.test)
        console.out(
            COMMAND.help() if is_own else target.launch.help(outline_of(program), "nox debug")
        )
        return SUCCESS
    show_diagnostics(program.checked.diagnostics, console)
    debugger = target.debugger(program, None, questions.decide)
    if debugger.refusal:
        return report(debugger.refusal, console)
    return _open(debugger, questions, line, console)


def _open(debugger: Debugger, questions: Questions, line: CommandLine, console: Console) -> int:
    if not all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr)):
        raise UsageError("The debugger needs a terminal.", "An editor can use `nox dap` instead.")
    code, result = on_screen(debugger, questions, console, remembers=True)
    is_kept = debugging.keep_recording(result, line, console)
    return code or (SUCCESS if is_kept else FAILURE)
