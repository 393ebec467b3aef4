"""A stopped run as the protocol's frames, scopes and variables."""

import os
import sys
from collections.abc import Callable, Sequence
from functools import partial

from nox.dap.connection import Message, Refusal
from nox.dap.paths import client_path, own_path
from nox.debug import Debugger, Item, Register, StackFrame
from nox.syntax.diagnostics import shorten
from nox.syntax.source import Location, Source
from nox.syntax.visible import visible

_MOST_NAMED = 1_000  # A larger object is offered as indexed, so that a client can page it.
_LONGEST_EXPRESSION = 1_000
_Lister = Callable[[int, int], Sequence[Item | Message]]  # From a start, at most a count.


class Views:
    def __init__(self, debugger: Debugger, client: Message) -> None:
        """`client` is what it has said of itself."""
        self._debugger = debugger
        self._client = client
        self._line_shift = int(client.get("linesStartAt1", True) is False)
        self._column_shift = int(client.get("columnsStartAt1", True) is False)
        modules = debugger.program.checked.modules
        self._paths = {module.file.source: client_path(client, module.key) for module in modules}
        self._listers: list[tuple[str, _Lister, int]] = []  # With its filter, and its frame.

    def forget(self) -> None:
        """References last for one stop."""
        self._listers.clear()

    def source_at(self, path: str) -> Source | None:
        """The client's own spelling of the path is used from here on."""
        real = os.path.realpath(own_path(self._client, path))
        for source, known in self._paths.items():
            if os.path.realpath(own_path(self._client, known)) == real:
                self._paths[source] = path
                return source
        return None

    def own_line(self, line: int) -> int:
        return line + self._line_shift

    def own_column(self, column: int) -> int:
        return column + self._column_shift

    def own_path(self, path: str) -> str:
        return own_path(self._client, path)

    def named(self, source: Source) -> Message:
        path = self._paths[source]
        return {"name": os.path.basename(self.own_path(path)), "path": path}

    def client_line(self, line: int) -> int:
        return line - self._line_shift

    def place(self, location: Location) -> Message:
        before = location.source.line(location.line)[: location.column - 1]
        column = len(before.encode("utf-16-le", "surrogatepass")) // 2 + 1 - self._column_shift
        line = self.client_line(location.line)
        return {"source": self.named(location.source), "line": line, "column": column}

    def frames(self, start: int, count: int) -> Message:
        """A frame's id is its depth, counted from 1 at the innermost. A count of 0 means all."""
        frames = self._debugger.stack(start, count or self._debugger.depth)
        found = [
            {"id": number, "name": frame.name, **self.place(frame.location)}
            for number, frame in enumerate(frames, start + 1)
        ]
        return {"stackFrames": found, "totalFrames": self._debugger.depth}

    def frame(self, number: int) -> StackFrame:
        if not 0 < number <= self._debugger.depth:
            raise Refusal(f"There is no frame {number}.")
        return self._debugger.stack(number - 1, 1)[0]

    def scopes(self, frame_id: int) -> list[Message]:
        frame, debugger = self.frame(frame_id), self._debugger
        gauges = [_fact(each.name, each.text) for each in debugger.gauges()]

        def registers() -> list[Message]:
            now = self.frame(frame_id)
            return list(map(_register, now.primitives() + now.references()))

        scopes: list[tuple[str, str | None, Callable[[], Sequence[Item | Message]]]] = [
            ("Locals", "locals", lambda: self.frame(frame_id).variables()),
            ("Globals", None, partial(debugger.globals, frame.location.source)),
            ("Registers", "registers", registers),
            ("Guards", None, lambda: gauges),
        ]
        return [
            {
                "name": name,
                "variablesReference": self._reference(partial(_page, listing), frame_id),
                "expensive": False,
            }
            | ({"presentationHint": hint} if hint else {})
            for name, hint, listing in scopes
        ]

    def variables(self, reference: int, start: int, count: int, only: str | None) -> list[Message]:
        """A count of 0 means all. `only` is "indexed" or "named", if it is given."""
        kind, lister, frame_id = self._listed(reference)
        return [
            self._variable(each, frame_id) if isinstance(each, Item) else each
            for each in (
                lister(start, count or sys.maxsize - start) if only in (None, kind) else ()
            )
        ]

    def item(self, reference: int, name: str) -> tuple[Item, int]:
        """With the id of the frame in which it was found."""
        _, lister, frame_id = self._listed(reference)
        index = name[1:-1] if name.startswith("[") else ""
        for each in lister(int(index), 1) if index.isdecimal() else lister(0, sys.maxsize):
            if isinstance(each, Item) and each.name == name:
                return each, frame_id
        raise Refusal(f"`{shorten(name)}` is not a variable, a field or an element.")

    def value(self, item: Item, frame_id: int) -> Message:
        """All but its name and its text, which requests spell differently."""
        facts: Message = {"variablesReference": 0}
        if item.size:
            is_indexed = type(item.value) is list or item.size > _MOST_NAMED
            kind = "indexed" if is_indexed else "named"
            reference = self._reference(partial(self._members, item), frame_id, kind)
            facts = {"variablesReference": reference, f"{kind}Variables": item.size}
        if self._client.get("supportsVariableType"):
            facts["type"] = visible(str(item.type))
        return facts

    def _variable(self, item: Item, frame_id: int) -> Message:
        is_named = item.expression and len(item.expression) <= _LONGEST_EXPRESSION
        named = {"evaluateName": item.expression} if is_named else {}
        return {"name": item.name, "value": item.text, **named, **self.value(item, frame_id)}

    def _members(self, item: Item, start: int, count: int) -> list[Item]:
        return self._debugger.refreshed(item).members(start, count)

    def _listed(self, reference: int) -> tuple[str, _Lister, int]:
        if not 0 < reference <= len(self._listers):
            raise Refusal(f"There is no value with the reference {reference} at this stop.")
        return self._listers[reference - 1]

    def _reference(self, lister: _Lister, frame_id: int, kind: str = "named") -> int:
        self._listers.append((kind, lister, frame_id))
        return len(self._listers)


def _page(
    listing: Callable[[], Sequence[Item | Message]], start: int, count: int
) -> Sequence[Item | Message]:
    return listing()[start : start + count]


def _fact(name: str, text: str) -> Message:
    return {"name": name, "value": text, "variablesReference": 0}


def _register(register: Register) -> Message:
    name = f"{register.name} ({register.variable})" if register.variable else register.name
    return _fact(name, register.text)
