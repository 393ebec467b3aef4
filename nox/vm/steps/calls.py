"""Calls, returns, and the instructions that talk to the driver."""

from nox.bytecode import opcodes as op
from nox.library.errors import ErrorType, Fault, null_access
from nox.library.types import Value
from nox.library.values import sizes
from nox.library.values.printing import as_text
from nox.vm.events import Finished, Suspend, Yielded
from nox.vm.frames import SMALL_WINDOW, Return, Site, Step
from nox.vm.machine import Machine
from nox.vm.steps.table import builds


@builds(op.CALL)
def call(site: Site, _: int, a: int, function: int, arguments: tuple[int, ...]) -> Step:
    callee = site.routines[function]
    code, steps, blank = callee.code, callee.steps, callee.blank
    own_primitives, own_references = code.primitives, code.references
    moves = list(zip(map(callee.slot, code.parameters), arguments, strict=False))
    # The first two are made without a loop, and a move that means nothing stands in for none.
    moves += [(callee.discard, site.routine.discard)] * 2
    (first, from_first), (second, from_second), rest = moves[0], moves[1], moves[2:-2]
    has_second = len(arguments) > 1
    back = Return(site.routine, callee, site.pc, a)

    def step(machine: Machine) -> int:
        callers = machine.callers
        primitives = machine.primitives + own_primitives
        references = machine.references + own_references
        most = machine.meter.most_registers
        if len(callers) >= machine.most_callers or primitives > most or references > most:
            machine.grow_stack(len(callers) + 1, primitives, references)
        window, entered = machine.window, blank.copy()
        entered[first] = window[from_first]
        if has_second:
            entered[second] = window[from_second]
            if rest:
                for parameter, argument in rest:
                    entered[parameter] = window[argument]
        callers.append((back, window))
        machine.primitives = primitives
        machine.references = references
        machine.window = entered
        machine.steps = steps
        return 0

    def costly_step(machine: Machine) -> int:
        machine.meter.charge(sizes.ELEMENT * callee.discard)
        return step(machine)

    return costly_step if callee.discard > SMALL_WINDOW else step


@builds(op.RET)
def return_to_caller(site: Site, _: int, a: int) -> Step:
    own_primitives, own_references = site.routine.code.primitives, site.routine.code.references

    def step(machine: Machine) -> int:
        if not machine.callers:
            raise Suspend(None)
        back, window = machine.callers.pop()
        window[back.result] = machine.window[a]
        machine.primitives -= own_primitives
        machine.references -= own_references
        machine.window = window
        machine.steps = back.caller.steps
        return back.pc + 1

    return step


@builds(op.YIELD)
def yield_value(_: Site, following: int, a: int) -> Step:
    def step(machine: Machine) -> int:
        raise Suspend(Yielded(_output(machine, machine.window[a])))

    return step


@builds(op.RESULT)
def finish_with_result(_: Site, following: int, a: int) -> Step:
    def step(machine: Machine) -> int:
        value = machine.window[a]
        raise Suspend(Finished(_output(machine, value), value))

    return step


def _output(machine: Machine, value: Value) -> str:
    text = as_text(machine.meter, value)
    machine.meter.count_output(text)
    return text


@builds(op.THROW)
def throw(_: Site, following: int, a: int) -> Step:
    def step(machine: Machine) -> int:
        message = machine.window[a]
        raise null_access("throw null") if message is None else Fault(ErrorType.ERROR, message)

    return step


@builds(op.KILL)
def kill(_: Site, following: int) -> Step:
    def step(machine: Machine) -> int:
        raise Suspend(Finished())

    return step
