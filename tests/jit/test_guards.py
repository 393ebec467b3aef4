"""Limits and cancellation, reached from inside compiled code."""

import asyncio
import sys
import threading

import pytest

import nox
from nox.jit import compiler
from nox.jit.runner import Runner
from tests.support.tiers import agreed

SPIN = "main() { yield 1; int n = 0; while (true) { for (int i = 0; i < 100; i++) { n += i; } } }"
ENDLESS = nox.Limits(max_instructions=0)


def test_a_timeout():
    result = nox.Runtime(mode="compiled").run(SPIN, limits=ENDLESS | nox.Limits(max_time="1s"))
    assert result.error.type == "TimeoutError"
    assert result.usage.compiled_instructions > result.usage.instructions * 0.9


def test_a_timeout_among_costly_instructions():
    source = """main() {
        string big = "x".repeat(20000000); string other = big.substring(1) + "x";
        int n = 0;
        for (int i = 0; i < 100000000; i++) { if (big == other) { n++; } }
    }"""
    result = nox.Runtime(mode="compiled").run(source, limits=ENDLESS | nox.Limits(max_time="500ms"))
    assert result.error.type == "TimeoutError"
    assert result.usage.instructions < 100_000


def test_a_cancel_from_another_thread():
    cancel = threading.Event()
    timer = threading.Timer(0.1, cancel.set)
    runtime = nox.Runtime(mode="compiled", limits=ENDLESS)
    result = runtime.run(SPIN, cancel=cancel, on_yield=lambda _: timer.start())
    timer.join()
    assert result.error.is_cancelled


def test_compiled_sandboxes_take_turns_on_an_event_loop():
    source = """main() {
        string big = "x".repeat(300000);
        for (int i = 0; i < 200; i++) { big.upper(); }
    }"""

    async def count_turns():
        running, turns = asyncio.ensure_future(nox.Runtime(mode="compiled").run_async(source)), 0
        while not running.done():
            await asyncio.sleep(0)
            turns += 1
        return turns, running.result()

    turns, result = asyncio.run(count_turns())
    assert result.ok
    assert turns >= 200


def test_on_an_event_loop_auto_compiles_on_another_thread(monkeypatch, without_native_loop):
    threads, emit, cancel = set(), compiler.emit, threading.Event()

    def noted(*arguments):
        threads.add(threading.current_thread())
        return emit(*arguments)

    def stop_once_compiled(self, *arguments, **options):
        cancel.set()
        return enter(self, *arguments, **options)

    enter = Runner.enter
    monkeypatch.setattr(compiler, "emit", noted)
    monkeypatch.setattr(Runner, "enter", stop_once_compiled)
    runtime = nox.Runtime(mode="auto", limits=ENDLESS)
    result = asyncio.run(runtime.run_async(SPIN + "// Not in the cache.", cancel=cancel))
    assert result.usage.compiled_instructions > 0
    assert threads - {threading.current_thread()} == threads != set()


@pytest.mark.parametrize(
    "growth",
    [
        "text += text;",
        'text += "piece";',
        'text += "é";',
        'shared += `${i}`; box.text += "more";',
        "all.push(`item ${i}`);",
        "box = { text: text, inner: box };",
        "table[`key ${i}`] = i;",
        'table.setJson(i.toString(), "a b c".split(" "));',
        'all.push(text.upper() + "x"); string garbage = `${i} ${i}`;',
    ],
)
@pytest.mark.parametrize("limit", [{"max_memory": "400KB"}, {"max_allocated": "400KB"}])
def test_a_memory_limit_is_reached_at_the_same_instruction(growth, limit):
    source = f"""type Box {{ string text; Box inner; }}
        string shared = "";
        main() {{
            string text = "x"; string[] all = []; json table = {{}};
            Box box = {{ text: "", inner: null }};
            for (int i = 0; true; i++) {{ {growth} }}
        }}"""
    result = agreed(source, max_instructions=0, **limit)
    assert result.error.type == "MemoryLimitError"
    assert result.usage.compiled_instructions > result.usage.instructions / 2


@pytest.mark.parametrize(
    "limit", [{"max_collection_size": 1_000}, {"max_object_size": "300KB"}, {"max_object_size": 99}]
)
@pytest.mark.parametrize("growth", ["all.push(i);", 'text += "0123456789";'])
def test_a_size_limit(limit, growth):
    source = (
        f'main() {{ int[] all = []; string text = ""; for (int i = 0; true; i++) {{ {growth} }} }}'
    )
    assert agreed(source, **limit).error.is_resource_exhausted


def test_garbage_does_not_count_when_memory_is_tight():
    source = """main() {
        string held = "x".repeat(900000);
        for (int i = 0; i < 30000; i++) { json garbage = { text: `${i}`, list: [i] }; }
        return held.length();
    }"""
    result = agreed(source, max_memory="1MB")
    assert result.value == "900000"
    assert result.usage.compiled_instructions > result.usage.instructions * 0.9


DEEP = """int down(int n) { return n == 0 ? 0 : 1 + down(n - 1); }
    main(int n) { down(n); return down(n); }"""


def test_deep_recursion_leaves_pythons_limit_alone(monkeypatch):
    monkeypatch.delattr(sys, "setrecursionlimit")
    result = agreed(DEEP, {"n": 50_000}, max_depth=60_000, max_registers=0, max_instructions=0)
    assert (result.value, result.usage.max_depth) == ("50000", 50_002)
    assert result.usage.compiled_instructions > 1_000


@pytest.mark.parametrize("limit", [{"max_depth": 300}, {"max_registers": 500}])
def test_a_stack_overflow(limit):
    assert agreed(DEEP, {"n": 50_000}, **limit).error.type == "StackOverflowError"


def test_a_host_that_is_itself_deep_in_pythons_stack():
    def from_depth(frames):
        return from_depth(frames - 1) if frames else agreed(DEEP, {"n": 900})

    frame, used = sys._getframe(), 0
    while frame := frame.f_back:
        used += 1
    assert from_depth(sys.getrecursionlimit() - used - 200).value == "900"


def test_a_recording_made_in_one_tier_resumes_in_the_other():
    source = "main() { int n = 0; for (int i = 0; i < 9000; i++) { n += i; } return n; }"
    limits = nox.Limits(max_instructions=10_000)
    first = nox.Runtime(mode="compiled", limits=limits, resources=lambda _: nox.Deferred())
    second = nox.Runtime(resources=lambda _: nox.Extended(10**6))
    assert second.resume(first.run(source).recording).value == str(sum(range(9000)))
