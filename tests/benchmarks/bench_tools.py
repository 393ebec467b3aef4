"""What calling tools through Nox costs, with servers on stdio.

One call is timed against a server made with the SDK, and the rest against the tests' own. Nox's
time for a call is that of a compiled script which makes 25, permission checks included.
"""

import asyncio
import sys
import tempfile
import time
from contextlib import AsyncExitStack
from functools import partial
from pathlib import Path

from mcp import Client, StdioServerParameters

import nox
from tests.benchmarks.measuring import Figure, fastest
from tests.support.tools import config, entry, write_shop

CALLS = 25
ALLOWED = nox.Policy([nox.Allow("plugin")])
ADDER = """
from mcp.server.mcpserver import MCPServer
server = MCPServer("sums", log_level="ERROR")
@server.tool()
def add(a: int, b: int) -> int:
    return a + b
server.run()
"""
ADDING = f"main() {{ for (int n = 0; n < {CALLS}; n++) {{ Sums.add({{ a: n, b: 1 }}); }} }}"
SMALL = 'main() { return Shop.findItem1({ query: "a" }).items.map(item => item.name); }'


def figures():
    for isolation in ("none", "process"):
        yield _one_call(isolation)
        yield _overlapping(isolation)
    yield from asyncio.run(_gateways())


def _one_call(isolation):
    server = {"command": sys.executable, "args": ["-c", ADDER]}
    options = {"tools": config(sums=server), "permissions": ALLOWED, "isolation": isolation}

    async def compare():
        async with Client(StdioServerParameters(**server)) as client:
            rounds = []
            for _ in range(80):
                started = time.perf_counter()
                for n in range(CALLS):
                    await client.call_tool("add", {"a": n, "b": 1})
                direct = time.perf_counter() - started
                rounds.append((*fastest(partial(_run, runtime, program), rounds=1), direct))
        through_nox, direct = map(min, zip(*rounds, strict=True))
        return through_nox / direct

    with nox.Runtime(**options) as runtime:
        program = runtime.compile(ADDING)
        return Figure(
            f"A call over the SDK's own, isolation {isolation}", asyncio.run(compare()), at_most=1.3
        )


def _overlapping(isolation):
    source = f"main() {{ return {[100] * 32}.mapParallel(ms => Shop.wait({{ ms: ms }})); }}"
    options = {"permissions": ALLOWED, "isolation": isolation, "allow_concurrency": True}
    with nox.Runtime(tools=config(shop=entry()), **options) as runtime:
        [best] = fastest(partial(_run, runtime, source), rounds=3)
    return Figure(f"32 calls of 100 ms, 8 at a time, isolation {isolation}", best, "s", 0.6)


async def _gateways():
    async with AsyncExitStack() as stack:
        few, many = [await _gateway(stack, count) for count in (10, 2_000)]
        listed = (await many.list_tools()).model_dump_json(by_alias=True, exclude_none=True)
        checks = [
            [await _timed(each, "nox_check", source=SMALL) for each in (few, many)]
            for _ in range(50)
        ]
        searches = [await _timed(many, "nox_search", query="find item shelf7") for _ in range(5)]
    with_few, with_many = map(min, zip(*checks, strict=True))
    return [
        Figure("The gateway's list, with 2,000 tools", len(listed.encode()) / 1024, "KB", 4),
        Figure("`nox_check` with 2,000 tools over with ten", with_many / with_few, at_most=2),
        Figure("`nox_search` among 2,000 tools, the first", searches[0] * 1000, "ms"),
        Figure("`nox_search` among 2,000 tools, a later one", min(searches) * 1000, "ms"),
    ]


async def _gateway(stack, count):
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    write_shop(folder, f"many={count - 5}")
    words = ["-m", "nox", "mcp", f"--tools={folder / 'mcp.json'}", "--allow-eval"]
    server = StdioServerParameters(command=sys.executable, args=words)
    return await stack.enter_async_context(Client(server))


async def _timed(client, tool, **arguments):
    started = time.perf_counter()
    assert not (await client.call_tool(tool, arguments)).is_error
    return time.perf_counter() - started


def _run(runtime, source):
    result = runtime.run(source)
    assert result.ok, result.error
