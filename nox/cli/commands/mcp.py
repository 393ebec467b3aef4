"""`nox mcp`."""

from __future__ import annotations

import asyncio
import os
import sys
from collections.abc import Iterable
from contextlib import redirect_stdout
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING

from nox.analysis.loading import SourceFile
from nox.cli import flags, isolation, render
from nox.cli.console import SUCCESS, Console
from nox.cli.host import TerminalHost
from nox.cli.options import HELP, Command, CommandLine, Option, UsageError, read_line
from nox.cli.scripts import TOOLS, Script, plugins_from, scripts_in, show_diagnostics
from nox.cli.settings import ISOLATED_SECTIONS, add_flag_advice, settings_from
from nox.engine.bundle import Bundle, Origin
from nox.engine.program import CompileError
from nox.host.blocking import drive
from nox.host.context import NOBODY
from nox.host.loaders import HostLoader
from nox.host.program import compiling
from nox.host.results import ScriptError
from nox.host.settings import Settings
from nox.syntax.diagnostics import Diagnostic, counted

if TYPE_CHECKING:
    from nox.mcp.saving import Shelf
    from nox.mcp.tools import ScriptTool

ALLOW_EVAL = Option("--allow-eval", "", "Also let the model check and run source of its own")
ALLOW_SAVE = Option("--allow-save", "", "Also let it keep a checked script in DIR, as a new tool")

COMMAND = Command(
    "nox mcp [OPTIONS] [DIR]",
    "Serves each script under DIR as a tool, by the Model Context Protocol on standard input and"
    " output. What no flag allows is put to the user, if the client can ask, and else denied."
    " With `--tools` and `--allow-eval` it is a gateway, through which a model's scripts call the"
    " tools of other servers.",
    {"Options": [ALLOW_EVAL, ALLOW_SAVE, isolation.WORKERS, HELP], **ISOLATED_SECTIONS},
)
_PLAIN = render.Style(False)


def main(words: list[str], console: Console) -> int:
    line, folders = read_line(COMMAND, words)
    may_eval, may_save = line.has(ALLOW_EVAL.name), line.has(ALLOW_SAVE.name)
    if len(folders) > 1 or not all(map(os.path.isdir, folders)) or not (folders or may_eval):
        raise UsageError("Name one folder, whose scripts are to be the tools.")
    if may_save and not (folders and may_eval):
        raise UsageError(f"`{ALLOW_SAVE.name}` needs `{ALLOW_EVAL.name}`, and a folder to save in.")
    if find_spec("mcp") is None:
        hint = "In Nox's checkout, run `pip install '.[mcp]'`."
        raise UsageError("This command needs the `mcp` extra, which is not installed.", hint)
    from nox.engine.tools import ToolNamespace
    from nox.mcp.server import Front, ToolServer

    settings, host = settings_from(line), TerminalHost(console, line)
    host.terminal = None  # The client's terminal is not for Nox to ask at.
    with redirect_stdout(sys.stderr):
        namespaces = [each for each in plugins_from(line) if isinstance(each, ToolNamespace)]
    tools, shelf = _tools(folders[0], line, settings, console) if folders else ([], None)
    if not tools and not may_eval:
        raise UsageError(f"There is no script to serve under `{folders[0]}`.")
    behind = sum(len(each.signatures["functions"]) for each in namespaces)
    calling = f", with {counted(behind, 'tool')} for scripts to call" if namespaces else ""
    console.err(f"Serving {counted(len(tools), 'script')}{calling}.\n")
    front = Front(
        settings,
        host.request_resource,
        not line.has(flags.NO_PROMPT.name),
        partial(_bundle_text, line, settings) if may_eval else None,
        _error_text,
        _diagnostics_text,
        namespaces,
        shelf if may_save else None,
    )
    asyncio.run(ToolServer(tools, front).serve())
    return SUCCESS


def _tools(
    folder: str, line: CommandLine, settings: Settings, console: Console
) -> tuple[list[ScriptTool], Shelf]:
    """A script that cannot be served is reported. One without `main` is only for importing."""
    from nox.mcp.names import Wish, names_for
    from nox.mcp.saving import Shelf, is_saved
    from nox.mcp.tools import CHECK, RUN, SAVE, SEARCH, tool_for, wish_of

    programs, paths = {}, scripts_in(folder)
    saved = set(filter(is_saved, paths))
    for path in sorted(paths, key=saved.__contains__):  # A person's script chooses its name first.
        try:
            bundle = Script(path).bundle(line, settings.limits, folder)
            program = drive(compiling(bundle, settings), NOBODY)
        except CompileError as problem:
            show_diagnostics(problem.diagnostics, console)
            console.complain(f"`{path}` has errors, so it is not served.")
            continue
        if program._outline.main:
            programs[path] = program
    wishes = [wish_of(os.path.relpath(path, folder), each) for path, each in programs.items()]
    tools, owners = [], dict.fromkeys((CHECK, RUN), ALLOW_EVAL.name)
    owners |= {
        name: flag.name
        for name, flag in ((SEARCH, TOOLS), (SAVE, ALLOW_SAVE))
        if line.has(flag.name)
    }
    for path, wish, names in zip(programs, wishes, names_for(wishes, owners), strict=True):
        owners |= dict.fromkeys(names, path)
        if names:
            tools.append(tool_for(programs[path], wish, names))
        else:
            owner = owners[wish.plain]
            console.complain(f"`{path}` is not served: `{owner}` has the name `{wish.plain}`.")
    reserved = {name for name, owner in owners.items() if owner not in saved}
    reserved |= {SEARCH, *(Wish(path, None).plain for path in paths if path not in saved)}
    return tools, Shelf(folder, paths, {name.lower() for name in reserved})


def _bundle_text(line: CommandLine, settings: Settings, source: str) -> Bundle:
    entry = SourceFile("script.nox", "script.nox", source)
    return Bundle(Origin(entry, HostLoader(None), settings.limits), plugins_from(line))


def _error_text(error: ScriptError) -> str:
    add_flag_advice(error)
    return render.script_error(error, _PLAIN)


def _diagnostics_text(diagnostics: Iterable[Diagnostic]) -> str:
    return "".join(render.diagnostic(each, _PLAIN) + "\n" for each in diagnostics)
