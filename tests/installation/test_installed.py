"""Nox works once it is installed away from the checkout, asking at a real terminal.

Nothing is downloaded: each new environment borrows its dependencies from the one running the tests.
"""

import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest

from nox.vm.native import built
from tests.support.processes import ROOT, at_terminal, environment, exit_code, run_process

SOURCES = ["nox", "nox_lsp", "nox_tui", "pyproject.toml", "hatch_build.py", "README.md", "LICENSE"]
APART = {"PYTHONPATH": ""}


def call(*words, cwd=None, **variables):
    env = environment(**APART | variables)
    done = subprocess.run(words, cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(scratch):
    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", scratch, ROOT)
    return next(scratch.glob("*.whl"))


def git_url(scratch):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    repository = scratch / "repository"
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.com"]
    call(*git, "init", repository)
    call(*git, f"--work-tree={ROOT}", "add", "--", *SOURCES, cwd=repository)
    call(*git, "commit", "--no-gpg-sign", "--message", "Everything", cwd=repository)
    return f"git+{repository.as_uri()}"


@pytest.fixture(scope="module", params=[wheel, git_url])
def commands(request, tmp_path_factory):
    """The folder of commands in an environment with no C compiler that has Nox installed."""
    scratch = tmp_path_factory.mktemp("installed")
    venv.create(scratch / "venv", symlinks=True)
    python = scratch / "venv/bin/python"
    packages = next(scratch.glob("venv/lib/*/site-packages"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-compile"]
    installing = [python, "-m", "pip", "install", "--ignore-installed", *offline]
    call(*installing, request.param(scratch), CC="no-such-compiler")
    engine = "native" if built and request.param is wheel else "pure Python"
    assert f"Engine: {engine}" in call(python.with_name("nox"), "--version", "--verbose")
    assert call(python, "-c", "import nox; print(nox.__file__)", cwd=scratch).startswith(
        str(packages)
    )
    return python.parent


@pytest.fixture
def answering(commands, folder):
    """Runs a sample, answers its one question, and gives the exit code and what followed."""
    shutil.copytree(ROOT / "samples", folder / "samples")

    def run(answer, question, *words):
        with at_terminal("run", *words, command=[str(commands / "nox")], **APART) as child:
            child.expect(rf"\[Permission\] Allow {question}\? \(y/n, \? for more\): ")
            child.sendline(answer)
            return exit_code(child), child.before

    return run


def test_a_file_is_read_only_after_y(answering):
    words = ["samples/order_total.nox", "--path", "samples/data/orders.json"]
    total = (ROOT / "tests/samples/snapshots/order_total.txt").read_text().splitlines()[-1]
    allowed, refused = (answering(each, r"file\.read .*orders\.json", *words) for each in "yn")

    assert (allowed[0], refused[0]) == (0, 1)
    assert total.startswith("Total")
    assert total in allowed[1]
    assert "SecurityError" in refused[1]


def test_a_url_is_fetched_only_after_y(answering, server):
    url = server.serve("/health", "fine", headers={"content-type": "text/plain"})
    asking = (rf"http\.get to {server.host}", "samples/fetch_status.nox", "--url", url)

    code, shown = answering("n", *asking)
    assert (code, "SecurityError" in shown, server.received) == (1, True, [])

    code, shown = answering("y", *asking)
    assert (code, len(server.received)) == (0, 1)
    assert "200 (text/plain, 4 characters)" in shown


def test_the_other_commands_and_the_data_files_are_installed(commands, folder):
    for command, usage in [
        ("noxc", b"nox compile"),
        ("noxfmt", b"nox fmt"),
        ("nox-lsp", b"nox lsp"),
    ]:
        assert usage in run_process("--help", command=[commands / command], **APART).stdout
    packages = next(commands.parent.glob("lib/*/site-packages"))
    for name in ("nox/primer.md", "nox/skills/nox/SKILL.md", "nox/py.typed", "nox_tui/app.tcss"):
        assert (packages / name).is_file()
