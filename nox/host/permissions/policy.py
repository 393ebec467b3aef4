"""Rules that decide requests without asking anybody. A policy never changes, so runs share it."""

import os
import sys
import unicodedata
from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from typing import Self

from nox.host.paths import is_within, resolve_parent
from nox.host.permissions.answers import Grant
from nox.host.permissions.hosts import HostPattern
from nox.host.permissions.requests import (
    BY_CAPABILITY,
    FileRequest,
    HttpRequest,
    PermissionRequest,
    PluginRequest,
)
from nox.syntax.diagnostics import closest
from nox.vm.limits import Limits

_FAMILIES = ("file", "http", "env", "plugin")
_IGNORES_CASE = sys.platform in ("darwin", "win32")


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
        self.expires = expires and expires.astimezone(UTC)
        self.host = (
            HostPattern.parse(self.target) if self.target and self.family == "http" else None
        )
        self._paths: list[str] = []
        if self.target and self.family == "file":
            # If it is a link, that is covered as well as what it leads to: `delete` names the link.
            self._paths = [os.path.realpath(self.target), resolve_parent(self.target)]

    def concerns(self, request: PermissionRequest) -> bool:
        """Whether the request's capability is one of this rule's, whatever its target."""
        own = request.family if isinstance(request, PluginRequest) else request.capability
        return not self.capabilities.isdisjoint(("*", request.family, own))

    def covers(self, request: PermissionRequest) -> bool:
        if not self.concerns(request) or self.target is None:
            return self.concerns(request)
        if isinstance(request, FileRequest):
            return self._covers_path(request.path)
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

    def _covers_path(self, path: str) -> bool:
        resolved, link = self._paths
        return is_within(path, resolved) or path == link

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

    def _covers_path(self, path: str) -> bool:
        # A link may have been pointed elsewhere since the rule was made.
        folders = [*self._paths, os.path.realpath(self._paths[-1])]
        return any(is_within(_folded(path), _folded(folder)) for folder in folders)


class Policy:
    """Deny wins. What no rule covers goes to the handler `otherwise`, or is denied.

    `restrictions` are grants whose constraints bind every answer, the handler's too.
    """

    def __init__(
        self,
        rules: Iterable[Allow | Deny] = (),
        *,
        restrictions: Iterable[Grant] = (),
        limits: Limits | None = None,
        otherwise: Callable[[PermissionRequest], object] | None = None,
    ) -> None:
        self.rules = tuple(rules)
        self.restrictions = tuple(restrictions)
        self.limits = limits or Limits()
        self.otherwise = otherwise
        if not all(isinstance(rule, Allow | Deny) for rule in self.rules):
            raise TypeError("`rules` must hold only `Allow` and `Deny` rules.")
        for grant in self.restrictions:
            if not isinstance(grant, Grant) or getattr(grant, "rewritten_path", None):
                raise TypeError("`restrictions` must hold only grants, with no `rewritten_path`.")

    @classmethod
    def load(
        cls,
        path: str | os.PathLike[str],
        *,
        otherwise: Callable[[PermissionRequest], object] | None = None,
    ) -> Self:
        """Read a policy file. Raises `ValueError`, naming the file and the cause."""
        from nox.host.permissions.policy_file import read_policy

        rules, restrictions, limits = read_policy(os.fspath(path))
        return cls(rules, restrictions=restrictions, limits=limits, otherwise=otherwise)


def _known_capability(written: object) -> str:
    name, known = str(written).replace(":", "."), ["*", *_FAMILIES, *BY_CAPABILITY]
    if name not in known:
        nearest = closest(name, known)
        hint = f"Did you mean `{nearest}`?" if nearest else f"They are {', '.join(known)}."
        raise ValueError(f"There is no capability `{written}`. {hint}")
    return name


def _folded(path: str) -> str:
    """Where the file system ignores case, another spelling must not slip past a denial."""
    return unicodedata.normalize("NFC", path).casefold() if _IGNORES_CASE else path
