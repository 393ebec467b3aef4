"""Puts a script's requests to the person, through a client that has said that it can ask."""

from queue import SimpleQueue

from nox.dap.connection import Connection
from nox.host.context import nobody_asked
from nox.permissions.consent import Consent
from nox.permissions.requests import PermissionRequest, ResourceRequest
from nox.syntax.diagnostics import shorten
from nox.syntax.visible import visible


class Questions:
    def __init__(self, connection: Connection, *, can_ask: bool) -> None:
        self._connection = connection
        self._can_ask = can_ask
        self._consent = Consent()
        self._asked = 0
        self._answers: SimpleQueue[tuple[object, str]] = SimpleQueue()

    def decide(self, request: PermissionRequest | ResourceRequest) -> object:
        """Blocks the script's thread until there is an answer."""
        if not self._can_ask:
            is_limit = isinstance(request, ResourceRequest)
            return nobody_asked("" if is_limit else "no flag allows it, and this editor cannot ask")
        if remembered := self._consent.recall(request):
            return remembered
        question, facts = self._consent.question(request), []
        if where := request.location:
            facts = [f"{where.file}:{where.line}", shorten(where.source.line(where.line).strip())]
        self._asked += 1
        self._connection.event(
            "nox/ask",
            id=self._asked,
            text=visible(question.text),
            facts=[visible(each) for each in (*question.facts, *facts)],
            choices=[{"key": key, "label": visible(label)} for key, label in question.choices],
        )
        while (answer := self._answers.get())[0] not in (self._asked, None):
            pass  # It is late, and was meant for an earlier question.
        return self._consent.choose(request, answer[1] if question.offers(answer[1]) else "n")

    def answer(self, number: int, key: str) -> None:
        if number == self._asked:
            self._answers.put((number, key))

    def abandon(self, *, forgets: bool) -> None:
        """The run that is asking, if any, has been cancelled."""
        self._answers.put((self._asked, "n"))
        if forgets:
            self._consent = Consent()

    def close(self) -> None:
        """Deny what is being asked, and all that comes."""
        self._can_ask = False
        self._answers.put((None, "n"))
