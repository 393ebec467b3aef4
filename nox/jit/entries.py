"""What the tier and its compiler both speak of."""

from typing import NamedTuple, Protocol

from nox.bytecode.code import Loop


class Store(Protocol):
    """Where a host keeps generated source. Neither method raises."""

    def read(self, key: str) -> str | None: ...

    def write(self, key: str, text: str) -> None: ...


class Entry(NamedTuple):
    function: int
    loop: Loop | None
