"""Following one array or object through time.

Each restored checkpoint has copies of its own, so a container is known by its address at some
moment. To find it at another, the run is taken from the earlier of the two to the later.
"""

from nox.debug.addresses import MISSING, Address, Census, Key
from nox.debug.checkpoints import Moment
from nox.debug.timeline import Timeline
from nox.library.types import Value

_FAR = 200_000  # Instructions from the nearest known address, at which another is worth noting.


class Identity:
    def __init__(self, timeline: Timeline, address: Address, having: Key | None = None) -> None:
        """With `having`, it counts as born only when it first has that member."""
        self.birth: Moment | None = None  # Once that has been looked for.
        self._timeline = timeline
        self._having = having
        self._known: dict[Moment, Address] = {timeline.now: address}
        self._gone: Moment | None = None  # By then nothing holds it any more.
        self._value, self._epoch = address.read(timeline.machine), timeline.restores

    @property
    def value(self) -> Value:
        """`MISSING` if it does not exist here, or has not been looked for since a restore."""
        return self._value if self._epoch == self._timeline.restores else MISSING

    @property
    def is_settled(self) -> bool:
        """Whether the run can go on from here without `find`."""
        self.pick_up()
        return self.value is not MISSING or self._is_known(self._timeline.now)

    @property
    def earliest_address(self) -> Address:
        return self._known[min(self._known)]

    def learn(self, moment: Moment, address: Address) -> None:
        self._known.setdefault(moment, address)

    def pick_up(self) -> None:
        """Take hold of it, if the run stands where its address is known."""
        timeline = self._timeline
        if self.value is MISSING and (address := self._known.get(timeline.now)):
            self._value, self._epoch = address.read(timeline.machine), timeline.restores

    def note(self, *, only_if_far: bool = False) -> None:
        """Remember where it is now, so that it need not be followed here again."""
        now = self._timeline.now
        nearest = min(abs(each.instructions - now.instructions) for each in self._known)
        if self.value is MISSING or self._is_known(now) or (only_if_far and nearest < _FAR):
            return
        if address := self.census().address_of(self.value):
            self._known[now] = address
        else:
            self._gone = now

    def find(self, moment: Moment) -> None:
        """Learn where it is at a moment, or that it is not there. This moves the run."""
        if self._is_known(moment):
            return
        earlier = max((each for each in self._known if each < moment), default=None)
        later = min((each for each in self._known if each > moment), default=None)
        if later is None or (earlier and _apart(earlier, moment) < _apart(moment, later)):
            assert earlier is not None
            self._timeline.go_to(earlier)
            self.pick_up()
            self._timeline.run_until(moment)
            self.note()
        elif not self._is_there_at(moment):
            self.find_birth(moment)

    def address_at(self, moment: Moment) -> Address:
        """At which it is there. This moves the run."""
        self.find(moment)
        return self._known[moment]

    def census(self) -> Census:
        return Census(self._timeline.machine, self._having)

    def was_in(self, start: Moment, census: Census) -> bool:
        """At a moment at which it is known: whether it was in a census taken on the way here."""
        self.pick_up()
        if address := census.address_of(self.value):
            self._known[start] = address
        return address is not None

    def find_birth(self, before: Moment) -> Moment:
        """By halving the time from a moment at which it was not there."""
        absent, present = before.instructions, min(self._known).instructions
        while present - absent > 1:
            middle = (absent + present) // 2
            if self._is_there_at(Moment(middle)):
                present = middle
            else:
                absent = middle
        self.birth = min(self._known)
        return self.birth

    def forget_future(self) -> bool:
        """After a change. False if it is not there, and so now perhaps never will be."""
        now = self._timeline.now
        self._known = {each: address for each, address in self._known.items() if each < now}
        self._gone = None
        if address := self.census().address_of(self.value):
            self._known[now] = address
        return address is not None

    def _is_known(self, moment: Moment) -> bool:
        is_unborn = self.birth is not None and moment < self.birth
        return moment in self._known or is_unborn or bool(self._gone and moment >= self._gone)

    def _is_there_at(self, moment: Moment) -> bool:
        timeline = self._timeline
        timeline.go_to(moment)
        start, census = timeline.now, self.census()  # A call to the host may count as many.
        timeline.run_until(min(each for each in self._known if each >= start))
        return self.was_in(start, census)


def _apart(earlier: Moment, later: Moment) -> int:
    return later.instructions - earlier.instructions
