"""`nox replay`."""

import os
from contextlib import suppress

from nox.cli import flags, isolation, script_arguments, unmade
from nox.cli.console import FAILURE, SUCCESS, USAGE, Console
from nox.cli.host import TerminalHost
from nox.cli.options import HELP, Command, CommandLine, Option, UsageError
from nox.cli.outcome import JSON, report, report_uncompiled
from nox.cli.scripts import PLUGIN, Script, plugins_from, show_diagnostics
from nox.cli.settings import add_flag_advice
from nox.engine.arguments import BadArgument
from nox.engine.bundle import Bundle
from nox.engine.execution import Execution
from nox.engine.outline import Main
from nox.engine.program import CompileError
from nox.host.results import Result, ScriptError, not_started
from nox.host.sandbox import Sandbox
from nox.host.settings import Settings
from nox.library.errors import ErrorType, Fault
from nox.library.types import Value
from nox.recording.journal import RecordingError
from nox.recording.matching import Matcher, Past
from nox.recording.stored import RecordedRun, Recording
from nox.syntax.diagnostics import shorten
from nox.vm.events import Interrupted

SOURCE = Option(
    "--source", "FILE", "Run this script on the recording's inputs, and list its writes"
)
_WITH_SOURCE = [
    script_arguments.PAIR,
    script_arguments.OBJECT,
    flags.IMPORT_ROOT,
    *flags.LIMIT_OPTIONS,
]

COMMAND = Command(
    "nox replay [OPTIONS] RECORDING",
    "Repeats a run that `nox run --record` kept, with the same output and exit code. It touches"
    " nothing and asks nothing: every answer comes from the recording. A plugin is loaded only for"
    " its signatures.",
    {
        "Options": [SOURCE, JSON, PLUGIN, *isolation.OPTIONS, HELP],
        "With --source, in place of what was recorded": _WITH_SOURCE,
    },
)


def main(words: list[str], console: Console) -> int:
    line = CommandLine(COMMAND, words)
    paths = list(line.operands())
    if line.has(HELP.name):
        console.out(COMMAND.help())
        return SUCCESS
    if len(paths) != 1:
        raise UsageError("Name one recording to replay.")
    source = line.last(SOURCE.name)
    if not source and (stray := next((each for each in _WITH_SOURCE if line.has(each.name)), None)):
        raise UsageError(f"`{stray.name}` needs `{SOURCE.name}`: a replay alone changes nothing.")
    try:
        run = RecordedRun(Recording.load(paths[0]), plugins_from(line))
        for change in run.changes:
            what = f"at {shorten(change['place'])}, `{shorten(change['text'])}`"
            left_out = f" `{SOURCE.name}` leaves that out." * bool(source)
            console.note(f"This run was changed in the debugger: {what}.{left_out}")
        if source:
            return _run_edited(run, Script(source), line, console)
        result = _replay(run, line, console)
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


def _replay(run: RecordedRun, line: CommandLine, console: Console) -> Result:
    host, settings = _host_and_settings(run, line, console)
    if run.changes:
        settings.mode = "interpreted"
    with run.blamed(), Sandbox(run.bundle, settings) as sandbox:
        sandbox.record(is_wanted=False).replay(run)
        return host.drive(sandbox.run(run.arguments))


def _run_edited(run: RecordedRun, script: Script, line: CommandLine, console: Console) -> int:
    host, settings = _host_and_settings(run, line, console)
    settings.limits = run.final_limits() | flags.limits_from(line)
    matcher, is_json = Matcher([Past.of(run.recording)]), line.has(JSON.name)
    host.terminal = None
    try:
        origin = script.bundle(line, settings.limits).origin
        with Sandbox(Bundle(origin, run.bundle.plugins), settings) as sandbox:
            host.drive(sandbox.load())
            outline = host.drive(sandbox.engine.ask(Execution.startable_outline))
            assert outline.main is not None
            show_diagnostics(() if is_json else outline.warnings, console)
            sandbox.answer_from(matcher)
            result = host.drive(sandbox.run(_arguments(run, outline.main, line, console)))
    except CompileError as problem:
        return report_uncompiled(problem, console, is_json=is_json)
    except (BadArgument, Interrupted) as fault:
        result = not_started(fault)
    if result.error and result.error.is_resource_exhausted:
        with suppress(KeyError, TypeError):  # Its details may have come from the file.
            add_flag_advice(result.error)
    writes = [*matcher.writes, *(matcher.dropped_writes() if result.ok else ())]
    code = report(result, console, is_json=is_json, writes=unmade.as_json(writes))
    console.err("" if is_json else unmade.as_text(writes))
    for doubt in unmade.doubts(matcher):
        console.note(doubt)
    return code


def _arguments(
    run: RecordedRun, main: Main, line: CommandLine, console: Console
) -> dict[str, Value]:
    names = {each.name for each in main.parameters}
    for name in sorted(run.arguments.keys() - names):
        console.note(f"The recorded argument `{name}` is left out: `main` no longer takes it.")
    kept = {name: value for name, value in run.arguments.items() if name in names}
    return script_arguments.collect(main, line, {}, lambda name, prompt: None, kept)


def _host_and_settings(
    run: RecordedRun, line: CommandLine, console: Console
) -> tuple[TerminalHost, Settings]:
    is_json = line.has(JSON.name)
    host = TerminalHost(console, line, prints_yields=not is_json)
    settings = Settings(
        run.limits, seed=run.seed, cancel=host.interrupt, keeps_yields=is_json, mode="auto"
    )
    settings.workers = isolation.workers_from(line)
    return host, settings
