"""All that generated code can name, besides its own registers and its program's data."""

import builtins
import math
import sys
from typing import NoReturn

from nox.library.registry import HostCall
from nox.library.types import Value
from nox.library.values import casting, members, numbers, printing, sizes
from nox.vm.frames import NOT_GIVEN
from nox.vm.meter import Meter
from nox.vm.steps import containers, library, strings


class Leave(Exception):
    """Raised by compiled code, for the interpreter to go on."""


def _leave() -> NoReturn:
    raise Leave


def _widen(value: Value) -> float:
    return float(value) if type(value) is int else _leave()


def _noted(meter: Meter, text: str) -> str:
    meter.spend(len(text))
    return text


def _grows_in_place(meter: Meter, text: str, piece: str, holders: int) -> bool:
    """If so, the growth has been charged for."""
    size = strings.size_of_both(text, piece)
    # Besides its holders there are this parameter and the argument.
    if size <= strings.LONG or sys.getrefcount(text) > holders + 2:
        return False
    strings.charge_growth(meter, size, sizes.of_text(text))
    return True


def _resume(items: list[Value] | str, index: int) -> object:
    iterator = iter(items)
    iterator.__setstate__(index)  # type: ignore[attr-defined]
    return iterator


def _unpack(window: list[Value], count: int) -> list[Value]:
    """Leaves the machine no reference that would keep a value alive, or from growing in place."""
    registers, window[:count] = window[:count], [None] * count
    return registers


CALLABLE: dict[str, object] = {
    **{name: getattr(builtins, name) for name in ("len", "abs", "type", "range", "iter")},
    **{name: getattr(list, name) for name in ("append", "pop")},
    **{name: getattr(str, name) for name in ("isascii", "upper", "lower", "split")},
    **{name: getattr(str, name) for name in ("find", "startswith", "endswith")},
    **{name: getattr(math, name) for name in ("sqrt", "sin", "cos", "log", "exp")},
    **{name: getattr(math, name) for name in ("pow", "floor", "ceil", "trunc")},
    "get": dict.get,
    "references": sys.getrefcount,
    "wrap": numbers.wrap,
    "divide": numbers.divide,
    "remainder": numbers.remainder,
    "remainder_of_doubles": numbers.remainder_of_doubles,
    "admit": Meter.admit,
    "admit_text": sizes.admit_text,
    "fill": containers.fill,
    "write": members.write,
    "cast": casting.cast,
    "equal": containers.are_equal,
    "joined": strings.joined,
    "template": strings.template,
    "spelled": printing.as_template_text,
    "suspend_for": library.suspend_for,
    "leave": _leave,
    "widen": _widen,
    "noted": _noted,
    "grows_in_place": _grows_in_place,
    "resume": _resume,
    "unpack": _unpack,
}
READABLE: dict[str, object] = {
    **{kind.__name__: kind for kind in (int, float, bool, str, list, dict)},
    "absent": NOT_GIVEN,
    "last_shared": sizes.LAST_SHARED,
    "Leave": Leave,
    "HostCall": HostCall,
}
