"""Functions that a host adds to the library. They are trusted, and enter by the same registry."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from nox.library import STANDARD_LIBRARY
from nox.library.registry import Registry

if TYPE_CHECKING:
    from nox.host.plugins.module import Module


def library_with(plugins: Sequence[Module]) -> Registry:
    """A plugin hides an added namespace of the same name, so that additions never break a host."""
    if not plugins:
        return STANDARD_LIBRARY
    return Registry(
        [*STANDARD_LIBRARY.namespaces.values(), *(plugin._namespace for plugin in plugins)],
        STANDARD_LIBRARY.receivers.values(),
        [group for plugin in plugins for group in plugin._methods.values()],
    )


def require_distinct(plugins: Sequence[Module]) -> None:
    names = [plugin.name for plugin in plugins]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"Two plugins are both called `{name}`.")
