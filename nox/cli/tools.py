"""The servers that `--tools` names. They last as long as the command."""

import os
from collections.abc import Container, Sequence

from nox.cli.console import Console
from nox.cli.options import UsageError
from nox.engine.tools import words_in
from nox.plugins.tools.config import Config
from nox.plugins.tools.servers import Servers
from nox.plugins.tools.toolbox import Toolbox
from nox.syntax.decoding import decode
from nox.syntax.visible import visible

_started: list[Servers] = []


class Tools:
    def __init__(
        self, paths: Sequence[str], taken: Container[str], allows_read_only: bool, max_time: float
    ) -> None:
        try:
            config = Config(*dict.fromkeys(map(os.path.expanduser, paths)))
            self._servers = Servers(
                config, taken=taken, allows_read_only=allows_read_only, max_time=max_time
            )
        except ValueError as problem:
            raise UsageError(str(problem)) from None
        _started.append(self._servers)
        self._reported: set[str] = set()

    def toolboxes(self, source: str | bytes | None) -> list[Toolbox]:
        """A script does not wait for a server that it cannot be using."""
        words = _words(source)
        found = self._servers.toolboxes(lambda name: not words or name in words)
        for each in found:
            # A script that names it gets the same as an error, with its place.
            if each.problem and each.name not in {*words, *self._reported}:
                self._reported.add(each.name)
                Console().err(f"warning: {visible(each.problem)}\n")
        return found


def close_all() -> None:
    while _started:
        _started.pop().close()


def _words(source: str | bytes | None) -> set[str]:
    """None, if they do not tell all that it uses."""
    try:
        text = decode(source) if isinstance(source, bytes) else source or ""
    except ValueError:
        return set()
    words = words_in([text])
    return set() if "import" in words else words
