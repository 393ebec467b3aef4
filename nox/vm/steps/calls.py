"""Calls, returns, and the instructions that talk to the driver."""

from operator import itemgetter

from nox.bytecode import opcodes as op
from nox.library.errors import ErrorType, Fault, null_access
from nox.library.registry import Effect, HostCall, LibraryFunction
from nox.library.types import TYPE_NAME, Value
from nox.library.values import sizes
from nox.library.values.printing import as_text
from nox.vm.events import Finished, NeedsHost, Suspend, Yielded
from nox.vm.frames import Return, Site, Step
from nox.vm.machine import SMALL_WINDOW, Machine
from nox.vm.steps.table import builds


@builds(op.CALL)
def call(site: Site, _: int, a: int, function: int, arguments: tuple[int, ...]) -> Step:
    callee = site.routines[function]
    code, steps, blank = callee.code, callee.steps, callee.blank
    own_primitives, own_references = code.primitives, code.references
    moves = tuple(zip(map(callee.slot, code.parameters), arguments, strict=False))
    back = Return(site.routine, callee, site.pc, a)

    def step(machine: Machine) -> int:
        callers = machine.callers
        primitives = machine.primitives + own_primitives
        references = machine.references + own_references
        most = machine.meter.most_registers
        if len(callers) >= machine.most_callers or primitives > most or references > most:
            machine.grow_stack(len(callers) + 1, primitives, references)
        window, entered = machine.window, blank.copy()
        for parameter, argument in moves:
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


@builds(op.SCALL)
def call_library(
    _: Site, following: int, a: int, function: LibraryFunction, arguments: tuple[int, ...]
) -> Step:
    implementation, takes_context = function.implementation, bool(function.effects)
    refusals = tuple((arguments[index], attempt) for index, attempt in null_checks(function))
    # With one index an itemgetter gives no sequence, but with a slice it does.
    only = slice(arguments[0], arguments[0] + 1) if arguments else slice(0)
    gather = itemgetter(*arguments) if len(arguments) > 1 else itemgetter(only)

    def step(machine: Machine) -> int:
        window = machine.window
        for slot, attempt in refusals:
            if window[slot] is None:
                raise null_access(attempt)
        if takes_context:
            result = implementation(machine.meter, *gather(window))
        else:
            result = implementation(*gather(window))
        if type(result) is HostCall:
            if function.capabilities or Effect.HOST in function.effects:
                machine.meter.count("max_host_calls")
            raise Suspend(NeedsHost(result))
        window[a] = result
        return following

    return step


def null_checks(function: LibraryFunction) -> list[tuple[int, str]]:
    """The positions at which null is refused, each with the words for it."""
    receiver = function.owner.receiver
    checks = []
    if receiver and not receiver.is_primitive and not function.accepts_null_receiver:
        checks.append((0, f"call `{function.name}` on null"))
    parameters = [each for each in function.parameters if each.type is not TYPE_NAME]
    for index, parameter in enumerate(parameters, 1 if receiver else 0):
        if parameter.refuses_null:
            checks.append((index, f"pass null as `{parameter.name}` to `{function.full_name}`"))
    return checks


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
