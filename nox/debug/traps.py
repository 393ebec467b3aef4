"""Instructions replaced by a question: stop here? All the others run at full speed."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from nox.bytecode import opcodes as op
from nox.vm.events import Break
from nox.vm.frames import Frame, Routine, Step
from nox.vm.machine import Machine


class Place(NamedTuple):
    function: int
    pc: int


class Traps:
    def __init__(self, routines: list[Routine]) -> None:
        """The routines are changed, so they must be no other run's."""
        self._routines = routines
        self._armed: set[Place] = set()
        codes = list(enumerate(routine.code for routine in routines))
        self.pauses = {Place(number, pc) for number, code in codes for pc in code.map.pauses}
        self.returns = {
            Place(number, pc + 1)
            for number, code in codes
            for pc, instruction in enumerate(code.instructions)
            if instruction[0] is op.CALL
        }
        self.returns |= {
            Place(number, loop.stop) for number, code in codes for loop in code.map.lambdas
        }

    def arm(self, places: Iterable[Place], stops: Callable[[Place, Frame], bool]) -> None:
        self.disarm()
        self._armed = set(places)
        for place in self._armed:
            routine = self._routines[place.function]
            routine.intercept(place.pc, _trap(place, routine, routine.steps[place.pc], stops))

    def disarm(self) -> None:
        for place in self._armed:
            self._routines[place.function].restore(place.pc)
        self._armed.clear()


def _trap(
    place: Place, routine: Routine, plain: Step, stops: Callable[[Place, Frame], bool]
) -> Step:
    opcode, *operands = routine.code.instructions[place.pc]
    index = routine.slot(operands[2]) if opcode in (op.ANEXT, op.SNEXT) else None

    def step(machine: Machine) -> int:
        # The first turn of a `foreach` belongs to the pause at its start.
        is_place = index is None or machine.window[index] > 0
        if is_place and stops(place, Frame(routine, machine.window, place.pc)):
            raise Break
        return plain(machine)

    return step
