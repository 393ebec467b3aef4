"""Where a value is kept, in terms that still hold after the run has been restored from a copy."""

from typing import NamedTuple, TypeAlias

from nox.bytecode.code import LocalName
from nox.engine.containers import Found, containers_in
from nox.library.types import Value
from nox.vm.frames import NOT_GIVEN, Frame, Routine
from nox.vm.machine import Machine

Key: TypeAlias = str | int

MISSING: Value = object()  # What is found where nothing is kept.


class Global(NamedTuple):
    number: int

    def read(self, machine: Machine) -> Value:
        return machine.globals[self.number]


class Local(NamedTuple):
    """A variable of whichever call of its function has this many callers."""

    routine: Routine
    callers: int
    name: LocalName

    @property
    def slot(self) -> int:
        return self.routine.slot(self.name.register)

    def frame(self, machine: Machine) -> Frame | None:
        level = len(machine.callers) - self.callers
        if level <= 0:
            frame = None if level else machine.frame
        else:
            back, window = machine.callers[self.callers]
            frame = Frame(back.caller, window, back.pc)
        return frame if frame and frame.routine is self.routine else None

    def read(self, machine: Machine) -> Value:
        frame = self.frame(machine)
        value = frame.window[self.slot] if frame else MISSING
        return MISSING if value is NOT_GIVEN else value

    def is_in_scope(self, machine: Machine) -> bool:
        frame = self.frame(machine)
        return frame is not None and frame.pc in self.name.live


class Held(NamedTuple):
    """One of the values that the machine holds itself, which need have no name."""

    position: int

    def read(self, machine: Machine) -> Value:
        named, unnamed = _roots(machine)
        return member(named + unnamed, self.position)


class Address(NamedTuple):
    root: Global | Local | Held
    keys: tuple[Key, ...] = ()

    @property
    def holder(self) -> "Address":
        return Address(self.root, self.keys[:-1])

    def within(self, key: Key) -> "Address":
        return Address(self.root, (*self.keys, key))

    def read(self, machine: Machine) -> Value:
        value = self.root.read(machine)
        for key in self.keys:
            value = member(value, key)
        return value


def member(holder: Value, key: Key | None) -> Value:
    if type(holder) is dict:
        return holder.get(key, MISSING)
    if type(holder) is list and type(key) is int and 0 <= key < len(holder):
        return holder[key]
    return MISSING


class Census:
    """The containers of one moment. Later on it can still tell where each of them was."""

    def __init__(self, machine: Machine, having: Key | None = None) -> None:
        """With `having`, only those that have that member count."""
        named, unnamed = self._roots = _roots(machine)
        # A temporary may have been let go in another pass over this moment, so names come first.
        self._found: Found = containers_in(unnamed, containers_in(named))
        self._lacking = {
            identity
            for identity, (each, _) in (self._found.items() if having is not None else ())
            if member(each, having) is MISSING
        }
        holders = {id(holder): holder for _, holder in self._found.values()}
        self._as_they_were = {identity: each.copy() for identity, each in holders.items()}

    def address_of(self, container: Value) -> Address | None:
        if id(container) not in self._found or id(container) in self._lacking:
            return None
        keys: list[Key] = []
        while id(container) in self._found:
            holder = self._found[id(container)][1]
            then = self._as_they_were[id(holder)]
            members = enumerate(then) if type(then) is list else then.items()
            keys.append(next(key for key, each in members if each is container))
            container = holder
        named, unnamed = self._roots
        position = int(keys.pop()) + (len(named) if container is unnamed else 0)
        return Address(Held(position), tuple(reversed(keys)))


def _roots(machine: Machine) -> tuple[list[Value], list[Value]]:
    """Those that have names, and those that have none. The longest lived come first."""
    named, unnamed = machine.globals.copy(), []
    for _, arguments in machine.queued:
        named += arguments.values()
    for frame in reversed(list(machine.frames())):
        named += (value for _, value in frame.variables())
        unnamed += frame.live_references
    return named, unnamed
