"""The options that say where a script is compiled and run, and the workers that they call for."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

from nox.cli.options import CommandLine, Option, UsageError
from nox.workers import CONFINEMENTS, ISOLATIONS

if TYPE_CHECKING:
    from nox.workers.pool import WorkerPool

ISOLATION = Option(
    "--isolation",
    "KIND",
    "Run in a confined `process` (the default), a `fresh` one, or `none`",
    choices=ISOLATIONS,
)
REQUIRE = Option(
    "--require-confinement",
    "LIST",
    f"Run only if confined by these: {', '.join(CONFINEMENTS)}",
    choices=CONFINEMENTS,
)
WORKERS = Option("--workers", "N", "How many scripts may be busy at once")
OPTIONS = [ISOLATION, REQUIRE]


def workers_from(line: CommandLine) -> WorkerPool | None:
    """None for a command that has no such options, too."""
    isolation = line.last(ISOLATION.name) or (
        "process" if line.is_option(ISOLATION.name) else "none"
    )
    size = line.last(WORKERS.name)
    if isolation not in ISOLATIONS:
        raise UsageError(f"`{ISOLATION.name}` must be one of {', '.join(ISOLATIONS)}.")
    if size and not (size.isascii() and size.isdigit() and len(size) < 9 and int(size)):
        raise UsageError(f"`{WORKERS.name}` must be a whole number, 1 or more.")
    if isolation == "none":
        if line.has(REQUIRE.name):
            raise UsageError(f"`{REQUIRE.name}` cannot be met with `{ISOLATION.name}=none`.")
        return None
    return _pool(int(size) if size else None, isolation == "fresh", _required(line))


def usual_workers(line: CommandLine) -> WorkerPool:
    return _pool(None, False, _required(line))


def confinement_text() -> str:
    from nox.host.blocking import drive
    from nox.host.context import NOBODY

    try:
        in_force = drive(_pool(None, False, frozenset()).confinement(), NOBODY)
    except OSError as problem:
        return f"Workers: none can be had, because {problem.strerror}\n"
    return "".join(
        f"{means}: {'in force' if means in in_force else 'not available'}\n"
        for means in CONFINEMENTS
    )


def _required(line: CommandLine) -> frozenset[str]:
    required = frozenset(line.items(REQUIRE.name))
    if not required <= set(CONFINEMENTS):
        raise UsageError(f"`{REQUIRE.name}` takes any of {', '.join(CONFINEMENTS)}.")
    return required


@cache
def _pool(size: int | None, is_fresh: bool, required: frozenset[str]) -> WorkerPool:
    """It lasts as long as the process."""
    from nox.workers.pool import WorkerPool

    return WorkerPool(size, is_fresh, required)
