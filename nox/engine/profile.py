"""Counts how often each instruction runs, to show where a run's budget went."""

from collections import Counter
from typing import NamedTuple

from nox.bytecode.code import ProgramCode
from nox.syntax.source import Location, Source, Span
from nox.vm.events import Unexecuted
from nox.vm.frames import Step
from nox.vm.linking import Counting, link
from nox.vm.machine import Machine


class FunctionCost(NamedTuple):
    name: str
    file: str
    instructions: int  # Its own, without those of what it calls.


class LineCost(NamedTuple):
    start: Location
    instructions: int


class Costs(NamedTuple):
    """Costliest first."""

    functions: list[FunctionCost]
    lines: list[LineCost]


class Profile:
    def __init__(self, program: ProgramCode, counting: Counting) -> None:
        """Have a machine run `routines`, and then read the costs."""
        self.routines = link(program, counting)
        self._tallies = []
        for routine in self.routines:
            tally = [0] * len(routine.steps)
            for pc, step in enumerate(routine.steps):
                routine.intercept(pc, _tallied(step, tally, pc))
            self._tallies.append((routine.code, tally))

    def costs(self) -> Costs:
        functions = []
        lines: Counter[tuple[Source, int]] = Counter()
        for code, tally in self._tallies:
            if total := sum(tally):
                functions.append(FunctionCost(code.name, code.map.source.name, total))
            for pc, count in enumerate(tally):
                if count:
                    lines[code.map.source, code.map.location(pc).line] += count
        return Costs(
            sorted(functions, key=lambda each: -each.instructions),
            [LineCost(_start_of(*place), count) for place, count in lines.most_common()],
        )


def _start_of(source: Source, line: int) -> Location:
    return Location(source, Span(source.line_start(line), source.line_start(line)))


def _tallied(inner: Step, tally: list[int], pc: int) -> Step:
    def step(machine: Machine) -> int:
        tally[pc] += 1
        try:
            return inner(machine)
        except Unexecuted:
            tally[pc] -= 1
            raise

    return step
