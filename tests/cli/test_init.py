"""`nox init`."""

import os
import shlex
from pathlib import Path

from tests.support.processes import run_process


def test_a_new_project_runs_passes_and_is_tidy(cli):
    assert run_process("init", "new/project").returncode == 0
    os.chdir("new/project")
    policy = Path("policy.toml")

    assert cli("run", "main.nox", "--name", "Ada", "--policy-file", policy).out == "Hello, Ada!\n"
    assert "1 passed" in cli("test").out
    assert "0 errors, 0 warnings" in cli("check", ".").err
    assert cli("fmt", "--check", ".").err == "0 of 1 file would change.\n"
    policy.write_text("\n".join(x.removeprefix("# ") for x in policy.read_text().split("\n")[1:]))
    assert cli("run", "main.nox", "--policy-file", policy).code == 0


def test_nothing_is_replaced_hidden_or_written_through_a_link(cli, write):
    write("main.nox", "mine"), write("../.noxfmt.json", "{}")
    os.symlink("elsewhere", "policy.toml")

    outcome = cli("init")

    assert outcome.out == "Kept main.nox\nKept policy.toml\nKept ../.noxfmt.json\n"
    assert (Path("main.nox").read_text(), sorted(os.listdir())) == (
        "mine",
        ["main.nox", "policy.toml"],
    )
    assert cli("init", "main.nox").code == 2
    assert "Cannot write" in cli("init", "main.nox/inside").err


def test_the_commands_to_try_work_for_a_folder_that_looks_like_an_option(cli):
    *_, to_test = cli("init", "--", "-a b").out.splitlines()

    assert "1 passed" in cli(*shlex.split(to_test)[1:]).out
