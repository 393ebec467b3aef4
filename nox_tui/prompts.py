"""What the entry box can be opened for, and what is then done with the text."""

from __future__ import annotations

import os
from collections import defaultdict
from functools import partial
from typing import Protocol

from rich.text import Text

from nox.analysis.completion import Completions
from nox.debug import Debugger, EvaluationError, Terms
from nox.syntax.diagnostics import shorten
from nox.syntax.visible import visible
from nox_tui import bars
from nox_tui.entry import Entry, Request
from nox_tui.layout import Panes
from nox_tui.view import Inspector, Job, View

_TERMS = {
    "condition": ("Stop at line {} if", "i == 3"),
    "hits": ("Stop at line {} on hit", "5, >= 5 or % 5"),
    "message": ("At line {} print", "total is {total}"),
}
_ON_VALUES = {"origin": "Where was it set?", "watchpoint": "Stop at changes of"}


class Front(Protocol):
    debugger: Debugger
    inspector: Inspector
    panes: Panes
    entry: Entry
    view: View | None

    def look(self, job: Job) -> None: ...
    def move(self, job: Job) -> None: ...
    def say(self, text: Text) -> None: ...
    def close_entry(self) -> None: ...
    def note_breakpoints(self) -> None: ...


class Prompts:
    def __init__(self, front: Front, history: list[str]) -> None:
        self._front = front
        self._code_history = history
        self._histories: dict[str, list[str]] = defaultdict(list)

    def open(self, purpose: str) -> None:
        self._front.entry.open(self._request(purpose))

    def find(self, direction: int, *, may_stay: bool = False) -> None:
        """A search of the source goes on through the program's other files."""
        front, pane = self._front, self._front.panes.current
        pane.sought = sought = next(reversed(self._histories["search"]), "")
        sources = front.debugger.sources if pane is front.panes.source else None
        if not sought:
            self.open("search")
        elif (
            pane.find(direction, may_stay=may_stay)
            or (sources and front.panes.source.find_in_others(sources, direction))
            or pane.find_from_edge(direction)
        ):
            front.say(Text())
        else:
            front.say(bars.warning(f"`{shorten(sought)}` is not in the {pane.NAME.lower()}."))

    def _request(self, purpose: str) -> Request:
        front, pane = self._front, self._front.panes.source
        history, own = self._code_history, self._histories[purpose]
        if purpose in _TERMS:
            label, example = _TERMS[purpose]
            line, terms = self._at_cursor()
            complete = partial(self._complete_at_cursor, is_message=purpose == "message")
            take, text = partial(self._set_term, purpose), getattr(terms, purpose) or ""
            return Request(label.format(line), take, own, complete, text, example)
        if purpose == "search":
            return Request(f"Search the {front.panes.current.NAME.lower()}", self._search, own)
        if purpose == "line":
            example = f"12, or {os.path.basename(pane.source.name)}:12"
            return Request("Go to line", self._go_to_line, own, example=visible(example))
        if purpose == "prompt":
            example = "an expression or statements"
            return Request("", self._converse, history, self._complete, example=example)
        label = _ON_VALUES.get(purpose) or purpose.capitalize()
        example = "a variable, field or element" * (purpose in _ON_VALUES)
        if purpose == "origin" and (followed := front.debugger.followed):
            example = visible(f"Enter for the write before, of {followed}")
        take = partial(self._hand_over, purpose)
        return Request(label, take, history, self._complete, example=example)

    def _hand_over(self, purpose: str, text: str) -> None:
        front = self._front
        front.close_entry()
        if text or (purpose == "origin" and front.debugger.followed):
            job = partial(getattr(front.inspector, purpose), text)
            (front.move if purpose == "origin" else front.look)(job)

    def _converse(self, text: str) -> None:
        self.open("prompt")
        if text:
            self._front.look(partial(self._front.inspector.evaluate, text, is_conversation=True))

    def _at_cursor(self) -> tuple[int, Terms]:
        breakpoints, pane = self._front.debugger.breakpoints, self._front.panes.source
        planned = breakpoints.plan(pane.source, pane.line)
        line = planned.line if planned else pane.line
        existing = breakpoints.of(pane.source).get(line)
        return line, existing.terms if existing else Terms()

    def _set_term(self, name: str, text: str) -> None:
        """The box stays open while the text is wrong."""
        front, (line, terms) = self._front, self._at_cursor()
        terms = Terms(**terms._asdict() | {name: text})
        try:
            if not front.debugger.breakpoints.add(front.panes.source.source, line, *terms):
                raise EvaluationError("There is no code on that line or after it.")
        except EvaluationError as problem:
            front.say(bars.warning(str(problem)))
            return
        front.say(Text())
        front.close_entry()
        front.note_breakpoints()

    def _search(self, text: str) -> None:
        self._front.close_entry()
        if text:
            self.find(1, may_stay=True)

    def _go_to_line(self, text: str) -> None:
        front, pane = self._front, self._front.panes.source
        file, _, number = text.rpartition(":")
        named = [each for each in front.debugger.sources if file and _is_named(each.name, file)]
        if text and not (number.strip().isdecimal() and len(number) < 12):
            front.say(bars.warning(f"`{shorten(number)}` is not a line's number."))
        elif file and not named:
            front.say(bars.warning(f"The program has no file `{shorten(file)}`."))
        else:
            front.say(Text())
            front.close_entry()
            front.panes.go_to(pane)
            if text:
                pane.open(named[-1] if named else pane.source, int(number))

    def _complete(self, text: str, offset: int) -> Completions:
        view = self._front.view
        if view is None:
            return Completions(offset, [])
        return self._front.debugger.complete(text, offset, view.frame.code, view.frame.pc)

    def _complete_at_cursor(self, text: str, offset: int, *, is_message: bool) -> Completions:
        debugger, pane = self._front.debugger, self._front.panes.source
        planned = debugger.breakpoints.plan(pane.source, pane.line)
        skipped = text.rfind("{", 0, offset) + 1 if is_message else 0
        if planned is None or (is_message and not skipped):
            return Completions(offset, [])
        function, pc = planned.places[-1]
        code = debugger.program.code.functions[function]
        start, found = debugger.complete(text[skipped:offset], offset - skipped, code, pc)
        return Completions(start + skipped, found)


def _is_named(path: str, typed: str) -> bool:
    return f"/{path}".removesuffix(".nox").endswith(f"/{typed.strip().removesuffix('.nox')}")
