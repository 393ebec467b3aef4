"""Sets the native parts aside where they are unwanted, or older than their source.

Python takes an extension before the source beside it, so this comes before any other import.
"""

import os
import sys

_FOLDER = os.path.dirname(__file__)


def _reason_to_set_aside() -> str | None:
    if os.environ.get("NOX_PURE") == "1":
        return "NOX_PURE is 1"
    try:  # Only a checkout has this file.
        with open(os.path.join(_FOLDER, "built-from.txt"), "rb") as file:
            stamps = [line.split(maxsplit=1) for line in file.read().decode().splitlines()]
    except OSError:
        return None
    for changed_at, source in stamps:
        path = os.path.join(_FOLDER, source)
        if not os.path.exists(path) or os.stat(path).st_mtime_ns != int(changed_at):
            return f"nox/{source} has changed since it was compiled"
    return None


def _find_only_source(folder: str) -> "FileFinder":
    if not (folder + os.sep).startswith(_FOLDER + os.sep):
        raise ImportError
    return FileFinder(folder, (SourceFileLoader, [".py"]))


REASON_TO_SET_ASIDE = _reason_to_set_aside()
if REASON_TO_SET_ASIDE:
    from importlib.machinery import FileFinder, SourceFileLoader

    sys.path_hooks.insert(0, _find_only_source)
