"""`nox run`."""

from contextlib import suppress

from nox.cli import script_arguments
from nox.cli.console import FAILURE, SUCCESS, Console
from nox.cli.host import TerminalHost
from nox.cli.launch import Launch
from nox.cli.options import HELP, Command, CommandLine, Option, UsageError
from nox.cli.outcome import JSON, report, report_uncompiled
from nox.cli.scripts import show_diagnostics
from nox.cli.settings import ISOLATED_SECTIONS, add_flag_advice
from nox.engine.arguments import BadArgument
from nox.engine.execution import Execution
from nox.engine.outline import Outline
from nox.engine.program import CompileError
from nox.host.results import Result, not_started
from nox.host.sandbox import Sandbox
from nox.tasks import Task
from nox.vm.events import Interrupted

DISASSEMBLE = Option("-d", "", "Print the bytecode to stderr before running")
PROFILE = Option("--profile", "", "Print to stderr the instructions spent by function and by line")
RECORD = Option("--record", "FILE", "Keep the run for `nox replay`; the file may hold secrets")

COMMAND = Command(
    "nox run [OPTIONS] FILE [ARGUMENTS]",
    "Runs a script, or standard input if FILE is `-`. Yields and the result go to stdout, and all"
    " else to stderr. Options may stand before or after FILE. `nox run FILE --help` lists a"
    " script's own arguments.",
    {
        "Options": [
            script_arguments.PAIR,
            script_arguments.OBJECT,
            JSON,
            DISASSEMBLE,
            PROFILE,
            RECORD,
            HELP,
        ],
        **ISOLATED_SECTIONS,
    },
)


def main(words: list[str], console: Console) -> int:
    line = CommandLine(COMMAND, words)
    path = next(line.operands(), None)
    if line.has(HELP.name):
        console.out(COMMAND.help())
        return SUCCESS
    if path is None:
        raise UsageError("Name the script to run.")
    try:
        return _run(Launch(line, path), line, console)
    except CompileError as problem:
        return report_uncompiled(problem, console, is_json=line.has(JSON.name))
    except (BadArgument, Interrupted) as fault:
        return _report(not_started(fault), line, console)


def _run(launch: Launch, line: CommandLine, console: Console) -> int:
    is_json, recording_path = line.has(JSON.name), line.last(RECORD.name)
    host, settings = TerminalHost(console, line, prints_yields=not is_json), launch.settings
    settings.keeps_yields, settings.cancel = is_json, host.interrupt
    if line.has(PROFILE.name):
        settings.mode = "interpreted"
    with Sandbox(launch.bundle(), settings) as sandbox:
        outline = host.drive(_outline(sandbox))
        if line.has(HELP.name):
            console.out(launch.help(outline, "nox run"))
            return SUCCESS
        if recording_path:
            from nox.cli import record

            record.require_writable(recording_path, sandbox.bundle)
            sandbox.record()
        if not is_json:
            show_diagnostics(outline.warnings, console)
        if line.has(DISASSEMBLE.name):
            console.err(host.drive(sandbox.engine.ask(Execution.listing)))
        if line.has(PROFILE.name):
            host.drive(sandbox.engine.ask(Execution.start_profile))
        result = host.drive(sandbox.run(launch.arguments(outline, host)))
        is_kept = not recording_path or record.save_recording(result, recording_path, console)
        code = _report(result, line, console) or (SUCCESS if is_kept else FAILURE)
        if line.has(PROFILE.name):
            from nox.cli.profile_report import profile_report

            with suppress(Interrupted):  # The counts are lost with their worker.
                console.err(profile_report(host.drive(sandbox.engine.ask(Execution.costs))))
        return code


def _outline(sandbox: Sandbox) -> Task[Outline]:
    yield from sandbox.load()
    return (yield from sandbox.engine.ask(Execution.startable_outline))


def _report(result: Result, line: CommandLine, console: Console) -> int:
    if result.error:
        add_flag_advice(result.error)
    return report(result, console, is_json=line.has(JSON.name))
