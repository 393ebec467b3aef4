"""The answers that a host can give. In a grant, None means no constraint of that kind."""

import os
from collections.abc import Callable, Coroutine, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from nox.permissions.hosts import HostPattern
from nox.permissions.targets import read_name, read_path
from nox.records import record
from nox.vm.units import COUNT, SIZE, Unit


@dataclass(frozen=True)
class Denied:
    reason: str = "the host refused it"


@dataclass(frozen=True)
class Deferred:
    """Not now. The run returns with its recording, and `Runtime.resume` asks again."""


@dataclass(frozen=True)
class Extended:
    """Go on with a higher limit, given as for `Limits`."""

    new_limit: float | str


@dataclass(frozen=True)
class Granted:
    """Yes, with no constraints."""


class Grant:
    """Yes, within constraints. They are checked here, so that a slip cannot widen a grant."""

    family: ClassVar[str]

    def _amount(self, name: str, unit: Unit) -> None:
        if getattr(self, name) is not None:
            try:
                object.__setattr__(self, name, unit.parse(getattr(self, name)))
            except ValueError as problem:
                cause = str(problem).replace(" (0 turns it off)", "")
                raise ValueError(f"`{name}` {cause}.") from None

    def _list(self, name: str, convert: Callable[[Any], object]) -> None:
        items = getattr(self, name)
        if items is None:
            return
        if isinstance(items, str | bytes) or not isinstance(items, Iterable):
            raise TypeError(f"`{name}` must be a list, not {type(items).__name__}.")
        try:
            object.__setattr__(self, name, tuple(map(convert, items)))
        except (TypeError, ValueError) as problem:
            raise ValueError(f"`{name}` is not valid: {problem}.") from None

    def _switch(self, name: str) -> None:
        if not isinstance(getattr(self, name), bool):
            raise TypeError(f"`{name}` must be true or false.")


@dataclass(frozen=True)
class FileGrant(Grant):
    """`rewritten_path` is touched in place of the path asked for; the constraints apply to it."""

    family = "file"
    max_bytes: int | str | None = None
    rewritten_path: str | os.PathLike[str] | None = None
    allowed_directories: Iterable[str | os.PathLike[str]] | None = None
    allowed_extensions: Iterable[str] | None = None
    read_only: bool = False

    def __post_init__(self) -> None:
        self._amount("max_bytes", SIZE)
        self._list("allowed_directories", read_path)
        self._list("allowed_extensions", lambda ending: "." + read_name(ending).lstrip(".").lower())
        self._switch("read_only")
        if self.rewritten_path is not None:
            object.__setattr__(self, "rewritten_path", read_path(os.fspath(self.rewritten_path)))


@dataclass(frozen=True)
class HttpGrant(Grant):
    family = "http"
    max_response_size: int | str | None = None
    timeout_ms: int | None = None
    allowed_domains: Iterable[str] | None = None
    allowed_ports: Iterable[int] | None = None
    https_only: bool = False

    def __post_init__(self) -> None:
        self._amount("max_response_size", SIZE)
        self._amount("timeout_ms", COUNT)
        self._list("allowed_domains", lambda domain: str(HostPattern.parse(read_name(domain))))
        self._list("allowed_ports", HostPattern.parse_port)
        self._switch("https_only")


@dataclass(frozen=True)
class EnvGrant(Grant):
    family = "env"
    allowed_var_names: Iterable[str] | None = None

    def __post_init__(self) -> None:
        self._list("allowed_var_names", read_name)


@dataclass(frozen=True)
class PluginGrant(Grant):
    """`values` are for the plugin that asked to interpret."""

    family = "plugin"
    values: Mapping[str, object] = field(default_factory=dict)


@record
class Decided:
    """An answer, and who gave it, for the audit log."""

    answer: object
    by: str

    @staticmethod
    def of(answer: object) -> "Decided":
        if isinstance(answer, Decided):
            return answer
        if isinstance(answer, Exception):  # Its text is the host's, and not for the script's eyes.
            answer = Denied(f"the host's handler raised {type(answer).__name__}")
        elif isinstance(answer, Coroutine):
            answer.close()
            answer = Denied("the host's handler is async, so a plain plugin function cannot ask it")
        return Decided(answer, by="handler")
