"""Finding the charset of an HTTP reply. Servers are hostile, so no pattern here backtracks."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice

from nox.operations.budget import Budget
from nox.operations.charsets import web_charset
from nox.operations.text import UTF_8, Charset, IncomingText

_MOST_LABELS = 8  # Python searches its disk for each one that it does not know.
_MEDIA_TYPE = re.compile(r'(?:"[^"]*+"?|[^,"])++')
_PARAMETER = re.compile(r';\s*+([^\s=;]++)\s*+=\s*+("[^"]*+"?|[^;]*+)')
_XML_DECLARATION = re.compile(r"""\s*+<\?xml\s[^>]*?encoding\s*+=\s*+["']([^"']*+)["']""")
_MARKUP = re.compile(
    r"""<!(?=--).*?(?:-->|\Z)
    | <(script|style)[\s>].*?(?:</\1|\Z)
    | <(?P<tag>[a-z][^\s/>]*+) (?P<rest>(?:=\s*+"[^"]*+"|=\s*+'[^']*+'|[^>])*+) (?P<end>>)?""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)
_ATTRIBUTE = re.compile(r"""([^\s/=]++)(?:\s*+=\s*+("[^"]*+"|'[^']*+'|\S*+))?""")
_CHARSET_IN_CONTENT = re.compile(r"""charset\s*+=\s*+["']?([^\s;"']*+)""")
_QUOTES = "\"' \t"


class ReplyText(IncomingText):
    """Decodes by a byte-order mark, else by `Content-Type`, else by the markup, else as UTF-8.

    A label that names no charset is passed over.
    """

    sample_bytes = 16 << 10

    def __init__(self, budget: Budget, content_type: str, *, is_lenient: bool) -> None:
        super().__init__(budget, is_lenient=is_lenient)
        self._content_type = content_type

    def declared_charset(self, start: bytes) -> Charset:
        media_type, labels = _parsed(self._content_type)
        if charset := next(filter(None, map(web_charset, labels)), None):
            return charset
        markup = start[: self.sample_bytes].decode("latin-1").lower()
        is_untyped = media_type in ("", "application/octet-stream")
        if not (
            media_type.endswith(("html", "xml")) or (is_untyped and markup.lstrip()[:1] == "<")
        ):
            return UTF_8
        if markup.startswith(("<\0?\0", "\0<\0?")):
            return web_charset("utf-16") or UTF_8
        declared = [found[1]] if (found := _XML_DECLARATION.match(markup)) else []
        in_meta = (
            list(islice(_meta_labels(markup), _MOST_LABELS))
            if is_untyped or "html" in media_type
            else []
        )
        labels = in_meta + declared if media_type == "text/html" else declared + in_meta
        charset = next(filter(None, map(web_charset, labels)), UTF_8)
        if charset.name == "x-user-defined":
            return web_charset("windows-1252") or UTF_8
        # What was just read as ASCII is not in a wide encoding, whatever it says.
        return UTF_8 if charset.codec.startswith("utf-") else charset


def _parsed(content_type: str) -> tuple[str, list[str]]:
    """The media type and its labels, best first. Of a header that is sent twice, the last wins."""
    media_type = ""
    labels: list[str] = []
    for value in _MEDIA_TYPE.findall(content_type.lower())[-_MOST_LABELS:]:
        essence = value.partition(";")[0].strip()
        if "/" in essence and essence not in ("*/*", media_type):
            media_type, labels = essence, []
        named = [label for name, label in _PARAMETER.findall(value) if name == "charset"]
        labels[:0] = [label.strip(_QUOTES) for label in named[:1]]
    return media_type, labels


def _meta_labels(markup: str) -> Iterator[str]:
    for found in _MARKUP.finditer(markup):
        if found["tag"] != "meta" or not found["end"]:
            continue
        pairs = reversed(_ATTRIBUTE.findall(found["rest"]))
        attributes = {name: value.strip(_QUOTES) for name, value in pairs}
        if "charset" in attributes:
            yield attributes["charset"].removesuffix("/")
        elif attributes.get("http-equiv") == "content-type":
            yield from _CHARSET_IN_CONTENT.findall(attributes.get("content", ""))[:1]
