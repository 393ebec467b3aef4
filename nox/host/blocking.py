"""The driver that runs a sandbox to its end on the calling thread."""

import time
from collections.abc import Callable
from contextlib import closing
from typing import TypeVar

from nox.host.context import RuntimeContext
from nox.host.needs import AskPermission, AskResource, Emit, Need, Task, Wait
from nox.host.results import Result

_Request = TypeVar("_Request")


def drive(task: Task[Result], context: RuntimeContext) -> Result:
    with closing(task):
        answer = None
        while True:
            try:
                need = task.send(answer)
            except StopIteration as end:
                result: Result = end.value
                return result
            answer = _meet(need, context)


def _meet(need: Need, context: RuntimeContext) -> object:
    match need:
        case Emit():
            context.on_yield(need.text)
        case Wait():
            (need.job.wait if need.job else time.sleep)(need.seconds)
        case AskPermission():
            return _ask(context.request_permission, need.request)
        case AskResource():
            return _ask(context.request_resource, need.request)
    return None


def _ask(handler: Callable[[_Request], object], request: _Request) -> object:
    """A handler that fails has not said yes, so its exception is its answer."""
    try:
        return handler(request)
    except Exception as problem:
        return problem
