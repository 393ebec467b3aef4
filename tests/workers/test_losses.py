"""A worker that is late, out of memory or crashed is ended, and only its own run notices."""

import asyncio
import os
import signal
import threading

import pytest

import nox
from tests.support.workers import SLOW_SEARCH, UNGUARDED, nursery_running

HUGE = "main() { int x = 0; " + "x++;" * 330_000 + " }"
SUM = "main() { return 1 + 2; }"


def loss(result):
    return result.error.type, result.error.details.get("worker"), result.yields


@pytest.mark.parametrize(
    ("code", "expected", "words"),
    [
        ("import ctypes; ctypes.string_at(0)", ("Error", "crashed"), "signal 11"),
        ("os._exit(3)", ("Error", "crashed"), "exit code 3"),
        ("raise KeyError('secret')", ("Error", "crashed"), "`KeyError`."),
        ("bytearray(1 << 30)", ("MemoryLimitError", "memory"), "ran out of memory"),
    ],
)
def test_the_error_says_which(code, expected, words, inside, faulty):
    runtime = faulty(limits=nox.Limits(max_memory="16MB"), workers=2)
    beside = runtime.session()
    assert beside.evaluate("int kept = 7;").ok

    result = inside(code, runtime)

    assert loss(result) == (*expected, ["before"])
    assert words in result.error.message
    assert (beside.evaluate("kept").data, runtime.run(SUM).data) == (7, 3)


def test_a_loss_cannot_be_caught_and_replays(faulty, cli):
    source = 'main() { yield 1; try { Url.decode("os._exit(1)"); } catch (e) { return e; } }'

    result = faulty().run(source, record=True)
    result.recording.save("run.json")

    replayed = cli("replay", "run.json", "--json", "--isolation=none").json
    assert (replayed["error"]["message"], replayed["yields"]) == (result.error.message, ["1"])


@pytest.mark.parametrize("guard", ["", UNGUARDED])
@pytest.mark.parametrize("limit", ["max_time", "max_cpu_time"])
def test_a_step_that_does_not_end_is_ended(guard, limit):
    with nursery_running(guard), nox.Runtime(isolation="process") as runtime:
        result = runtime.run(SLOW_SEARCH, limits=nox.Limits(**{limit: "1500ms"}))

    assert loss(result) == ("TimeoutError", "late", ["before"])
    assert result.error.details["limit"] == limit


def test_the_host_can_give_a_late_worker_more_time(inside):
    code = "import time\nend = time.monotonic() + 1\nwhile time.monotonic() < end: pass\nresult = 1"

    result = inside(code, limits=nox.Limits(max_time="300ms"), resources=lambda _: nox.Extended(60))

    assert result.value == "1"


def test_a_cancel_reaches_a_script_or_else_ends_its_worker():
    def cancelled(source):
        flag, limits = threading.Event(), nox.Limits(max_instructions=0)
        return nox.Runtime(isolation="process", limits=limits).run(
            source, cancel=flag, on_yield=lambda _: threading.Timer(0.3, flag.set).start()
        )

    looping = cancelled('main() { yield "before";\nwhile (true) {} }')

    assert (*loss(looping), looping.error.location.line) == ("CancelledError", None, ["before"], 2)
    assert loss(cancelled(SLOW_SEARCH)) == ("CancelledError", "late", ["before"])


def test_compiling_is_under_the_limits_and_can_be_cancelled():
    runtime, flag = nox.Runtime(isolation="process"), threading.Event()
    flag.set()
    hasty = nox.Runtime(isolation="process", limits=nox.Limits(max_time="200ms"))

    assert loss(hasty.run(HUGE)) == ("TimeoutError", "late", [])
    assert loss(hasty.session().evaluate(HUGE)) == ("TimeoutError", "late", [])
    assert runtime.run(HUGE, cancel=flag).error.is_cancelled
    with pytest.raises(nox.CompileError, match=r"Compiling was stopped\. Time limit"):
        hasty.compile(HUGE)


def test_compiling_is_under_the_limit_of_memory():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("nox.workers.lease._GROWTH_BESIDES", 16 << 20)  # So that it is soon reached.
        result = nox.Runtime(isolation="process", limits=nox.Limits(max_memory="1MB")).run(HUGE)

    assert loss(result) == ("MemoryLimitError", "memory", [])


def test_the_address_space_grows_with_an_extension():
    source = """main() {
        string[] kept = [];
        for (int i = 0; i < 8; i++) { kept.push("x".repeat(30000000 + i)); }
        return kept.length();
    }"""
    runtime = nox.Runtime(isolation="process", limits=nox.Limits(max_memory="1MB"))

    assert runtime.run(source, resources=lambda _: nox.Extended("400MB")).data == 8


@pytest.mark.asyncio
async def test_cancelling_the_task_ends_a_stuck_worker_and_frees_its_seat():
    runtime, started = nox.Runtime(isolation="process", workers=1), asyncio.Event()
    stuck = asyncio.create_task(runtime.run_async(SLOW_SEARCH, on_yield=lambda _: started.set()))
    await started.wait()
    await asyncio.sleep(0.2)

    stuck.cancel()

    assert (await asyncio.wait_for(runtime.run_async(SUM), 30)).data == 3


def test_a_session_whose_worker_is_lost_says_so_from_then_on(faulty):
    session = faulty().session()
    pid = session.evaluate('Url.decode("result = os.getpid()")').data

    os.kill(int(pid), signal.SIGKILL)

    assert [loss(session.evaluate("1"))[1] for _ in range(2)] == ["crashed"] * 2


def test_a_worker_that_cannot_start_is_an_error_in_the_result():
    with nursery_running("raise SystemExit"):
        result = nox.Runtime(isolation="process").run(SUM)

    assert loss(result) == ("Error", "unavailable", [])
