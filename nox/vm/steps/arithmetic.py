"""Moving values, and operations on primitives.

The commonest operations are written out, which saves a call each time that they run. A result is
first tested against 2^30 - 1, the most that CPython compares on its quick path.
"""

import operator
from collections.abc import Callable
from functools import partial

from nox.bytecode import opcodes as op
from nox.library.types import Value
from nox.library.values import numbers
from nox.library.values.numbers import wrap
from nox.vm.frames import Site, Step
from nox.vm.machine import Machine
from nox.vm.steps.table import BUILDERS, builds


@builds(op.NOP)
def nothing(_: Site, following: int) -> Step:
    return lambda machine: following


@builds(op.MOV)
def move(_: Site, following: int, a: int, b: int) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        window[a] = window[b]
        return following

    return step


@builds(op.LDC)
def load_constant(_: Site, following: int, a: int, constant: Value) -> Step:
    def step(machine: Machine) -> int:
        machine.window[a] = constant
        return following

    return step


@builds(op.GLOAD)
def load_global(_: Site, following: int, a: int, number: int) -> Step:
    def step(machine: Machine) -> int:
        machine.window[a] = machine.globals[number]
        return following

    return step


@builds(op.GSTORE)
def store_global(_: Site, following: int, number: int, b: int) -> Step:
    def step(machine: Machine) -> int:
        machine.globals[number] = machine.window[b]
        return following

    return step


@builds(op.IADD)
def add_ints(_: Site, following: int, a: int, b: int, c: int) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        exact = window[b] + window[c]
        window[a] = exact if exact <= 0x3FFFFFFF and exact >= -0x3FFFFFFF else wrap(exact)
        return following

    return step


@builds(op.ISUB)
def subtract_ints(_: Site, following: int, a: int, b: int, c: int) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        exact = window[b] - window[c]
        window[a] = exact if exact <= 0x3FFFFFFF and exact >= -0x3FFFFFFF else wrap(exact)
        return following

    return step


@builds(op.IMUL)
def multiply_ints(_: Site, following: int, a: int, b: int, c: int) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        exact = window[b] * window[c]
        window[a] = exact if exact <= 0x3FFFFFFF and exact >= -0x3FFFFFFF else wrap(exact)
        return following

    return step


@builds(op.IDIV)
def divide_ints(_: Site, following: int, a: int, b: int, c: int) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        left, right = window[b], window[c]
        window[a] = left // right if left >= 0 and right > 0 else numbers.divide(left, right)
        return following

    return step


@builds(op.IMOD)
def remainder_of_ints(_: Site, following: int, a: int, b: int, c: int) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        left, right = window[b], window[c]
        window[a] = left % right if left >= 0 and right > 0 else numbers.remainder(left, right)
        return following

    return step


@builds(op.DADD)
def add_doubles(_: Site, following: int, a: int, b: int, c: int) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        window[a] = window[b] + window[c]
        return following

    return step


@builds(op.DMUL)
def multiply_doubles(_: Site, following: int, a: int, b: int, c: int) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        window[a] = window[b] * window[c]
        return following

    return step


def _binary(
    function: Callable[[Value, Value], Value], _: Site, following: int, a: int, b: int, c: int
) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        window[a] = function(window[b], window[c])
        return following

    return step


def _unary(function: Callable[[Value], Value], _: Site, following: int, a: int, b: int) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        window[a] = function(window[b])
        return following

    return step


_BINARY: dict[op.Opcode, Callable[[Value, Value], Value]] = {
    op.BAND: operator.and_,
    op.BOR: operator.or_,
    op.BXOR: operator.xor,
    op.SHL: numbers.shift_left,
    op.SHR: numbers.shift_right,
    op.USHR: numbers.shift_right_unsigned,
    op.DSUB: operator.sub,
    op.DDIV: numbers.divide_doubles,
    op.DMOD: numbers.remainder_of_doubles,
    op.ILT: operator.lt,
    op.ILE: operator.le,
    op.IEQ: operator.eq,
    op.DLT: operator.lt,
    op.DLE: operator.le,
    op.DEQ: operator.eq,
}
_UNARY: dict[op.Opcode, Callable[[Value], Value]] = {
    op.INEG: lambda number: wrap(-number),
    op.BNOT: operator.invert,
    op.DNEG: operator.neg,
    op.I2D: float,
    op.NOT: operator.not_,
}
BUILDERS.update({opcode: partial(_binary, function) for opcode, function in _BINARY.items()})
BUILDERS.update({opcode: partial(_unary, function) for opcode, function in _UNARY.items()})
