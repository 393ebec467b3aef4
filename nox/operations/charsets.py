"""What a charset's label means on the web, by the WHATWG Encoding standard.

`webencodings` knows the labels, but the Python codecs that it picks lack some of the standard's
characters and read a few as others. Those are mended here.
"""

from __future__ import annotations

import codecs
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

from nox.operations.text import Charset, python_charset

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_UNDEFINED = "\ufffe"  # In a table for `charmap_decode`.
_SINGLE_BYTE_CORRECTIONS = {"koi8-u": {0xAE: "ў", 0xBE: "Ў"}, "windows-1255": {0xCA: "\u05ba"}}


def web_charset(label: str) -> Charset | None:
    """A label that the standard lacks, or has only to refuse it, means what it does in Python."""
    import webencodings

    in_python = python_charset(label)
    spellings = [label, in_python.codec.replace("_", "-")] if in_python else [label]
    found = next(filter(None, map(webencodings.lookup, spellings)), None)
    if found is None or found.name == "replacement":
        return in_python
    name, codec = found.name, found.codec_info
    if in_python and in_python.codec == "utf-16":
        return Charset("utf-16", "utf-16", codec.incrementaldecoder)
    if mending := _MENDINGS.get(name):
        return Charset(name, mending.codec, partial(_MendedDecoder, mending))
    if name.startswith("utf-") or name in ("shift_jis", "euc-kr"):
        return python_charset(codec.name, name)
    return Charset(name, "latin-1", partial(_TableDecoder, _table(name, codec)))


@cache
def _table(name: str, codec: codecs.CodecInfo) -> str:
    """The gaps that Windows leaves among the C1 controls are those controls."""
    table = {
        byte: codec.decode(bytes([byte]), "ignore")[0] or (chr(byte) if byte < 0xA0 else _UNDEFINED)
        for byte in range(256)
    }
    return "".join((table | _SINGLE_BYTE_CORRECTIONS.get(name, {})).values())


class _TableDecoder(codecs.IncrementalDecoder):
    def __init__(self, table: str, errors: str) -> None:
        super().__init__(errors)
        self._table = table

    def decode(self, data: ReadableBuffer, final: bool = False) -> str:
        return codecs.charmap_decode(data, self.errors, self._table)[0]


class _Mending(NamedTuple):
    codec: str
    # Given the two bytes at which the codec stopped: their character, and how many of them it took.
    missing: Callable[[bytes], tuple[str, int]]
    corrections: dict[int, int]


class _MendedDecoder(codecs.IncrementalDecoder):
    def __init__(self, mending: _Mending, errors: str) -> None:
        super().__init__(errors)
        handler = f"nox.{mending.codec}.{errors}"
        codecs.register_error(handler, partial(_fill_in, mending, errors))
        self._decoder = codecs.getincrementaldecoder(mending.codec)(handler)
        self._mending, self._handler = mending, handler

    def decode(self, data: ReadableBuffer, final: bool = False) -> str:
        text = self._decoder.decode(data)
        pending, _ = self._decoder.getstate()
        if final and pending.startswith(b"\x80"):  # The decoder would drop what follows this euro.
            text += pending.decode(self._mending.codec, self._handler)
        elif final:
            text += self._decoder.decode(b"", final)
        return text.translate(self._mending.corrections)


def _fill_in(mending: _Mending, errors: str, problem: UnicodeError) -> tuple[str | bytes, int]:
    assert isinstance(problem, UnicodeDecodeError)
    with suppress(ValueError):
        character, length = mending.missing(problem.object[problem.start : problem.start + 2])
        return character, problem.start + length
    return codecs.lookup_error(errors)(problem)


def _euro(pair: bytes) -> tuple[str, int]:
    if pair[0] != 0x80:
        raise ValueError
    return "€", 1


def _windows_big5(pair: bytes) -> tuple[str, int]:
    if pair != b"\xa3\xe1":
        raise ValueError
    return "€", 2


def _windows_jis(first_byte: int, pair: bytes) -> tuple[str, int]:
    """NEC's and IBM's rows of JIS X 0208, which Python has only in Windows's Shift_JIS."""
    row, cell = (byte - first_byte for byte in pair)
    if not (0 <= row < 94 and 0 <= cell < 94):
        raise ValueError
    lead, trail = divmod(row * 94 + cell, 188)
    shifted = [lead + (0x81 if lead < 0x1F else 0xC1), trail + (0x40 if trail < 0x3F else 0x41)]
    return bytes(shifted).decode("cp932"), 2


_JIS = str.maketrans("〜‖−¢£¬", "～∥－￠￡￢")
_GB18030 = _Mending(
    "gb18030",
    _euro,
    str.maketrans(
        "\ue5e5\ue78d\ue78e\ue78f\ue790\ue791\ue792\ue793\ue794\ue795\ue796"
        "\ue7c7\u1e3f\ue81e\ue826\ue82b\ue82c\ue832\ue843\ue854\ue864",
        "\u3000\ufe10\ufe12\ufe11\ufe13\ufe14\ufe15\ufe16\ufe17\ufe18\ufe19"
        "\u1e3f\ue7c7\u9fb4\u9fb5\u9fb6\u9fb7\u9fb8\u9fb9\u9fba\u9fbb",
    ),
)
_MENDINGS = {
    "gbk": _GB18030,
    "gb18030": _GB18030,
    "big5": _Mending("big5hkscs", _windows_big5, str.maketrans("•､‾∼♁☉¥¢£", "‧﹑¯～⊕⊙￥￠￡")),
    "euc-jp": _Mending("euc_jp", partial(_windows_jis, 0xA1), _JIS),
    "iso-2022-jp": _Mending("iso2022_jp_ext", partial(_windows_jis, 0x21), _JIS),
}
