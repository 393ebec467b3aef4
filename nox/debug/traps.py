"""Instructions replaced by a question: stop here? All the others run at full speed."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from nox.bytecode import opcodes as op
from nox.engine.evaluation import Executed
from nox.vm.events import Break
from nox.vm.frames import Frame, Guard, Routine, Step
from nox.vm.machine import Machine


class Place(NamedTuple):
    function: int
    pc: int


class Traps:
    def __init__(self, routines: list[Routine]) -> None:
        """The routines are changed, so they must be no other run's."""
        self._routines = routines
        self._armed: set[tuple[Routine, int]] = set()
        # For what happens between instructions: the host's answers, and changes made by hand.
        self.after_slice: list[Callable[[], None]] = []
        self.after_change: list[Callable[[Executed], None]] = []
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
        """Of several traps on one instruction, the last to be set is the first to be met."""
        for place in places:
            routine = self._routines[place.function]
            self.wrap(routine, place.pc, partial(_trap, place, routine, stops))

    def wrap(
        self,
        routine: Routine,
        pc: int,
        around: Callable[[Step], Step],
        only_if: Guard | None = None,
    ) -> None:
        """The guards of one instruction must test the same slots."""
        plain = routine.steps[pc]
        step = _guarded(only_if, around(plain), plain) if only_if else around(plain)
        if only_if and (routine, pc) in self._armed:
            earlier = routine.guards[pc]
            only_if = earlier and (partial(_either, earlier[0], only_if[0]), *only_if[1:])
        routine.intercept(pc, step, only_if)
        self._armed.add((routine, pc))

    def disarm(self) -> None:
        for routine, pc in self._armed:
            routine.restore(pc)
        self._armed.clear()
        self.after_slice.clear()
        self.after_change.clear()


def is_arrival(frame: Frame) -> bool:
    """The first turn of a `foreach` belongs to the pause at its start."""
    instruction = frame.routine.code.instructions[frame.pc]
    is_next = instruction[0] is op.ANEXT or instruction[0] is op.SNEXT
    return not is_next or frame.window[frame.routine.slot(instruction[3])] > 0


def _guarded(guard: Guard, step: Step, plain: Step) -> Step:
    test, first, second = guard
    return lambda machine: (step if test(machine.window[first], machine.window[second]) else plain)(
        machine
    )


def _either(one: Callable[..., bool], other: Callable[..., bool], *values: object) -> bool:
    return one(*values) or other(*values)


def _trap(
    place: Place, routine: Routine, stops: Callable[[Place, Frame], bool], plain: Step
) -> Step:
    def step(machine: Machine) -> int:
        frame = Frame(routine, machine.window, place.pc)
        if is_arrival(frame) and stops(place, frame):
            raise Break
        return plain(machine)

    return step
