"""A host's own mistakes are raised at once, naming the parameter."""

import os
from collections.abc import Collection, Iterable
from typing import Any, TypeVar

from nox.vm.units import Unit

_Checked = TypeVar("_Checked")


def optional(name: str, value: _Checked, wanted: type) -> _Checked:
    if value is not None and not isinstance(value, wanted):
        raise TypeError(f"`{name}` must be {wanted.__name__}, not {type(value).__name__}.")
    return value


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"`{name}` must be text, not {type(value).__name__}.")
    return value


def path(name: str, value: object) -> str:
    if not isinstance(value, str | os.PathLike):
        raise TypeError(f"`{name}` must be a path, not {type(value).__name__}.")
    return os.fsdecode(value)


def function(name: str, value: _Checked) -> _Checked:
    if value is not None and not callable(value):
        raise TypeError(f"`{name}` must be a function, not {type(value).__name__}.")
    return value


def having(name: str, value: _Checked, *methods: str) -> _Checked:
    for method in methods if value is not None else ():
        if not hasattr(value, method):
            raise TypeError(f"`{name}` must have a method `{method}`.")
    return value


def list_of(name: str, values: Iterable[Any], *wanted: type) -> list[Any]:
    if not isinstance(values, str) and isinstance(values, Iterable):
        values = list(values)
        if all(isinstance(each, wanted) for each in values):
            return values
    raise TypeError(f"`{name}` must be a list, each item a {wanted[0].__name__}.")


def amount(name: str, value: object, unit: Unit) -> int:
    try:
        return int(unit.parse(value))
    except ValueError as problem:
        raise ValueError(f"`{name}` {problem}.") from None


def one_of(name: str, value: object, known: Collection[str]) -> None:
    if value not in known:
        raise ValueError(f"`{name}` must be one of {', '.join(known)}, not {value!r}.")


def some_of(name: str, values: Iterable[str], known: Collection[str]) -> frozenset[str]:
    chosen = frozenset([values] if isinstance(values, str) else list_of(name, values, str))
    if unknown := chosen - set(known):
        raise ValueError(f"`{name}` has {min(unknown)!r}, which is none of {', '.join(known)}.")
    return chosen
