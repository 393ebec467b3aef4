"""What `nox check --permissions` tells: each request in the source, and flags that cover them."""

import os
import re
from collections.abc import Iterable
from typing import NamedTuple

from nox.analysis.effects import Use
from nox.library.registry import Effect
from nox.syntax.diagnostics import shorten
from nox.syntax.source import Location
from nox.syntax.visible import visible


class _Entry(NamedTuple):
    capability: str
    resource: str | None  # With `…` where the source does not show the rest.
    flag: str | None
    location: Location


class PermissionReport:
    def __init__(self, uses: Iterable[Use]) -> None:
        uses = list(uses)
        self.effects = sorted({str(effect) for use in uses for effect in use.function.effects})
        entries = (_entry(use, capability) for use in uses for capability in use.capabilities)
        self.entries = list(
            {(each.capability, str(each.location)): each for each in entries}.values()
        )
        self.redirects = [
            _Entry(capability, None, None, use.location)
            for use in uses
            for capability in use.after_redirect
        ]
        self.flags = list(dict.fromkeys(each.flag for each in self.entries if each.flag))

    def to_json(self) -> dict[str, object]:
        permissions = [
            each._asdict() | {"location": each.location.to_json()} for each in self.entries
        ]
        permissions += [
            each._asdict() | {"location": each.location.to_json(), "after_redirect": True}
            for each in self.redirects
        ]
        return {"permissions": permissions, "effects": self.effects, "flags": self.flags}

    def to_text(self) -> str:
        lines = ["It can ask for:" if self.entries else "It can ask for nothing."]
        resources = [shorten(each.resource or "(decided at run time)", 60) for each in self.entries]
        resources += ["(if it is redirected)"] * len(self.redirects)
        width = max(map(len, resources), default=0)
        for each, resource in zip(self.entries + self.redirects, resources, strict=True):
            lines.append(f"  {each.capability:<15} {resource:<{width}}  {each.location}")
        lines.append(f"Effects: {', '.join(self.effects) or 'none'}")
        if self.flags:
            lines += ["Narrowest flags for what the source shows:", "  " + " ".join(self.flags)]
        if uncovered := dict.fromkeys(each.capability for each in self.entries if not each.flag):
            from nox.cli.policy import narrowest_option

            options = dict.fromkeys(narrowest_option(name) for name in uncovered)
            lines += [
                "Asked for at run time, unless you add:",
                "  " + " ".join(f"{each.name}={each.placeholder}" for each in options),
            ]
        return "\n".join(map(visible, lines)) + "\n"


def _entry(use: Use, capability: str) -> _Entry:
    from nox.cli.policy import allowing_flag

    known = use.resource
    if Effect.HOST in use.function.effects:
        # A server's name may have dots, and so may a tool's.
        tools = getattr(getattr(use.function.implementation, "carrier", None), "namespace", None)
        category = tools.server if tools else capability.partition(".")[0]
        resource = f"{category}:{capability[len(category) + 1 :]}"
        return _Entry(capability, resource, allowing_flag(capability, resource), use.location)
    target = known.prefix if known.is_whole else _settled_part(capability, known.prefix)
    flag = None
    if target and _is_usable(capability, target):
        flag = allowing_flag(capability, target)
    shown = known.prefix if known.is_whole else known.prefix and known.prefix + "…"
    return _Entry(capability, shown or None, flag, use.location)


def _settled_part(capability: str, prefix: str) -> str | None:
    """The folder or the origin that a string's known beginning settles, if it does."""
    if capability.startswith("file."):
        return os.path.dirname(prefix)
    origin = re.match(r"[^/]*//[^/?#]*[/?#]", prefix) if capability.startswith("http.") else None
    return origin and origin[0]


def _is_usable(capability: str, target: str) -> bool:
    if not capability.startswith("http."):
        return "\0" not in target
    from nox.operations.http import is_sendable

    return is_sendable(target)
