"""Plugins written in C, to the ABI of `nox/capi/nox_plugin.h`."""

import ctypes
import inspect
from collections.abc import Callable
from itertools import count
from types import GenericAlias
from typing import Any, NamedTuple

from nox.engine.values import unmetered
from nox.library.errors import Fault
from nox.library.values.json_parsing import parse_json
from nox.library.values.printing import as_json
from nox.plugins.context import PluginContext

_Yield = ctypes.CFUNCTYPE(None, ctypes.c_int64, ctypes.c_char_p)
_MOST_FUNCTIONS, _MOST_PARAMETERS = 10_000, 255


class _Context(ctypes.Structure):
    _fields_ = (("id", ctypes.c_int64), ("emit", _Yield))


class _Function(ctypes.Structure):
    _fields_ = (
        ("name", ctypes.c_char_p),
        ("count", ctypes.c_int),
        ("tags", ctypes.POINTER(ctypes.c_int)),
        ("result", ctypes.c_int),
        ("address", ctypes.c_void_p),
    )


class _Manifest(ctypes.Structure):
    _fields_ = (
        ("namespace", ctypes.c_char_p),
        ("count", ctypes.c_int),
        ("functions", ctypes.POINTER(_Function)),
    )


class _Tag(NamedTuple):
    annotation: object
    c_type: Any
    to_c: Callable[[Any], object] = lambda value: value
    from_c: Callable[[Any], object] = lambda value: value


def _text_to_c(text: str) -> bytes:
    if "\0" in text:
        raise ValueError("C cannot take a string with a NUL character in it")
    return text.encode()


def _text_from_c(data: bytes | None) -> str | None:
    return None if data is None else data.decode()


def _json_to_c(value: object) -> bytes:
    return as_json(unmetered(), value).encode()


def _json_from_c(data: bytes | None) -> object:
    try:
        return None if data is None else parse_json(unmetered(), data.decode())
    except Fault as fault:
        raise ValueError(fault.message) from None


def _array_of(element: _Tag) -> _Tag:
    def to_c(values: list[object]) -> object:
        """One more element, left zero, ends an array of strings and gives an empty one a first."""
        array = (element.c_type * (len(values) + 1))()
        array[:-1] = list(map(element.to_c, values))
        return array

    return _Tag(GenericAlias(list, element.annotation), ctypes.POINTER(element.c_type), to_c)


_TAGS = {
    0: _Tag(int, ctypes.c_int64),
    1: _Tag(float, ctypes.c_double),
    2: _Tag(bool, ctypes.c_bool),
    3: _Tag(str, ctypes.c_char_p, _text_to_c, _text_from_c),
    4: _Tag(Any, ctypes.c_char_p, _json_to_c, _json_from_c),
}
_VOID = 5
_RESULT_TAGS = _TAGS | {_VOID: _Tag(type(None), None)}
_PARAMETER_TAGS = _TAGS | {6: _array_of(_TAGS[3]), 7: _array_of(_TAGS[0]), 8: _array_of(_TAGS[1])}

_numbers = count(1)
_calls: dict[int, tuple[PluginContext, list[BaseException]]] = {}


def _emit(number: int, data: bytes | None) -> None:
    """No exception can pass through C, so it waits for the function's return."""
    if number in _calls and not _calls[number][1]:
        context, problems = _calls[number]
        try:
            context.emit((data or b"").decode())
        except BaseException as problem:
            problems.append(problem)


_EMIT = _Yield(_emit)


def read_library(path: str) -> tuple[str, list[Callable[..., object]]]:
    """A plugin's namespace, and its functions as annotated Python ones. Raises `ValueError`."""
    try:
        initialise = ctypes.CDLL(path).nox_plugin_init
    except OSError as problem:
        raise ValueError(str(problem).removeprefix(f"{path}: ")) from None
    except AttributeError:
        raise ValueError("it has no function `nox_plugin_init`") from None
    initialise.restype = ctypes.POINTER(_Manifest)
    if not (pointer := initialise()):
        raise ValueError("`nox_plugin_init` has returned NULL")
    manifest = pointer.contents
    if not 0 <= manifest.count <= _MOST_FUNCTIONS or (manifest.count and not manifest.functions):
        raise ValueError(f"it counts {manifest.count} functions, but does not list them")
    functions = [_wrapped(manifest.functions[index]) for index in range(manifest.count)]
    return _name(manifest.namespace), functions


def _name(data: bytes | None) -> str:
    return (data or b"").decode(errors="replace")


def _wrapped(declared: _Function) -> Callable[..., object]:
    name = _name(declared.name)
    has_tags = 0 <= declared.count <= _MOST_PARAMETERS and (declared.tags or not declared.count)
    if not (has_tags and declared.address):
        raise ValueError(f"`{name}` lacks its function pointer or its parameters' tags")
    numbers = [declared.tags[index] for index in range(declared.count)]
    for position, number in enumerate(numbers, 1):
        if number not in _PARAMETER_TAGS:
            raise ValueError(f"parameter {position} of `{name}` has the unsupported tag {number}")
    if declared.result not in _RESULT_TAGS:
        raise ValueError(f"the result of `{name}` has the unsupported tag {declared.result}")
    tags, result = [_PARAMETER_TAGS[number] for number in numbers], _RESULT_TAGS[declared.result]
    c_types = [ctypes.POINTER(_Context), *(tag.c_type for tag in tags)]
    function = ctypes.CFUNCTYPE(result.c_type, *c_types)(declared.address)

    def call(context: PluginContext, *arguments: object) -> object:
        values = [tag.to_c(value) for tag, value in zip(tags, arguments, strict=True)]
        number = next(_numbers)
        _, problems = _calls[number] = context, []
        try:
            returned = function(ctypes.byref(_Context(number, _EMIT)), *values)
        finally:
            del _calls[number]
        if problems:
            raise problems[0]
        return result.from_c(returned)

    annotations = {f"value{position}": tag.annotation for position, tag in enumerate(tags, 1)}
    call.__name__ = name
    call.__annotations__ = {"context": PluginContext, **annotations, "return": result.annotation}
    kind = inspect.Parameter.POSITIONAL_ONLY
    parameters = [inspect.Parameter(each, kind) for each in ("context", *annotations)]
    vars(call)["__signature__"] = inspect.Signature(parameters)
    return call
