"""Variables, fields and elements whose changes stop a run."""

from collections.abc import Callable, Iterator
from functools import partial

from nox.debug.addresses import MISSING, Address, Global, Local, member
from nox.debug.checkpoints import Moment
from nox.debug.identities import Identity
from nox.debug.inspection import Item
from nox.debug.member_writes import MemberSpy
from nox.debug.timeline import Timeline
from nox.debug.writes import BY_HAND, Spies, Write, written
from nox.engine.containers import CONTAINERS
from nox.engine.evaluation import EvaluationError
from nox.library.types import JSON, Type, Value
from nox.syntax.diagnostics import shorten


class Watchpoint:
    """A member's stays with its container, wherever that goes. If it has lost that, as after a
    restart, it is on the member of whichever container is at the same address."""

    def __init__(self, timeline: Timeline, name: str, type_: Type, address: Address) -> None:
        self.name = name
        self.address = address
        self.condition: str | None = None
        self.identity: Identity | None = None
        self._type = type_
        self.timeline = timeline

    @classmethod
    def on(cls, timeline: Timeline, item: Item) -> "Watchpoint":
        """Raises `EvaluationError`."""
        address = address_of(item)
        made = cls(timeline, shorten(item.expression), item.type, address)
        made.identity = Identity(timeline, address.holder) if address.keys else None
        return made

    def read(self) -> Value:
        if self.address.keys:
            return member(self._holder(), self.address.keys[-1])
        return self._at(self.address)

    def is_on(self, item: Item) -> bool:
        if item.address is None or item.address.keys[-1:] != self.address.keys[-1:]:
            return False
        if self.identity is None or self.identity.value is MISSING:
            return item.address == self.address
        return item.address.holder.read(self.timeline.machine) is self.identity.value

    def arm(self, spies: Spies, report: Callable[[Write], None]) -> None:
        root, keys = self.address

        def of_own(holder: Value, write: Write) -> None:
            if holder is self._holder():
                report(write)

        def of_contents(holder: Value, write: Write) -> None:
            if holder is self.read():
                report(write)

        if keys:
            self._spy = MemberSpy(kind_with(keys[-1]), keys[-1], of_own)
            self._spy.arm(spies)
            self.aim()
        else:
            assert isinstance(root, Global | Local)
            spies.on_variable(root, report)
        if self._type is JSON or self._type.held_as in CONTAINERS:
            MemberSpy(self._type.held_as, None, of_contents).arm(spies)

    def aim(self) -> None:
        """Once it is armed: have its spy look at its container alone."""
        if self.identity:
            self.identity.pick_up()
            self._spy.holder = self.identity.value

    def _holder(self) -> Value:
        return self.identity.value if self.identity else self._at(self.address.holder)

    def _at(self, address: Address) -> Value:
        machine = self.timeline.machine
        is_there = not isinstance(address.root, Local) or address.root.is_in_scope(machine)
        return address.read(machine) if is_there else MISSING


class Watchpoints:
    def __init__(self) -> None:
        # Replaced and never changed, since a command on another thread may be reading it.
        self.all: tuple[Watchpoint, ...] = ()

    def __iter__(self) -> Iterator[Watchpoint]:
        return iter(self.all)

    def add(self, watchpoint: Watchpoint) -> None:
        self.all += (watchpoint,)

    def remove(self, *unwanted: Watchpoint) -> None:
        self.all = tuple(each for each in self.all if each not in unwanted)

    def settle_at(self, timeline: Timeline, moment: Moment) -> None:
        """Take the run to a moment, and have each take hold of its container there."""
        identities = self._identities
        if timeline.now == moment and all(each.is_settled for each in identities):
            return
        for each in identities:
            each.note()
        for each in identities:
            each.find(moment)
        timeline.go_to(moment)
        for each in identities:
            each.pick_up()

    def arm(self, timeline: Timeline, report: Callable[[Watchpoint, Write], None]) -> Spies:
        """After `settle_at`. Slices must then end at `next_birth`."""
        spies, watchpoints = Spies(timeline), self.all

        def of_change(watchpoint: Watchpoint, write: Write) -> None:
            if write.is_change:
                report(watchpoint, write)

        def greet_newborn() -> None:
            for each in watchpoints:
                if each.identity and each.identity.birth == timeline.now:
                    each.aim()
                    of_change(each, birth_at(timeline, each.read()))

        for each in watchpoints:
            each.arm(spies, partial(of_change, each))
        timeline.traps.after_slice.append(greet_newborn)
        timeline.traps.after_change.append(lambda _: greet_newborn())
        return spies

    def next_birth(self, now: Moment) -> Moment | None:
        births = (each.birth for each in self._identities)
        return min((each for each in births if each and each > now), default=None)

    def note_addresses(self) -> None:
        for each in self._identities:
            each.note(only_if_far=True)

    def forget_future(self) -> None:
        for each in self.all:
            if each.identity and not each.identity.forget_future():
                each.identity = None

    @property
    def _identities(self) -> list[Identity]:
        return [each.identity for each in self.all if each.identity]


def address_of(item: Item) -> Address:
    if item.address is None:
        raise EvaluationError(f"`{shorten(item.name)}` is not a variable, a field or an element.")
    return item.address


def kind_with(key: str | int) -> type:
    return dict if isinstance(key, str) else list


def birth_at(timeline: Timeline, value: Value) -> Write:
    """Of a member that came with its container. No instruction that makes one jumps."""
    now, changes = timeline.now, timeline.sandbox.recorder.journal.changes
    is_by_hand = any(each["instructions"] == now.instructions for each in changes)
    return written(now, BY_HAND if is_by_hand else timeline.machine.pc - 1, MISSING, value)
