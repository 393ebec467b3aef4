import re
import shutil
from pathlib import Path

import pytest

from nox.engine.execution import MODES
from nox.vm.native import built
from tests.support.cases import read_cases

CASES = list(read_cases(Path(__file__).parent))
_PINNED = (Path(__file__).parents[1] / "released" / "instructions.txt").read_text("utf-8")
RELEASED_COUNTS = {name: int(count) for count, name in re.findall(r"(\d+) (.*)", _PINNED)}


def each_case(*, is_run):
    chosen = [case for case in CASES if (case.single("?") is None) == is_run]
    return pytest.mark.parametrize("case", chosen, ids=lambda case: case.name)


@each_case(is_run=False)
def test_check(case, folder, cli):
    case.lay_out(folder)
    outcome = cli("check", "--json", "main.nox")
    diagnostics = outcome.json["diagnostics"]
    severities = {each["severity"] for each in diagnostics}

    wanted = case.single("?")
    assert ("error" in severities) == (wanted == "error") == (outcome.code == 1), diagnostics
    assert wanted == "ok" or wanted in severities


@each_case(is_run=True)
@pytest.mark.parametrize("mode", [each for each in MODES if each != "auto" or not built])
def test_run(case, mode, folder, cli):
    case.lay_out(folder)
    outcome = cli("run", "--json", "--isolation=none", "--mode", mode, "main.nox", *case.flags)
    report = outcome.json
    error = report["error"] or {}

    assert error.get("type") == case.single("!"), error
    assert report["ok"] == (outcome.code == 0) == (not error)
    assert report["tripped"] == case.single("^")
    if case.marks[">"] != ["..."]:
        assert report["yields"] == case.marks[">"]
    if case.marks["="]:
        assert report["result"] == case.single("=")
    if case.error_line:
        assert error["location"]["line"] == case.error_line
    for part in case.marks["~"]:
        assert part in f"{error['message']} {error['suggestion']}"
    if case.name in RELEASED_COUNTS:
        assert report["usage"]["instructions"] == RELEASED_COUNTS[case.name]


@each_case(is_run=True)
def test_a_worker_gives_the_same(case, folder, cli, monkeypatch):
    def report(isolation):
        shutil.rmtree(folder)
        folder.mkdir()
        monkeypatch.chdir(folder)
        case.lay_out(folder)
        outcome = cli(
            "run", "--json", "--seed=1", f"--isolation={isolation}", "main.nox", *case.flags
        )
        whole = outcome.json
        whole["usage"] |= {"time_ms": 0, "compiled_instructions": 0}
        if "TimeoutError" in (case.single("!"), case.single("^")):  # That comes at no set place.
            whole["usage"], whole["error"] = None, whole["error"] and whole["error"]["type"]
        return outcome.code, whole

    assert report("process") == report("none")


def test_no_released_case_has_gone():
    assert RELEASED_COUNTS.keys() <= {case.name for case in CASES}
