"""Twelve everyday jobs, which README.md describes, come out right and are short."""

import hashlib
import json
from functools import cache
from pathlib import Path

import pytest

from nox.engine.execution import MODES
from tests.jobs.inputs import TASKS

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "released/outcomes.json").read_text("utf-8"))


@pytest.fixture(scope="module")
def input_of(tmp_path_factory):
    folder = tmp_path_factory.mktemp("jobs")
    return cache(lambda name: TASKS[name][0](folder))


@pytest.fixture
def run(cli, input_of):
    def run_job(kind, name, mode, *flags):
        script, path = HERE / kind / f"{name}.nox", input_of(name)
        words = ["--json", "--mode", mode, "--path", path, f"--allow-file-read={path}", *flags]
        report = cli("run", script, *words).json
        assert report["ok"], report["error"]
        return report

    return run_job


def length(pattern):
    paths = list(HERE.glob(pattern))
    assert sorted(path.stem for path in paths) == sorted(TASKS)
    return sum(len("".join(path.read_text("utf-8").split())) for path in paths)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("name", TASKS)
def test_a_job_is_right_within_the_default_limits(name, mode, run, input_of):
    right = TASKS[name][1](input_of(name))

    result = run("nox", name, mode)["result"]

    assert (result if isinstance(right, str) else json.loads(result)) == right


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("name", TASKS)
def test_a_released_job_keeps_its_result_and_its_instructions(name, mode, run):
    report = run("released", name, mode, "--max-instructions=10000000", "--isolation=none")

    assert RELEASED[name] == {
        "instructions": report["usage"]["instructions"],
        "sha256": hashlib.sha256(report["result"].encode()).hexdigest(),
    }


def test_the_jobs_are_about_as_short_as_in_python():
    assert length("nox/*.nox") <= 1.1 * length("python/*.py")


def test_the_jobs_are_formatted_and_have_no_warnings(cli):
    assert cli("fmt", "--check", HERE / "nox").code == 0
    assert cli("check", "--json", HERE / "nox").json["diagnostics"] == []
