"""`nox debug`."""

import os
import sys

from nox.cli import flags, script_arguments
from nox.cli.console import FAILURE, SUCCESS, USAGE, Console
from nox.cli.host import TerminalHost
from nox.cli.launch import Launch
from nox.cli.options import HELP, Command, CommandLine, Option, UsageError
from nox.cli.outcome import report, report_uncompiled
from nox.cli.scripts import plugins_from, show_diagnostics
from nox.cli.settings import SECTIONS
from nox.debug import Debugger
from nox.engine.arguments import BadArgument
from nox.engine.outline import outline_of
from nox.engine.program import CompileError
from nox.host.context import NOBODY, Handlers
from nox.host.results import Result, ScriptError
from nox.recording.journal import RecordingError
from nox.recording.stored import Recording
from nox_tui.questions import Questions

REPLAY = Option("--replay", "RECORDING", "Debug a run that `nox run --record` kept")

COMMAND = Command(
    "nox debug [OPTIONS] FILE [ARGUMENTS]\n       nox debug --replay RECORDING",
    "Steps through a script in the terminal, forwards and backwards. It takes the arguments,"
    " permissions and limits of `nox run`, and always interprets. `?` lists its keys.",
    {"Options": [script_arguments.PAIR, script_arguments.OBJECT, REPLAY, HELP], **SECTIONS},
)


def main(words: list[str], console: Console) -> int:
    line = CommandLine(COMMAND, words)
    path, recording = next(line.operands(), None), line.last(REPLAY.name)
    if line.has(HELP.name):
        console.out(COMMAND.help())
        return SUCCESS
    if path is None and recording:
        return _debug_recording(recording, line, console)
    if path is None:
        raise UsageError("Name the script to debug.")
    launch = Launch(line, path)
    if line.has(REPLAY.name):
        raise UsageError("A recording has its own script, so name one or the other.")
    host, questions = TerminalHost(console, line), Questions()
    try:
        program = launch.compile()
        outline = outline_of(program)
        if line.has(HELP.name):
            console.out(launch.help(outline, "nox debug"))
            return SUCCESS
        show_diagnostics(program.checked.diagnostics, console)
        arguments = launch.arguments(outline, host)
    except CompileError as problem:
        return report_uncompiled(problem, console)
    except BadArgument as fault:
        return report(Result(error=ScriptError(fault)), console)
    may_ask = not line.has(flags.NO_PROMPT.name)
    may_ask_for_more = may_ask and not line.has(flags.AUTO_EXTEND.name)
    context = Handlers(
        None,
        questions.decide if may_ask else host.request_permission,
        questions.decide if may_ask_for_more else host.request_resource,
    )
    debugger = Debugger(program, launch.settings, arguments, context)
    if debugger.refusal:
        return report(debugger.refusal, console)
    return _open(debugger, questions)


def _debug_recording(path: str, line: CommandLine, console: Console) -> int:
    try:
        recording = Recording.load(path)
        debugger = Debugger.replaying(recording, plugins_from(line), NOBODY)
    except RecordingError as problem:
        console.complain(str(problem))
        return FAILURE if os.path.isfile(path) else USAGE
    return _open(debugger, Questions(), is_replay=True)


def _open(debugger: Debugger, questions: Questions, *, is_replay: bool = False) -> int:
    if not all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr)):
        raise UsageError("The debugger needs a terminal.", "An editor can use `nox dap` instead.")
    from nox_tui.app import DebugApp

    app = DebugApp(debugger, questions, is_replay=is_replay)
    app.run()
    return app.return_code or SUCCESS
