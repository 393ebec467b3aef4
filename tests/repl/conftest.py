import io
import sys

import pytest


@pytest.fixture
def repl(cli, monkeypatch):
    """Pipes lines, or bytes, into `nox repl`."""

    def run(*lines, flags=()):
        data = lines[0] if isinstance(lines[0], bytes) else "\n".join(lines).encode()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(data))))
        monkeypatch.setenv("COLUMNS", "80")
        return cli("repl", *flags)

    return run
