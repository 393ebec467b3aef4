"""Building strings, with their size checked before they exist."""

from collections.abc import Iterator, Sequence

from nox.library.context import Context
from nox.library.values import sizes

CHUNK = 1 << 16
_PIECE_OVERHEAD = 16  # So that many empty pieces fill a chunk too.


def join(context: Context, pieces: Sequence[str]) -> str:
    """A few strings as one."""
    size = sum(map(len, pieces))
    if not all(map(str.isascii, pieces)):
        size *= max(map(sizes.width, pieces))
    context.check_object(size)
    return context.admit("".join(pieces), sizes.STRING + size)


def chunks(text: str) -> Iterator[str]:
    return (text[start : start + CHUNK] for start in range(0, len(text), CHUNK))


class TextBuilder:
    """A string of many pieces, whose size is not known until the last."""

    def __init__(self, context: Context, after: int = 0) -> None:
        """`after` is the size of an unfinished string that this one is to be added to."""
        self._context = context
        self._after = after
        self._chunks: list[str] = []
        self._pieces: list[str] = []
        self._pending = 0
        self._width = 1
        self.length = 0  # Of the finished chunks only.

    @property
    def size(self) -> int:
        return self.length * self._width

    def add(self, piece: str) -> None:
        self._pieces.append(piece)
        self._pending += len(piece) + _PIECE_OVERHEAD
        if self._pending > CHUNK:
            self._flush()

    def finish(self) -> str:
        self._flush()
        return self._context.admit("".join(self._chunks), sizes.STRING + self.size)

    def _flush(self) -> None:
        pieces = self._pieces
        self.length += self._pending - _PIECE_OVERHEAD * len(pieces)
        if not all(map(str.isascii, pieces)):
            self._width = max(self._width, *map(sizes.width, pieces))
        self._context.spend(4 * self._pending)
        self._context.check_object(self._after + self.size)
        self._chunks.append("".join(pieces))
        pieces.clear()
        self._pending = 0
