"""`nox run`."""

from functools import cache

from nox.analysis.loading import parse_file
from nox.cli import flags, render, script_arguments
from nox.cli.console import FAILURE, INTERRUPTED, SUCCESS, USAGE, Console
from nox.cli.host import TerminalHost
from nox.cli.options import HELP, Command, CommandLine, Option, UsageError
from nox.cli.scripts import Script, is_unreadable, show_diagnostics
from nox.cli.settings import SECTIONS, add_flag_advice, settings_from
from nox.host.arguments import BadArgument
from nox.host.blocking import drive
from nox.host.program import Compiled, CompileError
from nox.host.results import Result, ScriptError, compilation_error
from nox.host.sandbox import Sandbox
from nox.host.settings import Settings, objections
from nox.syntax.visible import visible

JSON = Option("--json", "", "Print one JSON object with the outcome, in place of the output")
DISASSEMBLE = Option("-d", "", "Print the bytecode to stderr before running")
PROFILE = Option("--profile", "", "Print to stderr the instructions spent by function and by line")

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
    script = Script(path)
    typed = script_arguments.read_words(line, cache(lambda: _switches(script, line)))
    settings = settings_from(line)
    settings.keeps_yields = line.has(JSON.name)
    try:
        program = script.compile(line, settings.limits)
        if errors := objections(program, settings):
            raise CompileError(errors)
    except CompileError as problem:
        if line.has(JSON.name):
            console.json(Result(error=compilation_error(problem.diagnostics)).to_json())
        else:
            show_diagnostics(problem.diagnostics, console)
        return USAGE if is_unreadable(problem.diagnostics) else FAILURE
    if line.has(HELP.name):
        console.out(_script_help(path, program))
        return SUCCESS
    if not line.has(PROFILE.name):
        return _report(_run(program, settings, line, typed, console), line, console)
    from nox.cli.profile_report import profile_report
    from nox.debug.profile import Profile

    profile, settings.mode = Profile(program, settings.limits), "interpreted"
    code = _report(_run(profile.program, settings, line, typed, console), line, console)
    console.err(profile_report(profile))
    return code


def _switches(script: Script, line: CommandLine) -> dict[str, bool]:
    """`main`'s parameters, from the syntax alone: compiling needs options not yet read."""
    limits = flags.limits_from(line)
    try:
        source = script.read(limits)
    except CompileError:
        return {}
    functions = parse_file(source, 0, limits.max_source_size).file.functions
    parameters = next((each.parameters for each in functions if each.result is None), [])
    return {
        each.name.text: each.type.name.text == "boolean"
        and not (each.type.dimensions or each.is_variadic)
        for each in parameters
    }


def _run(
    program: Compiled,
    settings: Settings,
    line: CommandLine,
    typed: dict[str, str | None],
    console: Console,
) -> Result:
    is_json = line.has(JSON.name)
    host = TerminalHost(console, line, prints_yields=not is_json)
    if not is_json:
        show_diagnostics(program.checked.diagnostics, console)
    if line.has(DISASSEMBLE.name):
        from nox.bytecode.disassembler import disassemble

        console.err(disassemble(program.code))
    main_function = program.checked.entry.main
    assert main_function is not None
    try:
        arguments = script_arguments.collect(
            main_function,
            line,
            typed,
            lambda prompt: host.terminal.ask(prompt) if host.terminal else None,
        )
    except BadArgument as fault:
        return Result(error=ScriptError(fault))
    settings.cancel = host.interrupt
    with host.interrupt.listening():
        return drive(Sandbox(program, settings).run(arguments), host)


def _report(result: Result, line: CommandLine, console: Console) -> int:
    error = result.error
    if error:
        add_flag_advice(error)
    if line.has(JSON.name):
        console.json(result.to_json())
    elif error:
        console.err(render.script_error(error, console.style))
    elif result.value is not None:
        console.script_output(result.value)
    if result.tripped and not line.has(JSON.name):
        console.complain(f"The script handled a {result.tripped}, which ended the run early.")
    if error is None:
        return SUCCESS
    return INTERRUPTED if error.is_cancelled else USAGE if "argument" in error.details else FAILURE


def _script_help(path: str, program: Compiled) -> str:
    main_function = program.checked.entry.main
    assert main_function is not None
    description = program.headers.description or main_function.documentation
    lines = [f"Usage: nox run {path}{' [ARGUMENTS]' * bool(main_function.parameters)}"]
    lines += ["", *description.splitlines()] if description else []
    lines += ["", *script_arguments.describe(main_function)]
    lines += ["", "`nox run --help` lists Nox's own options."]
    return "\n".join(map(visible, lines)) + "\n"
