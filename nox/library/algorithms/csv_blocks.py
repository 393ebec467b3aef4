"""Many lines of CSV split at once, where nothing in them is out of the usual."""

import csv
import re
from itertools import chain

from nox.library.values.building import CHUNK

Rows = list[list[str]]


def block_end(text: str, start: int) -> int:
    """Where the whole lines within a chunk's length end. That is `start` if there are none."""
    if len(text) - start <= CHUNK:
        return len(text)
    return text.rfind("\n", start, start + CHUNK) + 1 or start


def split_block(block: str, separator: str) -> Rows | None:
    """The cells of each line. None unless each is a record, which Python would read as Nox does."""
    if "\r" in block:
        block = block.replace("\r\n", "\n")
        if "\r" in block:
            return None
    lines = block.removesuffix("\n").split("\n")
    if '"' not in block:
        return [line.split(separator) for line in lines]
    # Only Nox takes a quote after blanks for the start of a cell.
    if separator == " " or (' "' in block and _has_blanks_before_quote(block, separator)):
        return None
    try:
        rows = list(csv.reader(lines, delimiter=separator, strict=True))
    except (csv.Error, TypeError, ValueError):
        return None
    return rows if len(rows) == len(lines) else None


def _has_blanks_before_quote(block: str, separator: str) -> bool:
    return bool(re.search(f'[{re.escape(separator)}\n] ++"', "\n" + block))


def with_text(rows: Rows) -> Rows:
    return [row for row in rows if row and (row[0].strip() or any(map(str.strip, row)))]


def characters_in(rows: Rows) -> int:
    return len("".join(chain.from_iterable(rows)))
