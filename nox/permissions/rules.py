"""Rules that decide requests without asking anybody. They never change, so runs share them."""

import os
import sys
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime

from nox.permissions.answers import Grant
from nox.permissions.constraints import reads_every_variable
from nox.permissions.hosts import HostPattern
from nox.permissions.paths import canonical, canonical_entry, is_alias_within, is_within
from nox.permissions.requests import (
    BY_CAPABILITY,
    FileDelete,
    FileRequest,
    HttpRequest,
    PermissionRequest,
    PluginRequest,
)
from nox.permissions.targets import check_denial, read_name, read_path
from nox.syntax.diagnostics import closest

_FAMILIES = ("file", "http", "env", "plugin")
_CHANGES = ("file.write", "file.append", "file.delete")
_IGNORES_CASE = sys.platform in ("darwin", "win32")


class _Place:
    """Where a path leads at one moment. One that does not resolve leads nowhere."""

    def __init__(self, path: str) -> None:
        self.detours: list[str] = []
        self.entry = self.resolved = self.spelt = ""
        with suppress(OSError):
            self.spelt = path if os.path.isabs(path) else os.path.join(os.getcwd(), path)
            self.entry = canonical_entry(path)
            self.resolved = canonical(path, self.detours)

    def covers(self, path: str) -> bool:
        """If it is a link, that is covered as well as what it leads to: `delete` names the link."""
        return path == self.entry or (bool(self.resolved) and is_within(path, self.resolved))

    def covers_by_any_name(self, path: str) -> bool:
        folders = filter(None, {self.entry, self.resolved})
        return any(
            is_within(_folded(path), _folded(each)) or is_alias_within(path, each)
            for each in folders
        )

    def is_reached_through(self, path: str) -> bool:
        return any(
            _folded(path) == _folded(each) and not is_within(self.resolved, each)
            for each in self.detours
        )


class Rule:
    """Covers some capabilities, for one target or for all.

    A capability is a name such as "file.read", a family such as "file", or "*". The target is a
    file or folder, a host, a variable's name, or a plugin's "category" or "category:action".
    """

    def __init__(
        self,
        capability: str | Iterable[str],
        target: str | os.PathLike[str] | None = None,
        *,
        expires: datetime | None = None,
    ) -> None:
        names = [capability] if isinstance(capability, str) else list(capability)
        self.capabilities = frozenset(map(_known_capability, names))
        self.target = None if target is None else os.fspath(target)
        families = {name.partition(".")[0] for name in self.capabilities}
        self.family = min(families) if len(families) == 1 and families != {"*"} else None
        if not names or self.target == "" or "\0" in (self.target or ""):
            raise ValueError("A rule's capability and target cannot be empty.")
        if self.target and self.family is None:
            raise ValueError("A rule with a target must be about one family, such as `file`.")
        if expires is not None and not isinstance(expires, datetime):
            raise TypeError("`expires` must be a date and time.")
        self.expires = expires and _in_utc(expires)
        if self.target:
            self.target = (read_path if self.family == "file" else read_name)(self.target)
        self.host = (
            HostPattern.parse(self.target) if self.target and self.family == "http" else None
        )
        self._place = _Place(self.target) if self.target and self.family == "file" else None

    def concerns(self, request: PermissionRequest) -> bool:
        """Whether the request's capability is one of this rule's, whatever its target."""
        own = request.family if isinstance(request, PluginRequest) else request.capability
        return not self.capabilities.isdisjoint(("*", request.family, own))

    def covers(self, request: PermissionRequest) -> bool:
        if not self.concerns(request) or self.target is None:
            return self.concerns(request)
        if isinstance(request, FileRequest):
            return self._place is not None and self._place.covers(request.path)
        if isinstance(request, HttpRequest):
            return self.host is not None and self.host.matches(request.host, request.port)
        if isinstance(request, PluginRequest):
            return self.target in (request.category, request.resource)
        if sys.platform == "win32":
            return self.target.upper() == request.resource.upper()
        return self.target == request.resource

    @property
    def has_expired(self) -> bool:
        return self.expires is not None and datetime.now(UTC) >= self.expires

    def __str__(self) -> str:
        words = [type(self).__name__.lower(), ",".join(sorted(self.capabilities)), self.target]
        return " ".join(filter(None, words))

    def __repr__(self) -> str:
        return f"<{self}>"


class Allow(Rule):
    """Allows what it covers, within `constraints`, at most `uses` times in each run."""

    def __init__(
        self,
        capability: str | Iterable[str],
        target: str | os.PathLike[str] | None = None,
        *,
        constraints: Grant | None = None,
        expires: datetime | None = None,
        uses: int | None = None,
    ) -> None:
        super().__init__(capability, target, expires=expires)
        if constraints is not None and getattr(constraints, "family", "") != self.family:
            raise TypeError("`constraints` must be a grant of the rule's own family.")
        if uses is not None and (type(uses) is not int or uses < 1):
            raise ValueError("`uses` must be a whole number, 1 or more.")
        self.constraints = constraints
        self.uses = uses


class Deny(Rule):
    """Denies what it covers, whatever else allows it."""

    def __init__(
        self,
        capability: str | Iterable[str],
        target: str | os.PathLike[str] | None = None,
        *,
        expires: datetime | None = None,
    ) -> None:
        super().__init__(capability, target, expires=expires)
        if self.family and self.target:
            check_denial(self.family, self.target)

    def covers(self, request: PermissionRequest) -> bool:
        if reads_every_variable(request) and not self.capabilities.isdisjoint(("env", "env.read")):
            return True
        if self._place is None or not isinstance(request, FileRequest):
            return super().covers(request)
        is_concerned, is_deletion = self.concerns(request), isinstance(request, FileDelete)
        # A link may have been pointed elsewhere since the rule was made.
        places = (self._place, _Place(self._place.spelt)) if is_concerned or is_deletion else ()
        # Without a link on the way to its target, the rule would mean something else next time.
        return any(
            (is_concerned and place.covers_by_any_name(request.path))
            or (is_deletion and place.is_reached_through(request.path))
            for place in places
        )


def protection(path: str, capabilities: str | Iterable[str] = _CHANGES) -> Deny:
    """A script must not rewrite the rules of its next run, or the record of this one."""
    return Deny(capabilities, os.path.join(os.curdir, path) if path.startswith("~") else path)


def _in_utc(moment: datetime) -> datetime:
    try:
        return moment.astimezone(UTC)
    except (OverflowError, OSError, ValueError):  # It is at one end of the calendar.
        return (datetime.max if moment.year > 5000 else datetime.min).replace(tzinfo=UTC)


def _known_capability(written: object) -> str:
    name, known = str(written).replace(":", "."), ["*", *_FAMILIES, *BY_CAPABILITY]
    if name not in known:
        nearest = closest(name, known)
        hint = f"Did you mean `{nearest}`?" if nearest else f"They are {', '.join(known)}."
        raise ValueError(f"There is no capability `{written}`. {hint}")
    return name


def _folded(path: str) -> str:
    """Another spelling must not slip past a denial: accents look alike however they are encoded,
    and some file systems ignore case."""
    composed = unicodedata.normalize("NFC", path)
    return composed.casefold() if _IGNORES_CASE else composed
