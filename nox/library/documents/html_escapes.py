"""Character references."""

import html
import re

from nox.library.context import Context
from nox.library.values.building import CHUNK, TextBuilder, chunks
from nox.library.values.walking import STEP_WORK

_REFERENCE = re.compile(r"&(?:#0*([0-9]++);?|#[xX]0*([0-9a-fA-F]++);?|[a-zA-Z0-9]{1,32}+;?)")
_MOST_DIGITS = 8  # With so many, it is past the last character.


def escape(context: Context, text: str) -> str:
    escaped = TextBuilder(context)
    for chunk in chunks(text):
        escaped.add(html.escape(chunk).replace("&#x27;", "&#39;"))
    return escaped.finish()


def unescape(context: Context, text: str) -> str:
    plain, taken = TextBuilder(context), 0

    def add_until(end: int) -> None:
        for start in range(taken, end, CHUNK):
            plain.add(text[start : min(start + CHUNK, end)])

    for found in _REFERENCE.finditer(text):
        context.spend(4 * STEP_WORK + found.end() - found.start())
        add_until(found.start())
        if digits := found[1] or found[2]:
            plain.add(html.unescape(f"&#{'x' * bool(found[2])}{digits[:_MOST_DIGITS]};"))
        else:
            plain.add(html.unescape(found[0]))
        taken = found.end()
    add_until(len(text))
    return plain.finish()
