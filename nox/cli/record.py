"""The file that `nox run --record` writes."""

import os

from nox.cli.console import Console
from nox.cli.options import UsageError
from nox.engine.bundle import Bundle
from nox.host.results import Result
from nox.permissions.paths import cause_of


def require_writable(path: str, bundle: Bundle) -> None:
    """Before the run, since its side effects cannot be had twice."""
    if obstacle := _obstacle(os.path.realpath(path), bundle):
        raise UsageError(f"Cannot write the recording `{path}`: {obstacle}.")


def save_recording(result: Result, path: str, console: Console) -> bool:
    """False if the run took place and its recording is lost."""
    if result.recording is None:
        if not result.usage.instructions:
            return True
        cause = "the run read more than `--max-memory`, which is all that a recording may hold"
    else:
        try:
            result.recording.save(path)
            return True
        except OSError as problem:
            cause = cause_of(problem)
    console.complain(f"Cannot write the recording `{path}`: {cause}.")
    return False


def _obstacle(path: str, bundle: Bundle) -> str | None:
    folder, exists = os.path.dirname(path), os.path.exists(path)
    if any(module["key"] == path for module in bundle.sources()):
        return "it is the script, or one of its imports"
    if exists and not os.path.isfile(path):
        return "it is a folder" if os.path.isdir(path) else "it is not a regular file"
    if exists and path.endswith(".nox"):
        return "it would replace a script"
    if not os.path.isdir(folder):
        return "its folder does not exist"
    if not os.access(folder, os.W_OK) or (exists and not os.access(path, os.W_OK)):
        return "permission denied"
    return None
