"""Where a value was set: the last write of a variable or member, or of the container that it holds.

The run is gone over in ever longer stretches, latest first. Only at the end of one is it known
which copy of a container is the wanted one. So that is guessed from its address, and while there is
no guess the last write to each container is kept. A wrong guess costs a second pass.
"""

from collections.abc import Callable

from nox.debug.addresses import MISSING, Address, Global, Local, member
from nox.debug.checkpoints import Moment
from nox.debug.identities import Identity
from nox.debug.member_writes import ANY, MemberSpy
from nox.debug.stops import Reason, Stop, told
from nox.debug.timeline import Timeline
from nox.debug.watchpoints import birth_at, kind_with
from nox.debug.writes import BY_CALL, BY_HAND, UNTOLD, Spies, Write, written
from nox.engine.containers import CONTAINERS
from nox.library.types import Value
from nox.syntax.diagnostics import shorten

_GROWTH = 4


class _Writes:
    """To one container: to one of its members, or with no key to any."""

    def __init__(
        self, timeline: Timeline, address: Address, key: str | int | None, *, is_new: bool = False
    ) -> None:
        """A member that `is_new` has just been added, and may have been there before."""
        container = address.read(timeline.machine)
        is_there = key is not None and not is_new and member(container, key) is not MISSING
        self.identity = Identity(timeline, address, key if is_there else None)
        self._timeline, self._address, self._key = timeline, address, key
        self._spy = MemberSpy(type(container) if key is None else kind_with(key), key, self._keep)
        self._last: dict[int, tuple[Value, Write]] = {}

    def arm(self, spies: Spies, counts: Callable[[Write], bool], *, is_second_pass: bool) -> None:
        self._last, self._counts, self._may_guess = {}, counts, not is_second_pass
        self._census, self._spy.holder = self.identity.census(), ANY
        self._spy.arm(spies)
        self._sighting: tuple[Moment, Value] | None = None
        self._timeline.traps.after_slice.append(self._look_out)
        self.identity.pick_up()
        if self.identity.value is not MISSING:
            self._spy.holder, self._may_guess = self.identity.value, False
        else:
            self._guess(self._address, self.identity.earliest_address)

    @property
    def is_seen(self) -> bool:
        """At the end of a stretch: whether its writes were among those that were looked at."""
        self.identity.pick_up()
        return self._spy.holder is ANY or self._spy.holder is self.identity.value

    def found(self) -> list[Write]:
        return [each[1]] if (each := self._last.get(id(self.identity.value))) else []

    def _keep(self, holder: Value, write: Write) -> None:
        if self._counts(write):
            self._last[id(holder)] = holder, write
        self._guess(self._address)

    def _guess(self, *addresses: Address) -> None:
        for each in addresses if self._may_guess else ():
            if type(found := each.read(self._timeline.machine)) in CONTAINERS:
                self._spy.holder, self._may_guess = found, False
                return

    def was_there_at(self, start: Moment) -> bool:
        if self._sighting and self._sighting[1] is self.identity.value:
            self.identity.learn(self._sighting[0], self._address)
        return self.identity.was_in(start, self._census)

    def _look_out(self) -> None:
        """The first container to be seen at its address is likely it, just born."""
        if self._sighting is None:
            found = self._address.read(self._timeline.machine)
            if type(found) in CONTAINERS and (
                self._key is None or member(found, self._key) is not MISSING
            ):
                self._sighting = self._timeline.now, found


class Trail:
    """A value that is followed from write to write, wherever its name means nothing."""

    def __init__(self, timeline: Timeline, name: str, address: Address) -> None:
        self.name = shorten(name)
        self._timeline, self._address = timeline, address
        self._holder = Identity(timeline, address.holder) if address.keys else None

    def follow(self, shown: Write | None, *, is_own: bool) -> Stop:
        """Take the run to its last write. From one that is being `shown`, to the one before.

        If that `is_own`, a change by hand at the same moment has been seen already.
        """
        timeline, address = self._timeline, self._address
        if self._holder:
            with timeline.excursion():
                address = self._holder.address_at(timeline.now).within(address.keys[-1])
        return _origin_of(timeline, self.name, address, shown, is_own)


def _origin_of(
    timeline: Timeline, name: str, address: Address, shown: Write | None, is_own: bool
) -> Stop:
    start, write, passed = timeline.now, None, None
    try:
        write = _last_write(timeline, address)
        if write and shown and is_own and write[:2] == (shown.moment, BY_HAND):
            write = shown
        if write and shown and write[:2] == shown[:2]:
            passed, write = write, None
            timeline.return_to(start)
            write = _write_before(timeline, address, passed)
    finally:
        timeline.traps.disarm()
        timeline.return_to(write.moment if write else start)
    if write is None and passed:
        return Stop(Reason.ORIGIN, f"{told(name, passed)} There is no earlier write.", write=passed)
    if write is None:
        return Stop(Reason.STUCK, f"`{name}` has been so since the run began.", write=shown)
    if write.pc != BY_CALL:
        return Stop(Reason.ORIGIN, told(name, write), write=write)
    if not timeline.machine.callers:
        return Stop(Reason.ORIGIN, f"`{name}` is an argument of `main`.")
    timeline.return_to(Moment(write.moment.instructions - 1, write.moment.upsets))
    return Stop(Reason.ORIGIN, f"`{name}` is given its value by this call.")


def _write_before(timeline: Timeline, address: Address, passed: Write) -> Write | None:
    if passed.old is MISSING and not address.keys:  # The variable began there.
        return None
    write = _last_write(timeline, address, passed)
    return None if write and write.old is write.new is MISSING else write


def _last_write(timeline: Timeline, address: Address, passed: Write | None = None) -> Write | None:
    """Other than one that has just been made, and is to be `passed`. It leaves the run anywhere."""
    (root, keys), now = address, timeline.now

    def is_wanted(write: Write) -> bool:
        if passed is None or write.moment != now:
            return write.moment <= now
        return passed.pc == BY_HAND != write.pc  # A change by hand comes after the instruction.

    is_new = passed is not None and passed.old is MISSING
    with_contents = type(address.read(timeline.machine)) in CONTAINERS
    with_contents &= passed is None or passed.old is UNTOLD
    own = _Writes(timeline, address.holder, keys[-1], is_new=is_new) if keys else None
    contents = _Writes(timeline, address, None) if with_contents else None
    found: list[Write] = []

    def keep(write: Write) -> None:
        if is_wanted(write):
            found[:] = [write]

    if not keys and not timeline.checkpoints.before(now):  # It is the very start.
        return written(now, BY_CALL, MISSING, None) if isinstance(root, Local) else None
    for start, end in timeline.checkpoints.stretches_back(now, _GROWTH):
        containers = [each for each in (own, contents) if each]
        for is_second_pass in (False, True):
            timeline.restore(start)
            spies = Spies(timeline)
            if not keys:
                assert isinstance(root, Global | Local)
                spies.on_variable(root, keep)
            for each in containers:
                each.arm(spies, is_wanted, is_second_pass=is_second_pass)
            timeline.run_until(end)
            spies.look()
            timeline.traps.disarm()
            if all([each.is_seen for each in containers]):  # noqa: C419
                break
            for each in containers:
                each.was_there_at(start.moment)  # Which the second pass then knows.
        found += (write for each in containers for write in each.found())
        if found:
            return max(found, key=lambda write: write.moment)
        if contents and not contents.was_there_at(start.moment):
            contents = None
        if own and not own.was_there_at(start.moment):
            timeline.go_to(own.identity.find_birth(start.moment))
            own.identity.pick_up()
            write = birth_at(timeline, member(own.identity.value, keys[-1]))
            return write if is_wanted(write) else None
    return None
