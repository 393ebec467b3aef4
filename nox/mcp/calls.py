"""One call of a tool. It may outlive its request, while the user is being asked something."""

import asyncio
import secrets
from collections.abc import Callable, Mapping
from copy import copy
from functools import partial
from typing import NamedTuple, TypeVar

from nox.engine.bundle import Bundle
from nox.host.asynchronous import drive_async
from nox.host.blocking import drive
from nox.host.context import NOBODY, Handlers, nobody_asked
from nox.host.program import Program, compiling
from nox.host.results import Result, not_started
from nox.host.sandbox import Sandbox, is_quick_to_open
from nox.host.settings import Settings
from nox.operations.timekeeper import Timekeeper
from nox.permissions.consent import Consent, Question
from nox.permissions.requests import PermissionRequest, ResourceRequest
from nox.tasks import Task
from nox.vm.events import Interrupted

_MOST_WAITING = 32
_LONGEST_WAIT = 3600.0
_Made = TypeVar("_Made")


class Asking(NamedTuple):
    question: Question
    request: PermissionRequest


class Starter:
    """Compiles without holding up the event loop, in a worker or else on a thread."""

    def __init__(self, settings: Settings) -> None:
        self._settings = copy(settings)
        self._settings.shares_thread = self._settings.keeps_yields = True
        self._slow_lane = asyncio.Lock()  # Each thread that is busy slows the loop further.

    async def check(self, bundle: Bundle) -> Program:
        """Raises `CompileError`."""
        task = compiling(bundle, self._settings)
        if self._settings.workers:
            return await drive_async(task, NOBODY, Timekeeper())
        return await self._in_process(bundle, partial(drive, task, NOBODY))

    async def open(self, bundle: Bundle) -> Sandbox:
        return await self._in_process(bundle, partial(Sandbox, bundle, self._settings))

    async def _in_process(self, bundle: Bundle, make: Callable[[], _Made]) -> _Made:
        if is_quick_to_open(bundle, self._settings):
            return make()
        async with self._slow_lane:
            return await asyncio.to_thread(make)


class Call:
    def __init__(
        self,
        bundle: Bundle,
        arguments: Mapping[str, object],
        starter: Starter,
        resources: Callable[[ResourceRequest], object],
        why_not_ask: str | None,
    ) -> None:
        self.yields = 0
        self._why_not_ask = why_not_ask
        self._consent = Consent()
        self._events: asyncio.Queue[str | Asking | None] = asyncio.Queue(maxsize=1)
        self._answers: asyncio.Queue[str] = asyncio.Queue()
        context = Handlers(self._events.put, self._decide, resources)
        self._task = asyncio.create_task(self._run(starter, bundle, arguments, context))

    async def next_event(self) -> str | Asking | Result:
        """A yield, a question that `answer` must follow, or the end. Raises `CompileError`."""
        event = await self._events.get()
        self.yields += isinstance(event, str)
        return await self._task if event is None else event

    def answer(self, key: str) -> None:
        self._answers.put_nowait(key)

    def cancel(self) -> None:
        self._task.cancel()

    async def _run(
        self, starter: Starter, bundle: Bundle, arguments: Mapping[str, object], context: Handlers
    ) -> Result:
        try:
            with await starter.open(bundle) as sandbox:
                return await drive_async(_running(sandbox, arguments), context, sandbox.clock)
        finally:
            if not self._task.cancelling():
                await self._events.put(None)

    async def _decide(self, request: PermissionRequest) -> object:
        if self._why_not_ask:
            return nobody_asked(f"no flag allows it, and {self._why_not_ask}")
        if remembered := self._consent.recall(request):
            return remembered
        question = self._consent.question(request)
        await self._events.put(Asking(question, request))
        key = await self._answers.get()
        return self._consent.choose(request, key if question.offers(key) else "n")


def _running(sandbox: Sandbox, arguments: Mapping[str, object]) -> Task[Result]:
    """A model is shown every error in its source, where a result would show only the first."""
    try:
        yield from sandbox.load()
    except Interrupted as fault:
        return not_started(fault)
    return (yield from sandbox.run(arguments))


class Waiting:
    """The calls whose questions are with the client. One that is never answered is dropped."""

    def __init__(self) -> None:
        self._calls: dict[str, tuple[Call, str, asyncio.TimerHandle]] = {}

    def add(self, call: Call, tool: str) -> str:
        """Gives the ticket that takes it out again, once."""
        if len(self._calls) >= _MOST_WAITING:
            self._drop(next(iter(self._calls)))
        ticket = secrets.token_urlsafe()
        timer = asyncio.get_running_loop().call_later(_LONGEST_WAIT, self._drop, ticket)
        self._calls[ticket] = call, tool, timer
        return ticket

    def take(self, ticket: str, tool: str) -> Call | None:
        if ticket not in self._calls or self._calls[ticket][1] != tool:
            return None
        call, _, timer = self._calls.pop(ticket)
        timer.cancel()
        return call

    def _drop(self, ticket: str) -> None:
        call, _, timer = self._calls.pop(ticket)
        timer.cancel()
        call.cancel()
