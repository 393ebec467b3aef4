"""The operations that the library can ask for: what each takes, and who carries it out."""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from nox.library.namespaces.http import is_checked_request
from nox.library.registry import Effect, HostCall
from nox.library.types import Value
from nox.operations.budget import Budget
from nox.permissions.gate import Gate
from nox.syntax.tokens import INT_MAX
from nox.tasks import Task


class Operation(NamedTuple):
    module: str  # Imported only if it is used: httpx alone takes longer than most runs.
    effect: Effect
    most_arguments: int  # That the library gives it.
    takes: Callable[..., bool]


def _texts(module: str, effect: Effect, fewest: int, most: int = 0) -> Operation:
    def takes(*arguments: Value) -> bool:
        is_counted = fewest <= len(arguments) <= (most or fewest)
        return is_counted and all(type(each) is str for each in arguments)

    return Operation(module, effect, most or fewest, takes)


def _is_delay(*arguments: Value) -> bool:
    return [type(each) for each in arguments] == [int] and 0 < arguments[0] <= INT_MAX


def _is_hop(*arguments: Value) -> bool:
    """After a redirect, the URLs that led to it follow."""
    match arguments:
        case (str(method), str(), dict(headers), str() | None, *trail):
            return is_checked_request(method, headers) and all(type(url) is str for url in trail)
    return False


def _is_hop_with_options(*arguments: Value) -> bool:
    has_options = [type(each) for each in arguments[4:6]] == [str, bool]
    return has_options and _is_hop(*arguments[:4], *arguments[6:])


OPERATIONS = {
    "file.read": _texts("files", Effect.FILE, 1, 2),
    "file.write": _texts("files", Effect.FILE, 2, 3),
    "file.append": _texts("files", Effect.FILE, 2),
    **dict.fromkeys(
        ("file.delete", "file.exists", "file.metadata", "file.create_dir", "file.list"),
        _texts("files", Effect.FILE, 1),
    ),
    **dict.fromkeys(("env.read", "env.system"), _texts("environment", Effect.ENV, 1)),
    "http.request": Operation("http", Effect.NETWORK, 4, _is_hop),
    "http.request_with": Operation("http", Effect.NETWORK, 6, _is_hop_with_options),
    "date.sleep": Operation("sleep", Effect.TIME, 1, _is_delay),
    "regex.search": _texts("regex", Effect.CPU, 4),
}


def is_well_formed(call: HostCall) -> bool:
    """For one that comes from a worker or a recording, and so not surely from the library."""
    return call.operation in OPERATIONS and OPERATIONS[call.operation].takes(*call.arguments)


def perform(gate: Gate, budget: Budget, call: HostCall) -> Task[Value]:
    """Gives the answer, or another `HostCall` that is to take this one's place."""
    module = import_module(f"nox.operations.{OPERATIONS[call.operation].module}")
    task: Task[Value] = module.OPERATIONS[call.operation](gate, budget, *call.arguments)
    return task
