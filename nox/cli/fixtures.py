"""The recordings that answer a test's calls in place of the world."""

import os

from nox.cli.options import CommandLine, Option, UsageError
from nox.recording.journal import RecordingError
from nox.recording.matching import Past
from nox.recording.stored import Recording

ENDING = ".recording.json"
REPLAY = Option(
    "--replay",
    "RECORDING",
    f"Answer calls from it, and touch nothing; `job{ENDING}` beside `job.nox` needs no flag",
)


def fixtures_of(script: str, line: CommandLine) -> list[str]:
    beside = script.removesuffix(".nox") + ENDING
    return line.all(REPLAY.name) or [beside] * os.path.lexists(beside)


def past_from(path: str) -> Past:
    try:
        return Past.of(Recording.load(path))
    except RecordingError as problem:
        raise UsageError(str(problem), f"`{path}` was to answer the calls of tests.") from None
