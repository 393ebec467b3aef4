"""What a worker costs, and what it gives: a second core, and an end to any step."""

import asyncio
import resource
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import nox
from tests.benchmarks.measuring import Figure, fastest
from tests.support.workers import SLOW_SEARCH, UNGUARDED, nursery_running

SUM = "main() { return 1 + 2; }"
BUSY = "main() { int n = 0; for (int i = 0; i < 3000000; i++) { n += i % 7; } return n; }"
HUGE = "main() { int x = 0; " + "x++;" * 200_000 + " return x; }"


def figures():
    yield from _one_line()
    yield _two_cores()
    yield from _stuck()
    for name, sources in {
        "a script that is stuck": ["main() { while (true) {} }"],
        "a search that is stuck": [SLOW_SEARCH],
        "a source of 800 KB": [HUGE],
        "six sources of 160 KB": [HUGE.replace("x++;", "", 160_000)] * 6,
    }.items():
        slowest = asyncio.run(_beside(sources))
        yield Figure(f"The slowest trivial MCP call beside {name}", slowest * 1000, "ms", 250)


def _one_line():
    from pydantic_monty import Monty

    def often(run):
        assert all(run() == 3 for _ in range(100))

    def monty():
        with pool.checkout() as session:
            return session.feed_run("1 + 2")

    runtimes = [nox.Runtime(isolation=each) for each in ("none", "process", "fresh")]
    with Monty() as pool:
        here, warm, fresh, checkout = fastest(
            *(partial(often, lambda each=each: each.run(SUM).data) for each in runtimes),
            partial(often, monty),
            rounds=15,
        )
    yield Figure("Compiling and running one line in a warm worker, over here", warm / here, "×", 3)
    yield Figure("The same, over a monty checkout", warm / checkout)
    yield Figure("The same in a fresh worker, over a warm one", fresh / warm)


def _two_cores():
    def both(runtime):
        with ThreadPoolExecutor(2) as threads:
            assert all(each.ok for each in threads.map(runtime.run, [BUSY] * 2))

    limits = nox.Limits(max_instructions=0)
    runtimes = (nox.Runtime(limits=limits, isolation=each) for each in ("none", "process"))
    here, apart = fastest(*(partial(both, each) for each in runtimes))
    return Figure("Two busy scripts in workers, over here", apart / here, at_most=1 / 1.6)


def _stuck():
    """With the guard on long searches switched off."""
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    with nursery_running(UNGUARDED), nox.Runtime(isolation="process") as runtime:
        lateness = []
        for _ in range(5):
            assert runtime.run(SUM).ok
            started = time.perf_counter()
            result = runtime.run(SLOW_SEARCH, limits=nox.Limits(max_time=1))
            lateness.append(time.perf_counter() - started - 1)
            assert result.error.details["worker"] == "late"
    growth = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    yield Figure("An unguarded step, past its deadline", max(lateness) * 1000, "ms", 250)
    yield Figure("Growth of the host meanwhile", growth / 1024, "MB", 20)


async def _beside(sources):
    from mcp import Client, StdioServerParameters

    with tempfile.TemporaryDirectory() as folder:
        words = [
            "-m",
            "nox",
            "mcp",
            folder,
            "--allow-eval",
            "--max-time=3s",
            "--max-instructions=0",
        ]
        async with Client(StdioServerParameters(command=sys.executable, args=words)) as client:

            async def timed(source):
                started = time.perf_counter()
                await client.call_tool("nox_run", {"source": source})
                return time.perf_counter() - started

            await timed(SUM)
            heavy, times = asyncio.gather(*map(timed, sources)), []
            while not heavy.done():
                times.append(await timed(SUM))
                await asyncio.sleep(0.05)
            return max(times)
