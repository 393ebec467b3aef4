"""Puts permission requests and tripped guards to the person at the terminal."""

from collections.abc import Iterable
from typing import NamedTuple

from nox.cli import render
from nox.cli.terminal import Terminal
from nox.permissions.answers import Decided, Denied
from nox.permissions.consent import Choice, Consent, Question
from nox.permissions.requests import HttpRequest, PermissionRequest, ResourceRequest
from nox.syntax.visible import visible

_SPELLED_OUT = {"yes": "y", "no": "n"}


class Answered(NamedTuple):
    request: PermissionRequest | ResourceRequest
    key: str  # Empty if an earlier answer covered it.
    is_yes: bool


class Prompt:
    def __init__(self, terminal: Terminal) -> None:
        self._terminal = terminal
        self.consent = Consent()
        self.answers: dict[object, Answered] = {}  # One of each kind, in the order given.

    def decide(self, request: PermissionRequest | ResourceRequest) -> Decided:
        key, decided = "", self.consent.recall(request)
        if not decided:
            key = self._ask(request)
            decided = self.consent.choose(request, key)
        is_yes = not isinstance(decided.answer, Denied)
        if isinstance(request, ResourceRequest):
            subject = request.kind, str(request.limit)
        else:
            subject = request.capability, request.resource
        self.answers[subject, key, is_yes] = Answered(request, key, is_yes)
        return decided

    def _ask(self, request: PermissionRequest | ResourceRequest) -> str:
        question = self.consent.question(request)
        style = self._terminal.style
        lines = render.excerpt(request.location, style, is_error=False) if request.location else []
        self._terminal.say(
            "".join(f"{line}\n" for line in ["", *lines, *map(visible, question.facts)])
        )
        if isinstance(request, HttpRequest):  # Its question names a host, and `y` grants less.
            self._list(each for each in question.choices if each.key in ("y", "d"))
        return self._read_choice(question)

    def _list(self, choices: Iterable[Choice]) -> None:
        strong = self._terminal.style.strong
        self._terminal.say("".join(f"  {strong(key)}  {visible(text)}\n" for key, text in choices))

    def _read_choice(self, question: Question) -> str:
        terminal, style = self._terminal, self._terminal.style
        keys = "y/n, a for always, a number for that many more, ?"
        keys = keys if question.takes_count else "y/n, ? for more"
        prompt = f"{style.warning(f'[{question.topic}]')} {visible(question.text)} ({keys}): "
        while (typed := terminal.ask(prompt)) is not None:
            key = typed.strip().lower()
            key = _SPELLED_OUT.get(key, key)
            if question.offers(key) or (key == "c" and question.takes_count):  # It means `a`.
                return key
            self._list(question.choices)
        return "x"  # Input has ended, so nobody is there to answer the rest either.
