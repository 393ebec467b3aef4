"""Functions that a host adds to the library, as far as the engine knows them: by signature."""

from collections.abc import Iterator, Sequence

from nox.engine.values import exported
from nox.library import STANDARD_LIBRARY
from nox.library.context import Context
from nox.library.registry import Group, HostCall, Registry
from nox.library.types import Type, Value


class Plugin:
    """Its members are private because `nox.Module` is one."""

    _is_tools = False  # Whether it is a `ToolNamespace`, which need not be imported to tell.

    def __init__(self, name: str) -> None:
        self.name = name
        self._namespace = Group(name)
        self._methods: dict[Type, Group] = {}  # By the type of their receiver.


class Forward:
    """The implementation of a plugin's function, which only passes the call to the host."""

    def __init__(self, name: str, carrier: object, documentation: str | None = None) -> None:
        self.name = name
        self.carrier = carrier  # Whatever the host needs to carry it out.
        self.__doc__ = documentation

    def __call__(self, context: Context, *arguments: Value) -> HostCall:
        return HostCall(self.name, exported(context, arguments), plugin=self.carrier)


def groups_of(plugin: Plugin) -> Iterator[Group]:
    yield plugin._namespace
    yield from plugin._methods.values()


def group_for(plugin: Plugin, receiver: Type | None) -> Group:
    if receiver is None:
        return plugin._namespace
    return plugin._methods.setdefault(receiver, Group(plugin.name, receiver=receiver))


def library_with(plugins: Sequence[Plugin]) -> Registry:
    """A plugin hides an added namespace of the same name, so that additions never break a host."""
    if not plugins:
        return STANDARD_LIBRARY
    return Registry(
        {**STANDARD_LIBRARY.namespaces, **{each.name: each._namespace for each in plugins}},
        STANDARD_LIBRARY.receivers,
        [group for plugin in plugins for group in plugin._methods.values()],
    )


def require_distinct(plugins: Sequence[Plugin]) -> None:
    names = [plugin.name for plugin in plugins]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"Two plugins are both called `{name}`.")
