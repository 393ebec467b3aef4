"""Coroutines that the blocking driver meets, each run on an event loop of its own."""

import asyncio
import threading
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress


async def awaited(answer: Awaitable[object], *, is_decision: bool) -> object:
    try:
        return await answer
    except Exception as problem:
        if not is_decision:
            raise
        return problem


def call_soon(loop: asyncio.AbstractEventLoop, callback: Callable[[], object]) -> None:
    with suppress(RuntimeError):  # The loop has closed, so nobody is waiting.
        loop.call_soon_threadsafe(callback)


def await_on_own_loop(answer: Awaitable[object], *, is_decision: bool) -> object:
    """For the blocking driver, on a thread of its own in case this one has a running loop."""
    with ThreadPoolExecutor(1, "nox-handler") as thread:
        return thread.submit(asyncio.run, awaited(answer, is_decision=is_decision)).result()


def start_on_own_loop(begin: Callable[[], Awaitable[None]]) -> Callable[[], None]:
    """For the blocking driver: a thread and a loop that last as long as the coroutine."""
    loop = asyncio.new_event_loop()
    running = asyncio.ensure_future(begin(), loop=loop)

    def run() -> None:
        with suppress(asyncio.CancelledError), asyncio.Runner(loop_factory=lambda: loop) as runner:
            runner.get_loop().run_until_complete(running)

    threading.Thread(target=run, name="nox-plugin", daemon=True).start()
    return lambda: call_soon(loop, running.cancel)
