"""What `nox_run` does, once the library has started Python."""

import json
from ctypes import CFUNCTYPE, Structure, c_char_p, c_double, c_int, c_size_t, c_void_p
from functools import lru_cache
from typing import Any

from nox.engine.json_text import from_json_text
from nox.host.results import Result, ScriptError
from nox.host.runtime import Runtime
from nox.library.errors import ErrorType, Fault
from nox.permissions.answers import Denied, Extended, Granted
from nox.permissions.requests import PermissionRequest, ResourceRequest
from nox.vm.limits import Limits

_OPTIONS = ("isolation", "workers", "require_confinement")


class _Callbacks(Structure):
    _fields_ = (
        ("user", c_void_p),
        ("on_yield", CFUNCTYPE(None, c_void_p, c_char_p, c_size_t)),
        ("on_permission", CFUNCTYPE(c_int, c_void_p, c_char_p, c_char_p)),
        ("on_limit", CFUNCTYPE(c_double, c_void_p, c_char_p, c_double, c_double)),
    )


def nox_run(
    options: bytes | None,
    source: bytes | None,
    arguments: bytes | None,
    limits: bytes | None,
    callbacks: int,
) -> bytes:
    """`callbacks` is the address of a `NoxCallbacks`."""
    try:
        if source is None:
            raise ValueError("`source` is NULL.")
        text, chosen = _text("source", source), Limits(**_object("limits", limits))
        by_name, runtime = _object("arguments", arguments), _runtime(options)
    except (TypeError, ValueError, RuntimeError) as problem:
        result = Result(error=ScriptError(Fault(ErrorType.TYPE, str(problem))))
    else:
        host = _Host(_Callbacks.from_address(callbacks))
        result = runtime.run(text, by_name, limits=chosen, context=host)
    return json.dumps(result.to_json()).encode()


class _Host:
    def __init__(self, callbacks: _Callbacks) -> None:
        self._callbacks = callbacks

    def on_yield(self, text: str) -> None:
        if self._callbacks.on_yield:
            data = text.encode(errors="backslashreplace")
            self._callbacks.on_yield(self._callbacks.user, data, len(data))

    def on_result(self, result: Result) -> None:
        pass

    def request_permission(self, request: PermissionRequest) -> object:
        ask, resource = self._callbacks.on_permission, request.resource
        # C would see only what comes before a NUL, and so approve something else.
        if not ask or "\0" in resource:
            return Denied("nothing allows it")
        answer = ask(self._callbacks.user, request.capability.encode(), resource.encode())
        return Granted() if answer == 1 else Denied()

    def request_resource(self, request: ResourceRequest) -> object:
        ask, user = self._callbacks.on_limit, self._callbacks.user
        new_limit = ask(user, request.kind.encode(), request.used, request.limit) if ask else 0
        is_timed = isinstance(request.limit, float)
        return Extended(new_limit if is_timed else int(new_limit)) if new_limit > 0 else Denied()


@lru_cache(maxsize=8)
def _runtime(options: bytes | None) -> Runtime:
    chosen = _object("options", options)
    if unknown := chosen.keys() - _OPTIONS:
        raise ValueError(f"There is no option `{min(unknown)}`. They are {', '.join(_OPTIONS)}.")
    return Runtime(**chosen)


def _text(name: str, data: bytes) -> str:
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError as problem:
        raise ValueError(f"`{name}` is not UTF-8, at byte {problem.start}.") from None


def _object(name: str, data: bytes | None) -> dict[str, Any]:
    text = "{}" if data is None else _text(name, data)
    try:
        value = from_json_text(text)
    except ValueError as problem:
        raise ValueError(f"`{name}` is not JSON: {problem}.") from None
    if not isinstance(value, dict):
        raise ValueError(f"`{name}` must be a JSON object.")
    return value
