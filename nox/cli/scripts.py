"""Reading and compiling the scripts named on a command line."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from functools import lru_cache
from typing import TYPE_CHECKING

from nox.analysis.loading import Loader, SourceFile, Unloadable
from nox.cli import flags, render
from nox.cli.console import Console
from nox.cli.options import CommandLine, Option, UsageError
from nox.engine.bundle import Bundle, Origin
from nox.host.loaders import FileLoader, read_script, unreadable
from nox.permissions.paths import cause_of
from nox.syntax.diagnostics import MOST_DIAGNOSTICS, Diagnostic
from nox.syntax.problems import UNREADABLE_FILE
from nox.vm.limits import Limits

if TYPE_CHECKING:
    from nox.cli.tools import Tools
    from nox.engine.plugins import Plugin

STDIN = "-"
PLUGIN = Option("--plugin", "MODULE|FILE", "Load a plugin, which is trusted and not sandboxed")
TOOLS = Option("--tools", "FILE", "Start the MCP servers in this file, and let scripts call them")


class Script:
    """A file is read once, so that what is run is what its arguments were read against."""

    def __init__(self, path: str) -> None:
        self.path = path
        self._whole: SourceFile | None = None
        self._piped = b""

    def read(self, limits: Limits) -> SourceFile:
        """Raises `CompileError`. The content may stop a little past the size limit."""
        if self._whole:
            return self._whole
        most = limits.max_source_size or None
        try:
            source = self._read_stdin(most) if self.path == STDIN else read_script(self.path, most)
        except Unloadable as problem:
            raise unreadable(self.path, problem) from None
        if most is None or len(source.content) <= most:
            self._whole = source
        return source

    def bundle(self, line: CommandLine, limits: Limits, *import_roots: str) -> Bundle:
        source = self.read(limits)
        loader: Loader = loader_from(line, os.path.dirname(source.key), *import_roots)
        if line.has(flags.WATCH.name):
            from nox.cli.watcher import NotingLoader

            loader = NotingLoader(loader)
        return Bundle(Origin(source, loader, limits), plugins_from(line, source.content))

    def _read_stdin(self, most: int | None) -> SourceFile:
        if sys.stdin is None:
            raise Unloadable("standard input is closed")
        try:
            self._piped += sys.stdin.buffer.read(
                -1 if most is None else max(most + 1 - len(self._piped), 0)
            )
        except OSError as problem:
            raise Unloadable(cause_of(problem)) from None
        return SourceFile(os.path.realpath("<stdin>"), "<stdin>", self._piped)


def loader_from(line: CommandLine, *folders: str) -> FileLoader:
    roots = [os.path.expanduser(root) for root in line.all(flags.IMPORT_ROOT.name)]
    for root in roots:
        if not os.path.isdir(root):
            raise UsageError(f"`{flags.IMPORT_ROOT.name}` names `{root}`, which is not a folder.")
    advice = f"Add its folder with `{flags.IMPORT_ROOT.name}=DIR`."
    return FileLoader([*folders, os.curdir, *roots], advice)


def plugins_from(line: CommandLine, source: str | bytes | None = None) -> list[Plugin]:
    """With any tools. All are loaded once, however many scripts the command has."""
    if not line.has(TOOLS.name):
        return _modules_from(line)
    return [*_modules_from(line), *_tools_from(line).toolboxes(source)]


@lru_cache(maxsize=1)
def _tools_from(line: CommandLine) -> Tools:
    from nox.cli.tools import Tools

    taken = [each.name for each in _modules_from(line)]
    max_time = flags.limits_from(line).max_time
    return Tools(line.all(TOOLS.name), taken, line.has(flags.READ_ONLY_TOOLS.name), max_time)


@lru_cache(maxsize=1)
def _modules_from(line: CommandLine) -> list[Plugin]:
    if not line.has(PLUGIN.name):
        return []
    from nox.plugins.loading import load_plugins

    try:
        return [*load_plugins(line.all(PLUGIN.name))]
    except ValueError as problem:
        raise UsageError(str(problem)) from None


def scripts_under(paths: Iterable[str]) -> list[str]:
    """Each path, with a folder replaced by its scripts."""
    found = []
    for path in paths:
        scripts = scripts_in(path) if os.path.isdir(path) else [path]
        if not scripts:
            raise UsageError(f"There are no `.nox` files under `{path}`.")
        found += scripts
    return list(dict.fromkeys(found))


def scripts_in(root: str) -> list[str]:
    """The `.nox` files under a folder, hidden folders aside."""
    found = []
    for folder, subfolders, names in os.walk(root):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        files = (os.path.normpath(os.path.join(folder, name)) for name in sorted(names))
        found += [file for file in files if file.endswith(".nox") and os.path.isfile(file)]
    return found


def is_unreadable(diagnostics: Iterable[Diagnostic]) -> bool:
    """Whether the fault lies in the command line, and not in any program."""
    return any(each.code == UNREADABLE_FILE.code for each in diagnostics)


def show_diagnostics(diagnostics: Iterable[Diagnostic], console: Console) -> None:
    errors = 0
    for index, each in enumerate(diagnostics):
        errors += each.severity == "error"
        if each.code == UNREADABLE_FILE.code:
            console.complain(each.message)
        else:
            console.err("\n" * bool(index) + render.diagnostic(each, console.style))
    if errors >= MOST_DIAGNOSTICS:
        console.err(
            f"\nChecking a file stops at {MOST_DIAGNOSTICS} errors, so there may be more.\n"
        )
