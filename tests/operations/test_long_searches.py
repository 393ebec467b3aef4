"""A search that is too long to leave unstoppable runs in a process of its own."""

import subprocess
import sys

import pytest

import nox
from nox.library.algorithms import regex

EVERY_ACTION = """main(string text) {
    json all = [
        Regex.test("z", text), Regex.find("z", text), Regex.find(`(é)(x)?`, text),
        Regex.findAll(`\\d`, text), Regex.replace(`(\\d)`, text, "<$1>"), Regex.split(" ", text),
        Regex.replace(`\\d`, text, groups => `$${groups[0]}`),
    ];
    return all;
}"""
# RE2's slowest kind of search: it would take minutes.
ENDLESS = """main() {
    string noise = "";
    for (int i = 0; i < 10000; i++) { noise += Math.random() < 0.5 ? "0" : "1"; }
    return Regex.test(`[01]*1[01]{999}x`, noise.repeat(3000));
}"""


@pytest.fixture
def workers(monkeypatch):
    """The processes that are started."""
    started = []

    class Noted(subprocess.Popen):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            started.append(self)

    monkeypatch.setattr(subprocess, "Popen", Noted)
    return started


@pytest.mark.parametrize("mode", ["interpreted", "compiled"])
def test_a_worker_gives_the_same_results(mode, monkeypatch, workers):
    arguments = {"text": "é1 😀2 " * 3000}
    in_process = nox.Runtime().run(EVERY_ACTION, arguments)
    assert in_process.ok
    assert workers == []

    monkeypatch.setattr(regex, "MOST_WORK_IN_PROCESS", 0)
    result = nox.Runtime(mode=mode).run(EVERY_ACTION, arguments)

    assert len(workers) == 8
    assert result.data == in_process.data
    assert result.usage.instructions == in_process.usage.instructions
    assert result.usage.host_calls == 0


@pytest.mark.parametrize("limit", ["max_time", "max_cpu_time"])
def test_a_guard_ends_the_search_and_its_worker(limit, workers):
    def until_it_has_begun(request):
        return nox.Denied("enough") if workers else nox.Extended(request.used + 0.3)

    runtime = nox.Runtime(limits=nox.Limits(**{limit: "300ms"}), resources=until_it_has_begun)

    result = runtime.run(ENDLESS)

    assert result.error.type == "TimeoutError"
    assert result.error.details["limit"] == limit
    assert workers[0].wait(timeout=20) != 0


def test_a_host_that_cannot_start_a_worker_says_so(monkeypatch):
    monkeypatch.setattr(sys, "executable", "")

    result = nox.Runtime().run(ENDLESS)

    assert result.error.type == "Error"
    assert "lines()" in result.error.suggestion


def test_a_replay_needs_no_worker(monkeypatch, workers):
    monkeypatch.setattr(regex, "MOST_WORK_IN_PROCESS", 0)
    runtime = nox.Runtime()
    recorded = runtime.run('main() { return Regex.find("(é)(x)?", "aé"); }', record=True)

    assert runtime.resume(recorded.recording).data == recorded.data == ["é", "é", None]
    assert len(workers) == 1
