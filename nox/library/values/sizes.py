"""What values are reckoned to cost, in bytes.

An element's cost includes a number's own box whether or not it holds one. Overwriting an element
therefore never needs a charge.
"""

from nox.library.context import Context
from nox.library.types import Value

STRING = 64
ARRAY = 104
ELEMENT = 32
OBJECT = 160
ENTRY = 56

# `max_object_size` concerns the container's own table, without the boxes.
BARE_ELEMENT = 8
BARE_ENTRY = 32

LAST_SHARED = "\xff"  # Python shares the characters up to this, so they take no memory.

_WIDE_HEADER = (chr(0xE9) * 2).__sizeof__() - 3


def width(text: str) -> int:
    """The bytes that each character of this string takes: 1, 2 or 4."""
    # A shared character may also carry a copy in UTF-8, left by any code in the process.
    if text.isascii() or (len(text) == 1 and text <= LAST_SHARED):
        return 1
    measured = (text.__sizeof__() - _WIDE_HEADER) // (len(text) + 1)
    return 4 if measured > 3 else 2 if measured > 1 else 1


def of_text(text: str) -> int:
    return STRING + (len(text) if text.isascii() else len(text) * width(text))


def shallow(value: str | list[Value] | dict[str, Value]) -> int:
    if isinstance(value, str):
        return of_text(value)
    return ARRAY + ELEMENT * len(value) if isinstance(value, list) else OBJECT + ENTRY * len(value)


def utf8_length(text: str) -> int:
    if text.isascii():
        return len(text)
    step = 1 << 20
    if len(text) <= step:
        return len(text.encode("utf-8", "surrogatepass"))
    pieces = (text[start : start + step] for start in range(0, len(text), step))
    return sum(len(piece.encode("utf-8", "surrogatepass")) for piece in pieces)


def admit_text(context: Context, text: str) -> str:
    """Charge for a string that is small, or no larger than one that the script already has."""
    size = len(text) if text.isascii() else len(text) * width(text)
    context.check_object(size)
    return context.admit(text, STRING + size)


def admit_character(context: Context, character: str) -> str:
    return character if character <= LAST_SHARED else admit_text(context, character)


def of_key(text: str, key: Value) -> int:
    """What the text of a map's key adds: nothing if the script's key was that string already."""
    return 0 if text is key else of_text(text)


def admit_object(context: Context, fields: dict[str, Value]) -> dict[str, Value]:
    """Charge for a small object, but not for what it holds."""
    context.check_collection(len(fields), BARE_ENTRY)
    return context.admit(fields, shallow(fields))


def reserve_array(context: Context, count: int, contents: int = 0) -> int:
    """Charge for an array, and for any new `contents`, before it is built. Gives the charge."""
    size = ARRAY + ELEMENT * count + contents
    context.check_collection(count, BARE_ELEMENT)
    context.charge(size)
    return size


def reserve_pieces(context: Context, count: int, text: str) -> int:
    """As `reserve_array`, for the strings that a text is cut into."""
    return reserve_array(context, count, STRING * count + len(text) * width(text))


def reserve_element(context: Context, array: list[Value]) -> None:
    context.check_collection(len(array) + 1, BARE_ELEMENT)
    context.charge(ELEMENT)
