"""Counts a run's instructions and times them, to show where its budget and its time went.

The clock is read when the run moves to another line, call or library function. All the time since
the last reading goes to the place that it leaves, so a wait goes to the call that waited.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

from nox.bytecode.code import FunctionCode, ProgramCode
from nox.engine.costs import Call, Cost, Costs
from nox.library.registry import LibraryFunction
from nox.syntax.source import Location, Source, Span
from nox.vm.events import Unexecuted
from nox.vm.frames import Step
from nox.vm.linking import Counting, link
from nox.vm.machine import Machine

_MOST_CALLS = 20_000  # Different chains of callers. A further one counts as its caller.

_Callee = FunctionCode | str  # A library function goes by its name.
_Key = TypeVar("_Key")


class _Account:
    instructions = 0
    seconds = 0.0


class _Place(_Account):
    """The instructions of a line that call one library function, or none."""

    def __init__(self, code: FunctionCode, line: int, library: str) -> None:
        self.code, self.line, self.library = code, line, library


class _Chain(_Account):
    def __init__(self, number: int, caller: int, callee: _Callee) -> None:
        self.number, self.caller, self.callee = number, caller, callee
        self.callees: dict[_Callee, _Chain] = {}


class Profile:
    def __init__(
        self, program: ProgramCode, counting: Counting, clock: Callable[[], float]
    ) -> None:
        """Have a machine run `routines`, and then read the costs."""
        self.routines = link(program, counting)
        self._clock = clock
        self._places: dict[tuple[FunctionCode, int, str], _Place] = {}
        self._chains: list[_Chain] = []
        self._root = self._chain = _Chain(-1, -1, "")
        # Each frame's window goes by its id, since holding it would keep the script's memory.
        self._stack: list[tuple[int, _Chain]] = []
        self._place: _Place | None = None
        self._window = self._instructions = 0
        self._since = 0.0
        for routine in self.routines:
            code = routine.code
            for pc, instruction in enumerate(code.instructions):
                called = (each.full_name for each in instruction if type(each) is LibraryFunction)
                key = (code, code.map.location(pc).line, next(called, ""))
                place = self._places.setdefault(key, _Place(*key))
                routine.intercept(pc, self._tallied(routine.steps[pc], place))

    def stop(self) -> None:
        """Settle with the place where the run stands."""
        if self._place:
            seconds = max(self._clock() - self._since, 0)
            for account in (self._place, self._chain):
                account.instructions += self._instructions
                account.seconds += seconds
        self._place, self._instructions = None, 0

    def costs(self) -> Costs:
        self.stop()
        places = [each for each in self._places.values() if each.instructions or each.seconds]
        functions = _totals((each.code, each) for each in places)
        lines = _totals(((each.code.map.source, each.line), each) for each in places)
        library = _totals((each.library, each) for each in places if each.library)
        numbers = {callee: number for number, callee in enumerate([*functions, *library])}
        return Costs(
            [Cost(code.name, code.map.location(0), *sums) for code, sums in functions.items()],
            [Cost("", _start_of(*place), *sums) for place, sums in lines.items()],
            [Cost(name, None, *sums) for name, sums in library.items()],
            [
                Call(each.caller, numbers.get(each.callee, 0), *_sums([each]))
                for each in self._chains
            ],
        )

    def _tallied(self, inner: Step, place: _Place) -> Step:
        def step(machine: Machine) -> int:
            if place is not self._place or id(machine.window) != self._window:
                self._move(machine, place)
            self._instructions += 1
            try:
                return inner(machine)
            except Unexecuted:
                self._instructions -= 1
                raise

        return step

    def _move(self, machine: Machine, place: _Place) -> None:
        self.stop()
        chain = self._follow(machine, place.code)
        self._chain = self._longer(chain, place.library) if place.library else chain
        self._place, self._window = place, id(machine.window)
        self._since = self._clock()  # Again, so that this bookkeeping is nobody's.

    def _follow(self, machine: Machine, code: FunctionCode) -> _Chain:
        """The chain of the innermost frame. Mostly that is a known one, or one call further."""
        stack, callers = self._stack, machine.callers
        del stack[len(callers) :]
        if len(stack) < len(callers) or (callers and stack[-1][0] != id(callers[-1][1])):
            stack.clear()
            for back, window in callers:
                self._push(id(window), back.caller.code)
        return self._push(id(machine.window), code)

    def _push(self, window: int, code: FunctionCode) -> _Chain:
        chain = self._longer(self._stack[-1][1] if self._stack else self._root, code)
        self._stack.append((window, chain))
        return chain

    def _longer(self, chain: _Chain, callee: _Callee) -> _Chain:
        if callee not in chain.callees:
            if len(self._chains) >= _MOST_CALLS and chain is not self._root:
                return chain
            chain.callees[callee] = _Chain(len(self._chains), chain.number, callee)
            self._chains.append(chain.callees[callee])
        return chain.callees[callee]


def _totals(pairs: Iterable[tuple[_Key, _Account]]) -> dict[_Key, tuple[int, int]]:
    groups: dict[_Key, list[_Account]] = {}
    for key, account in pairs:
        groups.setdefault(key, []).append(account)
    return {key: _sums(accounts) for key, accounts in groups.items()}


def _sums(accounts: list[_Account]) -> tuple[int, int]:
    seconds = sum(each.seconds for each in accounts)
    return sum(each.instructions for each in accounts), round(seconds * 1e9)


def _start_of(source: Source, line: int) -> Location:
    return Location(source, Span(source.line_start(line), source.line_start(line)))
