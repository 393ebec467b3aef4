"""`nox run`."""

from nox.cli import script_arguments
from nox.cli.console import FAILURE, SUCCESS, Console
from nox.cli.host import TerminalHost
from nox.cli.launch import Launch
from nox.cli.options import HELP, Command, CommandLine, Option, UsageError
from nox.cli.outcome import JSON, report, report_uncompiled
from nox.cli.scripts import show_diagnostics
from nox.cli.settings import SECTIONS, add_flag_advice
from nox.host.arguments import BadArgument
from nox.host.blocking import drive
from nox.host.program import Compiled, CompileError
from nox.host.results import Result, ScriptError
from nox.host.sandbox import Sandbox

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
        **SECTIONS,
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
    launch = Launch(line, path)
    launch.settings.keeps_yields = line.has(JSON.name)
    try:
        program = launch.compile()
    except CompileError as problem:
        return report_uncompiled(problem, console, is_json=line.has(JSON.name))
    if line.has(HELP.name):
        console.out(launch.help(program, "nox run"))
        return SUCCESS
    if not line.has(PROFILE.name):
        return _run(program, launch, line, console)
    from nox.cli.profile_report import profile_report
    from nox.debug.profile import Profile

    profile, launch.settings.mode = Profile(program, launch.settings.limits), "interpreted"
    code = _run(profile.program, launch, line, console)
    console.err(profile_report(profile))
    return code


def _run(program: Compiled, launch: Launch, line: CommandLine, console: Console) -> int:
    is_json, recording_path = line.has(JSON.name), line.last(RECORD.name)
    host = TerminalHost(console, line, prints_yields=not is_json)
    launch.settings.cancel = host.interrupt
    sandbox = Sandbox(program, launch.settings)
    if recording_path:
        from nox.cli import record
        from nox.host.recording.recorder import Recorder

        record.require_writable(recording_path, program)
        Recorder(sandbox)
    if not is_json:
        show_diagnostics(program.checked.diagnostics, console)
    if line.has(DISASSEMBLE.name):
        from nox.bytecode.disassembler import disassemble

        console.err(disassemble(program.code))
    try:
        arguments = launch.arguments(program, host)
    except BadArgument as fault:
        return report(Result(error=ScriptError(fault)), console, is_json=is_json)
    with host.interrupt.listening():
        result = drive(sandbox.run(arguments), host)
    is_kept = not recording_path or record.save_recording(result, recording_path, console)
    if result.error:
        add_flag_advice(result.error)
    return report(result, console, is_json=is_json) or (SUCCESS if is_kept else FAILURE)
