"""`nox fmt`."""

import os
import sys

from nox.analysis.loading import parse_file
from nox.cli import flags
from nox.cli.console import FAILURE, SUCCESS, USAGE, Console
from nox.cli.options import HELP, Command, CommandLine, Option, UsageError
from nox.cli.scripts import STDIN, Script, is_unreadable, scripts_under, show_diagnostics
from nox.engine.program import CompileError
from nox.operations.opening import replace_file
from nox.permissions.paths import cause_of
from nox.syntax.decoding import marked_encoding
from nox.syntax.diagnostics import counted
from nox.syntax.formatter import formatted
from nox.syntax.visible import visible
from nox.vm.limits import Limits

CHECK = Option("--check", "", "Change nothing, but list what would change, and exit with 1 if any")
STDOUT = Option("--stdout", "", "Print the result, and leave the files as they are")
FROM_STDIN = Option("--stdin", "", "Read standard input, and print the result")
_LIMITS = [each for each in flags.COMPILER_OPTIONS if each is not flags.IMPORT_ROOT]

COMMAND = Command(
    "nox fmt [OPTIONS] PATH…",
    "Formats scripts in place, keeping their comments, encoding and line ends. A folder stands for"
    " the `.nox` files under it. A file with syntax errors is left as it is.",
    {"Options": [CHECK, STDOUT, FROM_STDIN, *_LIMITS, HELP]},
)


def main(words: list[str], console: Console) -> int:
    line = CommandLine(COMMAND, words)
    operands = list(line.operands())
    if line.has(HELP.name):
        console.out(COMMAND.help())
        return SUCCESS
    if bool(operands) == line.has(FROM_STDIN.name):
        raise UsageError(f"Name the files or folders to format, or else give `{FROM_STDIN.name}`.")
    paths, limits = scripts_under(operands or [STDIN]), flags.limits_from(line)
    is_checking, changed, code = line.has(CHECK.name), 0, SUCCESS
    for path in paths:
        try:
            old, new, text = _format(path, limits)
            if is_checking:
                console.out(f"{visible(path)}\n" * (old != new))
            elif path == STDIN or line.has(STDOUT.name):
                _print(text, console)
            elif old != new:
                _save(path, new)
            changed += old != new
        except CompileError as problem:
            show_diagnostics(problem.diagnostics, console)
            code = max(code, USAGE if is_unreadable(problem.diagnostics) else FAILURE)
        except OSError as problem:
            console.complain(f"Cannot write `{path}`: {cause_of(problem)}.")
            code = max(code, FAILURE)
    if is_checking or not (STDIN in paths or line.has(STDOUT.name)):
        outcome = "would change" if is_checking else "changed"
        console.err(f"{changed} of {counted(len(paths), 'file')} {outcome}.\n")
    return max(code, FAILURE if is_checking and changed else SUCCESS)


def _format(path: str, limits: Limits) -> tuple[bytes, bytes, str]:
    """The file as it is and as it should be, and the text of that."""
    source = Script(path).read(limits)
    parsed = parse_file(source, limits.max_ast_depth, limits.max_source_size)
    if parsed.reporter.errors:
        raise CompileError(parsed.reporter.errors)
    assert isinstance(source.content, bytes)
    text, (encoding, mark_length) = formatted(parsed.file.source), marked_encoding(source.content)
    return source.content, source.content[:mark_length] + text.encode(encoding), text


def _print(text: str, console: Console) -> None:
    if sys.stdout and sys.stdout.isatty():
        text = visible(text.replace("\r\n", "\n"), keep_layout=True)
    elif reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(newline="")  # Or Windows would change the line ends.
    console.out(text)


def _save(path: str, content: bytes) -> None:
    if not os.access(path, os.W_OK):  # Replacing the file would get round that.
        raise PermissionError(0, "it is read-only")
    replace_file(os.path.realpath(path), iter([content]))
