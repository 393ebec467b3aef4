"""`Env`: variables and facts about the system."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

from nox.host.needs import Task
from nox.host.permissions.requests import EnvReadVar, EnvRequest, EnvSystemInfo
from nox.library.errors import ErrorType, Fault
from nox.library.types import Value
from nox.library.values.sizes import admit_text

if TYPE_CHECKING:
    from nox.host.sandbox import Sandbox

_LONGEST_NAME = 1024


def _variable(sandbox: Sandbox, name: str) -> Task[Value]:
    return _read(sandbox, EnvReadVar(name, location=sandbox.location), os.environ.get)


def _system(sandbox: Sandbox, name: str) -> Task[Value]:
    return _read(sandbox, EnvSystemInfo(name, location=sandbox.location), _system_property)


def _read(
    sandbox: Sandbox, request: EnvRequest, look_up: Callable[[str], str | None]
) -> Task[Value]:
    if len(request.resource) > _LONGEST_NAME:
        raise Fault(
            ErrorType.SECURITY, f"A name of over {_LONGEST_NAME} characters cannot be asked for."
        )
    yield from sandbox.gate.approve(request, request.resource)
    try:
        value = look_up(request.resource)
    except (OSError, KeyError, ValueError):  # No such user, or a name that no variable can have.
        value = None
    return value and (yield from sandbox.metered(lambda: admit_text(sandbox.meter, value)))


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
