"""What was released keeps working. The files here were made by a release, and are never remade."""

import json
from pathlib import Path

import pytest

import nox
from tests.released.surface import facts

HERE = Path(__file__).parent
OUTCOMES = json.loads((HERE / "recordings.json").read_text("utf-8"))


def summary(report):
    return {key: report[key] for key in ("yields", "result", "tripped")} | {
        "error": report["error"] and report["error"]["type"],
        "instructions": report["usage"]["instructions"],
    }


def test_the_public_surface_only_grows():
    released = (HERE / "surface.txt").read_text("utf-8").splitlines()

    assert sorted(set(released) - set(facts())) == []


@pytest.mark.parametrize("name", [name for name in OUTCOMES if not name.startswith("deferred")])
def test_a_recording_replays(name, cli):
    replayed = cli("replay", HERE / "recordings" / f"{name}.json", "--json")

    assert summary(replayed.json) == OUTCOMES[name]


def test_a_run_that_was_deferred_at_a_request_resumes(folder):
    runtime = nox.Runtime(permissions=lambda _: nox.Granted())

    result = runtime.resume(HERE / "recordings" / "deferred.json")

    assert summary(result.to_json()) == OUTCOMES["deferred"]
    assert (folder / "out.txt").read_text() == "first\nsecond\n" * 2


def test_a_run_that_was_deferred_at_a_limit_resumes():
    runtime = nox.Runtime(resources=lambda request: nox.Extended(request.limit * 2))

    result = runtime.resume(HERE / "recordings" / "deferred-limit.json")

    assert summary(result.to_json()) == OUTCOMES["deferred-limit"]
