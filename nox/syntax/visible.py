"""Makes a script's text harmless to show: it cannot move the cursor, or reorder a line."""

import re

# Controls, direction marks and overrides, line and paragraph separators, and lone surrogates.
_UNSAFE = "\x00-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff"
_NAMED = {"\n": "\\n", "\r": "\\r", "\t": "\\t"}


def visible(text: str, *, keep_layout: bool = False) -> str:
    """Spell out unsafe characters. With `keep_layout`, line feeds and tabs stay as they are."""
    if text.isprintable():
        return text
    unsafe = _UNSAFE if keep_layout else _UNSAFE + "\n\t"
    return re.sub(f"[{unsafe}]", _spelled, text)


def _spelled(found: re.Match[str]) -> str:
    code = ord(found[0])
    return _NAMED.get(found[0]) or (f"\\x{code:02x}" if code < 0x100 else f"\\u{code:04x}")


def columns_of(text: str) -> int:
    """Its width in a terminal."""
    if text.isascii():
        return len(text)
    from unicodedata import category, east_asian_width

    visibles = (each for each in text if category(each) not in ("Mn", "Me", "Cf"))
    return sum(2 if east_asian_width(each) in "WF" else 1 for each in visibles)


def string_literal(text: str) -> str:
    """In Nox, with escapes for whatever cannot be printed."""
    import json

    return json.dumps(text, ensure_ascii=not text.isprintable())


def shell_word(text: str) -> str:
    """For sh, zsh and fish alike. To fish a backslash escapes even between single quotes."""
    from shlex import quote

    return r"\\".join(each and quote(each) for each in text.split("\\")) or "''"
