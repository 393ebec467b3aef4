import io
import sys

import pytest

from nox.cli.commands.repl import COMMAND
from nox.cli.console import Console
from nox.cli.options import CommandLine
from nox.cli.repl_front import ReplFront
from nox.repl.shell import Shell


@pytest.fixture
def repl(cli, monkeypatch):
    """Pipes lines, or bytes, into `nox repl`."""

    def run(*lines, flags=()):
        data = lines[0] if isinstance(lines[0], bytes) else "\n".join(lines).encode()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(data))))
        monkeypatch.setenv("COLUMNS", "80")
        return cli("repl", *flags)

    return run


@pytest.fixture
def terminal_shell(folder):
    """Makes one in this process, which takes itself to be at a terminal."""

    def make(*flags):
        line = CommandLine(COMMAND, list(flags))
        assert list(line.operands()) == []
        front = ReplFront(line, Console())
        front.has_terminal = True
        return Shell(front)

    return make
