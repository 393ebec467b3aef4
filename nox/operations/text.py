"""Bytes from outside to a script's string, a chunk at a time."""

from __future__ import annotations

import binascii
import codecs
from collections.abc import Callable
from typing import NamedTuple

from nox.library.values import sizes
from nox.operations.budget import Budget
from nox.syntax.decoding import marked_encoding
from nox.syntax.diagnostics import shorten
from nox.tasks import Task

CHUNK_BYTES = 1 << 18
BASE64 = "base64"  # The encoding in which bytes that are not text travel.

_SAMPLE = 256
_LOW_BYTES = bytes(range(9))  # The high byte of Latin, Greek, Cyrillic, Hebrew and Arabic letters.
# Python counts these as text encodings, but no file is saved in them and some take quadratic time.
_NOT_CHARSETS = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined", "utf-7"}


class NotText(Exception):
    """The message completes "it …"."""

    def __init__(self, cause: str, encoding_to_try: str = "windows-1252") -> None:
        super().__init__(cause)
        self.encoding_to_try = encoding_to_try


class Charset(NamedTuple):
    name: str  # For messages.
    codec: str  # The nearest of Python's.
    decoder: Callable[[str], codecs.IncrementalDecoder]  # Given "strict" or "replace".


def is_base64(encoding: str) -> bool:
    return len(encoding) == len(BASE64) and encoding.lower() == BASE64


def python_charset(label: str, name: str = "") -> Charset | None:
    if len(label) > 40:
        return None
    try:
        b"a".decode(label, "ignore")  # Refuses codecs, such as zlib, that do not give text.
    except (LookupError, ValueError):
        return None
    return None if codecs.lookup(label).name in _NOT_CHARSETS else _known(label, name)


def _known(label: str, name: str = "") -> Charset:
    codec = codecs.lookup(label)
    return Charset(name or label, codec.name, codec.incrementaldecoder)


UTF_8 = _known("UTF-8")


class IncomingText:
    """Decodes by a byte-order mark, else by the encoding declared, else as UTF-8."""

    sample_bytes = _SAMPLE

    def __init__(self, budget: Budget, declared: str = "", *, is_lenient: bool = False) -> None:
        self._budget = budget
        self._declared = declared
        self._charset = UTF_8
        self._is_lenient = is_lenient
        self._decoder: codecs.IncrementalDecoder | None = None
        self._start = b""
        self._pieces: list[str] = []
        self._length = 0
        self._width = 1

    def add(self, data: bytes, *, is_last: bool = False) -> Task[None]:
        if self._decoder is None:
            self._start += data
            if len(self._start) < self.sample_bytes and not is_last:
                return
            data = self._choose_decoder(self._start)
        piece = self._decode(data, is_last)
        self._length += len(piece)
        self._width = max(self._width, sizes.width(piece))
        yield from self._budget.check_object(self._length * self._width)
        # A trickle of tiny pieces would take far more memory than their text.
        if self._pieces and len(self._pieces[-1]) < 4096:
            piece = self._pieces.pop() + piece
        self._pieces.append(piece)

    def finish(self) -> Task[str]:
        yield from self.add(b"", is_last=True)
        size = sizes.STRING + self._length * self._width
        yield from self._budget.charge(size)
        return "".join(self._pieces)

    def declared_charset(self, start: bytes) -> Charset:
        """That of a text which begins with `start`, and has no mark."""
        if charset := python_charset(self._declared) if self._declared else UTF_8:
            return charset
        raise NotText(f"cannot be read in the unknown encoding `{shorten(self._declared, 40)}`")

    def _choose_decoder(self, start: bytes) -> bytes:
        marked, mark_length = marked_encoding(start)
        self._charset = _known(marked) if mark_length else self.declared_charset(start)
        apparent = None if mark_length else _apparent_utf16(start[:_SAMPLE])
        codec = self._charset.codec
        if apparent and codec == "utf-16":
            self._charset = _known(apparent)
        elif apparent and codec != apparent.lower() and not self._is_lenient:
            # Read as anything else, it would give no error and no sense.
            raise NotText(
                f"seems to be in the {apparent} encoding, with no byte-order mark", apparent
            )
        self._decoder = self._charset.decoder("replace" if self._is_lenient else "strict")
        return start[mark_length:]

    def _decode(self, data: bytes, is_last: bool) -> str:
        assert self._decoder is not None
        try:
            return self._decoder.decode(data, is_last)
        except UnicodeDecodeError as problem:
            before = problem.object[: problem.start].decode(self._charset.codec, "ignore")
            line = sum(piece.count("\n") for piece in (*self._pieces, before)) + 1
            found = f"it has the byte 0x{problem.object[problem.start]:02X} on line {line}"
            raise NotText(f"is not in the {self._charset.name} encoding: {found}") from None
        except UnicodeError:
            raise NotText(f"is not in the {self._charset.name} encoding") from None


class IncomingBytes(IncomingText):
    """Gives Base64."""

    sample_bytes = 0
    _rest = b""

    def _choose_decoder(self, start: bytes) -> bytes:
        self._decoder = UTF_8.decoder("strict")
        return start

    def _decode(self, data: bytes, is_last: bool) -> str:
        data = self._rest + data
        cut = len(data) if is_last else len(data) - len(data) % 3
        self._rest = data[cut:]
        return super()._decode(binascii.b2a_base64(data[:cut], newline=False), is_last)


def incoming(budget: Budget, encoding: str, *, is_lenient: bool = False) -> IncomingText:
    """For an encoding that a script has named."""
    if is_base64(encoding):
        return IncomingBytes(budget)
    return IncomingText(budget, encoding, is_lenient=is_lenient)


def _apparent_utf16(sample: bytes) -> str | None:
    """In UTF-16, every other byte of most texts is one that no text has in UTF-8."""
    pairs = len(sample) // 2
    if len(sample.translate(None, _LOW_BYTES)) == len(sample):
        return None
    even, odd = (
        len(half) - len(half.translate(None, _LOW_BYTES)) for half in (sample[::2], sample[1::2])
    )
    if pairs < 2 or max(even, odd) < 0.8 * pairs or min(even, odd) > 0.2 * pairs:
        return None
    return "UTF-16-LE" if odd > even else "UTF-16-BE"
