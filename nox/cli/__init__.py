"""The `nox` command. It imports little here, so that a worker can start while the rest loads."""

from __future__ import annotations

import atexit
import gc
import os
import sys

from nox.cli.catalogue import COMMANDS
from nox.quick_imports import shorten_imports

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_ISOLATING = ("run", "test", "replay", "mcp")

_nursery: object = None


def main(words: list[str] | None = None) -> int:
    """With no words, it is the whole process, and takes those of the command line."""
    if words is None:
        return _as_process(sys.argv[1:])
    return _obey(words or ["repl"])


def main_compile() -> int:
    return _as_process(["compile", *sys.argv[1:]])


def main_fmt() -> int:
    return _as_process(["fmt", *sys.argv[1:]])


def main_lsp() -> int:
    return _as_process(["lsp", *sys.argv[1:]])


def _as_process(words: list[str]) -> int:
    """Modules are never garbage, so looking for cycles among them only slows the start and exit."""
    gc.disable()
    shorten_imports()
    ending: list[int] = []
    atexit.register(_leave_at_once, ending)  # The first to be registered is the last to be called.
    try:
        ending.append(_obey(words or ["repl"], once_loaded=_collect_only_what_is_new))
        return ending[0]
    finally:
        gc.freeze()


def _leave_at_once(ending: list[int]) -> None:
    """Taking the modules apart is slow, and only a plugin could have left anything in them."""
    if ending and "nox.plugins" not in sys.modules:
        try:
            sys.stdout.flush()
            sys.stderr.flush()
        except (OSError, ValueError, AttributeError):
            return
        os._exit(ending[0])


def _collect_only_what_is_new() -> None:
    gc.freeze()
    gc.enable()


def _obey(words: list[str], once_loaded: Callable[[], None] | None = None) -> int:
    if words[0] in _ISOLATING or (words[0] not in COMMANDS and not words[0].startswith("-")):
        _start_nursery(words)
    from nox.cli.dispatch import obey

    return obey(words, once_loaded)


def _start_nursery(words: list[str]) -> None:
    """Only a head start: what is really needed is decided, and any failure told, later."""
    global _nursery
    if "--isolation=none" not in "=".join(words):
        from nox.workers.nursery import shared_nursery

        try:  # noqa: SIM105
            _nursery = shared_nursery()
        except OSError:
            pass
