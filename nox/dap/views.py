"""A stopped run as the protocol's frames, scopes and variables."""

import os
from collections.abc import Callable, Sequence
from functools import partial

from nox.dap.connection import Message
from nox.debug import Debugger, Item, Register, StackFrame
from nox.syntax.source import Location, Source
from nox.syntax.visible import visible

_PAGE = 1_000
_Lister = Callable[[int, int], list[Message]]  # From a start, at most a count.


class Views:
    def __init__(self, debugger: Debugger, client: Message) -> None:
        """`client` is what it has said of itself."""
        self._debugger = debugger
        self._line_shift = int(client.get("linesStartAt1", True) is False)
        self._column_shift = int(client.get("columnsStartAt1", True) is False)
        modules = debugger.program.checked.modules
        self._paths = {module.file.source: module.key for module in modules}
        self._listers: list[_Lister] = []

    def forget(self) -> None:
        """References last for one stop."""
        self._listers.clear()

    def source_at(self, path: str) -> Source | None:
        """The client's own spelling of the path is used from here on."""
        real = os.path.realpath(path)
        for source, known in self._paths.items():
            if os.path.realpath(known) == real:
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
        named = {"name": os.path.basename(path), "path": path}
        return {"source": named, "line": self.client_line(location.line), "column": column}

    def frames(self, start: int, count: int) -> Message:
        """A frame's id is its depth, counted from 1 at the innermost."""
        found = [
            {"id": number, "name": frame.name, **self.place(frame.location)}
            for number, frame in enumerate(self._debugger.stack(start, count or _PAGE), start + 1)
        ]
        return {"stackFrames": found, "totalFrames": self._debugger.depth}

    def frame(self, number: int) -> StackFrame:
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

    def variables(self, reference: int, start: int, count: int) -> list[Message]:
        return self._listers[reference - 1](start, count or _PAGE)

    def value(self, item: Item) -> Message:
        """All but its name and its text, which requests spell differently."""
        reference = self._reference(partial(self._members, item)) if item.size else 0
        is_paged = type(item.value) is list or item.size > _PAGE
        size = {"indexedVariables": item.size} if is_paged else {}
        return {"type": visible(str(item.type)), "variablesReference": reference, **size}

    def _members(self, item: Item, start: int, count: int) -> list[Message]:
        return self._items(item.members(start, count), 0, count)

    def _items(self, items: Sequence[Item], start: int, count: int) -> list[Message]:
        return [
            {"name": each.name, "value": each.text, **self.value(each)}
            for each in items[start : start + count]
        ]

    def _reference(self, lister: _Lister) -> int:
        self._listers.append(lister)
        return len(self._listers)


def _fact(name: str, text: str) -> Message:
    return {"name": name, "value": text, "variablesReference": 0}


def _register(register: Register) -> Message:
    name = f"{register.name} ({register.variable})" if register.variable else register.name
    return _fact(name, register.text)
