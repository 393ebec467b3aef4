"""Jumps within a function."""

from nox.bytecode import opcodes as op
from nox.library.errors import ErrorType, Fault, null_access
from nox.library.types import Type
from nox.library.values import sizes
from nox.library.values.casting import checked, described
from nox.vm.frames import NOT_GIVEN, Site, Step
from nox.vm.machine import Machine
from nox.vm.steps.table import builds


@builds(op.JMP)
def always(_: Site, following: int, target: int) -> Step:
    return lambda machine: target


@builds(op.JIT)
def if_true(_: Site, following: int, a: int, target: int) -> Step:
    return lambda machine: target if machine.window[a] else following


@builds(op.JIF)
def if_false(site: Site, following: int, a: int, target: int) -> Step:
    return if_true(site, target, a, following)


@builds(op.JLT)
def if_less(_: Site, following: int, a: int, b: int, target: int) -> Step:
    return lambda machine: target if (window := machine.window)[a] < window[b] else following


@builds(op.JLE)
def if_less_or_equal(site: Site, following: int, a: int, b: int, target: int) -> Step:
    return if_less(site, target, b, a, following)


@builds(op.JEQ)
def if_equal(_: Site, following: int, a: int, b: int, target: int) -> Step:
    return lambda machine: target if (window := machine.window)[a] == window[b] else following


@builds(op.JNE)
def if_unequal(site: Site, following: int, a: int, b: int, target: int) -> Step:
    return if_equal(site, target, a, b, following)


@builds(op.JNULL)
def if_null(_: Site, following: int, a: int, target: int) -> Step:
    return lambda machine: target if machine.window[a] is None else following


@builds(op.JSOME)
def if_not_null(site: Site, following: int, a: int, target: int) -> Step:
    return if_null(site, target, a, following)


@builds(op.JGIVEN)
def if_given(_: Site, following: int, a: int, target: int) -> Step:
    return lambda machine: following if machine.window[a] is NOT_GIVEN else target


@builds(op.ANEXT)
def next_element(
    _: Site, following: int, a: int, b: int, c: int, target: int, wanted: Type
) -> Step:
    held_as = wanted.held_as

    def step(machine: Machine) -> int:
        window = machine.window
        array, index = window[b], window[c]
        if type(array) is not list:
            raise _not_iterable(array)
        if index >= len(array):
            return following
        found = array[index]
        window[a] = found if type(found) is held_as else checked(found, wanted, index)
        window[c] = index + 1
        return target

    return step


@builds(op.SNEXT)
def next_character(_: Site, following: int, a: int, b: int, c: int, target: int) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        text, index = window[b], window[c]
        if text is None:
            raise _not_iterable(text)
        if index >= len(text):
            return following
        window[a] = sizes.admit_character(machine.meter, text[index])
        window[c] = index + 1
        return target

    return step


def _not_iterable(value: object) -> Fault:
    if value is None:
        return null_access("loop over null")
    return Fault(
        ErrorType.TYPE,
        f"Cannot loop over {described(value)}: only an array has elements.",
        "For an object, loop over its `keys()`.",
    )
