"""What there is to show of a stopped run. It is gathered on the thread that runs the commands."""

from dataclasses import dataclass, field
from functools import lru_cache, partial

from nox.bytecode.code import FunctionCode
from nox.bytecode.disassembler import instruction_texts
from nox.debug import Debugger, EvaluationError, Item, Reason, Register, StackFrame, Stop

MOST_FRAMES = 2_000


@dataclass
class View:
    stop: Stop
    frames: list[StackFrame]
    depth: int
    level: int  # Of the selected frame, from the innermost.
    instructions: list[str]
    banks: dict[str, list[Register]]
    variables: dict[str, list[Item]]
    watches: dict[str, Item | str]  # Each with its value, or why it has none.
    evaluated: list[Item]
    changed: set[tuple[str, str]] = field(default_factory=set)  # Each a heading and a name.

    @property
    def frame(self) -> StackFrame:
        return self.frames[self.level]

    @property
    def has_failed(self) -> bool:
        return self.stop.reason is Reason.ERROR

    def texts(self) -> dict[tuple[str, str], str]:
        found = {(bank, r.name): r.text for bank, each in self.banks.items() for r in each}
        watched = [each for each in self.watches.values() if isinstance(each, Item)]
        for heading, items in (*self.variables.items(), (WATCHES, watched)):
            found |= {(heading, each.name): each.text for each in items}
        return found


WATCHES = "Watches"


class Inspector:
    """Each method gives the view after it."""

    def __init__(self, debugger: Debugger) -> None:
        self._debugger = debugger
        self._listing = lru_cache(maxsize=64)(partial(_listing, debugger))
        self._stop = Stop(Reason.ENTRY)
        self._level = 0
        self._watches: list[str] = []
        self._evaluated: list[Item] = []
        # What each call's frame held when it was last looked at: at this stop, and before it.
        self._now: dict[tuple[int, FunctionCode], dict[tuple[str, str], str]] = {}
        self._before: dict[tuple[int, FunctionCode], dict[tuple[str, str], str]] = {}

    def arrive(self, stop: Stop) -> View:
        depth = self._debugger.depth
        seen = {} if stop.reason is Reason.ENTRY else self._before | self._now
        self._before = {call: texts for call, texts in seen.items() if call[0] <= depth}
        self._stop, self._level, self._evaluated, self._now = stop, 0, [], {}
        return self._view()

    def select(self, level: int) -> View:
        self._level = max(min(level, self._debugger.depth - 1, MOST_FRAMES - 1), 0)
        return self._view()

    def climb(self, levels: int) -> View:
        return self.select(self._level + levels)

    def watch(self, expression: str) -> View:
        self._watches.append(expression)
        view = self._view()
        view.changed.discard((WATCHES, expression))
        return view

    def unwatch(self, expression: str) -> View:
        self._watches = [each for each in self._watches if each != expression]
        return self._view()

    def evaluate(self, expression: str) -> View | str:
        """Or why it has no value."""
        found = self._value(expression, self._debugger.stack(self._level, 1)[0])
        if isinstance(found, str):
            return found
        self._evaluated = [found, *(each for each in self._evaluated if each.name != expression)]
        return self._view()

    def _value(self, expression: str, frame: StackFrame) -> Item | str:
        try:
            return self._debugger.evaluate(expression, frame)
        except EvaluationError as problem:
            return str(problem)

    def _view(self) -> View:
        debugger = self._debugger
        frames = debugger.stack(0, MOST_FRAMES)
        frame = frames[self._level]
        view = View(
            self._stop,
            frames,
            debugger.depth,
            self._level,
            self._listing(frame.code),
            {"pMem, primitives": frame.primitives(), "rMem, references": frame.references()},
            {"Locals": frame.variables(), "Globals": debugger.globals(frame.location.source)},
            {each: self._value(each, frame) for each in self._watches},
            self._evaluated,
        )
        call = (view.depth - view.level, frame.code)
        texts = self._now[call] = view.texts()
        if before := self._before.get(call):
            view.changed = {name for name, text in texts.items() if before.get(name) != text}
        return view


def _listing(debugger: Debugger, code: FunctionCode) -> list[str]:
    return list(instruction_texts(debugger.program.code, code))
