"""Counts how often a run reaches each line at which a debugger could stop."""

from nox.bytecode.code import ProgramCode
from nox.engine.costs import FileCoverage
from nox.syntax.source import Location, Source, Span
from nox.vm.events import Unexecuted
from nox.vm.frames import Step
from nox.vm.linking import Counting, link
from nox.vm.machine import Machine


class Coverage:
    def __init__(self, program: ProgramCode, counting: Counting) -> None:
        """Have a machine run `routines`, and then read the `files`."""
        self.routines = link(program, counting)
        self._tallies: list[tuple[Source, int, list[int]]] = []
        for routine in self.routines:
            source = routine.code.map.source
            for pc, span in routine.code.map.pauses.items():
                if source.text[span.start] != "}":
                    tally = [0]
                    routine.intercept(pc, _tallied(routine.steps[pc], tally))
                    self._tallies.append((source, source.position(span.start)[0], tally))

    def files(self) -> list[FileCoverage]:
        """A line with several statements has the count of the one that ran most."""
        counts: dict[Source, dict[int, int]] = {}
        for source, line, (count,) in self._tallies:
            lines = counts.setdefault(source, {})
            lines[line] = max(count, lines.get(line, 0))
        return [
            FileCoverage(Location(source, Span(0, 0)), [*lines], [*lines.values()])
            for source, lines in counts.items()
        ]


def _tallied(inner: Step, tally: list[int]) -> Step:
    def step(machine: Machine) -> int:
        tally[0] += 1
        try:
            return inner(machine)
        except Unexecuted:
            tally[0] -= 1
            raise

    return step
