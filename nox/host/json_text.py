"""Values as JSON text that keeps NaN and the infinities, for storing and for sending."""

import json
import re
from array import array
from collections.abc import Callable
from itertools import accumulate

from nox.library.types import Value
from nox.library.values.walking import DEEPEST_VALUE
from nox.syntax.recursion import with_room

_DEEPEST = DEEPEST_VALUE + 10  # With whatever the value is wrapped in.
_STRING = r'(?s)"(?:[^"\\]++|\\.)*+"?'
_LEVEL_CHANGES = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[{]}"))


def as_json_text(value: Value) -> str:
    return with_room(lambda: json.dumps(value, ensure_ascii=False, separators=(",", ":")))


def from_json_text(text: str, read_integer: Callable[[str], int] | None = None) -> Value:
    """Raises `ValueError`. The depth is checked first, since the parser recurses on the C stack."""
    if text.count("[") + text.count("{") > _DEEPEST:
        outside = re.sub(_STRING, "", text).encode("ascii", "ignore")
        changes = array("b", outside.translate(_LEVEL_CHANGES, _NOT_BRACKETS))
        if max(accumulate(changes), default=0) > _DEEPEST:
            raise ValueError("it is nested too deeply")
    return with_room(lambda: json.loads(text, parse_int=read_integer))
