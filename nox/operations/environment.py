"""`Env`: variables and facts about the system."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable

from nox.library.errors import ErrorType, Fault
from nox.library.types import Value
from nox.library.values import sizes
from nox.operations.budget import Budget
from nox.permissions.gate import Gate
from nox.permissions.requests import EnvReadVar, EnvRequest, EnvSystemInfo
from nox.tasks import Task

_LONGEST_NAME = 1024


def _variable(gate: Gate, budget: Budget, name: str) -> Task[Value]:
    return _read(gate, budget, EnvReadVar(name, location=gate.locate()), os.environ.get)


def _system(gate: Gate, budget: Budget, name: str) -> Task[Value]:
    return _read(gate, budget, EnvSystemInfo(name, location=gate.locate()), _system_property)


def _read(
    gate: Gate, budget: Budget, request: EnvRequest, look_up: Callable[[str], str | None]
) -> Task[Value]:
    if len(request.resource) > _LONGEST_NAME:
        raise Fault(
            ErrorType.SECURITY, f"A name of over {_LONGEST_NAME} characters cannot be asked for."
        )
    yield from gate.approve(request, request.resource)
    try:
        value = look_up(request.resource)
    except (OSError, KeyError, ValueError):  # No such user, or a name that no variable can have.
        value = None
    if value:
        yield from budget.check_object(sizes.of_text(value) - sizes.STRING)
        yield from budget.charge(sizes.of_text(value))
    return value


def _system_property(name: str) -> str | None:
    import getpass
    import platform

    properties: dict[str, Callable[[], str]] = {
        "os.name": lambda: "Mac OS X" if sys.platform == "darwin" else platform.system(),
        "os.arch": platform.machine,
        "os.version": platform.release,
        "user.name": getpass.getuser,
        "user.home": lambda: os.path.expanduser("~"),
        "user.dir": os.getcwd,
        "file.separator": lambda: os.sep,
        "line.separator": lambda: os.linesep,
    }
    return properties[name]() if name in properties else None


OPERATIONS: dict[str, Callable[..., Task[Value]]] = {"env.read": _variable, "env.system": _system}
