"""XML text to an element, by Expat. It has no way to read a file, so no external entity is."""

import re
from collections import Counter
from typing import NoReturn
from xml.parsers import expat

from nox.library.context import Context
from nox.library.documents.document import TOO_DEEP, Document, reworded
from nox.library.documents.elements import PIECE, element
from nox.library.errors import quoted
from nox.library.types import Value
from nox.library.values import sizes
from nox.library.values.building import CHUNK
from nox.library.values.walking import DEEPEST_VALUE, STEP_WORK

LONGEST = 128_000_000  # With its entities expanded.
LONGEST_TAG = 4_000_000  # Expat starts on an unfinished one again with each piece of text.
MOST_DECLARATIONS = 10_000
DEEPEST_ENTITY = 20  # Expat recurses in C.

# Unless a document stands alone, Expat drops an unknown entity from an attribute without a word.
_OPENING = b'<?xml version="1.0" standalone="yes"?>'
_DECLARATION = re.compile(r"\s*+<\?xml\s[^<>]{0,200}\?>|")
_REFERENCE = re.compile(r"&([^\s&;#<>]++);")
_PREDEFINED = ("amp", "lt", "gt", "quot", "apos")
_REFERENCE_WEIGHT = 16  # Expanding one takes time, even if it is empty.
_ATTRIBUTE = 4 * sizes.STRING
_CAUSES = {
    "mismatched tag": "this closes another element than the one that is open",
    "no element found": "it ends too soon",
    "unclosed": "a tag, a comment or a CDATA section is never closed",
    "duplicate attribute": "an attribute is repeated",
    "junk after": "there is more after the root element",
    "undefined entity": "the entity is not declared",
    "external entity": "an external entity is never read",
    "invalid character number": "there is no such character in XML",
    "invalid token": "this character is out of place",
    "amplification": "its entities make it over 100 times as long",
    "syntax error": "expecting an element",
}
_SYNTAX = "XML closes every tag, and writes `&` as `&amp;`. For a web page, use `Html.parse`."


def parse_xml(context: Context, text: str) -> Value:
    return _Builder(Document(context, "XML", text, LONGEST)).build()


class _Builder:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._context = document.context
        self._tally = document.tally
        self._content: list[Value] = []
        self._open: list[tuple[dict[str, str], list[Value]]] = []
        self._entities = dict.fromkeys(_PREDEFINED, (0, 0))  # Each one's weight and depth.
        self._uses: Counter[str] | None = None
        self._declarations = self._expansion = 0
        declaration = _DECLARATION.match(document.text)
        self._start = document.position = declaration.end() if declaration else 0
        self._parser = expat.ParserCreate("utf-8")

    def build(self) -> Value:
        parser = self._parser
        parser.buffer_text = True
        parser.StartElementHandler = self._begin
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = self._entity
        parser.AttlistDeclHandler = self._count_declaration
        parser.ExternalEntityRefHandler = lambda *_: self._refuse(_CAUSES["external entity"])
        try:
            self._feed()
        except expat.ExpatError as problem:
            self._refuse(reworded(expat.errors.messages[problem.code], _CAUSES), _SYNTAX)
        finally:
            del self._parser  # Its handlers hold this, and a cycle would be slow to be freed.
        self._tally.charge()
        return self._content[0]

    def _feed(self) -> None:
        parser, fed, signs = self._parser, len(_OPENING), 0
        if hasattr(parser, "SetReparseDeferralEnabled"):  # So that all versions come as far.
            parser.SetReparseDeferralEnabled(False)
        parser.Parse(_OPENING)
        while piece := self._document.read(CHUNK):
            data = piece.encode("utf-8", "surrogatepass")
            unparsed = fed - parser.CurrentByteIndex
            if unparsed > LONGEST_TAG:
                self._refuse(f"a tag or a comment has more than {LONGEST_TAG:,} bytes")
            # All the attributes of a tag are built before it is reported.
            signs = piece.count("=") + (signs if unparsed >= CHUNK else 0)
            self._context.spend(unparsed)
            self._context.make_room(_ATTRIBUTE * signs)
            parser.Parse(data)
            fed += len(data)
        parser.Parse(b"", True)

    def _refuse(self, cause: str, advice: str | None = None) -> NoReturn:
        text, offset = self._document.text, self._start
        remaining = self._parser.CurrentByteIndex - len(_OPENING)
        while remaining > 0 and offset < len(text):
            data = text[offset : offset + CHUNK].encode("utf-8", "replace")
            offset += len(data[:remaining].decode("utf-8", "ignore"))
            remaining -= len(data)
        raise self._document.invalid(offset, cause, advice) from None

    def _begin(self, _: str, attributes: dict[str, str]) -> None:
        if len(self._open) >= DEEPEST_VALUE:
            self._refuse(TOO_DEEP)
        self._context.spend(STEP_WORK + self._declarations)
        if self._declarations:  # Defaults may give it attributes that the text does not have.
            self._tally.borrow(sum(map(sizes.of_text, attributes.values())))
        self._open.append((attributes, self._content))
        self._content = []

    def _end(self, name: str) -> None:
        attributes, outer = self._open.pop()
        outer.append(element(self._document, name, attributes, self._content))
        self._content = outer

    def _text(self, text: str) -> None:
        self._tally.borrow(PIECE)
        self._content.append(text)

    def _count_declaration(self, *_: object) -> None:
        self._context.spend(STEP_WORK + self._declarations)
        self._declarations += 1
        if self._declarations > MOST_DECLARATIONS:
            self._refuse(f"it has more than {MOST_DECLARATIONS:,} declarations")

    def _entity(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        """Pay for all its uses now, since Expat expands those in an attribute without a pause."""
        self._count_declaration()
        if is_parameter:
            return
        weight, depth = _REFERENCE_WEIGHT + len(value or ""), 1
        for found in _REFERENCE.finditer(value or ""):
            self._context.spend(STEP_WORK)
            if found[1] not in self._entities:
                self._refuse(f"the entity {quoted(found[1])} is used before it is declared")
            inner_weight, inner_depth = self._entities[found[1]]
            weight, depth = weight + inner_weight, max(depth, inner_depth + 1)
        if depth > DEEPEST_ENTITY:
            self._refuse(f"its entities are nested more than {DEEPEST_ENTITY} deep")
        self._entities[name] = weight, depth
        added = weight * self._count_uses()[name]
        self._expansion += added
        self._context.check_object(self._expansion)
        self._tally.borrow(2 * added * self._document.width)
        if self._expansion + len(self._document.text) > LONGEST:
            self._refuse(f"with its entities it has more than {LONGEST:,} characters")

    def _count_uses(self) -> Counter[str]:
        if self._uses is None:
            self._uses = Counter()
            for found in _REFERENCE.finditer(self._document.text):
                self._context.spend(STEP_WORK + len(found[1]))
                if found[1] not in self._uses:
                    self._tally.borrow(sizes.ENTRY + sizes.of_text(found[1]))
                self._uses[found[1]] += 1
        return self._uses
