"""The files that a run leaves on request: its recording, its profile, its coverage."""

import os
from collections.abc import Iterable

from nox.cli.console import Console
from nox.cli.options import CommandLine, Option, UsageError
from nox.host.results import Result
from nox.operations.opening import replace_file
from nox.permissions.paths import cause_of

_NAMING_FILES = {"--record", "--speedscope", "--policy-file", "--audit-log", "--plugin", "--tools"}


def require_writable(
    what: str,
    option: Option,
    line: CommandLine,
    sources: Iterable[str],
    fixtures: Iterable[str] = (),
) -> None:
    """Before the run, since its side effects cannot be had twice."""
    if not (path := line.last(option.name)):
        return
    taken = dict.fromkeys(fixtures, "it is a test's recording")
    for name in _NAMING_FILES - {option.name}:
        taken |= dict.fromkeys(line.all(name), f"`{name}` names it too")
    taken |= {each[1:]: "it has the arguments" for each in line.all("--args") if each[0] == "@"}
    taken = {os.path.realpath(os.path.expanduser(each)): why for each, why in taken.items()}
    real = os.path.realpath(path)
    if obstacle := taken.get(real) or _obstacle(real, sources):
        raise UsageError(f"Cannot write the {what} `{path}`: {obstacle}.")


def save_text(what: str, path: str, text: str, console: Console) -> bool:
    try:
        replace_file(os.path.realpath(path), iter([text.encode("utf-8", "backslashreplace")]))
    except OSError as problem:
        console.complain(f"Cannot write the {what} `{path}`: {cause_of(problem)}.")
        return False
    return True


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


def _obstacle(path: str, sources: Iterable[str]) -> str | None:
    folder, exists = os.path.dirname(path), os.path.exists(path)
    if path in sources:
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
