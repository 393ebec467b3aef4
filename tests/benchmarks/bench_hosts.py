"""What a sandbox costs its host.

Memory is what `tracemalloc` sees, the asyncio task of each sandbox included. A hold of the event
loop is the time of one of its callbacks. The peers start from source text, with their limits on.
"""

import asyncio
import gc
import threading
import time
import tracemalloc
from functools import partial

import nox
from tests.benchmarks.measuring import Figure, fastest

SUM = "main() { return 1 + 2; }"
ASKING = "main(int n) { try { Env.get(`V${n}`); } catch (e) { return `${n}: ${e}`; } }"


def figures():
    yield from _starting()
    yield Figure("Memory of each of 10,000 waiting sandboxes", asyncio.run(_waiting()), "KB", 50)
    yield from _lasting()
    for mode in ("interpreted", "auto"):
        held = asyncio.run(_longest_hold(mode))
        yield Figure(f"Longest hold of the loop by one of 10 spinning, {mode}", held, "ms", 10)


def _starting():
    from lupa.lua54 import LuaRuntime
    from pydantic_monty import Monty

    runtime = nox.Runtime()
    program = runtime.compile(SUM)

    def monty():
        with pool.checkout() as session:
            assert session.feed_run("1 + 2") == 3

    with Monty() as pool:
        ready, lua, from_text, checkout = fastest(
            partial(_often, lambda: runtime.run(program).data == 3),
            partial(_often, lambda: LuaRuntime().execute("return 1+2") == 3),
            partial(_often, lambda: runtime.run(SUM).data == 3),
            partial(_often, lambda: monty() is None),
            rounds=15,
        )
    yield Figure("A compiled program in a fresh sandbox, over a fresh Lua", ready / lua, at_most=1)
    yield Figure("Compiling and running, over a monty checkout", from_text / checkout, at_most=2)


def _often(is_right):
    assert all(is_right() for _ in range(100))


async def _waiting(count=10_000):
    waiting, everyone, release = [], asyncio.Event(), asyncio.Event()

    async def decide(request):
        waiting.append(None)
        if len(waiting) == count:
            everyone.set()
        await release.wait()
        return nox.Denied(request.name)

    runtime = nox.Runtime(permissions=decide)
    program = runtime.compile(ASKING)
    tracemalloc.start()
    runs = asyncio.gather(*(runtime.run_async(program, {"n": n}) for n in range(count)))
    await everyone.wait()
    size = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    release.set()
    for n, result in enumerate(await runs):
        assert result.value.startswith(f"{n}: ")
        assert result.value.endswith(f"V{n}.")
    return size / count / 1024


def _lasting():
    runtime = nox.Runtime(permissions=lambda _: nox.Denied(), max_total_memory="1GB")
    program = runtime.compile(ASKING)

    def after(runs):
        for n in range(runs):
            assert runtime.run(program, {"n": n}).ok
        gc.collect()
        return tracemalloc.get_traced_memory()[0], threading.active_count()

    tracemalloc.start()
    (size, threads), (later_size, later_threads) = after(1_000), after(100_000)
    tracemalloc.stop()
    yield Figure("Growth of memory over 100,000 runs", (later_size - size) / 1024, "KB", 10)
    yield Figure("Growth of threads over 100,000 runs", later_threads - threads, "", 0)


async def _longest_hold(mode):
    runtime = nox.Runtime(mode=mode, limits=nox.Limits(max_instructions=0, max_time="3s"))
    program = runtime.compile("main() { int n = 0; while (true) { n += `${n}`.length(); } }")
    holds, usual = [], asyncio.Handle._run

    def timed(handle):
        started = time.thread_time()
        usual(handle)
        holds.append(time.thread_time() - started)

    asyncio.Handle._run = timed
    try:
        results = await asyncio.gather(*(runtime.run_async(program) for _ in range(10)))
    finally:
        asyncio.Handle._run = usual
    assert {each.error.type for each in results} == {"TimeoutError"}
    return max(holds) * 1000
