"""Runs each sample by the commands in its opening comment."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.processes import ROOT
from tests.support.snapshots import assert_matches

SAMPLES = ROOT / "samples"
SCRIPTS = [path for path in sorted(SAMPLES.rglob("*.nox")) if "hosts" not in path.parts]
DEMO_HOST = "127.0.0.1:8765"


def commands_of(path):
    text = path.read_text(encoding="utf-8").replace("\\\n//", "")
    return re.findall(r"(?m)^// ((?:\w+=\S+ )*nox (?:run|test) .*)", text)


@pytest.fixture(scope="module")
def demo_host():
    command = [sys.executable, SAMPLES / "demo_server.py", "0"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        yield re.search(r"127\.0\.0\.1:\d+", server.stdout.readline())[0]
        server.kill()


@pytest.fixture
def shell(cli, folder, demo_host, monkeypatch):
    """Runs a command beside a copy of the samples, with the demo server at a port of its own."""
    shutil.copytree(SAMPLES, folder / "samples", ignore=shutil.ignore_patterns("hosts"))
    links = folder / "samples/data/links.md"
    links.write_text(links.read_text().replace(DEMO_HOST, demo_host))

    def run(command):
        words = shlex.split(command.replace(DEMO_HOST, demo_host))
        while (word := words.pop(0)) != "nox":
            monkeypatch.setenv(*word.split("="))
        return cli(*words)

    return run


@pytest.mark.parametrize("path", list(filter(commands_of, SCRIPTS)), ids=lambda path: path.stem)
def test_snapshot_of_a_sample(path, shell, folder):
    if path.stem == "folder_report":  # The port in this file would change its size.
        shutil.copy(SAMPLES / "data/links.md", folder / "samples/data")
    transcript = ""
    for command in commands_of(path):
        outcome = shell(command)
        assert outcome.code == 0, outcome.err
        transcript += f"$ {' '.join(command.split())}\n{outcome.out}{outcome.err}"

    assert_matches(Path(__file__).parent / "snapshots" / f"{path.stem}.txt", transcript)


def test_every_program_has_a_command_and_is_listed():
    index = (SAMPLES / "README.md").read_text(encoding="utf-8")
    programs = [path for path in SCRIPTS if "\nmain(" in path.read_text(encoding="utf-8")]

    assert len(programs) >= 10
    for path in programs:
        assert commands_of(path), path
        assert f"({path.relative_to(SAMPLES).as_posix()})" in index


def test_the_samples_have_no_warnings(shell):
    assert shell("nox check --json samples").json["diagnostics"] == []


def test_a_wrong_token_is_explained(shell):
    command = commands_of(SAMPLES / "open_tickets.nox")[0].replace("=demo", "=wrong")

    assert "refused the token" in shell(command).err


def test_a_broken_link_fails_the_check_and_a_forbidden_one_is_skipped(shell, write, demo_host):
    write("samples/data/links.md", f"http://{demo_host}/gone.\n<http://127.0.0.1:1/>")

    outcome = shell(commands_of(SAMPLES / "check_links.nox")[0])

    assert outcome.code == 1
    assert f"links.md:1: http://{demo_host}/gone: status 404" in outcome.out
    assert "links.md:2: http://127.0.0.1:1/: skipped" in outcome.out
