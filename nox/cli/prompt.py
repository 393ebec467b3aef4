"""Puts permission requests and tripped guards to the person at the terminal."""

from nox.cli import render
from nox.cli.terminal import Terminal
from nox.permissions.answers import Decided
from nox.permissions.consent import Consent, Question
from nox.permissions.requests import PermissionRequest, ResourceRequest
from nox.syntax.visible import visible

_SPELLED_OUT = {"yes": "y", "no": "n"}


class Prompt:
    def __init__(self, terminal: Terminal) -> None:
        self._terminal = terminal
        self.consent = Consent()

    def decide(self, request: PermissionRequest | ResourceRequest) -> Decided:
        if remembered := self.consent.recall(request):
            return remembered
        question = self.consent.question(request)
        style = self._terminal.style
        lines = render.excerpt(request.location, style, is_error=False) if request.location else []
        self._terminal.say(
            "".join(f"{line}\n" for line in ["", *lines, *map(visible, question.facts)])
        )
        return self.consent.choose(request, self._read_choice(question))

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
            terminal.say(
                "".join(
                    f"  {style.strong(key)}  {visible(label)}\n" for key, label in question.choices
                )
            )
        return "x"  # Input has ended, so nobody is there to answer the rest either.
