"""The driver that shares an event loop: it gives the loop back after every slice."""

import asyncio
import threading
import time
from contextlib import ExitStack
from inspect import isawaitable
from typing import TypeVar

from nox.host.blocking import drive, meet
from nox.host.context import RuntimeContext
from nox.host.needs import Emit
from nox.host.own_loops import awaited, call_soon
from nox.operations.timekeeper import Timekeeper
from nox.tasks import Need, Nest, Start, Task, Wait, Watch

_MOMENT = 1e-5  # Seconds.
_Outcome = TypeVar("_Outcome")


async def drive_async(task: Task[_Outcome], context: RuntimeContext, clock: Timekeeper) -> _Outcome:
    """Cancelling the asyncio task closes `task`, which ends whatever it was waiting for."""
    waker = _Waker()
    clock.wake = waker.wake
    answer = None
    try:
        while True:
            try:
                need = task.send(answer)
            except StopIteration as end:
                outcome: _Outcome = end.value
                return outcome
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
        call_soon(self._loop, self._cancel)

    def _cancel(self) -> None:
        if self.task and not self._has_cancelled:
            self._has_cancelled = self.task.cancel()

    def take_credit(self) -> bool:
        """Whether the cancellation just caught was this one's alone."""
        was_mine, self._has_cancelled = self._has_cancelled, False
        return was_mine and self.task is not None and self.task.uncancel() == 0


async def _meet(need: Need | None, context: RuntimeContext) -> object:
    if isinstance(need, Wait | Watch):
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
        answer = await awaited(answer, is_decision=not isinstance(need, Emit))
    # A handler that never really waits must not let its sandbox keep the loop.
    await asyncio.sleep(0)
    return answer


def _make_way_for_threads() -> None:
    """A busy loop lets go of the GIL too briefly for another thread to get it, and too often for
    one to demand it. The files and requests of other sandboxes would wait for seconds."""
    if threading.active_count() > 1:
        time.sleep(_MOMENT)


async def _wait(need: Wait | Watch) -> None:
    loop = asyncio.get_running_loop()
    over: asyncio.Future[None] = loop.create_future()

    def end() -> None:
        if not over.done():
            over.set_result(None)

    with ExitStack() as undoing:
        undoing.callback(loop.call_later(need.seconds, end).cancel)
        if isinstance(need, Watch):
            is_writing = need.is_for_writing
            try:
                (loop.add_writer if is_writing else loop.add_reader)(need.descriptor, end)
                remove = loop.remove_writer if is_writing else loop.remove_reader
                undoing.callback(remove, need.descriptor)
            except NotImplementedError:  # Windows' usual loop cannot watch a socket.
                undoing.callback(loop.call_later(0.001, end).cancel)
        elif need.signal:
            need.signal.listen(lambda: call_soon(loop, end))
            undoing.callback(need.signal.listen, None)
        await over
