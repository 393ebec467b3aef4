"""Messages as bytes: two lengths, then JSON, then the long strings that were set aside from it.

Those go as plain UTF-8, because escapes could make them six times as large.
"""

import math
import struct
from typing import Any

from nox.engine.json_text import as_json_text, from_json_text
from nox.library.values.numbers import json_integer

HEADER = struct.Struct("<QQ")
LONG = 1 << 14  # Characters.

_SURELY_NARROW = 19  # Digits.


class Nonsense(Exception):
    """A worker has said what none should. The message says what, and has none of its words."""


def encode(message: list[Any], set_aside: list[str]) -> list[bytes]:
    strings = list(map(_utf8, set_aside))
    lengths = list(map(len, strings))
    head = _utf8(as_json_text([message, lengths]))
    return [HEADER.pack(len(head), sum(lengths)) + head, *strings]


def frame_size(start: bytes | bytearray) -> int:
    """As far as can be told from the bytes so far."""
    return HEADER.size + (sum(HEADER.unpack_from(start)) if len(start) >= HEADER.size else 0)


def decode(frame: bytes | bytearray, most: float = math.inf) -> tuple[Any, list[str]]:
    """Of one whole frame. Raises `Nonsense`, also if its values would take over `most` bytes."""
    view, set_aside = memoryview(frame), []
    start = HEADER.size + HEADER.unpack_from(frame)[0]
    try:
        message, lengths = from_json_text(_text(view[HEADER.size : start]), _integer, most)
        for length in lengths:
            if not LONG <= length <= len(frame) - start:
                raise ValueError
            set_aside.append(_text(view[start : (start := start + length)]))
    except (ValueError, TypeError):
        raise Nonsense("a message that is malformed, or holds too much") from None
    return message, set_aside


def _integer(digits: str) -> int:
    return int(digits) if len(digits) < _SURELY_NARROW else json_integer(int(digits))


def _utf8(text: str) -> bytes:
    return text.encode("utf-8", "surrogatepass")


def _text(data: memoryview) -> str:
    return str(data, "utf-8", "surrogatepass")
