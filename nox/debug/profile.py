"""Counts how often each instruction runs, to show where a run's budget went."""

from collections import Counter
from typing import NamedTuple

from nox.host.program import Compiled
from nox.syntax.source import Source
from nox.vm.events import Unexecuted
from nox.vm.frames import Step
from nox.vm.limits import Limits
from nox.vm.machine import Machine


class FunctionCost(NamedTuple):
    name: str
    source: Source
    instructions: int  # Its own, without those of what it calls.


class LineCost(NamedTuple):
    source: Source
    line: int
    instructions: int


class Profile:
    def __init__(self, program: Compiled, limits: Limits) -> None:
        """Run `self.program` under the same limits, interpreted, and then read the costs."""
        self.program = Compiled(program.checked, program.code, program.plugins)
        self._tallies = []
        for routine in self.program.routines(limits):
            tally = [0] * len(routine.steps)
            routine.steps[:] = [_tallied(step, tally, pc) for pc, step in enumerate(routine.steps)]
            self._tallies.append((routine.code, tally))

    def functions(self) -> list[FunctionCost]:
        """Costliest first."""
        costs = [FunctionCost(code.name, code.map.source, sum(n)) for code, n in self._tallies]
        return sorted((each for each in costs if each.instructions), key=lambda each: -each[2])

    def lines(self) -> list[LineCost]:
        """Costliest first."""
        totals: Counter[tuple[Source, int]] = Counter()
        for code, tally in self._tallies:
            for pc, count in enumerate(tally):
                if count:
                    totals[code.map.source, code.map.location(pc).line] += count
        return [LineCost(*place, count) for place, count in totals.most_common()]


def _tallied(inner: Step, tally: list[int], pc: int) -> Step:
    def step(machine: Machine) -> int:
        tally[pc] += 1
        try:
            return inner(machine)
        except Unexecuted:
            tally[pc] -= 1
            raise

    return step
