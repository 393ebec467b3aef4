"""What there is to show of a stopped run. It is gathered on the thread that runs the commands."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import NamedTuple

from nox.bytecode.code import FunctionCode
from nox.bytecode.disassembler import instruction_texts
from nox.debug import Debugger, EvaluationError, Item, Reason, Register, StackFrame, Stop
from nox.library.types import VOID

MOST_FRAMES = 2_000
_MOST_EXCHANGES = 3  # Besides the latest.
_STRIDES = 40  # From one end of the timeline to the other.


class Exchange(NamedTuple):
    """At the prompt."""

    text: str
    item: Item | None = None
    yields: Sequence[str] = ()
    is_change: bool = False
    problem: str = ""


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
    exchanges: Sequence[Exchange] = ()  # These two are to be said in place of why it has stopped.
    remark: str = ""
    is_quiet: bool = False  # Whatever is being said is to stay.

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
Job = Callable[[], View]


class Inspector:
    """Each method gives the view after it."""

    def __init__(self, debugger: Debugger, watches: list[str]) -> None:
        """`watches` is kept up to date."""
        self._debugger = debugger
        self._listing = lru_cache(maxsize=64)(partial(_listing, debugger))
        self._stop = Stop(Reason.ENTRY)
        self._level = 0
        self._watches = watches
        self._exchanges: list[Exchange] = []
        self._evaluated: list[Item] = []
        # What each call's frame held when it was last looked at: at this stop, and before it.
        self._now: dict[tuple[int, FunctionCode], dict[tuple[str, str], str]] = {}
        self._before: dict[tuple[int, FunctionCode], dict[tuple[str, str], str]] = {}

    def arrive(self, stop: Stop) -> View:
        depth = self._debugger.depth
        seen = {} if stop.reason is Reason.ENTRY else self._before | self._now
        self._before = {call: texts for call, texts in seen.items() if call[0] <= depth}
        self._stop, self._level, self._evaluated, self._now = stop, 0, [], {}
        self._exchanges = []
        return self._view()

    def select(self, level: int) -> View:
        self._level = max(min(level, self._debugger.depth - 1, MOST_FRAMES - 1), 0)
        return self._view()

    def climb(self, levels: int) -> View:
        return self.select(self._level + levels)

    def watch(self, expression: str) -> View:
        self._watches += [expression] * (expression not in self._watches)
        view = self._view()
        view.changed.discard((WATCHES, expression))
        return view

    def unwatch(self, expression: str) -> View:
        self._watches[:] = [each for each in self._watches if each != expression]
        return self._view()

    def evaluate(self, text: str, *, is_conversation: bool = False) -> View:
        try:
            outcome = self._debugger.execute(text, self._frame)
        except EvaluationError as problem:
            exchange = Exchange(text, problem=str(problem))
        else:
            item = outcome.item
            exchange = Exchange(text, item, outcome.yields, outcome.is_change)
            if outcome.is_change:
                self._before, self._now = self._before | self._now, {}
                self._stop, self._evaluated = Stop(Reason.STEP), []
            if item.type is not VOID and not outcome.is_change:
                self._evaluated = [item, *(each for each in self._evaluated if each.name != text)]
        self._exchanges = [*self._exchanges[-_MOST_EXCHANGES:], exchange]
        view = self._view()
        view.exchanges = self._exchanges if is_conversation else [exchange._replace(text="")]
        return view

    def origin(self, value: Item | str) -> View:
        """With no text, of the value that has led here."""
        try:
            if not value:
                return self.arrive(self._debugger.go_to_earlier_origin())
            return self.arrive(self._debugger.go_to_origin(self._item(value)))
        except EvaluationError as problem:
            return self._telling(str(problem))

    def watchpoint(self, value: Item | str) -> View:
        """Set one on it, or else remove the one that it has."""
        debugger = self._debugger
        try:
            item = self._item(value)
            if existing := [each for each in debugger.watchpoints if each.is_on(item)]:
                debugger.watchpoints.remove(*existing)
                return self._telling(f"The watchpoint on `{existing[0].name}` is removed.")
            debugger.watchpoints.add(added := debugger.watchpoint_on(item))
        except EvaluationError as problem:
            return self._telling(str(problem))
        return self._telling(f"It stops when `{added.name}` changes: c goes on, and C goes back.")

    def to_next_mark(self, direction: int) -> View:
        """Or after the last one, to that end of the run."""
        debugger = self._debugger
        marks, now = debugger.marks(), debugger.instructions
        if mark := marks.after(now) if direction > 0 else marks.before(now):
            return self.arrive(debugger.go_to_mark(mark))
        return self.arrive(debugger.go_to(marks.length if direction > 0 else 0))

    def slide(self, direction: int) -> View:
        debugger = self._debugger
        start, stride = debugger.instructions, max(debugger.marks().length // _STRIDES, 1)
        stop = debugger.go_to(start + direction * stride)
        if direction < 0 and debugger.instructions >= start:  # No statement began in between.
            stop = debugger.step_back(into=True)
        return self.arrive(stop)

    def catch_up(self) -> View:
        self._debugger.catch_up()
        self._evaluated = list(map(self._debugger.refreshed, self._evaluated))
        view = self._view()
        view.is_quiet = True
        return view

    @property
    def _frame(self) -> StackFrame:
        return self._debugger.stack(self._level, 1)[0]

    def _item(self, value: Item | str) -> Item:
        """One that was selected while the run was still moving is looked for again by its name."""
        if isinstance(value, str):
            return self._debugger.evaluate(value, self._frame)
        root = value.address and value.address.root
        shown = self._frame.variables() + self._debugger.globals(self._frame.location.source)
        if root is None or any(each.address and each.address.root == root for each in shown):
            return value
        return self._debugger.evaluate(value.expression, self._frame)

    def _telling(self, message: str) -> View:
        view = self._view()
        view.remark = message
        return view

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
