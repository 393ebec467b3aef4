"""A stopped run as the protocol's frames, scopes and variables."""

import os
import sys
from collections.abc import Callable, Sequence
from functools import partial

from nox.dap.connection import Message, Refusal
from nox.dap.paths import client_path, own_path
from nox.debug import Debugger, Item, Register, StackFrame
from nox.syntax.source import Location, Source
from nox.syntax.visible import visible

_MOST_NAMED = 1_000  # A larger object is offered as indexed, so that a client can page it.
_Lister = Callable[[int, int], list[Message]]  # From a start, at most a count.


class Views:
    def __init__(self, debugger: Debugger, client: Message) -> None:
        """`client` is what it has said of itself."""
        self._debugger = debugger
        self._client = client
        self._line_shift = int(client.get("linesStartAt1", True) is False)
        self._column_shift = int(client.get("columnsStartAt1", True) is False)
        modules = debugger.program.checked.modules
        self._paths = {module.file.source: client_path(client, module.key) for module in modules}
        self._listers: list[tuple[str, _Lister]] = []  # Each with the filter that it passes.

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

    def client_line(self, line: int) -> int:
        return line - self._line_shift

    def place(self, location: Location) -> Message:
        source, path = location.source, self._paths[location.source]
        before = source.line(location.line)[: location.column - 1]
        column = len(before.encode("utf-16-le", "surrogatepass")) // 2 + 1 - self._column_shift
        named = {"name": os.path.basename(own_path(self._client, path)), "path": path}
        return {"source": named, "line": self.client_line(location.line), "column": column}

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

    def scopes(self, frame: StackFrame) -> list[Message]:
        gauges = [_fact(each.name, each.text) for each in self._debugger.gauges()]
        registers = list(map(_register, frame.primitives() + frame.references()))
        globals_ = self._debugger.globals(frame.location.source)
        scopes: list[tuple[str, str | None, _Lister]] = [
            ("Locals", "locals", partial(self._items, frame.variables())),
            ("Globals", None, partial(self._items, globals_)),
            ("Registers", "registers", lambda start, count: registers[start : start + count]),
            ("Guards", None, lambda start, count: gauges[start : start + count]),
        ]
        return [
            {"name": name, "variablesReference": self._reference(lister), "expensive": False}
            | ({"presentationHint": hint} if hint else {})
            for name, hint, lister in scopes
        ]

    def variables(self, reference: int, start: int, count: int, only: str | None) -> list[Message]:
        """A count of 0 means all. `only` is "indexed" or "named", if it is given."""
        if not 0 < reference <= len(self._listers):
            raise Refusal(f"There is no value with the reference {reference} at this stop.")
        kind, lister = self._listers[reference - 1]
        return lister(start, count or sys.maxsize - start) if only in (None, kind) else []

    def value(self, item: Item) -> Message:
        """All but its name and its text, which requests spell differently."""
        facts: Message = {"variablesReference": 0}
        if item.size:
            is_indexed = type(item.value) is list or item.size > _MOST_NAMED
            kind = "indexed" if is_indexed else "named"
            reference = self._reference(partial(self._members, item), kind)
            facts = {"variablesReference": reference, f"{kind}Variables": item.size}
        if self._client.get("supportsVariableType"):
            facts["type"] = visible(str(item.type))
        return facts

    def _members(self, item: Item, start: int, count: int) -> list[Message]:
        return self._items(item.members(start, count), 0, count)

    def _items(self, items: Sequence[Item], start: int, count: int) -> list[Message]:
        return [
            {"name": each.name, "value": each.text, **self.value(each)}
            for each in items[start : start + count]
        ]

    def _reference(self, lister: _Lister, kind: str = "named") -> int:
        self._listers.append((kind, lister))
        return len(self._listers)


def _fact(name: str, text: str) -> Message:
    return {"name": name, "value": text, "variablesReference": 0}


def _register(register: Register) -> Message:
    name = f"{register.name} ({register.variable})" if register.variable else register.name
    return _fact(name, register.text)
