"""One call of a tool: its arguments, its permission, the wait, and its result."""

import inspect
from concurrent.futures import Future
from typing import Any

from nox.engine.execution import Refused
from nox.engine.json_text import as_json_text
from nox.engine.tools import Signature, ToolFunction, size_if_small
from nox.engine.values import Copier, checked_size
from nox.library.errors import ErrorType, Fault
from nox.library.registry import HostCall
from nox.library.types import JSON, Value
from nox.operations.budget import Budget
from nox.permissions.gate import Gate
from nox.permissions.requests import PluginRequest
from nox.plugins.running import Raised, elsewhere
from nox.plugins.tools.checking import check
from nox.plugins.tools.toolbox import AskAgain, Toolbox, ToolError
from nox.syntax.diagnostics import shorten
from nox.syntax.visible import visible
from nox.tasks import Signal, Task, Wait
from nox.vm.events import WAITING_FOR
from nox.vm.meter import Meter

_LONGEST_CAUSE = 2_000


def call_tool(gate: Gate, budget: Budget, call: HostCall) -> Task[Value]:
    function, meter = call.plugin, budget.meter
    assert isinstance(function, ToolFunction)
    toolbox, signature = function.namespace, function.signature
    if not isinstance(toolbox, Toolbox):
        message = f"`{call.operation}` cannot be called: this run has no server `{toolbox.server}`."
        raise Fault(ErrorType.ERROR, message)
    tool, (arguments,) = signature["tool"], call.arguments
    try:
        yield from budget.metered(lambda: _check_arguments(meter, toolbox, signature, arguments))
    except ValueError as problem:
        message = f"`{call.operation}` cannot take these arguments: {problem}."
        raise Fault(ErrorType.TYPE, message) from None
    request = PluginRequest(toolbox.server, tool, arguments, location=gate.locate())
    yield from gate.approve(request, request.resource, is_harmless=tool in toolbox.harmless)
    try:
        reply = yield from _reply(budget, toolbox, tool, arguments)
        if isinstance(reply, Raised) and isinstance(reply.problem, AskAgain):
            yield from gate.approve(request, request.resource, must_ask=True)
            reply = yield from _reply(budget, toolbox, tool, arguments)
    except Refused as refusal:
        reason = f"{WAITING_FOR} `{call.operation}`, of the server `{toolbox.server}`."
        raise Refused(refusal.trip, reason) from None
    if isinstance(reply, Raised):
        raise _failure(call.operation, toolbox, reply.problem)
    try:
        value = yield from budget.metered(lambda: _result(meter, toolbox, signature, reply))
    except ValueError as problem:
        broken = ToolError(f"The result breaks the tool's own schema: {problem}.")
        raise _failure(call.operation, toolbox, broken) from None
    if type(value) in (str, list, dict):
        size = yield from budget.metered(lambda: checked_size(meter, value))
        if not size_if_small(value):
            yield from budget.charge(size)
    return value


def _check_arguments(meter: Meter, toolbox: Toolbox, signature: Signature, given: Value) -> None:
    if type(given) is not dict:
        raise ValueError("they are not an object")
    check(meter, toolbox, given, {"type": signature["takes"]}, is_sent=True)


def _reply(budget: Budget, toolbox: Toolbox, tool: str, arguments: Value) -> Task[object]:
    if inspect.iscoroutinefunction(toolbox.call):
        return (
            yield from elsewhere(budget, lambda _: toolbox.call(tool, arguments), is_async=True)
        )
    future, signal = toolbox.call(tool, arguments), Signal()
    assert isinstance(future, Future)
    future.add_done_callback(lambda _: signal.set())
    try:
        while not signal.is_set:
            yield Wait(signal, budget.longest_wait())
            if not signal.is_set:
                yield from budget.poll()
    finally:
        future.cancel()
    problem = ToolError("It has been closed.") if future.cancelled() else future.exception()
    return future.result() if problem is None else Raised(problem)


def _result(meter: Meter, toolbox: Toolbox, signature: Signature, reply: Any) -> Value:
    copier, gives = Copier(meter, meter.limits["max_memory"]), signature["gives"]
    if signature["form"] == "text":
        value = copier.imported(reply, JSON)
        return value if type(value) is str else as_json_text(value)
    if signature["form"] == "result":
        if not isinstance(reply, dict):
            raise ValueError("it is not an object")
        reply = reply.get("result")
    value = copier.imported(reply, toolbox.type_of(gives["type"]))
    check(meter, toolbox, value, gives, is_sent=False)
    return value


def _failure(name: str, toolbox: Toolbox, problem: BaseException) -> Fault:
    cause = str(problem)
    if not isinstance(problem, ToolError):
        cause = f"{type(problem).__name__}: {cause}".removesuffix(": ")
    cause = visible(shorten(cause, _LONGEST_CAUSE), keep_layout=True)
    return Fault(ErrorType.ERROR, f"`{name}` failed, at the server `{toolbox.server}`: {cause}")
