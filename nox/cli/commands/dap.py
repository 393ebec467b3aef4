"""`nox dap`."""

import json
import os
from functools import partial

from nox.cli import debugging, script_arguments
from nox.cli.console import FAILURE, SUCCESS, Console
from nox.cli.options import HELP, Command, CommandLine, UsageError
from nox.cli.outcome import report
from nox.cli.render import Style
from nox.cli.scripts import TOOLS, show_diagnostics
from nox.cli.settings import SECTIONS, add_flag_advice
from nox.cli.stdio import claim_stdio
from nox.dap.adapter import Adapter, Launched
from nox.dap.connection import Connection, Message, Refusal
from nox.dap.questions import Questions
from nox.debug import Debugger
from nox.engine.arguments import BadArgument
from nox.engine.program import CompileError
from nox.host.context import Handlers
from nox.host.results import Result
from nox.permissions.paths import cause_of
from nox.recording.journal import RecordingError
from nox.syntax.visible import visible

COMMAND = Command(
    "nox dap",
    "The debug adapter, for an editor to start. It speaks the Debug Adapter Protocol on standard"
    " input and output.",
    {"Options": [TOOLS, HELP]},
)
_LAUNCH = Command("", "", {"": debugging.OPTIONS, **SECTIONS})
_ARGUMENT_ADVICE = "Give it under `args` in the launch configuration."


def main(words: list[str], console: Console) -> int:
    line = CommandLine(COMMAND, words)
    if list(line.operands()):
        raise UsageError("The debug adapter takes no file: the editor names one.")
    if line.has(HELP.name):
        console.out(COMMAND.help())
        return SUCCESS
    connection = Connection(*claim_stdio())
    # A launch may change the folder.
    tools = [f"{TOOLS.name}={os.path.abspath(os.path.expanduser(x))}" for x in line.all(TOOLS.name)]
    Adapter(connection, partial(_launch, _EditorConsole(connection), tools)).serve()
    return SUCCESS


class _EditorConsole(Console):
    """An editor's debug console obeys escape codes, just as a terminal does."""

    def __init__(self, connection: Connection) -> None:
        self.style = Style(False)
        self._connection = connection

    def script_output(self, text: str) -> None:
        shown = visible(text.replace("\r\n", "\n"), keep_layout=True)
        self._connection.event("output", category="stdout", output=shown + "\n")

    def err(self, text: str) -> None:
        self._connection.event("output", category="stderr", output=text)


def _launch(console: Console, tools: list[str], given: Message, questions: Questions) -> Launched:
    path, recording = given.get("program"), given.get("replay")
    if not (path is None and recording) and (not isinstance(path, str) or path in ("", "-")):
        raise Refusal("`program` must be the path of a script.")
    try:
        os.chdir(given.get("cwd") or os.curdir)
        line = CommandLine(_LAUNCH, tools)
        _add_words(line, given)
        debugger = _debugger(line, path, console, questions)
    except OSError as problem:
        raise Refusal(f"`cwd` cannot be used: {cause_of(problem)}.") from None
    except UsageError as problem:
        raise Refusal(f"{problem} {problem.hint or ''}".strip()) from None
    except BadArgument as fault:
        raise Refusal(f"{fault.message} {_ARGUMENT_ADVICE}") from None
    except CompileError as problem:
        show_diagnostics(problem.diagnostics, console)
        raise Refusal(str(problem).partition("\n")[0]) from None
    except RecordingError as problem:
        raise Refusal(str(problem)) from None
    if debugger.refusal and debugger.refusal.error:
        raise Refusal(f"{debugger.refusal.error.message} {_ARGUMENT_ADVICE}")

    def leave() -> None:
        if line.has(debugging.RECORD.name):
            debugging.keep_recording(debugger.conclude(), line, console)

    return Launched(debugger, partial(_conclude, line, console), leave)


def _debugger(
    line: CommandLine, path: str | None, console: Console, questions: Questions
) -> Debugger:
    if path is None:
        if list(line.operands()):
            raise UsageError("A recording has its own arguments.")
        context = Handlers(console.script_output, None, None)
        return debugging.replaying(line.last(debugging.REPLAY.name) or "", line, context)
    target = debugging.Target(line, path, console)
    target.host.terminal = None  # The editor's own terminal is not the person's.
    return target.debugger(target.compile(), console.script_output, questions.decide)


def _add_words(line: CommandLine, given: Message) -> None:
    """`args` are `main`'s, by name or as words. `flags` are words of `nox run`."""
    arguments, words = given.get("args") or [], given.get("flags") or []
    if isinstance(arguments, dict):
        arguments = [script_arguments.OBJECT.name, json.dumps(arguments)]
    for name, each in (("flags", words), ("args", arguments)):
        if not isinstance(each, list) or not all(isinstance(word, str) for word in each):
            raise Refusal(
                f"`{name}` must be a list of strings{', or an object' * (name == 'args')}."
            )
    for name in ("test", "replay", "record"):
        if (value := given.get(name)) is not None and not isinstance(value, str):
            raise Refusal(f"`{name}` must be a string.")
        if value:
            line.take_option(f"--{name}={value}")  # Whatever `main` calls its parameters.
    line.words += [*words, *arguments]


def _conclude(line: CommandLine, console: Console, result: Result) -> int:
    if result.error:
        add_flag_advice(result.error)
    is_kept = debugging.keep_recording(result, line, console)
    return report(result, console) or (SUCCESS if is_kept else FAILURE)
