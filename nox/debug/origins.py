"""Where a value was set: the last write of a variable or member, or of the container that it holds.

The run is gone over in ever longer stretches, latest first. Nobody knows on the way which copy of a
container is the wanted one, so the last write to each is kept, and it is picked out at the end.
"""

from nox.debug.addresses import MISSING, Address, Global, Local, member
from nox.debug.checkpoints import Moment
from nox.debug.identities import Identity
from nox.debug.stops import Reason, Stop, told
from nox.debug.timeline import Timeline
from nox.debug.watchpoints import birth_at, kind_with
from nox.debug.writes import BY_CALL, UNTOLD, Spies, Write, written
from nox.engine.containers import CONTAINERS
from nox.library.types import Value
from nox.syntax.diagnostics import shorten

_GROWTH = 4


class _Writes:
    """To one container: to one of its members, or with no key to any."""

    def __init__(self, timeline: Timeline, address: Address, key: str | int | None) -> None:
        container = address.read(timeline.machine)
        is_there = key is not None and member(container, key) is not MISSING
        self.identity = Identity(timeline, address, key if is_there else None)
        self._key = key
        self._kind = type(container) if key is None else kind_with(key)
        self._last: dict[int, tuple[Value, Write]] = {}

    def arm(self, spies: Spies, latest: Moment) -> None:
        def keep(holder: Value, write: Write) -> None:
            if write.moment <= latest:
                last[id(holder)] = holder, write

        last = self._last = {}
        self._census = self.identity.census()
        spies.on_members(self._kind, self._key, None, keep)

    def found(self) -> list[Write]:
        self.identity.pick_up()
        return [each[1]] if (each := self._last.get(id(self.identity.value))) else []

    def was_there_at(self, start: Moment) -> bool:
        return self.identity.was_in(start, self._census)


def origin_of(timeline: Timeline, name: str, address: Address, shown: Write | None) -> Stop:
    """Take the run there. From the write that is being `shown`, it goes to the one before."""
    start, name = timeline.now, shorten(name)
    is_container = type(address.read(timeline.machine)) in CONTAINERS
    write = None
    try:
        write = _last_write(timeline, address, start, with_contents=is_container)
        if write and shown and write.moment == start and write.old is not MISSING:
            is_container &= write.old is UNTOLD
            write = None
            timeline.return_to(start)
            earlier = Moment(start.instructions - 1, start.upsets)
            write = _last_write(timeline, address, earlier, with_contents=is_container)
    finally:
        timeline.traps.disarm()
        timeline.return_to(write.moment if write else start)
    if write is None:
        return Stop(Reason.STUCK, f"`{name}` has been so since the run began.", write=shown)
    if write.pc != BY_CALL:
        return Stop(Reason.ORIGIN, told(name, write), write=write)
    if not timeline.machine.callers:
        return Stop(Reason.ORIGIN, f"`{name}` is an argument of `main`.")
    timeline.return_to(Moment(write.moment.instructions - 1, write.moment.upsets))
    return Stop(Reason.ORIGIN, f"`{name}` is given its value by this call.")


def _last_write(
    timeline: Timeline, address: Address, latest: Moment, *, with_contents: bool
) -> Write | None:
    """No later than `latest`. It leaves the run anywhere."""
    root, keys = address
    own = _Writes(timeline, address.holder, keys[-1]) if keys else None
    contents = _Writes(timeline, address, None) if with_contents else None
    found: list[Write] = []

    def keep(write: Write) -> None:
        if write.moment <= latest:
            found[:] = [write]

    if not keys and not timeline.checkpoints.before(timeline.now):  # It is the very start.
        return written(timeline.now, BY_CALL, MISSING, None) if isinstance(root, Local) else None
    for start, end in timeline.checkpoints.stretches_back(timeline.now, _GROWTH):
        timeline.restore(start)
        spies = Spies(timeline)
        if not keys:
            assert isinstance(root, Global | Local)
            spies.on_variable(root, keep)
        for each in filter(None, (own, contents)):
            each.arm(spies, latest)
        timeline.run_until(end)
        spies.look()
        timeline.traps.disarm()
        found += (write for each in filter(None, (own, contents)) for write in each.found())
        if found:
            return max(found, key=lambda write: write.moment)
        if contents and not contents.was_there_at(start.moment):
            contents = None
        if own and not own.was_there_at(start.moment):
            timeline.go_to(own.identity.find_birth(start.moment))
            own.identity.pick_up()
            write = birth_at(timeline, member(own.identity.value, keys[-1]))
            return write if write.moment <= latest else None
    return None
