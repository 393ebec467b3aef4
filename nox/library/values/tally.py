"""Paying for a result that is built a part at a time."""

from nox.library.context import Context
from nox.library.values.building import CHUNK


class Tally:
    """Until a result is returned nothing holds it, so a measurement of the script's memory would
    forget what had been charged for it. Its whole size is checked as it grows, and charged last."""

    def __init__(self, context: Context, size: int = 0) -> None:
        self._context = context
        self.size = size
        self._borrowed = 0
        self._checked = 0

    def add(self, size: int) -> None:
        """Call it before building the part. If it raises, nothing has been added."""
        total = self.size + self._borrowed + size
        self._context.spend(size)
        # A check may measure all that the script holds, so they grow rarer as the result grows.
        if total > self._checked + max(CHUNK, self._checked >> 4):
            self._context.make_room(total)
            self._checked = total
        self.size += size

    def borrow(self, size: int) -> None:
        """As `add`, for what is needed only while the result is built, and is never charged."""
        self.add(size)
        self.size -= size
        self._borrowed += size

    def give_back(self) -> None:
        self._borrowed = self._checked = 0

    def charge(self) -> None:
        self._context.charge(self.size)
