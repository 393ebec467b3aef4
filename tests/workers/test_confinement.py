"""Python code inside a worker, standing for a fault in Nox, can touch nothing."""

import os
import socket
import sys
from pathlib import Path

import pytest

import nox
from tests.support.processes import run_process
from tests.support.workers import nursery_running

WITHOUT_LANDLOCK = """
from nox.workers.confinement import Confinement
Confinement._landlock_ruleset = lambda *_: None
"""


@pytest.fixture(autouse=True)
def _fully_confined(faulty):
    if faulty().confinement != {"seccomp", "landlock", "rlimits"}:
        pytest.skip("this kernel lacks a means of confinement")


@pytest.mark.parametrize(
    "code",
    [
        "open(SCRATCH).read()",
        "os.listdir(os.path.dirname(SCRATCH))",
        "open(SCRATCH, 'a')",
        "open(SCRATCH + '.new', 'w')",
        "os.open(SCRATCH, os.O_RDONLY | os.O_TRUNC)",
        "os.open(os.__file__, os.O_WRONLY)",
        "os.truncate(SCRATCH, 0)",
        "os.remove(SCRATCH)",
        "os.chmod(SCRATCH, 0o777)",
        "os.link(SCRATCH, SCRATCH + '.new')",
        "import _socket; _socket.socket()",
        "import _socket; _socket.socket(_socket.AF_UNIX)",
        "os.fork()",
        "os.posix_spawn('/bin/true', ['true'], {})",
        "os.execv('/bin/true', ['true'])",
        "os.kill(HOST, 0)",
        "os.pidfd_open(HOST)",
        "import fcntl; fcntl.fcntl(line._socket, fcntl.F_SETOWN, HOST)",
        "open(f'/proc/{HOST}/environ').read()",
        "os.readlink(f'/proc/{HOST}/cwd')",
        "import resource; resource.prlimit(0, resource.RLIMIT_AS, (-1, -1))",
    ],
)
def test_it_is_refused(code, inside, write, folder):
    scratch = folder / write("scratch", "secret")

    result = inside(f"SCRATCH, HOST = {str(scratch)!r}, {os.getpid()}\n{code}")

    assert result.value.startswith("refused")
    assert (os.listdir(), scratch.read_text()) == (["scratch"], "secret")


def test_it_can_still_import(inside):
    assert inside("import decimal, re2; result = decimal.Decimal(1) / 8").value == "0.125"


def test_a_folder_on_the_hosts_path_is_not_open_to_it(write, folder):
    write("settings.py", "PASSWORD = 1")
    probe = f"""import nox, sys
from tests.support.workers import BACK_DOOR, nursery_running
sys.path.append({str(folder)!r})
with nursery_running(BACK_DOOR):
    runtime, code = nox.Runtime(isolation="process"), f"open('{{sys.path[-1]}}/settings.py')"
    print(runtime.run("main(string c) {{ return Url.decode(c); }}", {{"c": code}}).value)"""

    assert run_process("-c", probe, command=[sys.executable]).stdout.startswith(b"refused")


def test_it_has_none_of_the_hosts_environment_or_files(monkeypatch, inside):
    monkeypatch.setenv("TOKEN", "hunter2")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.set_inheritable(True)
        with nursery_running(""), nox.Runtime(isolation="process") as runtime:
            seen = []
            runtime.run("main() { yield 1; }", on_yield=lambda _: seen.append(_look_at(runtime)))

    assert seen == [(b"", ["/dev/null"] * 3 + ["socket"], "/")]
    assert inside("result = dict(os.environ)").value == "{}"


def _look_at(runtime):
    (worker,) = runtime._defaults.settings.workers._busy
    process = Path(f"/proc/{worker.pid}")
    files = sorted(os.readlink(each).partition(":")[0] for each in (process / "fd").iterdir())
    variables = (process / "environ").read_bytes().split(b"\0")
    unneeded = b"".join(each for each in variables if not each.startswith(b"LD_LIBRARY_PATH="))
    return unneeded, files, os.readlink(process / "cwd")


def test_only_what_is_in_force_is_claimed():
    with nursery_running(WITHOUT_LANDLOCK):
        assert nox.Runtime(isolation="fresh").confinement == {"seccomp", "rlimits"}
        assert nox.Runtime(isolation="fresh", require_confinement=["seccomp"]).run("main() {}").ok
        with pytest.raises(RuntimeError, match="landlock"):
            nox.Runtime(isolation="process", require_confinement=["landlock"])
    assert nox.Runtime().confinement == frozenset()


def test_the_command_line_says_what_is_in_force_and_can_require_it(cli, write):
    script = write("a.nox", "main() { return 1; }")

    assert "seccomp: in force\nlandlock: in force" in cli("--version", "--verbose").out
    assert cli("run", script, "--require-confinement=seccomp,landlock").out == "1\n"
    assert cli("run", script, "--require-confinement=seccomp", "--isolation=none").code == 2
    with nursery_running(WITHOUT_LANDLOCK):
        refused = cli("run", script, "--require-confinement=landlock")
    assert (refused.code, refused.out) == (1, "")
    assert "cannot confine it by landlock" in refused.err
