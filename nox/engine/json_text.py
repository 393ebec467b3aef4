"""Values as JSON text that keeps NaN and the infinities, for storing and for sending.

It uses the C half of `json` alone, since importing the rest would slow every `nox run`.
"""

import math
from _json import encode_basestring, make_encoder, make_scanner
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

from nox.engine.values import unmetered
from nox.library.errors import Fault
from nox.library.types import Value
from nox.library.values.walking import DEEPEST_VALUE
from nox.syntax.recursion import with_room

_DEEPEST = DEEPEST_VALUE + 10  # With whatever the value is wrapped in.
_SHORT = 1 << 16
_ENCODE: Any = make_encoder(None, tuple, encode_basestring, None, ":", ",", False, False, True)


def as_json_text(value: Value) -> str:
    return with_room(lambda: "".join(_ENCODE(value, 0)))


def from_json_text(
    text: str, read_integer: Callable[[str], int] | None = None, most: float = math.inf
) -> Value:
    """Raises `ValueError`, also if it would take over `most` bytes. That and its depth are checked
    first, since the parser recurses on the C stack."""
    if text.count("[") + text.count("{") > _DEEPEST or (most < math.inf and len(text) > _SHORT):
        from nox.library.values.json_parsing import Survey

        try:
            if Survey(unmetered(), text, _DEEPEST).size > most:
                raise ValueError("it is too large")
        except Fault:
            raise ValueError("it is nested too deeply") from None
    with suppress(StopIteration, SystemError):  # So it fails while `json` is not imported.
        value, end = with_room(lambda: _scanner(read_integer)(text, 0))
        if end == len(text):
            return value
    import json

    return with_room(lambda: json.loads(text, parse_int=read_integer))


@lru_cache(maxsize=4)
def _scanner(read_integer: Callable[[str], int] | None) -> Any:
    hooks = dict.fromkeys(("object_hook", "object_pairs_hook"))
    numbers = {"parse_int": read_integer or int, "parse_float": float, "parse_constant": float}
    options: Any = SimpleNamespace(strict=True, **hooks, **numbers)
    return make_scanner(options)
