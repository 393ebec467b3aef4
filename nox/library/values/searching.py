"""Finding a part of a long text, a window at a time.

One search of Python's cannot be stopped, and may compare the whole part at each of the text's last
2,000 positions. So it is given only short parts, and a long one is matched block by block.
"""

from collections.abc import Iterator
from itertools import chain, zip_longest

from nox.library.context import Context
from nox.library.values.building import chunks
from nox.library.values.walking import STEP_WORK

WINDOW = 1 << 18
BLOCK = 1 << 10


def find(context: Context, text: str, part: str, start: int = 0) -> int:
    """As `str.find`."""
    if len(part) <= BLOCK:
        return _find_short(context, text, part, start, len(text))
    # The block that last failed to match picks the next place to try.
    anchor, last = 0, len(text) - len(part)
    while True:
        block = part[anchor : anchor + BLOCK]
        found = _find_short(context, text, block, start + anchor, last + anchor + len(block))
        if found < 0:
            return -1
        start = found - anchor
        for offset in _outwards(anchor, len(part)):
            context.spend(BLOCK)
            if not text.startswith(part[offset : offset + BLOCK], start + offset):
                anchor, start = offset, start + 1
                break
        else:
            return start


def count(context: Context, text: str, part: str) -> int:
    """As `str.count`."""
    if len(part) <= 1:
        context.spend(len(text))
        return text.count(part)
    return sum(map(len, pieces(context, text, part))) - 1


def pieces(context: Context, text: str, separator: str) -> Iterator[list[str]]:
    """What `str.split` gives, some at a time."""
    start = 0
    while (found := find(context, text, separator, start)) >= 0:
        yield [text[start:found]]
        start = found + len(separator)
        if len(separator) <= BLOCK:
            window = text[start : start + WINDOW]
            context.spend(len(window))
            batch = window.split(separator)
            start += len(window) - len(batch.pop())  # The window may have cut the last one short.
            yield batch
    yield [text[start:]]


def replaced(context: Context, text: str, old: str, new: str) -> str:
    """As `str.replace`, which would first copy the whole text to the width of `new`."""
    if len(old) > 1:
        batches = filter(None, pieces(context, text, old))
        return new.join(map(new.join, batches))
    parts = []
    for chunk in chunks(text):
        context.spend(len(chunk))
        parts.append(chunk.replace(old, new, len(chunk)))
    return "".join(parts if old else [*parts, new])


def _find_short(context: Context, text: str, part: str, start: int, stop: int) -> int:
    for begin in range(start, stop - len(part) + 1, WINDOW):
        end = min(begin + WINDOW + len(part), stop)
        found = text.find(part, begin, end)
        context.spend((end if found < 0 else found) - begin + STEP_WORK * (len(part) + 1))
        if found >= 0:
            return found
    return -1


def _outwards(anchor: int, length: int) -> Iterator[int]:
    """The other blocks, nearest first, since what spoiled the last try is likely to be near."""
    sides = range(anchor - BLOCK, -1, -BLOCK), range(anchor + BLOCK, length, BLOCK)
    return (each for each in chain.from_iterable(zip_longest(*sides)) if each is not None)
