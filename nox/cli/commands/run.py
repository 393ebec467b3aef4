"""`nox run`."""

from nox.cli import flags, script_arguments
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

DISASSEMBLE = Option("--disassemble", "", "Print the bytecode, and do not run")
LIST_FIRST = Option("-d", "", "Print the bytecode to stderr, and then run")
PROFILE = Option("--profile", "", "Print to stderr where the instructions and the time went")
SPEEDSCOPE = Option("--speedscope", "FILE", "Profile, and write a flame graph for speedscope")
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
            flags.WATCH,
            DISASSEMBLE,
            LIST_FIRST,
            PROFILE,
            SPEEDSCOPE,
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
        launch = Launch(line, path)
        if flags.starts_watching(line) and not line.has(HELP.name):
            from nox.cli.watched import watched

            return watched(["run", *words], line, [path], console)
        return _run(launch, line, console)
    except CompileError as problem:
        return report_uncompiled(problem, console, is_json=line.has(JSON.name))
    except (BadArgument, Interrupted) as fault:
        return _report(not_started(fault), line, console)


def _run(launch: Launch, line: CommandLine, console: Console) -> int:
    is_json, is_profiled = line.has(JSON.name), line.has(PROFILE.name) or line.has(SPEEDSCOPE.name)
    host, settings = TerminalHost(console, line, prints_yields=not is_json), launch.settings
    settings.keeps_yields, settings.cancel = is_json, host.interrupt
    if is_profiled:
        settings.mode = "interpreted"
    with Sandbox(launch.bundle(), settings) as sandbox:
        if line.has(DISASSEMBLE.name) and not line.has(HELP.name):
            return _disassemble(sandbox, host, console, is_json=is_json)
        outline = host.drive(_outline(sandbox))
        if line.has(HELP.name):
            console.out(launch.help(outline, "nox run"))
            return SUCCESS
        for what, option in (("recording", RECORD), ("profile", SPEEDSCOPE)):
            if line.has(option.name):
                from nox.cli import saving

                sources = [each["key"] for each in sandbox.bundle.sources()]
                saving.require_writable(what, option, line, sources)
        if recording_path := line.last(RECORD.name):
            sandbox.record()
        if not is_json:
            show_diagnostics(outline.warnings, console)
        if line.has(LIST_FIRST.name):
            console.err(host.drive(sandbox.engine.ask(Execution.listing)))
        if is_profiled:
            host.drive(sandbox.engine.ask(Execution.start_profile))
        result = host.drive(sandbox.run(launch.arguments(outline, host)))
        is_kept = not recording_path or saving.save_recording(result, recording_path, console)
        code = _report(result, line, console)
        if is_profiled:
            is_kept &= _report_profile(sandbox, host, line.last(SPEEDSCOPE.name), console)
        host.tell_repeating_flags()
        return code or (SUCCESS if is_kept else FAILURE)


def _disassemble(sandbox: Sandbox, host: TerminalHost, console: Console, *, is_json: bool) -> int:
    host.drive(sandbox.load())
    listing = host.drive(sandbox.engine.ask(Execution.listing))
    if is_json:
        return report(Result(value=listing), console, is_json=True)
    show_diagnostics(host.drive(sandbox.engine.ask(Execution.outline)).warnings, console)
    console.script_output(listing.removesuffix("\n"))
    return SUCCESS


def _report_profile(
    sandbox: Sandbox, host: TerminalHost, path: str | None, console: Console
) -> bool:
    """False if a file was wanted, and has not been written."""
    from nox.cli import profile_report, saving, speedscope

    try:
        costs = host.drive(sandbox.engine.ask(Execution.costs))
    except Interrupted:
        console.note("The profile was lost with the worker.")
        return not path
    console.err(profile_report.profile_report(costs))
    name = sandbox.bundle.origin.entry.name
    return not path or saving.save_text("profile", path, speedscope.text(costs, name), console)


def _outline(sandbox: Sandbox) -> Task[Outline]:
    yield from sandbox.load()
    return (yield from sandbox.engine.ask(Execution.startable_outline))


def _report(result: Result, line: CommandLine, console: Console) -> int:
    if result.error:
        add_flag_advice(result.error)
    return report(result, console, is_json=line.has(JSON.name))
