"""Percent-encoding and Base64, a chunk at a time."""

import binascii
import re
from collections.abc import Iterator
from contextlib import suppress
from urllib.parse import quote_from_bytes, unquote_to_bytes

from nox.library.algorithms import utf8
from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, quoted
from nox.library.values.building import CHUNK, TextBuilder
from nox.library.values.sizes import admit_text
from nox.library.values.walking import STEP_WORK

STRAY_PERCENT = "%(?![0-9A-Fa-f]{2})"
_STRAY_PERCENT = re.compile(STRAY_PERCENT.encode())
_FROM_URL_SAFE = bytes.maketrans(b"-_", b"+/")
_BLANKS = b" \t\r\n"
_SHORT = 2048
_DIGITS = "0123456789abcdefABCDEF"
_ESCAPED = {high + low: chr(int(high + low, 16)) for high in _DIGITS for low in _DIGITS}


def percent_encode(context: Context, text: str) -> str:
    if len(text) <= _SHORT and text.isascii():
        context.spend(4 * STEP_WORK + 16 * len(text))
        return admit_text(context, quote_from_bytes(text.encode(), safe=""))
    result = TextBuilder(context)
    for data in utf8.encoded(text):
        result.add(quote_from_bytes(data, safe=""))
    return result.finish()


def percent_decode(context: Context, text: str) -> str:
    if len(text) <= _SHORT and text.isascii():
        context.spend(4 * STEP_WORK + 16 * len(text))
        first, *escaped = text.split("%")
        with suppress(KeyError, UnicodeDecodeError):
            latin = "".join([_ESCAPED[each[:2]] + each[2:] for each in escaped])
            return admit_text(context, (first + latin).encode("latin-1").decode())
    return _decoded_in_chunks(context, text)


def _decoded_in_chunks(context: Context, text: str) -> str:
    def pieces() -> Iterator[bytes]:
        unfinished = b""
        for chunk in utf8.encoded(text):
            data = unfinished + chunk
            cut = data.find(b"%", -2)
            data, unfinished = (data, b"") if cut < 0 else (data[:cut], data[cut:])
            yield unescaped(data)
        yield unescaped(unfinished)

    def unescaped(data: bytes) -> bytes:
        context.spend(4 * len(data))
        if _STRAY_PERCENT.search(data):
            raise _undecodable(text, "a `%` is not followed by two hexadecimal digits")
        return unquote_to_bytes(data)

    return _as_text(context, text, pieces())


def base64_encode(context: Context, text: str) -> str:
    result = TextBuilder(context)
    for data in _in_multiples(utf8.encoded(text), 3):
        result.add(binascii.b2a_base64(data, newline=False).decode())
    return result.finish()


def base64_decode(context: Context, text: str) -> str:
    def pieces() -> Iterator[bytes]:
        for data in base64_bytes(text):
            context.spend(min(len(text), CHUNK))
            yield data

    try:
        return _as_text(context, text, pieces())
    except binascii.Error:
        raise _undecodable(text, "it is not Base64") from None


def base64_bytes(text: str) -> Iterator[bytes]:
    """A piece, perhaps empty, for each chunk of the text. Raises `binascii.Error`."""
    digits = (data.translate(_FROM_URL_SAFE, _BLANKS) for data in utf8.encoded(text))
    has_ended = False
    for data in _in_multiples(digits, 4):
        if has_ended and data:
            raise binascii.Error
        has_ended |= data.endswith(b"=")
        if has_ended and (bare := data.rstrip(b"=")) and len(bare) % 4 == 0:
            data = bare  # Padding after a whole group, which Python refuses only from 3.13.
        yield binascii.a2b_base64(data + b"=" * (-len(data) % 4), strict_mode=True)


def _in_multiples(pieces: Iterator[bytes], size: int) -> Iterator[bytes]:
    """The same bytes, cut so that every piece but the last holds whole groups of this size."""
    rest = b""
    for piece in pieces:
        data = rest + piece
        cut = len(data) - len(data) % size
        rest = data[cut:]
        yield data[:cut]
    yield rest


def _as_text(context: Context, original: str, pieces: Iterator[bytes]) -> str:
    try:
        return utf8.decoded(context, pieces)
    except UnicodeDecodeError:
        raise _undecodable(original, "its bytes are not text in the UTF-8 encoding") from None


def _undecodable(text: str, cause: str) -> Fault:
    return Fault(ErrorType.PARSE, f"Cannot decode {quoted(text)}: {cause}.")
