"""The `nox` command. Each subcommand is a module, imported only when it is run."""

import os
import sys
from importlib import import_module

from nox.cli.console import FAILURE, INTERRUPTED, SUCCESS, USAGE, Console, OutputClosed
from nox.cli.options import UsageError
from nox.syntax.diagnostics import closest
from nox.version import __version__

COMMANDS = {
    "run": "Run a script; `nox FILE` does the same",
    "check": "Report a script's errors and warnings without running it",
    "test": "Run a script's `test…` functions",
    "repl": "Evaluate Nox as you type it; `nox` alone does the same",
    "debug": "Step through a script, forwards and backwards",
    "replay": "Repeat a recorded run, touching nothing",
    "fmt": "Format scripts",
    "compile": "Write a script's bytecode as annotated text",
    "lsp": "Serve an editor as its language server",
    "dap": "Serve an editor as its debug adapter",
    "mcp": "Serve a folder of scripts to a model, as tools",
}


def main(words: list[str] | None = None) -> int:
    words = (sys.argv[1:] if words is None else words) or ["repl"]
    console = Console()
    command = ""
    try:
        if words in (["--help"], ["-h"], ["help"]):
            console.out(_overview())
            return SUCCESS
        if words[0] in ("--version", "-V"):
            console.out(f"nox {__version__}\n")
            return SUCCESS
        _require_current_folder()
        command, rest = _choose([*words[1:], "--help"] if words[0] == "help" else words)
        exit_code: int = import_module(f"nox.cli.commands.{command}").main(rest, console)
        return exit_code
    except UsageError as problem:
        hint = problem.hint or f"See `{f'nox {command}'.strip()} --help`."
        console.complain(str(problem), hint)
        return USAGE
    except KeyboardInterrupt:
        console.complain("Interrupted.")
        return INTERRUPTED
    except OutputClosed as problem:
        console.complain(f"Stopped, because the output cannot be written: {problem}.")
        return FAILURE
    except MemoryError:
        console.complain("Stopped, because this computer has run out of memory.")
        return FAILURE


def main_compile() -> int:
    return main(["compile", *sys.argv[1:]])


def main_fmt() -> int:
    return main(["fmt", *sys.argv[1:]])


def main_lsp() -> int:
    return main(["lsp", *sys.argv[1:]])


def _require_current_folder() -> None:
    try:
        os.getcwd()
    except OSError:
        raise UsageError("The current folder no longer exists.", "Change to another.") from None


def _choose(words: list[str]) -> tuple[str, list[str]]:
    first = words[0]
    if first in COMMANDS:
        return first, words[1:]
    if first.isalpha() and not os.path.exists(first):
        nearest = closest(first, COMMANDS)
        raise UsageError(
            f"There is no command or file `{first}`.", nearest and f"Did you mean `nox {nearest}`?"
        )
    return "run", words


def _overview() -> str:
    commands = "".join(f"  {name:<9} {summary}\n" for name, summary in COMMANDS.items())
    return (
        "Nox runs scripts that nobody trusts.\n\n"
        "Usage: nox COMMAND [OPTIONS]\n\n"
        f"Commands:\n{commands}\n"
        "`nox COMMAND --help` describes a command, and `nox --version` prints the version.\n"
    )
