"""TOML text to a value.

`tomllib` recurses, takes the square of a dotted key's length, and cannot be bounded. So the text is
surveyed first, and is then handed over as a string that reports how often it is read.
"""

import re
import tomllib
from datetime import date, time
from itertools import islice
from typing import SupportsIndex

from nox.library.context import Context
from nox.library.documents.document import Document, reworded
from nox.library.errors import Fault
from nox.library.types import Value
from nox.library.values import sizes
from nox.library.values.numbers import json_integer
from nox.library.values.walking import STEP_WORK, paced
from nox.syntax.recursion import with_room

LONGEST = 8_000_000
DEEPEST = 100
MOST_KEY_PARTS = 32
LONGEST_WORD = 500

_TABLE_NOTES = 1_200  # Bytes that the parser keeps about each table and array, until it is done.
_READS_AT_ONCE = 256
_TOKEN = re.compile(
    r'''(?s)"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]++|\\.)*+"?'''
    r"""|'''(?:[^']++|'(?!''))*+'{0,5}|'[^'\n]*+'?"""
    rf"|#[^\n]*+|[\[\]{{}},=.\n]|(?<![\w-])[\w-]{{{LONGEST_WORD + 1}}}"
)
_PLACE = re.compile(r"\(at line (\d+), column (\d+)\)\Z")
_CAUSES = {
    "Cannot declare": "the table is declared twice",
    "Cannot ": "the key already has a value",
    "Duplicate": "the key already has a value",
    "Invalid statement": "expecting a key or a table",
    "Expected newline": "expecting the end of the line",
    "Expected '='": "expecting `=` after the key",
    "Expected ']": "expecting `]` after the table's name",
    "Invalid initial": "expecting a key",
    "Unclosed array": "expecting `,` or `]`",
    "Unclosed inline": "expecting `,` or `}`",
    "Invalid date": "there is no such date",
    "Invalid value": "expecting a value",
    "Unescaped": "an escape is not valid",
    "Invalid hex": "an escape is not valid",
    "Escaped": "an escape is not valid",
    "character '\\n'": "a quote is never closed",
    "character": "it has a control character",
    "Unterminated": "a quote is never closed",
    "Expected": "a quote is never closed",
}
_SYNTAX = 'TOML has a `key = value` to a line, and its text is in quotes: `name = "Ann"`.'


class _Paced(str):
    context: Context
    reads = 0

    def replace(self, *_: object, **__: object) -> "_Paced":
        """The parser mends the line ends, which has been done, and would get a plain string."""
        return self

    def __getitem__(self, index: SupportsIndex | slice) -> str:
        self.reads += 1
        if not self.reads % _READS_AT_ONCE:
            self.context.spend(STEP_WORK * _READS_AT_ONCE)
        return str.__getitem__(self, index)


def parse_toml(context: Context, text: str) -> Value:
    document = Document(context, "TOML", text, LONGEST)
    document.tally.borrow(3 * document.width * len(text))
    document.text = document.text.replace("\r\n", "\n").replace("\r", "\n")
    _survey(document)
    source = _Paced(document.text)
    source.context = context
    try:
        root = with_room(lambda: tomllib.loads(source))
    except tomllib.TOMLDecodeError as problem:
        raise _invalid(document, str(problem)) from None
    _settle(document, root)
    document.tally.charge()
    return root


def _survey(document: Document) -> None:
    """Refuse what is past the fixed limits, and see that there is room for the rest."""
    tally, text = document.tally, document.text
    widening = 3 if "\\u" in text or "\\U" in text else 0
    levels, dots, key_dots = [0], 0, 0
    for found in _TOKEN.finditer(text):
        document.context.spend(2 * STEP_WORK)
        start = found.start()
        sign = text[start]
        if sign in "\"'#":
            tally.borrow(sizes.STRING + widening * (found.end() - start))
        elif sign == ".":
            dots += 1
            if dots >= MOST_KEY_PARTS:
                raise document.invalid(start, f"a key has more than {MOST_KEY_PARTS} parts")
        elif sign in "[{":
            tally.borrow(_TABLE_NOTES if len(levels) == 1 or key_dots else 2 * sizes.OBJECT)
            levels.append(levels[-1] + key_dots + 1)
            dots = key_dots = 0
            if levels[-1] > DEEPEST:
                raise document.invalid(start, f"it is nested more than {DEEPEST} deep")
        elif sign in "]}=,\n":
            names_tables = sign == "=" or (sign == "]" and len(levels) <= 3)
            member = 2 * sizes.STRING if sign == "=" else sizes.STRING * (sign == ",")
            tally.borrow(member + _TABLE_NOTES * dots * names_tables)
            dots, key_dots = 0, dots * (sign == "=")
            if sign in "]}" and len(levels) > 1:
                levels.pop()
        else:
            cause = f"a number or a bare key has more than {LONGEST_WORD} characters"
            raise document.invalid(start, cause, "Put it in quotes.")


def _settle(document: Document, root: Value) -> None:
    """Make each value one that a script can hold, and pay for it."""
    context, pending = document.context, [root]
    document.tally.give_back()
    while pending:
        holder = pending.pop()
        is_array = type(holder) is list
        context.check_collection(len(holder), sizes.BARE_ELEMENT if is_array else sizes.BARE_ENTRY)
        document.tally.add(sizes.shallow(holder))
        members = enumerate(holder) if is_array else holder.items()
        for key, member in paced(context, members, len(holder)):
            if isinstance(key, str):
                document.keep(key)
            if type(member) in (list, dict):
                pending.append(member)
            elif type(member) is int:
                document.tally.add(member.bit_length() // 64 * 16)
                holder[key] = json_integer(member)
            elif isinstance(member, date | time):
                holder[key] = document.keep(member.isoformat().replace("+00:00", "Z"))
            elif isinstance(member, str):
                holder[key] = document.keep(str(member))


def _invalid(document: Document, words: str) -> Fault:
    offset = len(document.text.rstrip())
    if place := _PLACE.search(words):
        starts = (found.end() for found in re.finditer(r"\A|\n", document.text))
        line, column = map(int, place.groups())
        offset = next(islice(paced(document.context, starts, line), line - 1, None)) + column - 1
    # A key may follow, and could hold any words.
    cause = reworded(words.partition("(")[0], _CAUSES)
    return document.invalid(offset, cause, _SYNTAX)
