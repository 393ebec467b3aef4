"""What a person can answer when asked, and remembering it for the rest of the run.

It knows no terminal, so that any front end can offer the same choices.
"""

import json
import os
from collections import Counter
from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

from nox.permissions.answers import Decided, Denied, Extended, Granted, HttpGrant
from nox.permissions.hosts import HostPattern
from nox.permissions.paths import is_within
from nox.permissions.requests import (
    FileList,
    FileRequest,
    HttpRequest,
    PermissionRequest,
    PluginRequest,
    ResourceRequest,
)
from nox.syntax.diagnostics import counted, shorten
from nox.vm.limits import LIMITS

_Covers = Callable[[PermissionRequest], bool]
_MOST_ARGUMENTS = 40
_LONGEST_ARGUMENT = 2_000


class Choice(NamedTuple):
    key: str
    label: str


class Question(NamedTuple):
    topic: str
    text: str
    facts: list[str]
    choices: list[Choice]
    takes_count: bool = False  # Any number will do as an answer: how many more calls to allow.

    def offers(self, key: str) -> bool:
        return any(each.key == key for each in self.choices) or (
            self.takes_count and _is_count(key)
        )


class _Standing(NamedTuple):
    family: str  # A server may be called `file`, and its tool `read`.
    capability: str
    covers: _Covers
    text: str


class Consent:
    def __init__(self) -> None:
        self._always: list[_Standing] = []
        self._calls_left: Counter[str] = Counter()  # For each tool.
        self._always_extended: set[str] = set()
        self._denies_the_rest = False

    def recall(self, request: PermissionRequest | ResourceRequest) -> Decided | None:
        """The answer, if an earlier choice has already given it."""
        if isinstance(request, ResourceRequest):
            is_allowed = request.kind in self._always_extended
        else:
            is_allowed = any(
                (each.family, each.capability) == (request.family, request.capability)
                and each.covers(request)
                for each in self._always
            )
        if isinstance(request, PluginRequest) and self._calls_left[request.resource]:
            self._calls_left[request.resource] -= 1
            is_allowed = True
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
        self._calls_left.clear()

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
        if isinstance(request, PluginRequest):
            choices = [
                Choice("y", "allow this call"),
                Choice("n", "deny"),
                Choice("a", f"always allow {request.resource}, with any arguments"),
                Choice("5", f"allow this call and 5 more of {request.resource}"),
                Choice("x", "deny this and all the rest"),
            ]
            text = f"Allow {request.resource}?"
            return Question("Permission", text, _arguments(request), choices, takes_count=True)
        wider = [
            Choice(key, f"always allow {request.capability} {label}")
            for key, label, _ in _scopes(request)
        ]
        choices = [
            Choice("y", "allow this one request" if request.family == "http" else "allow once"),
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
        if isinstance(request, PluginRequest) and _is_count(key):
            self._calls_left[request.resource], key = int(key), "y"
        if key not in ("y", "a", "d", "c"):
            return Decided(Denied("the user said no"), by="prompt")
        if isinstance(request, PermissionRequest):
            for each, label, covers in _scopes(request):
                if each == key:
                    scope = f"for {request.resource}" if key == "a" else label
                    text = f"allow {request.capability} {scope}"
                    self._always.append(_Standing(request.family, request.capability, covers, text))
        elif key == "a":
            self._always_extended.add(request.kind)
        return Decided(_yes(request), by="prompt")


def doubled(request: ResourceRequest) -> float:
    """The limit, doubled as often as it takes to get past what is used."""
    limit = request.limit * 2
    while limit < request.used:
        limit *= 2
    return limit


def folder_of(request: FileRequest) -> str:
    """That which the choice `d` allows."""
    return request.path if isinstance(request, FileList) else os.path.dirname(request.path)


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
        folder = folder_of(request)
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


def _is_count(key: str) -> bool:
    return key.isascii() and key.isdigit() and len(key) < 7 and int(key) > 0


def _arguments(request: PluginRequest) -> list[str]:
    """One a line. Whatever is left out is said to be, since the person is vouching for it."""
    lines = []
    for name, value in islice(request.details.items(), _MOST_ARGUMENTS):
        try:
            text = json.dumps(value, ensure_ascii=False, default=repr)
        except (TypeError, ValueError, RecursionError):
            text = "(it cannot be shown)"
        if (hidden := len(text) - _LONGEST_ARGUMENT) > 0:
            text = f"{text[:_LONGEST_ARGUMENT]}… ({counted(hidden, 'more character')})"
        lines.append(f"  {shorten(str(name))}: {text}")
    hidden = len(request.details) - _MOST_ARGUMENTS
    return lines + [f"  … ({counted(hidden, 'more argument')})"] * (hidden > 0)


def _facts(request: PermissionRequest) -> list[str]:
    if not isinstance(request, HttpRequest):
        return []
    redirect = [f"Redirected from {request.redirected_from}"] if request.redirected_from else []
    return [f"URL: {request.resource}", *redirect]
