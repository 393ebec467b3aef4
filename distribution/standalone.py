"""Where the standalone `nox` starts, as a command and as each of its own helper processes.

It has no `python` to start a helper with, so it knows them by name, and takes no code or folder.
"""

import gc
import os
import sys
from collections.abc import Callable
from functools import partial


def _serve_workers(role: str) -> None:
    gc.disable()
    sys.argv[1:] = [role, sys.prefix]
    sys.path.append(sys.prefix)
    from nox.workers.parent import main

    _serve(main)


def _search() -> None:
    gc.disable()
    from nox.operations.searcher import serve

    _serve(serve)


def _serve(helper: Callable[[], None]) -> None:
    """Nox discards what these write to standard error, so only a person can be reading."""
    try:
        helper()
    except Exception as problem:
        sys.exit(f"nox: `--helper` is only for Nox's own use ({type(problem).__name__}).")


def _take_turn() -> None:
    import signal

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    _obey()


def _obey() -> None:
    from nox.cli import main

    sys.exit(main())


def _restore_environment() -> None:
    """Or an editor or a server that Nox starts would load this folder's libraries for its own."""
    if sys.platform == "linux":
        del os.environ["LD_LIBRARY_PATH"]
        if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
            os.environ["LD_LIBRARY_PATH"] = original
    for name in [each for each in os.environ if each.startswith("_PYI_")]:
        del os.environ[name]


# By this name, nox/edition.py knows the standalone.
NOX_HELPERS: dict[str, Callable[[], None]] = {
    "--helper=nursery": partial(_serve_workers, "nursery"),
    "--helper=worker": partial(_serve_workers, "worker"),
    "--helper=searcher": _search,
    "--helper=turn": _take_turn,
}

_restore_environment()
if sys.argv[1:] and sys.argv[1] in NOX_HELPERS:
    NOX_HELPERS[sys.argv.pop(1)]()
else:
    _obey()
