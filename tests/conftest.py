import json
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.support")

import nox  # noqa: E402
from nox.cli import main  # noqa: E402
from nox.cli.terminal import Terminal  # noqa: E402
from tests.support.servers import Server  # noqa: E402
from tests.support.tiers import only_steps  # noqa: E402

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty current folder, whose parent is the test's own too."""
    inner = tmp_path.resolve() / "work"
    inner.mkdir()
    monkeypatch.chdir(inner)
    return inner


@pytest.fixture
def write(folder):
    """Makes a file in the current folder, and gives back its name."""

    def write_file(name, content):
        path = Path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return write_file


@pytest.fixture
def cli(folder, capsys, monkeypatch):
    """Runs the `nox` command in this process, with no terminal to ask at."""
    monkeypatch.setattr(Terminal, "open", lambda: None)

    def run(*words):
        code = main(list(map(str, words)))
        return Outcome(code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def _warm_nursery():
    with nox.Runtime(isolation="process") as runtime:
        assert runtime.run("main() {}").ok
        yield


@pytest.fixture(params=["none", "process"])
def each_isolation(request, monkeypatch, _warm_nursery):
    """The test is run again with workers as the default of every `Runtime`."""
    monkeypatch.setitem(nox.Runtime.__init__.__kwdefaults__, "isolation", request.param)


@pytest.fixture
def without_native_loop():
    with only_steps():
        yield


@pytest.fixture
def server():
    with Server() as running:
        yield running
