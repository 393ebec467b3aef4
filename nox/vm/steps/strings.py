"""Joining and comparing strings."""

import operator
import sys
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from nox.bytecode import opcodes as op
from nox.library.errors import null_access
from nox.library.types import Value
from nox.library.values import building, members, sizes
from nox.library.values.printing import as_template_text
from nox.vm.frames import Frame, Site, Step, gatherer
from nox.vm.machine import Machine
from nox.vm.meter import Meter
from nox.vm.steps.table import BUILDERS, builds

LONG = 256  # Below this many characters, copying or comparing a string costs next to nothing.


@builds(op.SCONCAT)
def concatenate(_: Site, following: int, a: int, b: int, c: int) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        window[a] = joined(machine.meter, window[b], window[c])
        return following

    return step


def joined(meter: Meter, left: Value, right: Value) -> Value:
    size = size_of_both(left, right)
    if size > meter.small_object:
        meter.check_object(size)
    return meter.admit(left + right, sizes.STRING + size)


def size_of_both(left: str | None, right: str | None) -> int:
    if left is None or right is None:
        raise null_access("join null with `+`")
    length = len(left) + len(right)
    if left.isascii() and right.isascii():
        return length
    return length * max(sizes.width(left), sizes.width(right))


@builds(op.SJOIN)
def join_template(_: Site, following: int, a: int, parts: tuple[int, ...]) -> Step:
    gather = gatherer(parts)

    def step(machine: Machine) -> int:
        window = machine.window
        window[a] = template(machine.meter, gather(window))
        return following

    return step


def template(meter: Meter, parts: Iterable[Value]) -> str:
    pieces, length = [], 0
    for part in parts:
        if type(part) is not str:
            part = f"{part}" if type(part) is int else as_template_text(meter, part)
        pieces.append(part)
        length += len(part)
    if length <= meter.small_object and (text := "".join(pieces)).isascii():
        return meter.admit(text, sizes.STRING + length)
    return building.join(meter, pieces)


@builds(op.SAPPEND)
def append_to_local(site: Site, following: int, a: int, b: int) -> Step:
    def step(machine: Machine) -> int:
        _append(machine, site, a, b, machine.window, a)
        return following

    return step


@builds(op.GAPPEND)
def append_to_global(site: Site, following: int, a: int, b: int, number: int) -> Step:
    def step(machine: Machine) -> int:
        _append(machine, site, a, b, machine.globals, number)
        return following

    return step


@builds(op.HAPPEND)
def append_to_member(site: Site, following: int, a: int, b: int, c: int, d: int) -> Step:
    def step(machine: Machine) -> int:
        window, meter = machine.window, machine.meter
        holder, key = window[c], window[d]
        if members.read(meter, holder, key) is window[a]:
            _append(machine, site, a, b, holder, key)
        else:  # Evaluating the right side has changed the member.
            members.write(meter, holder, key, joined(meter, window[a], window[b]))
        return following

    return step


def _append(
    machine: Machine, site: Site, old: int, piece: int, holder: Any, key: int | str
) -> None:
    """`holder[key] = window[old] + window[piece]`.

    CPython grows a string in place when nothing else refers to it, which makes a loop of `+=`
    linear. So no local here may hold the string until its other references are gone.
    """
    window, meter = machine.window, machine.meter
    size = size_of_both(window[old], window[piece])
    references = 2 if holder is window else 3  # The argument, the register and the holder.
    if size > LONG and sys.getrefcount(window[old]) > references:
        Frame(site.routine, window, site.pc).clear_dead_references()
    is_in_place = size > LONG and holder[key] is window[old] and old != piece
    if not is_in_place or sys.getrefcount(window[old]) > references:
        holder[key] = joined(meter, window[old], window[piece])
        return
    growth = len(window[piece])
    is_narrow = size == len(window[old]) + growth
    if is_narrow and size <= meter.small_object and growth <= meter.purse[0]:
        meter.purse[0] -= growth
    else:
        charge_growth(meter, size, sizes.of_text(window[old]))
    if holder is not window:
        window[old] = None
    _grow(holder, key, window[piece])


def _grow(holder: Any, key: int | str, piece: str) -> None:
    text, holder[key] = holder[key], None
    text += piece
    holder[key] = text


# CPython copies until it has seen a `+=` a few times, and by then a script's string may be huge.
for _ in range(16):
    _grow(["warm"], 0, "ed")


def charge_growth(meter: Meter, size: int, already_charged: int) -> None:
    meter.check("max_object_size", size)
    meter.charge(sizes.STRING + size - already_charged)


@builds(op.SEQ)
def compare_for_equality(_: Site, following: int, a: int, b: int, c: int) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        left = window[b]
        if left is not None and len(left) > LONG:
            machine.meter.spend(len(left))
        window[a] = left == window[c]
        return following

    return step


def _order(
    test: Callable[[str, str], bool], _: Site, following: int, a: int, b: int, c: int
) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        left, right = window[b], window[c]
        if left is None or right is None:
            raise null_access("order null among strings")
        if len(left) > LONG:
            machine.meter.spend(len(left))
        window[a] = test(left, right)
        return following

    return step


BUILDERS.update({op.SLT: partial(_order, operator.lt), op.SLE: partial(_order, operator.le)})
