"""`nox fmt`."""

import os
import re
import sys

from nox.analysis.loading import parse_file
from nox.cli import flags
from nox.cli.console import FAILURE, SUCCESS, USAGE, Console, style_for
from nox.cli.options import HELP, Command, Option, UsageError, read_line
from nox.cli.scripts import STDIN, Script, is_unreadable, scripts_under, show_diagnostics
from nox.engine.program import CompileError
from nox.host import styles
from nox.operations.opening import replace_file
from nox.permissions.paths import cause_of, display_path
from nox.syntax.decoding import marked_encoding
from nox.syntax.diagnostics import counted, shorten
from nox.syntax.formatter import formatted
from nox.syntax.formatter.layout import Style
from nox.syntax.visible import visible
from nox.vm.limits import Limits

CHECK = Option("--check", "", "Change nothing, but list what would change, and exit with 1 if any")
DIFF = Option("--diff", "", "As `--check`, but print each change as a unified diff")
STDOUT = Option("--stdout", "", "Print the result, and leave the files as they are")
FROM_STDIN = Option("--stdin", "", "Read standard input, and print the result")
_COLOURS = {"-": "31", "+": "32", "@": "36"}
_LIMITS = [each for each in flags.COMPILER_OPTIONS if each is not flags.IMPORT_ROOT]

COMMAND = Command(
    "nox fmt [OPTIONS] PATH…",
    "Formats scripts in place, keeping their comments, encoding and line ends. A folder stands for"
    " the `.nox` files under it. A file with syntax errors is left as it is. The nearest"
    f" `{styles.NAME}` may set `indent`, `lineWidth` and `endOfLine`.",
    {"Options": [CHECK, DIFF, STDOUT, FROM_STDIN, *_LIMITS, HELP]},
)


def main(words: list[str], console: Console) -> int:
    line, operands = read_line(COMMAND, words)
    if bool(operands) == line.has(FROM_STDIN.name):
        raise UsageError(f"Name the files or folders to format, or else give `{FROM_STDIN.name}`.")
    paths, limits = scripts_under(operands or [STDIN]), flags.limits_from(line)
    is_checking, changed, code = line.has(CHECK.name) or line.has(DIFF.name), 0, SUCCESS
    for path, style in _styles(paths, console).items():
        try:
            old, new, text = _format(path, limits, style)
            if line.has(DIFF.name):
                _print(_diff(path, old, new), console, is_diff=True)
            elif is_checking:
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


def _styles(paths: list[str], console: Console) -> dict[str, Style]:
    """All are read first, so that a faulty one leaves every script as it is."""
    files = {path: styles.style_file_for(path) for path in paths}
    try:
        read = {file: styles.read_style(file) for file in dict.fromkeys(files.values())}
    except styles.StyleError as problem:
        raise UsageError(str(problem)) from None
    for file, (_, unused) in read.items():
        if file and unused:
            keys = shorten(", ".join(f"`{key}`" for key in unused), 1_000)
            console.note(
                f"Nox takes only `indent`, `lineWidth` and `endOfLine` from"
                f" `{display_path(file)}`, and ignores {keys}."
            )
    return {path: read[file].style for path, file in files.items()}


def _format(path: str, limits: Limits, style: Style) -> tuple[bytes, bytes, str]:
    """The file as it is and as it should be, and the text of that."""
    source = Script(path).read(limits)
    parsed = parse_file(source, limits.max_ast_depth, limits.max_source_size)
    if parsed.reporter.errors:
        raise CompileError(parsed.reporter.errors)
    assert isinstance(source.content, bytes)
    text = formatted(parsed.file.source, style=style)
    encoding, mark_length = marked_encoding(source.content)
    return source.content, source.content[:mark_length] + text.encode(encoding), text


def _diff(path: str, old: bytes, new: bytes) -> str:
    """As `patch -p0` reads it, for which only a line feed ends a line."""
    from difflib import unified_diff

    encoding, name = marked_encoding(old)[0], "<stdin>" if path == STDIN else visible(path)
    before, after = (re.findall(r".*\n|.+", each.decode(encoding)) for each in (old, new))
    name += "\t" * (" " in name)
    return "".join(
        line if line.endswith("\n") else f"{line}\n\\ No newline at end of file\n"
        for line in unified_diff(before, after, name, name)
    )


def _coloured(diff: str) -> str:
    paint = style_for(is_terminal=True).paint
    return re.sub(r"(?m)^[-+@].*", lambda line: paint(_COLOURS[line[0][0]], line[0]), diff)


def _print(text: str, console: Console, *, is_diff: bool = False) -> None:
    if sys.stdout and sys.stdout.isatty():
        # Where line ends differ, that may be all that a diff has to show.
        is_mixed = is_diff and re.search(r"(?m)^(?!--- |\+\+\+ )[-+].*(?<!\r)\n", text)
        text = visible(text if is_mixed else text.replace("\r\n", "\n"), keep_layout=True)
        text = _coloured(text) if is_diff else text
    elif reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(newline="")  # Or Windows would change the line ends.
    console.out(text)


def _save(path: str, content: bytes) -> None:
    if not os.access(path, os.W_OK):  # Replacing the file would get round that.
        raise PermissionError(0, "it is read-only")
    replace_file(os.path.realpath(path), iter([content]))
