"""`nox replay`."""

import os
from contextlib import suppress

from nox.cli import isolation
from nox.cli.console import FAILURE, SUCCESS, USAGE, Console
from nox.cli.host import TerminalHost
from nox.cli.options import HELP, Command, CommandLine, UsageError
from nox.cli.outcome import JSON, report
from nox.cli.scripts import PLUGIN, plugins_from
from nox.cli.settings import add_flag_advice
from nox.host.results import Result, ScriptError
from nox.host.sandbox import Sandbox
from nox.host.settings import Settings
from nox.library.errors import ErrorType, Fault
from nox.recording.journal import RecordingError
from nox.recording.stored import RecordedRun, Recording

COMMAND = Command(
    "nox replay [OPTIONS] RECORDING",
    "Repeats a run that `nox run --record` kept, with the same output and exit code. It touches"
    " nothing and asks nothing: every answer comes from the recording. A plugin is loaded only for"
    " its signatures.",
    {"Options": [JSON, PLUGIN, *isolation.OPTIONS, HELP]},
)


def main(words: list[str], console: Console) -> int:
    line = CommandLine(COMMAND, words)
    paths = list(line.operands())
    if line.has(HELP.name):
        console.out(COMMAND.help())
        return SUCCESS
    if len(paths) != 1:
        raise UsageError("Name one recording to replay.")
    try:
        result = _replay(Recording.load(paths[0]), line, console)
    except RecordingError as problem:
        if line.has(JSON.name):
            fault = Fault(ErrorType.ERROR, str(problem), details={"recording": paths[0]})
            console.json(Result(error=ScriptError(fault)).to_json())
        else:
            console.complain(str(problem))
        return FAILURE if os.path.isfile(paths[0]) else USAGE
    if result.error:
        with suppress(AttributeError, KeyError, TypeError):  # Its details came from the file.
            add_flag_advice(result.error)
    return report(result, console, is_json=line.has(JSON.name))


def _replay(recording: Recording, line: CommandLine, console: Console) -> Result:
    run, is_json = RecordedRun(recording, plugins_from(line)), line.has(JSON.name)
    host = TerminalHost(console, line, prints_yields=not is_json)
    settings = Settings(
        run.limits, seed=run.seed, cancel=host.interrupt, keeps_yields=is_json, mode="auto"
    )
    settings.workers = isolation.workers_from(line)
    with run.blamed(), Sandbox(run.bundle, settings) as sandbox:
        sandbox.record(is_wanted=False).replay(run)
        return host.drive(sandbox.run(run.arguments))
