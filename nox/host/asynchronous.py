"""The driver that shares an event loop: it gives the loop back after every slice."""

import asyncio
import threading
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from inspect import isawaitable

from nox.host.blocking import drive, meet
from nox.host.context import RuntimeContext
from nox.host.needs import Emit, Need, Nest, Start, Task, Wait
from nox.host.results import Result
from nox.host.timekeeper import Timekeeper

_MOMENT = 1e-5  # Seconds.


async def drive_async(task: Task[Result], context: RuntimeContext, clock: Timekeeper) -> Result:
    """Cancelling the asyncio task closes `task`, which ends whatever it was waiting for."""
    waker = _Waker()
    clock.wake = waker.wake
    answer = None
    try:
        while True:
            try:
                need = task.send(answer)
            except StopIteration as end:
                result: Result = end.value
                return result
            clock.cpu.stop()  # The thread now works for others.
            try:
                answer = await _meet(need, context)
            except asyncio.CancelledError:
                if not waker.take_credit():
                    raise
                answer = None
            finally:
                clock.cpu.start()
    finally:
        clock.wake, waker.task = None, None
        task.close()


class _Waker:
    """Lets any thread break into a wait, when the runtime ends a sandbox for its memory."""

    def __init__(self) -> None:
        self.task = asyncio.current_task()
        self._loop = asyncio.get_running_loop()
        self._has_cancelled = False

    def wake(self) -> None:
        _call_soon(self._loop, self._cancel)

    def _cancel(self) -> None:
        if self.task and not self._has_cancelled:
            self._has_cancelled = self.task.cancel()

    def take_credit(self) -> bool:
        """Whether the cancellation just caught was this one's alone."""
        was_mine, self._has_cancelled = self._has_cancelled, False
        return was_mine and self.task is not None and self.task.uncancel() == 0


async def _meet(need: Need, context: RuntimeContext) -> object:
    if isinstance(need, Wait):
        await _wait(need)
        return None
    if isinstance(need, Start):
        return asyncio.ensure_future(need.begin()).cancel
    if isinstance(need, Nest):
        return lambda task: drive(task, context, may_await=False)
    if need is None:
        _make_way_for_threads()
    answer = meet(need, context)
    if isawaitable(answer):
        answer = await _awaited(answer, is_decision=not isinstance(need, Emit))
    # A handler that never really waits must not let its sandbox keep the loop.
    await asyncio.sleep(0)
    return answer


def _make_way_for_threads() -> None:
    """A busy loop lets go of the GIL too briefly for another thread to get it, and too often for
    one to demand it. The files and requests of other sandboxes would wait for seconds."""
    if threading.active_count() > 1:
        time.sleep(_MOMENT)


async def _awaited(answer: Awaitable[object], *, is_decision: bool) -> object:
    try:
        return await answer
    except Exception as problem:
        if not is_decision:
            raise
        return problem


async def _wait(need: Wait) -> None:
    loop = asyncio.get_running_loop()
    over: asyncio.Future[None] = loop.create_future()

    def end() -> None:
        if not over.done():
            over.set_result(None)

    timer = loop.call_later(need.seconds, end)
    if need.signal:
        need.signal.listen(lambda: _call_soon(loop, end))
    try:
        await over
    finally:
        timer.cancel()
        if need.signal:
            need.signal.listen(None)


def _call_soon(loop: asyncio.AbstractEventLoop, callback: Callable[[], object]) -> None:
    with suppress(RuntimeError):  # The loop has closed, so nobody is waiting.
        loop.call_soon_threadsafe(callback)


def await_on_own_loop(answer: Awaitable[object], *, is_decision: bool) -> object:
    """For the blocking driver, on a thread of its own in case this one has a running loop."""
    with ThreadPoolExecutor(1, "nox-handler") as thread:
        return thread.submit(asyncio.run, _awaited(answer, is_decision=is_decision)).result()


def start_on_own_loop(begin: Callable[[], Awaitable[None]]) -> Callable[[], None]:
    """For the blocking driver: a thread and a loop that last as long as the coroutine."""
    loop = asyncio.new_event_loop()
    running = asyncio.ensure_future(begin(), loop=loop)

    def run() -> None:
        with suppress(asyncio.CancelledError), asyncio.Runner(loop_factory=lambda: loop) as runner:
            runner.get_loop().run_until_complete(running)

    threading.Thread(target=run, name="nox-plugin", daemon=True).start()
    return lambda: _call_soon(loop, running.cancel)
