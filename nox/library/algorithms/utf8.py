"""Strings as UTF-8 bytes, and back, a chunk at a time."""

import codecs
import re
from collections.abc import Iterable, Iterator

from nox.library.context import Context
from nox.library.values.building import TextBuilder, chunks

_SURROGATE = "[\ud800-\udfff]"


def encoded(text: str) -> Iterator[bytes]:
    """Half of a surrogate pair has no encoding, and becomes U+FFFD."""
    for chunk in chunks(text):
        try:
            yield chunk.encode()
        except UnicodeEncodeError:
            yield re.sub(_SURROGATE, "\ufffd", chunk).encode()


def decoded(context: Context, pieces: Iterable[bytes]) -> str:
    """Raises `UnicodeDecodeError`."""
    text = TextBuilder(context)
    for piece in codecs.iterdecode(pieces, "utf-8"):
        text.add(piece)
    return text.finish()
