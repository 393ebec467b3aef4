"""One call of a tool. It may outlive its request, while the user is being asked something."""

import asyncio
import secrets
from collections.abc import Callable, Mapping
from copy import copy
from typing import NamedTuple

from nox.host.asynchronous import drive_async
from nox.host.context import Handlers, nobody_asked
from nox.host.permissions.consent import Consent, Question
from nox.host.permissions.requests import PermissionRequest, ResourceRequest
from nox.host.program import Compiled
from nox.host.results import Result
from nox.host.sandbox import Sandbox
from nox.host.settings import Settings

_MOST_WAITING = 32
_LONGEST_WAIT = 3600.0


class Asking(NamedTuple):
    question: Question
    request: PermissionRequest


class Call:
    def __init__(
        self,
        program: Compiled,
        arguments: Mapping[str, object],
        settings: Settings,
        resources: Callable[[ResourceRequest], object],
        why_not_ask: str | None,
    ) -> None:
        self.yields = 0
        self._why_not_ask = why_not_ask
        self._consent = Consent()
        self._events: asyncio.Queue[str | Asking | None] = asyncio.Queue(maxsize=1)
        self._answers: asyncio.Queue[str] = asyncio.Queue()
        settings = copy(settings)
        settings.shares_thread = settings.keeps_yields = True
        context = Handlers(self._events.put, self._decide, resources)
        self._task = asyncio.create_task(self._run(Sandbox(program, settings), arguments, context))

    async def next_event(self) -> str | Asking | Result:
        """A yield, a question that `answer` must follow, or the end."""
        event = await self._events.get()
        self.yields += isinstance(event, str)
        return await self._task if event is None else event

    def answer(self, key: str) -> None:
        self._answers.put_nowait(key)

    def cancel(self) -> None:
        self._task.cancel()

    async def _run(
        self, sandbox: Sandbox, arguments: Mapping[str, object], context: Handlers
    ) -> Result:
        try:
            return await drive_async(sandbox.run(arguments), context, sandbox.timekeeper)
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
        return self._consent.choose(request, key if key in dict(question.choices) else "n")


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
