"""Puts a run's requests to the person, from the thread that the run is on."""

from collections.abc import Callable
from queue import SimpleQueue

from nox.permissions.answers import Decided, Deferred
from nox.permissions.consent import Consent, Question
from nox.permissions.requests import PermissionRequest, ResourceRequest
from nox.syntax.source import Location

Reply = Callable[[str | None], None]  # Takes the key of a choice, or None for "not now".


class Questions:
    """What can be chosen, and what a choice means, is `Consent`'s to say, as at the prompt."""

    def __init__(self, consent: Consent | None = None) -> None:
        self.show: Callable[[Question, Location | None, Reply], object] | None = None
        self._consent = consent or Consent()
        self._replies: SimpleQueue[str | None] = SimpleQueue()

    def decide(self, request: PermissionRequest | ResourceRequest) -> Decided:
        if remembered := self._consent.recall(request):
            return remembered
        key, show = None, self.show
        if show:
            show(self._consent.question(request), request.location, self._replies.put)
            key = self._replies.get()
        return self._consent.choose(request, key) if key else Decided(Deferred(), by="prompt")

    def forget(self) -> None:
        self._consent = Consent()

    def close(self) -> None:
        """Nobody is there any more."""
        self.show = None
        self._replies.put(None)
