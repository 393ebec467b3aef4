"""Messages as bytes: two lengths, then JSON, then the long strings that were lifted out of it.

Those go as plain UTF-8, because escapes could make them six times as large.
"""

import struct
from typing import Any

from nox.engine.json_text import as_json_text, from_json_text
from nox.library.values.numbers import json_integer

HEADER = struct.Struct("<QQ")

_LONG = 1 << 14  # Characters.
_DEEPEST_LIFTED, _WIDEST_SEARCHED = 7, 16
_Place = list[int | str]


class Nonsense(Exception):
    """A worker has said what none should. The message says what, and has none of its words."""


def encode(message: list[Any]) -> list[bytes]:
    lifted: dict[int, tuple[str, list[_Place]]] = {}
    rest = _without_long_strings(message, [], lifted)
    strings = [_utf8(text) for text, _ in lifted.values()]
    index = [[len(data), each[1]] for data, each in zip(strings, lifted.values(), strict=True)]
    head = _utf8(as_json_text([rest, index]))
    return [HEADER.pack(len(head), sum(map(len, strings))) + head, *strings]


def frame_size(start: bytearray) -> int:
    """As far as can be told from the bytes so far."""
    return HEADER.size + (sum(HEADER.unpack_from(start)) if len(start) >= HEADER.size else 0)


def decode(frame: bytes | bytearray, most: float = float("inf")) -> Any:
    """Of one whole frame. Raises `Nonsense`, also if its values would take over `most` bytes."""
    view = memoryview(frame)
    start = HEADER.size + HEADER.unpack_from(frame)[0]
    try:
        message, index = from_json_text(_text(view[HEADER.size : start]), _integer, most)
        for length, places in index:
            if type(length) is not int or length < _LONG or len(places) > _WIDEST_SEARCHED:
                raise ValueError
            text, start = _text(view[start : start + length]), start + length
            for *steps, last in places:
                holder = message
                for step in steps:
                    holder = holder[step]
                holder[last] = text
    except (ValueError, TypeError, LookupError):
        raise Nonsense("a message that is malformed, or holds too much") from None
    return message


def _without_long_strings(
    holder: Any, place: _Place, lifted: dict[int, tuple[str, list[_Place]]]
) -> Any:
    """The same container if it has none near its top, and else a copy."""
    original = holder
    for key, member in enumerate(holder) if type(holder) is list else holder.items():
        kind = type(member)
        if kind is str and len(member) >= _LONG:
            places = lifted.setdefault(id(member), (member, []))[1]
            if len(places) == _WIDEST_SEARCHED:
                continue
            places.append([*place, key])
            left = None
        elif (kind is list or kind is dict) and 0 < len(member) <= _WIDEST_SEARCHED:
            if len(place) == _DEEPEST_LIFTED:
                continue
            if (left := _without_long_strings(member, [*place, key], lifted)) is member:
                continue
        else:
            continue
        holder = original.copy() if holder is original else holder
        holder[key] = left
    return holder


def _integer(digits: str) -> int:
    return int(digits) if len(digits) < 19 else json_integer(int(digits))


def _utf8(text: str) -> bytes:
    return text.encode("utf-8", "surrogatepass")


def _text(data: memoryview) -> str:
    return str(data, "utf-8", "surrogatepass")
