"""The `nox` command. It imports little here, so that a worker can start while the rest loads."""

import sys

from nox.cli.catalogue import COMMANDS

_ISOLATING = ("run", "test", "replay", "mcp")

_nursery: object = None


def main(words: list[str] | None = None) -> int:
    words = (sys.argv[1:] if words is None else words) or ["repl"]
    if words[0] in _ISOLATING or (words[0] not in COMMANDS and not words[0].startswith("-")):
        _start_nursery(words)
    from nox.cli.dispatch import obey

    return obey(words)


def main_compile() -> int:
    return main(["compile", *sys.argv[1:]])


def main_fmt() -> int:
    return main(["fmt", *sys.argv[1:]])


def main_lsp() -> int:
    return main(["lsp", *sys.argv[1:]])


def _start_nursery(words: list[str]) -> None:
    """Only a head start: what is really needed is decided, and any failure told, later."""
    global _nursery
    if "--isolation=none" not in "=".join(words):
        from nox.workers.nursery import shared_nursery

        try:  # noqa: SIM105
            _nursery = shared_nursery()
        except OSError:
            pass
