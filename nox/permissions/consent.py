"""What a person can answer when asked, and remembering it for the rest of the run.

It knows no terminal, so that any front end can offer the same choices.
"""

import os
from collections.abc import Callable
from typing import NamedTuple

from nox.permissions.answers import Decided, Denied, Extended, Granted, HttpGrant
from nox.permissions.hosts import HostPattern
from nox.permissions.paths import is_within
from nox.permissions.requests import (
    FileList,
    FileRequest,
    HttpRequest,
    PermissionRequest,
    ResourceRequest,
)
from nox.vm.limits import LIMITS

_Covers = Callable[[PermissionRequest], bool]


class Choice(NamedTuple):
    key: str
    label: str


class Question(NamedTuple):
    topic: str
    text: str
    facts: list[str]
    choices: list[Choice]


class _Standing(NamedTuple):
    capability: str
    covers: _Covers
    text: str


class Consent:
    def __init__(self) -> None:
        self._always: list[_Standing] = []
        self._always_extended: set[str] = set()
        self._denies_the_rest = False

    def recall(self, request: PermissionRequest | ResourceRequest) -> Decided | None:
        """The answer, if an earlier choice has already given it."""
        if isinstance(request, ResourceRequest):
            is_allowed = request.kind in self._always_extended
        else:
            is_allowed = any(
                each.capability == request.capability and each.covers(request)
                for each in self._always
            )
        if is_allowed:
            return Decided(_yes(request), by="remembered")
        if self._denies_the_rest and isinstance(request, PermissionRequest):
            return Decided(Denied("the user denied all further requests"), by="remembered")
        return None

    def standing(self) -> list[str]:
        """The "always" answers, in words."""
        limits = [f"raise {kind}" for kind in sorted(self._always_extended)]
        return [each.text for each in self._always] + limits

    def begin_run(self) -> None:
        """For a front end whose "always" outlasts a run, as "deny all the rest" should not."""
        self._denies_the_rest = False

    def question(self, request: PermissionRequest | ResourceRequest) -> Question:
        if isinstance(request, ResourceRequest):
            show = LIMITS[request.kind].unit.show
            old, new = show(request.limit), show(doubled(request))
            text = f"{request.kind} ({old}) reached. Raise it to {new}?"
            choices = [
                Choice("y", "raise it"),
                Choice("n", "stop"),
                Choice("a", "always raise this limit"),
            ]
            return Question("Limit", text, [], choices)
        wider = [
            Choice(key, f"always allow {request.capability} {label}")
            for key, label, _ in _scopes(request)
        ]
        choices = [
            Choice("y", "allow once"),
            Choice("n", "deny"),
            *wider,
            Choice("x", "deny this and all the rest"),
        ]
        return Question(
            "Permission",
            f"Allow {request.capability} {_subject(request)}?",
            _facts(request),
            choices,
        )

    def choose(self, request: PermissionRequest | ResourceRequest, key: str) -> Decided:
        self._denies_the_rest |= key == "x"
        if key not in ("y", "a", "d", "c"):
            return Decided(Denied("the user said no"), by="prompt")
        if isinstance(request, PermissionRequest):
            for each, label, covers in _scopes(request):
                if each == key:
                    scope = f"for {request.resource}" if key == "a" else label
                    text = f"allow {request.capability} {scope}"
                    self._always.append(_Standing(request.capability, covers, text))
        elif key == "a":
            self._always_extended.add(request.kind)
        return Decided(_yes(request), by="prompt")


def doubled(request: ResourceRequest) -> float:
    """The limit, doubled as often as it takes to get past what is used."""
    limit = request.limit * 2
    while limit < request.used:
        limit *= 2
    return limit


def _yes(request: PermissionRequest | ResourceRequest) -> object:
    if isinstance(request, ResourceRequest):
        return Extended(doubled(request))
    if isinstance(request, HttpRequest):
        # The person saw a name. That says nothing for a private address that it may lead to.
        return HttpGrant(allowed_domains=[str(HostPattern(request.host))])
    return Granted()


def _scopes(request: PermissionRequest) -> list[tuple[str, str, _Covers]]:
    resource = request.resource
    noun = {"file": "path", "http": "URL"}.get(request.family, "name")
    scopes: list[tuple[str, str, _Covers]] = [
        ("a", f"for this {noun}", lambda other: other.resource == resource)
    ]
    if isinstance(request, FileRequest):
        folder = resource if isinstance(request, FileList) else os.path.dirname(resource)
        scopes.append(("d", f"under {folder}", lambda other: is_within(other.resource, folder)))
    elif isinstance(request, HttpRequest):
        origin = _origin(request)
        scopes.append(
            (
                "d",
                f"to {origin}",
                lambda other: isinstance(other, HttpRequest) and _origin(other) == origin,
            )
        )
    return [*scopes, ("c", "for anything", lambda other: True)]


def _origin(request: HttpRequest) -> str:
    return str(HostPattern(request.host, request.parsed.port))


def _subject(request: PermissionRequest) -> str:
    if isinstance(request, HttpRequest):
        return f"to {_origin(request)}"
    return f"of {request.resource}"


def _facts(request: PermissionRequest) -> list[str]:
    if not isinstance(request, HttpRequest):
        return []
    redirect = [f"Redirected from {request.redirected_from}"] if request.redirected_from else []
    return [f"URL: {request.resource}", *redirect]
