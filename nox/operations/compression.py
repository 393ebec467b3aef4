"""Undoing a reply's `Content-Encoding`. httpx would inflate a chunk at once, however large.

Each step gives a piece of bounded size, perhaps an empty one, so the guards are looked at between
any two steps, also while the layers of a nested bomb give nothing.
"""

import struct
import sys
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

from httpx import DecodingError

PIECE_BYTES = 1 << 16  # Small enough to decode quickly, even if no byte of it fits its charset.

_MOST_CODINGS = 5
_MOST_LARGE_WINDOWS = 2  # Brotli keeps up to 16 MB of what it has given, and Zstandard 8 MB.
_ZSTD_WINDOW_BITS = 23
_ZLIB_OR_GZIP = zlib.MAX_WBITS | 32
_GZIP_MAGIC = b"\x1f\x8b"
_STOPS_SHORT = "the compressed reply stops short"


def decompressed(chunks: Iterator[bytes], content_encoding: str) -> Iterator[bytes]:
    """A name that is no compression, such as `UTF-8` or `none`, is passed over."""
    if (first := next(chunks, None)) is None:
        return iter(())
    names = [name.strip() for name in content_encoding.lower().split(",")]
    codings = [_CODINGS[name] for name in names if name in _CODINGS]
    if (
        len(codings) > _MOST_CODINGS
        or names.count("br") + names.count("zstd") > _MOST_LARGE_WINDOWS
    ):
        raise DecodingError("the reply is compressed too many times over")
    chunks = chain([first], chunks)
    for coding in reversed(codings):
        chunks = coding(chunks)
    return chunks


def _inflated(chunks: Iterator[bytes], *, may_be_bare: bool = False) -> Iterator[bytes]:
    """What follows the end of the stream is ignored, unless it is another member of a gzip file."""
    stream, data = None, b""
    for chunk in chunks:
        data += chunk
        yield b""
        is_full = False
        while data or is_full:
            if stream is None or stream.inflater.eof:
                if len(data) < len(_GZIP_MAGIC):
                    break
                if stream and not data.startswith(_GZIP_MAGIC):
                    return
                stream = _Deflated(data, may_be_bare)
            piece, data = stream.read(data)
            is_full = len(piece) == PIECE_BYTES and not stream.inflater.eof
            yield piece
    if not stream.is_whole() if stream else data:
        raise DecodingError(_STOPS_SHORT)


class _Deflated:
    def __init__(self, start: bytes, may_be_bare: bool) -> None:
        self._is_gzip = start.startswith(_GZIP_MAGIC)
        is_zlib = start[0] & 0x0F == 8 and int.from_bytes(start[:2]) % 31 == 0
        is_bare = may_be_bare and not (is_zlib or self._is_gzip)  # Some servers omit the header.
        self.inflater = zlib.decompressobj(-zlib.MAX_WBITS if is_bare else _ZLIB_OR_GZIP)
        self._add_to_sum = zlib.crc32 if self._is_gzip else zlib.adler32
        self._sum, self._size = self._add_to_sum(b""), 0

    def read(self, data: bytes) -> tuple[bytes, bytes]:
        """A piece, and what is left of the data."""
        inflater = self.inflater
        piece = inflater.decompress(data, PIECE_BYTES)
        self._sum, self._size = self._add_to_sum(piece, self._sum), self._size + len(piece)
        return piece, inflater.unused_data if inflater.eof else inflater.unconsumed_tail

    def is_whole(self) -> bool:
        """Whether it has ended, or lacks nothing but its checksum, which some servers leave off."""
        gzip_trailer = struct.pack("<II", self._sum, self._size & 0xFFFFFFFF)
        trailer = gzip_trailer if self._is_gzip else self._sum.to_bytes(4)
        return self.inflater.eof or any(self._ends_with(trailer[n:]) for n in range(len(trailer)))

    def _ends_with(self, data: bytes) -> bool:
        trial = self.inflater.copy()
        try:
            return not trial.decompress(data) and trial.eof
        except zlib.error:
            return False


def _unbrotlied(chunks: Iterator[bytes]) -> Iterator[bytes]:
    import brotli

    stream, is_begun = brotli.Decompressor(), False
    try:
        for chunk in chunks:
            is_begun |= bool(chunk)
            yield (piece := stream.process(chunk, output_buffer_limit=PIECE_BYTES))
            while not stream.is_finished() and (piece or not stream.can_accept_more_data()):
                yield (piece := stream.process(b"", output_buffer_limit=PIECE_BYTES))
    except brotli.error:
        raise DecodingError("the reply is not valid Brotli") from None
    if is_begun and not stream.is_finished():
        raise DecodingError(_STOPS_SHORT)


def _unzstded(chunks: Iterator[bytes]) -> Iterator[bytes]:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd

    options: dict[int, int] = {zstd.DecompressionParameter.window_log_max: _ZSTD_WINDOW_BITS}
    frame = None
    try:
        for data in chunks:
            yield b""
            while data or (frame and not frame.needs_input):
                frame = frame or zstd.ZstdDecompressor(options=options)
                yield frame.decompress(data, PIECE_BYTES)
                data, frame = (frame.unused_data, None) if frame.eof else (b"", frame)
    except zstd.ZstdError as problem:
        raise DecodingError(str(problem)) from None
    if frame:
        raise DecodingError(_STOPS_SHORT)


_CODINGS: dict[str, Callable[[Iterator[bytes]], Iterator[bytes]]] = {
    "gzip": _inflated,
    "x-gzip": _inflated,
    "deflate": partial(_inflated, may_be_bare=True),
    "br": _unbrotlied,
    "zstd": _unzstded,
}
