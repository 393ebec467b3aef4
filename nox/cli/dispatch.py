"""Chooses the subcommand, and tells what keeps it from running."""

import os
import sys
from collections.abc import Callable

from nox.cli.catalogue import COMMANDS, module_of
from nox.cli.console import FAILURE, INTERRUPTED, SUCCESS, USAGE, Console, OutputClosed
from nox.cli.options import HelpWanted, UsageError, VersionWanted
from nox.syntax.diagnostics import closest
from nox.version import __version__


def obey(words: list[str], once_loaded: Callable[[], None] | None) -> int:
    console = Console()
    command = ""
    try:
        if words in (["--help"], ["-h"], ["help"]):
            console.out(_overview())
            return SUCCESS
        if words[0] in ("--version", "-V"):
            console.out(f"nox {__version__}\n" + (_details() if "--verbose" in words else ""))
            return SUCCESS
        _require_current_folder()
        command, rest = _choose([*words[1:], "--help"] if words[0] == "help" else words)
        module = module_of(command)
        if once_loaded:
            once_loaded()
        try:
            exit_code: int = module.main(rest, console)
        except HelpWanted as wanted:
            console.out(str(wanted))
            return SUCCESS
        return exit_code
    except VersionWanted:
        return obey(["--version", *words], None)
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
    finally:
        if tools := sys.modules.get("nox.cli.tools"):  # Only `--tools` pays for importing it.
            tools.close_all()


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


def _details() -> str:
    import platform

    from nox.cli.isolation import confinement_text
    from nox.edition import REASON_TO_SET_ASIDE
    from nox.vm.native import built

    system = f"{platform.system()} {platform.machine()}"
    reason = REASON_TO_SET_ASIDE or "it was installed with no C compiler, or with NOX_PURE=1"
    engine = "native" if built else f"pure Python, since {reason}"
    return f"Python {platform.python_version()} on {system}\nEngine: {engine}\n{confinement_text()}"


def _overview() -> str:
    commands = "".join(f"  {name:<12} {summary}\n" for name, summary in COMMANDS.items())
    return (
        "Nox runs scripts that nobody trusts.\n\n"
        "Usage: nox COMMAND [OPTIONS]\n\n"
        f"Commands:\n{commands}\n"
        "`nox COMMAND --help` describes a command, and `nox --version` prints the version;\n"
        "with `--verbose`, also whether Nox is native, and how scripts are confined.\n"
    )
