"""A script's string to bytes for the outside, a chunk at a time."""

import binascii
import codecs
from collections.abc import Iterator
from typing import NamedTuple

from nox.library.algorithms import utf8
from nox.library.values.building import chunks
from nox.library.values.sizes import utf8_length
from nox.operations.budget import Budget
from nox.operations.text import is_base64, python_charset
from nox.syntax.diagnostics import shorten
from nox.tasks import Task


class Unencodable(Exception):
    """The message completes "the text …"."""


class Payload(NamedTuple):
    text: str
    encoding: str  # Empty for UTF-8.
    size: int  # Of the bytes, which are what the limits and caps count.

    def pieces(self) -> Iterator[bytes]:
        return _encoded(self.text, self.encoding)


def measured(budget: Budget, text: str, encoding: str) -> Task[Payload]:
    """Raises `Unencodable`, so that nothing is sent of what cannot be sent whole."""
    if not encoding:
        return Payload(text, encoding, utf8_length(text))
    size = 0
    for piece in _encoded(text, encoding):
        size += len(piece)
        yield from budget.poll()
    return Payload(text, encoding, size)


def _encoded(text: str, encoding: str) -> Iterator[bytes]:
    try:
        if not encoding:
            yield from utf8.encoded(text)
        elif is_base64(encoding):
            from nox.library.algorithms.encodings import base64_bytes

            yield from base64_bytes(text)
        elif charset := python_charset(encoding):
            yield from codecs.iterencode(chunks(text), charset.codec)
        else:
            raise Unencodable(f"cannot be put in the unknown encoding `{shorten(encoding, 40)}`")
    except binascii.Error:
        raise Unencodable("is not Base64") from None
    except UnicodeEncodeError as problem:
        code = ord(problem.object[problem.start])
        raise Unencodable(f"has U+{code:04X}, which the {encoding} encoding lacks") from None
