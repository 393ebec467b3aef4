"""How many workers there are, who gets one, and when they end."""

import asyncio
import gc
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import nox
from nox.workers import nursery
from tests.support.processes import PATIENCE, environment, run_process
from tests.support.workers import SLOW_SEARCH, descendants, eventually, is_alive, new_processes

SUM = "main() { return 1 + 2; }"
PID = 'main() { return Url.decode("result = os.getpid()"); }'


def test_a_worker_is_used_again_unless_it_must_be_fresh(faulty):
    warm, fresh = faulty(), nox.Runtime(isolation="fresh")

    assert len({warm.run(PID).value for _ in range(3)}) == 1
    assert len({fresh.run(PID).value for _ in range(3)}) == 3


def test_a_worker_that_has_grown_is_not_used_again(faulty, inside):
    runtime = faulty()

    grown = inside("b'x' * (100 << 20); result = os.getpid()", runtime).value

    assert runtime.run(PID).value != grown


def test_workers_bounds_them(faulty):
    runtime = faulty(workers=2)
    with ThreadPoolExecutor(6) as threads:
        results = threads.map(runtime.run, [PID.replace("{", "{ Date.sleep(100);")] * 6)

    assert len({each.value for each in results}) <= 2


@pytest.mark.asyncio
async def test_runs_that_wait_for_a_person_starve_no_other():
    waiting, answered = [], asyncio.Event()

    async def decide(request):
        waiting.append(request)
        await answered.wait()
        return nox.Granted()

    runtime = nox.Runtime(isolation="process", workers=1, permissions=decide)
    asking = asyncio.gather(*(runtime.run_async('main() { Env.get("A"); }') for _ in range(4)))
    async with asyncio.timeout(PATIENCE):
        while len(waiting) < 4:
            assert (await runtime.run_async(SUM)).data == 3
        answered.set()
        assert all(each.ok for each in await asking)


def test_idle_sessions_and_nested_runs_starve_no_other():
    plugin = nox.Module("P")

    @plugin.function
    def nested() -> int:
        return runtime.run(SUM).data

    runtime = nox.Runtime(isolation="process", workers=1, modules=[plugin])
    sessions = [runtime.session() for _ in range(3)]

    assert all(each.evaluate(f"int n = {n};").ok for n, each in enumerate(sessions))
    assert runtime.run("main() { return P.nested(); }").data == 3
    assert [each.evaluate("n").data for each in sessions] == [0, 1, 2]


def test_a_run_in_the_queue_spends_no_time_and_can_be_cancelled():
    runtime = nox.Runtime(isolation="process", workers=1)
    started, flag = threading.Event(), threading.Event()
    sleeper = "main() { yield 1; Date.sleep(1500); }"
    with ThreadPoolExecutor(1) as thread:
        thread.submit(runtime.run, sleeper, on_yield=lambda _: started.set())
        started.wait()
        threading.Timer(0.1, flag.set).start()

        assert runtime.run(SUM, cancel=flag).error.is_cancelled
        assert runtime.run(SUM, limits=nox.Limits(max_time="1s")).data == 3


def test_closing_or_dropping_a_runtime_leaves_no_process():
    with new_processes() as processes:
        with nox.Runtime(isolation="process") as runtime:
            assert processes() == []
            assert runtime.run(SUM).ok
            assert len(processes()) == 2
        assert processes() == []
        assert runtime.run(SUM).ok
        del runtime
        gc.collect()
        assert processes() == []


@pytest.mark.parametrize("attempt", range(20))  # The worker may or may not answer before it ends.
def test_closing_ends_the_runs_that_are_under_way(attempt):
    runtime = nox.Runtime(isolation="process")

    result = runtime.run(SLOW_SEARCH, on_yield=lambda _: runtime.close())

    assert (result.error.is_cancelled, result.error.details["worker"]) == (True, "closed")


def test_closing_ends_a_run_that_is_being_asked_about_or_is_in_the_queue(folder):
    def decide(_):
        runtime.close()
        return nox.Granted()

    runtime, started = nox.Runtime(isolation="process", workers=1), threading.Event()
    assert runtime.run('main() { File.write("a", ""); }', permissions=decide).error.is_cancelled
    assert os.listdir() == []
    with ThreadPoolExecutor(2) as threads:
        sleeper = "main() { yield 1; Date.sleep(50000); }"
        runs = [threads.submit(runtime.run, sleeper, on_yield=lambda _: started.set())]
        started.wait()
        runs.append(threads.submit(runtime.run, SUM))
        eventually(lambda: runtime._defaults.settings.workers._queue)
        runtime.close()

    assert [each.result().error.details["worker"] for each in runs] == ["closed"] * 2


@pytest.mark.asyncio
async def test_by_default_runs_that_sleep_hold_up_no_other():
    runtime, asleep = nox.Runtime(isolation="process"), asyncio.Queue()
    source, count = "main() { yield 1; Date.sleep(50000); }", os.cpu_count() + 8
    runs = asyncio.gather(*(runtime.run_async(source, on_yield=asleep.put) for _ in range(count)))
    async with asyncio.timeout(30):
        for _ in range(count):
            await asleep.get()
        runtime.close()
        results = await runs

    assert all(each.error.is_cancelled for each in results)


def test_a_loader_may_fail_or_use_the_runtime():
    def refusing(_):
        raise ConnectionRefusedError

    runtime, source = nox.Runtime(isolation="process", workers=1), 'import "a.nox" as a; main() {}'

    assert runtime.compile(source, loader=lambda _: f"// {runtime.run(SUM).value}")
    with pytest.raises(ConnectionRefusedError):
        runtime.compile(source, loader=refusing)


def test_a_host_may_ignore_its_children(write):
    host = f"""import nox, signal
signal.signal(signal.SIGCHLD, signal.SIG_IGN)
runtime = nox.Runtime(isolation="fresh")
print(sum(runtime.run({SUM!r}).ok for _ in range(20)))"""

    assert run_process(write("host.py", host), command=[sys.executable]).stdout == b"20\n"


def test_compiling_a_program_again_is_not_on_a_runs_time():
    program = nox.Runtime().compile("void f() { int a = 0;" + "a++;" * 30_000 + "} main() {}")

    assert nox.Runtime(isolation="fresh").run(program, limits=nox.Limits(max_cpu_time=0.2)).ok


def test_long_strings_cross_as_they_are_at_any_depth():
    source = """main(json given) {
        return (given.a[1] as string).length() + (given.a[2].b as string).length();
    }"""
    given = {"a": ["😀", "\x01" * 9_000_000, {"b": "\ud83d\ude00" * 10_000}]}
    runtime = nox.Runtime(isolation="process", limits=nox.Limits(max_memory="16MB"))

    assert runtime.run(source, {"given": given}).data == 9_020_000
    assert runtime.run("main(json j) { return j; }", {"j": given["a"][::2]}).data == given["a"][::2]


@pytest.mark.parametrize("victim", [0, 1])
def test_it_recovers_from_the_death_of_its_nursery_or_of_an_idle_worker(victim):
    with new_processes() as processes, nox.Runtime(isolation="process") as runtime:
        assert runtime.run(SUM).ok
        started = processes()
        os.kill(started[victim], signal.SIGKILL)
        eventually(lambda: not is_alive(started[1]))

        assert runtime.run(SUM).ok


@pytest.mark.parametrize("has_forked", [False, True])
def test_no_worker_outlives_a_host_that_is_killed(has_forked, write):
    """The host's script has no `if __name__ == "__main__"`, and its worker is stuck."""
    host = f"""import nox, os, sys
def told(text):
    if {has_forked} and not os.fork():
        sys.stdin.read(), os._exit(0)
    print(text, flush=True)
nox.Runtime(isolation="process").run({SLOW_SEARCH!r}, on_yield=told)"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(
        [sys.executable, write("host.py", host)], env=environment(), **pipes
    ) as process:
        assert process.stdout.readline() == b"before\n"
        family = descendants(process.pid)
        process.kill()

        assert len(family) == 2 + has_forked
        eventually(lambda: sum(map(is_alive, family)) == has_forked)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_fork_of_the_host_has_workers_of_its_own(faulty):
    runtime = faulty()
    own = runtime.run(PID).value

    if (child := os.fork()) == 0:
        os._exit(0 if runtime.run(PID).value not in (None, own) else 1)

    assert os.waitpid(child, 0)[1] == 0
    assert runtime.run(PID).value == own


def test_without_fork_each_worker_is_a_new_python(monkeypatch):
    monkeypatch.setattr(nursery, "_CAN_FORK", False)
    with new_processes() as processes:
        with nox.Runtime(isolation="process", limits=nox.Limits(max_time="2s")) as runtime:
            assert (runtime.run(SUM).data, len(processes())) == (3, 1)
            assert "rlimits" not in runtime.confinement
            assert runtime.run(SLOW_SEARCH).error.details["worker"] == "late"
        assert processes() == []


def test_a_program_runs_under_any_isolation_whichever_compiled_it(write):
    write("lib.nox", "int seven() { return 7; }")
    main = "main(int n) { int unused = 0; return lib.seven() / n; }"
    path = write("a.nox", f'@tool:name "a" import "lib.nox" as lib; {main}')
    runtimes = [nox.Runtime(isolation=each) for each in ("none", "process", "fresh")]
    programs = [each.load(path) for each in runtimes]
    os.remove("lib.nox")

    described = {
        repr((each.headers, each.schema, each.warnings, each.effects)) for each in programs
    }
    results = [
        runtime.run(each, {"n": n}) for runtime in runtimes for each in programs for n in (1, 0)
    ]

    assert len(described) == 1
    assert {each.value or str(each.error.location) for each in results} == {"7", "a.nox:1:78"}


@pytest.mark.parametrize(
    "options",
    [{"isolation": "thread"}, {"workers": 0}, {"require_confinement": ["seccomp"]}],
    ids=str,
)
def test_a_wrong_option_is_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        nox.Runtime(**options)
