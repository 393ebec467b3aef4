"""The client's breakpoints and data breakpoints, which outlast a restart."""

import json
import os
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from nox.dap.connection import Message
from nox.dap.session import Session
from nox.debug import EvaluationError, Item, Watchpoint
from nox.debug.saved import fingerprint, moved_line, save_watchpoint
from nox.syntax.decoding import decode
from nox.syntax.source import Source
from nox.syntax.visible import visible

_LARGEST_FILE = 16 << 20


class _Wanted(NamedTuple):
    """Those of one file, with the lines that it had when they were asked for."""

    lines: list[int] | None
    breakpoints: dict[int, Message]  # By id.


class ClientBreakpoints:
    def __init__(self, *, are_ignored: bool) -> None:
        self._are_ignored = are_ignored
        self._ids = count(1)
        self._by_path: dict[str, _Wanted] = {}
        self._offered: dict[str, Watchpoint] = {}  # By `dataId`.
        self._data: list[Message] = []

    def set(self, session: Session, path: str, wanted: list[Message]) -> list[Message]:
        lines = _lines_on_disk(session.views.own_path(path))
        asked = _Wanted(lines, {next(self._ids): each for each in wanted})
        placed = self._place(session, path, asked)
        self._by_path[path] = asked
        source = session.views.source_at(path)
        if source and lines not in (None, fingerprint(source.text)):
            for each, given in zip(placed, wanted, strict=True):  # It has been edited since.
                each["line"] = given["line"]
        return placed

    def set_again(self, session: Session) -> list[Message]:
        """In a new run."""
        self._offered.clear()
        self.set_data(session, self._data)
        return [each for pair in self._by_path.items() for each in self._place(session, *pair)]

    def offer(self, session: Session, item: Item) -> Message:
        """The id says where the value is, so that it still means something in another run."""
        watchpoint = session.debugger.watchpoint_on(item)
        data_id = json.dumps(save_watchpoint(watchpoint) | {"offer": next(self._ids)})
        self._offered[data_id] = watchpoint
        return {
            "dataId": data_id,
            "description": visible(watchpoint.name),
            "accessTypes": ["write"],
            "canPersist": True,
        }

    def set_data(self, session: Session, wanted: list[Message]) -> list[Message]:
        found = [self._watchpoint(session, each) for each in wanted]
        self._data = wanted
        usable = (each for each in found if isinstance(each, Watchpoint))
        session.debugger.watchpoints.all = () if self._are_ignored else tuple(usable)
        return [
            {"verified": False, "message": each} if isinstance(each, str) else {"verified": True}
            for each in found
        ]

    def _watchpoint(self, session: Session, wanted: Message) -> Watchpoint | str:
        """Or why there is none."""
        if wanted.get("hitCondition") or wanted.get("accessType") not in (None, "write"):
            return "A data breakpoint stops at changes. It takes a condition, but no hit count."
        data_id = wanted["dataId"]
        found = self._offered.get(data_id)
        with suppress(ValueError, LookupError, TypeError):
            found = found or session.debugger.watchpoint_from(json.loads(data_id))
        if found is None:
            return "The script has no such variable."
        found.condition = str(wanted.get("condition") or "").strip() or None
        return self._offered.setdefault(data_id, found)

    def _place(self, session: Session, path: str, asked: _Wanted) -> list[Message]:
        breakpoints, source = session.debugger.breakpoints, session.views.source_at(path)
        if source is None or self._are_ignored:
            why_not = "The script does not import this file."
            why_not = "It is being run without debugging." if source else why_not
            return [
                {"id": each, "verified": False, "message": why_not} for each in asked.breakpoints
            ]
        lines = fingerprint(source.text)
        placed = []
        for number, wanted in asked.breakpoints.items():
            line = moved_line(session.views.own_line(wanted["line"]), asked.lines or lines, lines)
            placed.append({"id": number} | _added(session, source, line, wanted))
        kept = {session.views.own_line(each["line"]) for each in placed if each["verified"]}
        breakpoints.remove(*(each for at, each in breakpoints.of(source).items() if at not in kept))
        return placed


def _added(session: Session, source: Source, line: int, wanted: Message) -> Message:
    terms = (wanted.get(name) for name in ("condition", "hitCondition", "logMessage"))
    try:
        added = session.debugger.breakpoints.add(source, line, *terms)
    except EvaluationError as problem:
        return {"verified": False, "message": visible(str(problem))}
    if added is None:
        return {"verified": False, "message": "There is no code here."}
    return {"verified": True, "line": session.views.client_line(added.line)}


def _lines_on_disk(path: str) -> list[int] | None:
    with suppress(OSError, ValueError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return fingerprint(decode(file.read(_LARGEST_FILE)))
    return None
