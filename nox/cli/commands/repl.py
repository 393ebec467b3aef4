"""`nox repl`."""

import io
import sys
from typing import cast

from nox.cli.console import FAILURE, SUCCESS, Console
from nox.cli.options import HELP, Command, UsageError, read_line
from nox.cli.repl_front import ReplFront
from nox.cli.settings import SECTIONS
from nox.repl import piped
from nox.repl.commands import take
from nox.repl.shell import Shell

COMMAND = Command(
    "nox repl [OPTIONS]",
    "Evaluates Nox as you type it; `nox` alone does the same. Each evaluation has the limits anew,"
    " and is always interpreted. With piped input it prints only results, and stops at the end.",
    {"Options": [HELP], **SECTIONS},
)


def main(words: list[str], console: Console) -> int:
    line, operands = read_line(COMMAND, words)
    if operands:
        raise UsageError("`nox repl` takes no file.", f"Once in it, write `:load {operands[0]}`.")
    shell = Shell(ReplFront(line, console))
    if sys.stdin is None:
        return SUCCESS
    if shell.front.has_terminal:
        from nox.repl.editor import converse

        converse(shell)
        return SUCCESS
    longest = shell.sandbox.settings.limits.max_source_size
    stream = cast(io.BufferedReader, sys.stdin.buffer)
    try:
        for text in piped.inputs(stream, longest, shell.is_condition):
            take(shell, text)
            if shell.is_over:
                break
    except (piped.Unreadable, OSError) as problem:
        console.complain(f"Cannot read standard input: {problem}.")
        return FAILURE
    return SUCCESS
