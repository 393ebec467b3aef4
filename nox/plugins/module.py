"""`nox.Module`: declares Python functions to Nox, by their annotations."""

import inspect
import os
import typing
from collections.abc import Callable, Iterable
from typing import Any, TypedDict, TypeVar, Unpack, overload

from nox.engine.plugins import Forward, Plugin, group_for
from nox.engine.values import Copier, unmetered
from nox.library import STANDARD_LIBRARY
from nox.library.registry import REQUIRED, Effect, Group, Parameter
from nox.library.types import VOID
from nox.plugins.calling import PluginFunction
from nox.plugins.context import AsyncPluginContext, PluginContext
from nox.plugins.shapes import Mismatch, Shape, Shapes, is_name

_Function = TypeVar("_Function", bound=Callable[..., Any])
_POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
_OWN_FAMILIES = ("file", "http", "env", "plugin")


class Options(TypedDict, total=False):
    name: str  # In Nox, if it is not the function's own.
    effects: Iterable[str]  # Besides `host`, which every plugin function has.
    capabilities: Iterable[str]  # Each is "category.action".
    blocking: bool  # Run it on a thread of its own, so that `max_time` can end the wait.


class Module(Plugin):
    """A plugin: a namespace of functions that scripts can call.

    A function that declares capabilities runs only once the host has granted them all, unless it
    takes a `PluginContext`, through which it then asks for them itself.
    """

    def __init__(self, name: str) -> None:
        taken = STANDARD_LIBRARY.namespaces.get(name) if is_name(name) else None
        if not is_name(name) or (taken and not taken.is_added):
            raise ValueError(f"`name` cannot be {name!r}: it is taken, or is not valid in Nox.")
        super().__init__(name)
        self._shapes = Shapes(self._namespace)
        # For pickling: where its C functions come from, and what Python has declared.
        self._library: str | None = None
        self._declared: list[tuple[Callable[..., Any], Options, bool]] = []

    @classmethod
    def from_library(cls, path: str | os.PathLike[str]) -> "Module":
        """Load a plugin written in C. Raises `ValueError`, naming the cause."""
        from nox.plugins.native import read_library

        try:
            name, functions = read_library(os.path.realpath(path))
            module = cls(name)
            for function in functions:
                module.function(function)
        except (TypeError, ValueError) as problem:
            cause = str(problem).rstrip(".")
            raise ValueError(f"Cannot load the plugin `{os.fspath(path)}`: {cause}.") from None
        module._library, module._declared = os.path.realpath(path), []
        return module

    @overload
    def function(self, function: _Function, /, **options: Unpack[Options]) -> _Function: ...

    @overload
    def function(self, /, **options: Unpack[Options]) -> Callable[[_Function], _Function]: ...

    def function(self, function: Any = None, /, **options: Unpack[Options]) -> Any:
        """Decorates a function, which scripts call as `Name.function(…)`."""
        return self._decorate(function, options, is_method=False)

    @overload
    def method(self, function: _Function, /, **options: Unpack[Options]) -> _Function: ...

    @overload
    def method(self, /, **options: Unpack[Options]) -> Callable[[_Function], _Function]: ...

    def method(self, function: Any = None, /, **options: Unpack[Options]) -> Any:
        """Decorates a function, which scripts call as a method of its first parameter's type."""
        return self._decorate(function, options, is_method=True)

    def _decorate(self, function: Any, options: Options, *, is_method: bool) -> Any:
        if unknown := options.keys() - Options.__annotations__.keys():
            raise TypeError(f"There is no option `{min(unknown)}` for a plugin function.")

        def declare(function: _Function) -> _Function:
            self._declare(function, options, is_method)
            return function

        return declare if function is None else declare(function)

    def _declare(self, function: Callable[..., Any], options: Options, is_method: bool) -> None:
        name = options.get("name", getattr(function, "__name__", ""))
        if not callable(function) or not is_name(name, may_be_reserved=True):
            raise TypeError(f"Expected a function with a valid `name`, not {function!r}.")
        plugin = PluginFunction(f"{self.name}.{name}", function)
        plugin.is_blocking = options.get("blocking", False)
        plugin.capabilities = tuple(map(_capability, _names(options, "capabilities")))
        parameters = self._read_signature(plugin)
        effects = {Effect.HOST, Effect.ALLOC, *map(_effect, _names(options, "effects"))}
        effects |= {Effect.CONCURRENCY} if plugin.is_async else set()
        group = self._group_for(plugin, name, parameters) if is_method else self._namespace
        if name in group.functions:
            raise ValueError(f"`{plugin.name}` is already declared.")

        group.declare(
            plugin.result,
            name,
            *parameters[is_method:],
            effects=effects,
            capabilities=plugin.capabilities,
            is_added=is_method,
        )(Forward(plugin.name, plugin, function.__doc__))
        self._declared.append((function, options, is_method))

    def _group_for(self, plugin: PluginFunction, name: str, parameters: list[Parameter]) -> Group:
        if not parameters:
            raise TypeError(f"The method `{plugin.name}` needs a parameter for its receiver.")
        receiver = parameters[0].type
        original = STANDARD_LIBRARY.methods(receiver).get(name)
        if original and not original.is_added:
            raise ValueError(f"`{receiver}` already has a method `{name}`.")
        return group_for(self, receiver)

    def _read_signature(self, plugin: PluginFunction) -> list[Parameter]:
        try:
            hints = typing.get_type_hints(plugin.function)
        except NameError as problem:
            raise TypeError(f"An annotation of `{plugin.name}` is unknown: {problem}.") from None
        parameters: list[Parameter] = []
        for name, declared in inspect.signature(plugin.function).parameters.items():
            try:
                if name not in hints:
                    raise TypeError("has no annotation")
                if declared.kind not in _POSITIONAL:
                    raise TypeError("must be an ordinary one; for many values, take a list")
                if hints[name] in (PluginContext, AsyncPluginContext):
                    plugin.take_context(hints[name], position=len(parameters))
                    continue
                shape = self._shapes.of(hints[name])
                parameters.append(_parameter(name, shape, declared.default))
                plugin.parameters.append((name, shape, declared.default))
            except TypeError as problem:
                raise TypeError(f"The parameter `{name}` of `{plugin.name}` {problem}.") from None
        try:
            if "return" not in hints:
                raise TypeError("has no annotation; write `-> None` if there is none")
            is_void = hints["return"] is type(None)
            plugin.result = VOID if is_void else self._shapes.of(hints["return"]).type
        except TypeError as problem:
            raise TypeError(f"The result of `{plugin.name}` {problem}.") from None
        return parameters

    def __reduce__(self) -> tuple[object, ...]:
        return _declared_again, (self.name, self._library, self._declared)

    def __repr__(self) -> str:
        return f"<Module {self.name}>"


def _parameter(name: str, shape: Shape, default: object) -> Parameter:
    if default is inspect.Parameter.empty:
        return Parameter(name, shape.type, REQUIRED, accepts_null=shape.is_optional)
    try:
        value = Copier(unmetered()).imported(default, shape.type)
        shape.convert(value)
    except (ValueError, Mismatch) as problem:
        raise TypeError(f"has a default that does not fit: {problem}") from None
    # Bytecode holds no containers, so null stands for a default that is one.
    constant = None if isinstance(value, list | dict) else value
    return Parameter(name, shape.type, constant, accepts_null=shape.is_optional or constant is None)


def _names(options: Options, key: str) -> list[str]:
    names: Any = options.get(key, ())
    return [names] if isinstance(names, str) else list(names)


def _effect(name: str) -> Effect:
    if name not in set(Effect):
        raise ValueError(f"`effects` has {name!r}; the effects are {', '.join(Effect)}.")
    return Effect(name)


def _capability(name: str) -> str:
    category, _, action = str(name).replace(":", ".").partition(".")
    are_names = all(is_name(each, may_be_reserved=True) for each in (category, action))
    if not are_names or category in _OWN_FAMILIES:
        raise ValueError(
            f'`capabilities` has {name!r}. Write "category.action", in a category of your own.'
        )
    return f"{category}.{action}"


def _declared_again(
    name: str, library: str | None, declared: list[tuple[Callable[..., Any], Options, bool]]
) -> Module:
    module = Module.from_library(library) if library else Module(name)
    for each in declared:
        module._declare(*each)
    return module
