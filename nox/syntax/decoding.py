"""Bytes to text, for every file that a person may have saved. It never guesses a code page."""

import codecs

from nox.syntax.source import Source

# UTF-32's little-endian mark begins with UTF-16's, so it must be tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32-LE"),
    (codecs.BOM_UTF32_BE, "UTF-32-BE"),
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF16_LE, "UTF-16-LE"),
    (codecs.BOM_UTF16_BE, "UTF-16-BE"),
)


class EncodingError(ValueError):
    """Bytes that are not text. The message completes "the file …" and names the line."""

    def __init__(self, cause: str, readable: str) -> None:
        line, _ = Source("", readable).position(len(readable))
        super().__init__(f"{cause} on line {line}")
        self.readable = readable


def marked_encoding(data: bytes | bytearray) -> tuple[str, int]:
    """The encoding that a byte-order mark declares and the mark's length; else UTF-8 and 0."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding, len(mark)
    return "UTF-8", 0


def decode(data: bytes) -> str:
    """Read UTF-8, or the encoding that a byte-order mark declares."""
    encoding, mark_length = marked_encoding(data)
    body = data[mark_length:]
    try:
        text = body.decode(encoding)
    except UnicodeDecodeError as problem:
        cause = f"is not in the {encoding} encoding: it has the byte 0x{body[problem.start]:02X}"
        raise EncodingError(cause, body[: problem.start].decode(encoding)) from None
    if "\0" in text:
        cause = "is binary, or in the UTF-16 encoding with no byte-order mark: it has a NUL byte"
        raise EncodingError(cause, text[: text.index("\0")])
    return text
