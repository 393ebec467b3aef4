"""Calls to the library."""

from typing import NoReturn

from nox.bytecode import opcodes as op
from nox.library.errors import null_access
from nox.library.namespaces import arrays, strings
from nox.library.registry import Effect, HostCall, LibraryFunction
from nox.library.values import sizes
from nox.vm.events import NeedsHost, Suspend
from nox.vm.frames import Site, Step, gatherer
from nox.vm.machine import Machine
from nox.vm.steps.table import builds


@builds(op.SCALL)
def call_library(
    _: Site, following: int, a: int, function: LibraryFunction, arguments: tuple[int, ...]
) -> Step:
    """The usual shapes of call get a quicker step, which leaves all else to the general one."""
    general = _general(following, a, function, arguments)
    if function.implementation in (arrays.length, strings.length):
        return _length(general, following, a, *arguments)
    if function.implementation is arrays.push:
        return _push(general, following, a, *arguments)
    if function.effects and not function.needs_host and 1 <= len(arguments) <= 3:
        return _metered(general, following, a, function, arguments)
    return general


def suspend_for(call: HostCall) -> NoReturn:
    raise Suspend(NeedsHost(call))


def _general(following: int, a: int, function: LibraryFunction, arguments: tuple[int, ...]) -> Step:
    implementation, takes_context = function.implementation, bool(function.effects)
    checks = function.null_checks(len(arguments))
    refusals = tuple((arguments[index], attempt) for index, attempt in checks)
    gather = gatherer(arguments)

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
            suspend_for(result)
        window[a] = result
        return following

    return step


def _metered(
    general: Step, following: int, a: int, function: LibraryFunction, arguments: tuple[int, ...]
) -> Step:
    implementation, count = function.implementation, len(arguments)
    b, c, d = (arguments * 3)[:3]

    def step(machine: Machine) -> int:
        window = machine.window
        first, second, third = window[b], window[c], window[d]
        if first is None or second is None or third is None:
            return general(machine)
        if count == 3:
            result = implementation(machine.meter, first, second, third)
        elif count == 2:
            result = implementation(machine.meter, first, second)
        else:
            result = implementation(machine.meter, first)
        if type(result) is HostCall:
            suspend_for(result)
        window[a] = result
        return following

    return step


def _length(general: Step, following: int, a: int, b: int) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        if window[b] is None:
            return general(machine)
        window[a] = len(window[b])
        return following

    return step


def _push(general: Step, following: int, a: int, b: int, c: int) -> Step:
    def step(machine: Machine) -> int:
        window, meter = machine.window, machine.meter
        array, purse = window[b], meter.purse
        if array is None or len(array) >= meter.small_collection or purse[0] < sizes.ELEMENT:
            return general(machine)
        purse[0] -= sizes.ELEMENT
        array.append(window[c])
        window[a] = None
        return following

    return step
