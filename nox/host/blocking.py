"""The driver that runs a task to its end on the calling thread."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

from nox.host.context import RuntimeContext
from nox.host.needs import AskPermission, AskResource, Emit
from nox.tasks import Need, Nest, Start, Task, Wait, Watch

_Request = TypeVar("_Request")
_Outcome = TypeVar("_Outcome")


def drive(task: Task[_Outcome], context: RuntimeContext, *, may_await: bool = True) -> _Outcome:
    answer: Any = None
    try:
        while True:
            try:
                need = task.send(answer)
            except StopIteration as end:
                outcome: _Outcome = end.value
                return outcome
            answer = need and meet(need, context)
            if may_await and hasattr(answer, "__await__"):
                from nox.host.own_loops import await_on_own_loop

                answer = await_on_own_loop(answer, is_decision=not isinstance(need, Emit))
    finally:
        task.close()


def meet(need: Need | None, context: RuntimeContext) -> object:
    """An async handler's answer is its coroutine, for the driver to await."""
    match need:
        case Watch():
            _watch(need)
        case Emit():
            return context.on_yield(need.text)
        case Wait():
            (need.signal.wait if need.signal else time.sleep)(need.seconds)
        case AskPermission():
            return _ask(context.request_permission, need.request)
        case AskResource():
            return _ask(context.request_resource, need.request)
        case Nest():
            return lambda task: drive(task, context)
        case Start():
            from nox.host.own_loops import start_on_own_loop

            return start_on_own_loop(need.begin)
    return None


def _watch(need: Watch) -> None:
    import select

    if hasattr(select, "poll"):  # `select` fails in a host that has over a thousand files open.
        poll = select.poll()
        poll.register(need.descriptor, select.POLLOUT if need.is_for_writing else select.POLLIN)
        poll.poll(need.seconds * 1000)
    elif need.is_for_writing:
        select.select([], [need.descriptor], [], need.seconds)
    else:
        select.select([need.descriptor], [], [], need.seconds)


def _ask(handler: Callable[[_Request], object], request: _Request) -> object:
    """A handler that fails has not said yes, so its exception is its answer."""
    try:
        return handler(request)
    except Exception as problem:
        return problem
