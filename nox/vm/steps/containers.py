"""Arrays, structs and json."""

from nox.bytecode import opcodes as op
from nox.library.errors import Fault, null_access, out_of_bounds
from nox.library.types import Type, Value, with_article
from nox.library.values import members, sizes
from nox.library.values.casting import cast, checked
from nox.library.values.equality import equal
from nox.syntax.diagnostics import shorten
from nox.vm.frames import Site, Step
from nox.vm.machine import Machine
from nox.vm.meter import Meter
from nox.vm.steps.table import builds


@builds(op.ANEW)
def new_array(_: Site, following: int, a: int, values: tuple[int, ...]) -> Step:
    count = len(values)
    size = sizes.ARRAY + sizes.ELEMENT * count

    def step(machine: Machine) -> int:
        window, meter = machine.window, machine.meter
        if count > meter.small_collection:
            meter.check_collection(count, sizes.BARE_ELEMENT)
        built = []
        for slot in values:
            built.append(window[slot])
        window[a] = meter.admit(built, size)
        return following

    return step


@builds(op.AFILL)
def fill_array(_: Site, following: int, a: int, values: tuple[int, ...]) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        fill(machine.meter, window[a], [window[slot] for slot in values])
        return following

    return step


def fill(meter: Meter, array: list[Value], elements: list[Value]) -> None:
    meter.check_collection(len(array) + len(elements), sizes.BARE_ELEMENT)
    meter.charge(sizes.ELEMENT * len(elements))
    array += elements


@builds(op.AGET)
def get_element(_: Site, following: int, a: int, b: int, c: int, wanted: Type) -> Step:
    held_as = wanted.held_as

    def step(machine: Machine) -> int:
        window = machine.window
        array, index = window[b], window[c]
        try:
            found = array[index if index >= 0 else None]
        except (TypeError, IndexError):
            raise _no_element(array, index, "read") from None
        window[a] = found if type(found) is held_as else checked(found, wanted, index)
        return following

    return step


@builds(op.ASET)
def set_element(_: Site, following: int, a: int, b: int, c: int) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        array, index = window[a], window[b]
        try:
            array[index if index >= 0 else None] = window[c]
        except (TypeError, IndexError):
            raise _no_element(array, index, "set") from None
        return following

    return step


def _no_element(array: list[Value] | None, index: int, action: str) -> Fault:
    if array is None:
        return null_access(f"{action} element {index} of null")
    return out_of_bounds(index, len(array))


@builds(op.HNEW)
def new_object(
    _: Site, following: int, a: int, keys: tuple[str, ...], values: tuple[int, ...]
) -> Step:
    entries = tuple(zip(keys, values, strict=True))
    count = len(entries)
    size = sizes.OBJECT + sizes.ENTRY * count

    def step(machine: Machine) -> int:
        window, meter = machine.window, machine.meter
        if count > meter.small_collection:
            meter.check_collection(count, sizes.BARE_ENTRY)
        built = {}
        for key, slot in entries:
            built[key] = window[slot]
        window[a] = meter.admit(built, size)
        return following

    return step


@builds(op.HACC)
def get_field(_: Site, following: int, a: int, b: int, name: str, wanted: Type) -> Step:
    held_as, is_nullable = wanted.held_as, not wanted.is_primitive

    def step(machine: Machine) -> int:
        window = machine.window
        struct = window[b]
        if struct is None:
            raise null_access(f"read the field `{shorten(name)}` of null")
        found = struct.get(name)
        is_right = type(found) is held_as or (found is None and is_nullable)
        window[a] = found if is_right else checked(found, wanted, name)
        return following

    return _looking_up(name, step)


@builds(op.HMOD)
def set_field(_: Site, following: int, a: int, name: str, c: int) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        struct = window[a]
        if struct is None:
            raise null_access(f"set the field `{shorten(name)}` of null")
        if name in struct:
            struct[name] = window[c]
        else:
            members.write(machine.meter, struct, name, window[c])
        return following

    return _looking_up(name, step)


def _looking_up(name: str, step: Step) -> Step:
    def costly_step(machine: Machine) -> int:
        members.note_lookup(machine.meter, name)
        return step(machine)

    return costly_step if len(name) > members.LONG_KEY else step


@builds(op.JGET)
def get_member(_: Site, following: int, a: int, b: int, c: int) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        window[a] = members.read(machine.meter, window[b], window[c])
        return following

    return step


@builds(op.JSET)
def set_member(_: Site, following: int, a: int, b: int, c: int) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        members.write(machine.meter, window[a], window[b], window[c])
        return following

    return step


@builds(op.CAST)
def cast_json(_: Site, following: int, a: int, b: int, wanted: Type) -> Step:
    # A scalar of the right class needs no walk.
    held_as = None if wanted.held_as in (list, dict) else wanted.held_as

    def step(machine: Machine) -> int:
        window = machine.window
        value = window[b]
        window[a] = value if type(value) is held_as else cast(machine.meter, value, wanted)
        return following

    return step


@builds(op.UNBOX)
def unbox(_: Site, following: int, a: int, b: int, wanted: Type) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        if window[b] is None:
            fault = null_access(f"use null as {with_article(wanted)}")
            fault.suggestion = "Give it a fallback with `??`, or test it with `!= null` first."
            raise fault
        window[a] = window[b]
        return following

    return step


@builds(op.VEQ)
def compare_contents(_: Site, following: int, a: int, b: int, c: int) -> Step:
    def step(machine: Machine) -> int:
        window = machine.window
        window[a] = are_equal(machine.meter, window[b], window[c])
        return following

    return step


def are_equal(meter: Meter, left: Value, right: Value) -> bool:
    if left is None or right is None:
        return left is right
    is_scalar = type(left) is type(right) and type(left) in (int, float, bool)
    return bool(left == right) if is_scalar else equal(meter, left, right)
