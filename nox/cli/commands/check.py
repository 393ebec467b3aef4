"""`nox check`."""

import os
from collections.abc import Iterable

from nox.cli import flags
from nox.cli.console import FAILURE, SUCCESS, USAGE, Console
from nox.cli.options import HELP, Command, Option, UsageError, read_line
from nox.cli.permission_report import PermissionReport
from nox.cli.scripts import PLUGIN, TOOLS, Script, is_unreadable, scripts_under, show_diagnostics
from nox.engine.program import Compiled, CompileError
from nox.syntax.diagnostics import Diagnostic, counted

JSON = Option("--json", "", "Print the diagnostics as one JSON object")
PERMISSIONS = Option(
    "--permissions", "", "List what the scripts can ask for, and flags that cover it"
)

COMMAND = Command(
    "nox check [OPTIONS] PATH…",
    "Reports errors and warnings without running anything. A folder stands for the `.nox` files"
    " under it, and `-` for standard input. Exits with 1 only for errors.",
    {"Options": [JSON, PERMISSIONS, flags.WATCH, PLUGIN, TOOLS, *flags.COMPILER_OPTIONS, HELP]},
)


def main(words: list[str], console: Console) -> int:
    line, operands = read_line(COMMAND, words)
    if not operands:
        raise UsageError("Name the files or folders to check.")
    if flags.starts_watching(line):
        from nox.cli.watched import watched

        return watched(["check", *words], line, operands, console)
    paths, limits = scripts_under(operands), flags.limits_from(line)
    found: list[Diagnostic] = []
    programs: list[Compiled] = []
    for path in paths:
        try:
            program = Script(path).bundle(line, limits).compile()
        except CompileError as problem:
            found += problem.diagnostics
        else:
            found += program.checked.diagnostics
            programs += [program] if line.has(PERMISSIONS.name) else []
    diagnostics = _distinct(found)
    errors = sum(each.severity == "error" for each in diagnostics)
    if line.has(JSON.name):
        report = {"ok": not errors, "diagnostics": [each.to_json() for each in diagnostics]}
        console.json(
            report | (_permissions(programs).to_json() if line.has(PERMISSIONS.name) else {})
        )
    else:
        show_diagnostics(diagnostics, console)
        if not is_unreadable(diagnostics):
            totals = f"{counted(errors, 'error')}, {counted(len(diagnostics) - errors, 'warning')}"
            console.err(
                "\n" * bool(diagnostics) + f"Checked {counted(len(paths), 'file')}: {totals}.\n"
            )
        if programs:
            console.out(_permissions(programs).to_text())
    return USAGE if is_unreadable(diagnostics) else FAILURE if errors else SUCCESS


def _distinct(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """A module is reported on once, however many of the files import it."""
    by_place = {
        (os.path.realpath(each.location.file), each.location.span, each.code): each
        for each in diagnostics
    }
    return list(by_place.values())


def _permissions(programs: list[Compiled]) -> PermissionReport:
    return PermissionReport(use for program in programs for use in program.uses)
