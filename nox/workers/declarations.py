"""Plugins' signatures as text, so that a worker can check calls without having their code."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any

from nox.engine.json_text import as_json_text, from_json_text
from nox.engine.plugins import Forward, Plugin, group_for, groups_of
from nox.library.registry import REQUIRED, Effect, LibraryFunction, Parameter
from nox.library.types import BY_KEYWORD, ArrayType, StructType, Type


def function_labelled(plugins: Sequence[Plugin], label: object) -> LibraryFunction | None:
    owner, _, rest = label.partition(".") if isinstance(label, str) else ("", "", "")
    name, _, receiver = rest.partition(" ")
    groups = (group for each in plugins if each.name == owner for group in groups_of(each))
    found = (group.functions.get(name) for group in groups if f"{group.receiver or ''}" == receiver)
    return next(found, None)


def functions_of(plugins: Sequence[Plugin]) -> Iterator[tuple[str, LibraryFunction]]:
    """Each with the label by which a worker calls it."""
    for plugin in plugins:
        for group in groups_of(plugin):
            for name, function in group.functions.items():
                yield f"{plugin.name}.{name} {group.receiver or ''}", function


def declared(plugins: Sequence[Plugin]) -> str:
    """Of tools, only their servers. A worker asks for the signatures that it needs."""
    servers = [_server(each) for each in plugins if each._is_tools]
    return as_json_text([[_plugin(each) for each in plugins if not each._is_tools], servers])


def redeclared(text: str, ask: Callable[[str, str, str], str]) -> list[Plugin]:
    plugins, servers = _read(text)
    if not servers:
        return plugins
    from nox.workers.tools import RemoteTools

    return [*plugins, *(RemoteTools(ask, *each) for each in servers)]


@lru_cache(maxsize=4)
def _read(text: str) -> tuple[list[Plugin], list[Any]]:
    plugins, servers = from_json_text(text)
    return [_stand_in(*each) for each in plugins], servers


def _server(tools: Any) -> list[str | None]:
    return [tools.name, tools.server, tools.problem]


def _plugin(plugin: Plugin) -> list[Any]:
    structs = {
        name: {key: _spelt(each) for key, each in struct.fields.items()}
        for name, struct in group_for(plugin, None).structs.items()
    }
    functions = [
        [
            label,
            function.owner.receiver and _spelt(function.owner.receiver),
            _spelt(function.result),
            function.name,
            list(map(_parameter, function.parameters)),
            sorted(function.effects),
            function.capabilities,
        ]
        for label, function in functions_of([plugin])
    ]
    return [plugin.name, structs, functions]


def _parameter(parameter: Parameter) -> list[Any]:
    default = [] if parameter.default is REQUIRED else [parameter.default]
    return [parameter.name, _spelt(parameter.type), parameter.accepts_null, *default]


def _spelt(type_: Type) -> Any:
    return [_spelt(type_.element)] if isinstance(type_, ArrayType) else type_.name


def _stand_in(name: str, structs: dict[str, dict[str, Any]], functions: list[Any]) -> Plugin:
    plugin = Plugin(name)
    own = {f"{name}.{each}": StructType(f"{name}.{each}") for each in structs}

    def read(spelt: Any) -> Type:
        if type(spelt) is list:
            return read(spelt[0]).array
        return (
            read(spelt[:-1]).nullable if spelt[-1] == "?" else own.get(spelt) or BY_KEYWORD[spelt]
        )

    for (short_name, fields), struct in zip(structs.items(), own.values(), strict=True):
        struct.fields = {key: read(each) for key, each in fields.items()}
        group_for(plugin, None).structs[short_name] = struct
    for label, receiver, result, function, parameters, effects, capabilities in functions:
        group_for(plugin, receiver and read(receiver)).declare(
            read(result),
            function,
            *(
                Parameter(key, read(type_), next(iter(default), REQUIRED), accepts_null)
                for key, type_, accepts_null, *default in parameters
            ),
            effects=map(Effect, effects),
            capabilities=capabilities,
            is_added=receiver is not None,
        )(Forward(f"{name}.{function}", label))
    return plugin
