"""The recordings that answer a test's calls in place of the world."""

import os
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from nox.cli.options import CommandLine, Option, UsageError
from nox.engine.bundle import Bundle
from nox.engine.plugins import Plugin
from nox.recording.journal import RecordingError
from nox.recording.matching import Past
from nox.recording.stored import RecordedRun, Recording

ENDING = ".recording.json"
REPLAY = Option(
    "--replay",
    "RECORDING",
    f"Answer calls from it, and touch nothing; `job{ENDING}` beside `job.nox` needs no flag",
)


class Fixture(NamedTuple):
    past: Past
    tools: Sequence[Plugin]  # Their signatures, so that no server is needed.


def fixtures_of(script: str, line: CommandLine) -> list[str]:
    beside = script.removesuffix(".nox") + ENDING
    return line.all(REPLAY.name) or [beside] * os.path.lexists(beside)


def load(path: str) -> Fixture:
    try:
        run = RecordedRun(Recording.load(path), ())
    except RecordingError as problem:
        raise UsageError(str(problem), f"`{path}` was to answer the calls of tests.") from None
    return Fixture(Past.of(run.recording), run.bundle.plugins)


def with_tools(bundle: Bundle, fixtures: Iterable[Fixture]) -> Bundle:
    """A namespace is taken from the command line, or else from the first that has it."""
    plugins = {each.name: each for each in bundle.plugins}
    for tool in (tool for fixture in fixtures for tool in fixture.tools):
        plugins.setdefault(tool.name, tool)
    return Bundle(bundle.origin, [*plugins.values()])
