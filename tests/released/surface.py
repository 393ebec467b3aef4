"""What programs can depend on, as one fact a line. `python -m tests.released.surface` prints it.

A release adds its facts to `surface.txt`. None is ever taken out.
"""

import inspect
import re

import nox
from nox.cli.catalogue import COMMANDS, module_of
from nox.library import STANDARD_LIBRARY

_MADE_BY_NOX = ("AsyncPluginContext", "PluginContext", "Program", "ScriptError", "Session")


def facts():
    return sorted({*_python(), *_flags(), *_library(), *_json()})


def _python():
    for name in nox.__all__:
        exported = getattr(nox, name)
        yield f"python {name}"
        yield from () if name in _MADE_BY_NOX else _parameters(name, exported)
        if not inspect.isclass(exported):
            continue
        yield from (f"python {name} is a {base}" for base in _public_bases(exported))
        for member in dir(exported):
            owner = next(each for each in exported.__mro__ if member in vars(each))
            if not member.startswith("_") and owner.__module__.startswith("nox."):
                yield f"python {name}.{member}"
                yield from _parameters(f"{name}.{member}", getattr(exported, member))
    result = nox.Runtime().run("main() { throw `no`; }")
    for name, instance in {"Result": result, "ScriptError": result.error}.items():
        yield from (f"python {name}.{member}" for member in vars(instance) if member[0] != "_")


def _public_bases(cls):
    names = (base.__name__ for base in cls.__mro__[1:])
    return [name for name in names if name in nox.__all__ or name.endswith(("Error", "Exception"))]


def _parameters(name, function):
    if not inspect.isfunction(function) and not inspect.ismethod(function):
        function = getattr(function, "__init__", None) if inspect.isclass(function) else None
    if not getattr(function, "__module__", "").startswith("nox."):
        return
    parameters = [
        each for each in inspect.signature(function).parameters.values() if each.name != "self"
    ]
    for position, each in enumerate(parameters):
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            yield f"python {name}() takes {each.name} at {position}"
        if each.kind in (each.KEYWORD_ONLY, each.POSITIONAL_OR_KEYWORD):
            yield f"python {name}() takes {each.name} by name"
        if each.default is not each.empty:
            yield f"python {name}() has {each.name} = {each.default!r} by default"
        if each.kind is each.VAR_KEYWORD and "Unpack" in str(each.annotation):
            options = function.__globals__[re.search(r"\w*Options", str(each.annotation))[0]]
            yield from (f"python {name}() takes {key} by name" for key in options.__annotations__)
    yield from [f"python {name}() is async"] * inspect.iscoroutinefunction(function)


def _flags():
    for command in COMMANDS:
        for section in module_of(command).COMMAND.sections.values():
            for option in section:
                value = " VALUE" * bool(option.placeholder)
                for name in filter(None, (option.name, option.short)):
                    yield f"command nox {command} {name}{value}"


def _library():
    for group in (*STANDARD_LIBRARY.namespaces.values(), *STANDARD_LIBRARY.receivers.values()):
        for function in group.functions.values():
            yield f"library {function.full_name}"
            for position, each in enumerate(function.parameters):
                yield f"library {function.full_name} takes {each.name} at {position}"
            for capability in function.capabilities:
                yield f"library {function.full_name} asks for {capability}"


def _json():
    for source in ("main() { throw `no`; }", "main() { unknown(); }"):
        yield from _keys("json result", nox.Runtime().run(source).to_json())


def _keys(path, value):
    if type(value) is list:
        for element in value:
            yield from _keys(f"{path}[]", element)
    elif type(value) is dict:
        for key, member in value.items():
            yield f"{path}.{key}"
            yield from _keys(f"{path}.{key}", member)


if __name__ == "__main__":
    print(*facts(), sep="\n")
