"""`nox compile`."""

import os

from nox.bytecode.disassembler import disassemble
from nox.cli import flags
from nox.cli.console import FAILURE, SUCCESS, USAGE, Console
from nox.cli.options import HELP, Command, Option, UsageError, read_line
from nox.cli.scripts import PLUGIN, STDIN, TOOLS, Script, is_unreadable, show_diagnostics
from nox.engine.program import CompileError
from nox.operations.opening import replace_file
from nox.permissions.paths import cause_of
from nox.syntax.visible import visible

OUTPUT = Option("--output", "PATH", "Write it here", short="-o")
STDOUT = Option("--stdout", "", "Print it")

COMMAND = Command(
    "nox compile [OPTIONS] FILE",
    "Writes a script's bytecode, annotated with its source, beside it with the ending `.noxc`."
    " That is text for reading: Nox only ever runs source.",
    {"Options": [OUTPUT, STDOUT, PLUGIN, TOOLS, *flags.COMPILER_OPTIONS, HELP]},
)


def main(words: list[str], console: Console) -> int:
    line, operands = read_line(COMMAND, words)
    if len(operands) != 1:
        raise UsageError("Name one script to compile.")
    path, chosen = operands[0], line.last(OUTPUT.name)
    if chosen and line.has(STDOUT.name):
        raise UsageError(f"Give either `{OUTPUT.short}` or `{STDOUT.name}`, not both.")
    try:
        program = Script(path).bundle(line, flags.limits_from(line)).compile()
    except CompileError as problem:
        show_diagnostics(problem.diagnostics, console)
        return USAGE if is_unreadable(problem.diagnostics) else FAILURE
    show_diagnostics(program.checked.diagnostics, console)
    listing = disassemble(program.code)
    if line.has(STDOUT.name) or (chosen or path) == STDIN:
        console.out(listing)
        return SUCCESS
    output = chosen or path.removesuffix(".nox") + ".noxc"
    if any(os.path.realpath(output) == module.key for module in program.checked.modules):
        raise UsageError(f"`{output}` is the program's own source, so it was left alone.")
    try:
        replace_file(os.path.realpath(output), iter([listing.encode()]))
    except OSError as problem:
        raise UsageError(f"Cannot write `{output}`: {cause_of(problem)}.") from None
    console.err(f"Wrote {visible(output)}\n")
    return SUCCESS
