"""One call of a plugin function: its values both ways, its permissions, and its exceptions."""

from __future__ import annotations

import copy
import inspect
from collections.abc import Callable
from typing import Any

from nox.engine.values import Copier, checked_size
from nox.library.errors import ErrorType, Fault
from nox.library.registry import HostCall
from nox.library.types import VOID, Type, Value, with_article
from nox.library.values.casting import mismatch
from nox.operations.budget import Budget
from nox.permissions.gate import Gate
from nox.plugins.context import AsyncPluginContext, Denial, PluginContext, Services
from nox.plugins.running import Raised, elsewhere, inline
from nox.plugins.shapes import Mismatch, Shape
from nox.syntax.diagnostics import shorten
from nox.syntax.recursion import with_room
from nox.tasks import Task

_LONGEST_CAUSE = 1_000


class PluginFunction:
    def __init__(self, name: str, function: Callable[..., Any]) -> None:
        self.name = name
        self.function = function
        self.is_async = inspect.iscoroutinefunction(function)
        self.is_blocking = False
        self.capabilities: tuple[str, ...] = ()
        self.parameters: list[tuple[str, Shape, object]] = []  # Each with its default.
        self.result: Type = VOID
        self.context_class = AsyncPluginContext if self.is_async else PluginContext
        self.context_position: int | None = None

    def take_context(self, annotation: object, position: int) -> None:
        if annotation is not self.context_class or self.context_position is not None:
            raise TypeError(f"must be the function's only `{self.context_class.__name__}`")
        self.context_position = position


def call_plugin(
    gate: Gate, budget: Budget, emit: Callable[[str], Task[None]], call: HostCall
) -> Task[Value]:
    plugin = call.plugin
    if not isinstance(plugin, PluginFunction):
        from nox.plugins.tools.calling import call_tool

        return (yield from call_tool(gate, budget, call))
    services = Services(gate, budget, emit, plugin.capabilities)
    arguments = _arguments(plugin, call.arguments)

    def invoke(perform: Callable[[Task[Any]], Any]) -> Any:
        if plugin.context_position is not None:
            arguments.insert(plugin.context_position, plugin.context_class(services, perform))
        return plugin.function(*arguments)

    try:
        for capability in plugin.capabilities if plugin.context_position is None else ():
            names = (name for name, _, _ in plugin.parameters)
            yield from services.request(capability, dict(zip(names, arguments, strict=True)))
    except Denial as denial:
        raise denial.fault from None
    if plugin.is_async or plugin.is_blocking:
        outcome = yield from elsewhere(budget, invoke, is_async=plugin.is_async)
    else:
        outcome = yield from inline(services, invoke)
    if isinstance(outcome, Raised):
        raise _failure(plugin, outcome.problem)
    meter = budget.meter
    value = yield from budget.metered(
        lambda: _result(plugin, outcome, Copier(meter, meter.limits["max_memory"]))
    )
    if value is not None and not plugin.result.is_primitive:
        yield from budget.charge((yield from budget.metered(lambda: checked_size(meter, value))))
    return value


def _arguments(plugin: PluginFunction, values: tuple[Value, ...]) -> list[object]:
    arguments = []
    for (name, shape, default), value in zip(plugin.parameters, values, strict=True):
        try:
            if value is None and default is not inspect.Parameter.empty and not shape.is_optional:
                arguments.append(copy.deepcopy(default))
            else:
                arguments.append(with_room(lambda: shape.convert(value)))  # noqa: B023
        except Mismatch as problem:
            message = f"`{plugin.name}` cannot take this as `{name}`: {problem}."
            raise Fault(ErrorType.TYPE, message) from None
        except Exception as problem:  # From a dataclass's own checks.
            raise _failure(plugin, problem) from None
    return arguments


def _result(plugin: PluginFunction, returned: object, copier: Copier) -> Value:
    if plugin.result is VOID:
        return None
    try:
        value = copier.imported(returned, plugin.result)
        is_scalar = type(value) is plugin.result.held_as and type(value) not in (list, dict)
        if not is_scalar and (cause := mismatch(copier.context, value, plugin.result)):
            raise ValueError(cause)
    except ValueError as problem:
        message = f"`{plugin.name}` must return {with_article(plugin.result)}, but {problem}."
        raise Fault(
            ErrorType.TYPE, message, "The fault is the plugin's, not the script's."
        ) from None
    return value


def _failure(plugin: PluginFunction, problem: BaseException) -> Fault:
    if isinstance(problem, Denial):
        return problem.fault
    cause = shorten(f"{type(problem).__name__}: {problem}".removesuffix(": "), _LONGEST_CAUSE)
    return Fault(ErrorType.ERROR, f"`{plugin.name}` failed with {cause}")
