"""HTML text to a tree, by tinyhtml5, which follows the algorithm that browsers do.

Its own tree and its tokens grow a string at a time, in the square of their length, and it never
pauses. So the tree is ours, and so is the loop that drives its tokenizer.
"""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterator
from typing import Any

from tinyhtml5.constants import Token, namespaces
from tinyhtml5.parser import HTMLParser
from tinyhtml5.tokenizer import HTMLTokenizer
from tinyhtml5.treebuilder import TreeBuilder

from nox.library.documents.document import TOO_DEEP, Document
from nox.library.documents.elements import PIECE
from nox.library.errors import Fault
from nox.library.values import sizes
from nox.library.values.walking import DEEPEST_VALUE, STEP_WORK
from nox.syntax.recursion import with_room

LONGEST = 16_000_000
LONGEST_NAME = 10_000
MOST_ATTRIBUTES = 1_000  # Each is compared with all those before it.

_NODE = 500  # Bytes, with what a selector keeps about it.
_STEPS_AT_ONCE = 32
_MOST_RETRIES = 4 * DEEPEST_VALUE
_LONG_REFERENCE = re.compile(r"&#[xX]?[0-9a-fA-F]{500}")
_PART_OF_TABLE = re.compile(r"(?i)\s*+<(?:t[rdh]|tbody|thead|tfoot|caption)[\s>]")


class Node:
    """It has the methods that tinyhtml5 calls on an element."""

    __slots__ = (
        "attributes",
        "content",
        "name",
        "name_tuple",
        "namespace",
        "offset",
        "parent",
        "tree",
    )

    def __init__(self, name: str, namespace: str | None, attributes: dict[str, str]) -> None:
        self.tree: _Tree | None = None
        self.name = name
        self.namespace = namespace
        self.name_tuple = namespace or namespaces["html"], name
        self.attributes = attributes
        self.content: list[Node | str] = []
        self.parent: Node | None = None
        self.offset = 0

    def has_content(self) -> bool:
        return bool(self.content)

    def append_child(self, node: Node) -> None:
        self.insert_before(node, None)

    def insert_before(self, node: Node, reference: Node | None) -> None:
        self.content.insert(self._index(reference), node)
        node.parent = self

    def insert_text(self, text: str, reference: Node | None = None) -> None:
        self.content.insert(self._index(reference), text)

    def remove_child(self, node: Node) -> None:
        del self.content[self._index(node)]
        node.parent = None

    def reparent_children(self, parent: Node) -> None:
        for part in self.content:
            if isinstance(part, Node):
                part.parent = parent
        parent.content += self.content
        self.content = []

    def clone(self) -> Node:
        assert self.tree is not None
        return self.tree.new_node(self.name, self.namespace, self.attributes)

    def _index(self, child: Node | None) -> int:
        """The parser asks only about an open element, which is at or near the end."""
        index = len(self.content)
        while child and self.content[index := index - 1] is not child:
            pass
        return index


def parse_tree(document: Document) -> Node:
    """The `html` element."""
    if found := _LONG_REFERENCE.search(document.text):
        raise document.invalid(found.start(), "a character's number has too many digits")
    return with_room(lambda: _Parser(document).root())


class _Tokenizer(HTMLTokenizer):  # type: ignore[misc]
    def __init__(self, document: Document, parser: _Parser) -> None:
        document.position = 0
        super().__init__(document, parser)  # Given a string, it would look for a file of that name.
        self._document = document
        self._has_pieces = False
        self.temporary_buffer = ""

    @property
    def offset(self) -> int:
        """Each CR LF in the part that has been read ahead puts it out by one."""
        return int(self._document.position - self.stream.chunk_size + self.stream.chunk_offset)

    def invalid(self, cause: str) -> Fault:
        return self._document.invalid(self.offset, cause)

    def parse_error(self, *_: object, **__: object) -> None:
        """Browsers pass over these."""

    def __iter__(self) -> Iterator[dict[str, Any]]:
        queue: deque[dict[str, Any]] = deque()
        self.token_queue = queue
        if _PART_OF_TABLE.match(self._document.text):  # Outside a table, its tags would be dropped.
            yield {"type": Token.START_TAG, "name": "table", "data": {}, "selfClosing": False}
        steps = 0
        while self.state():
            steps += 1
            if not steps % _STEPS_AT_ONCE:
                self._check_token()
            while queue:
                token = queue.popleft()
                if self._has_pieces and token["type"] == Token.START_TAG:
                    token["data"] = {key: str(value) for key, value in token["data"].items()}
                    self._has_pieces = False
                self.parser.note_token()
                yield token

    def _check_token(self) -> None:
        self._document.context.spend(2 * STEP_WORK * _STEPS_AT_ONCE)
        self.stream.errors.clear()
        token = self.current_token or {}
        names = [self.temporary_buffer, *map(token.get, ("name", "publicId", "systemId"))]
        data = token.get("data")
        if type(data) is str:
            token["data"] = ""  # A comment, which is dropped.
        elif type(data) is list and data:
            if len(data) > MOST_ATTRIBUTES:
                raise self.invalid(f"a tag has more than {MOST_ATTRIBUTES:,} attributes")
            self._document.context.spend(_STEPS_AT_ONCE * len(data))
            self._document.tally.borrow(PIECE * _STEPS_AT_ONCE * self._has_pieces)
            name, value = data[-1]
            names.append(name)
            if type(value) is str and len(value) > LONGEST_NAME:
                data[-1][1], self._has_pieces = _Pieces(value), True
        if any(len(name or "") > LONGEST_NAME for name in names):
            raise self.invalid(f"a name has more than {LONGEST_NAME:,} characters")


class _Pieces:
    """A long value of an attribute, which the tokenizer goes on adding to."""

    def __init__(self, first: str) -> None:
        self._pieces = [first]

    def __iadd__(self, piece: str) -> _Pieces:
        self._pieces.append(piece)
        return self

    def __str__(self) -> str:
        return "".join(self._pieces)


class _Tree(TreeBuilder):  # type: ignore[misc]
    def __init__(self, document: Document, tokenizer: _Tokenizer) -> None:
        super().__init__(namespace_html_elements=False)
        self._document = document
        self._tokenizer = tokenizer
        self.nodes: list[Node] = []

    def reset(self) -> None:
        super().reset()
        self.document = Node("", None, {})

    def insert_doctype(self, *_: object) -> None:
        """It is dropped, as are comments."""

    insert_comment = insert_doctype

    def create_element(self, token: dict[str, Any]) -> Node:
        if len(self.open_elements) >= DEEPEST_VALUE:
            raise self._tokenizer.invalid(TOO_DEEP)
        attributes = {
            key if isinstance(key, str) else ":".join(filter(None, key[:2])): value
            for key, value in token["data"].items()
        }
        return self.new_node(token["name"], token.get("namespace"), attributes)

    def new_node(self, name: str, namespace: str | None, attributes: dict[str, str]) -> Node:
        self._document.tally.borrow(_NODE + (sizes.ENTRY + 2 * sizes.STRING) * len(attributes))
        node = Node(name, namespace, attributes.copy())
        node.tree, node.offset = self, self._tokenizer.offset
        self.nodes.append(node)
        return node

    def insert_element_normal(self, token: dict[str, Any]) -> Node:
        node = self.create_element(token)
        self.open_elements[-1].append_child(node)
        self.open_elements.append(node)
        return node

    def insert_text(self, data: str, parent: Node | None = None) -> None:
        self._document.tally.borrow(PIECE)
        super().insert_text(data, parent)


class _Parser(HTMLParser):  # type: ignore[misc]
    def __init__(self, document: Document) -> None:
        super().__init__(namespace_html_elements=False)
        self._document = document
        self._retries = 0
        self.container, self.scripting = None, False
        self.tokenizer = _Tokenizer(document, self)
        self.tree = _Tree(document, self.tokenizer)
        for phase in self.phases.values():
            phase.tree = self.tree

    def root(self) -> Node:
        self.reset()
        try:
            self.main_loop()
        except (AssertionError, IndexError, ValueError):
            # It takes a few tags of HTML for its own where they are in SVG, and loses its way.
            raise self._tangled() from None
        else:
            return self.tree.nodes[0]
        finally:
            self._break_cycles()

    def _break_cycles(self) -> None:
        """So that the page is freed when it is let go, and not when Python next collects."""
        for node in self.tree.nodes:
            node.parent = node.tree = None
        parts: list[Any] = [self.tree, self.tokenizer, self]
        for part in parts:
            vars(part).clear()

    def note_token(self) -> None:
        """Each may be compared with every open element."""
        self._retries = 0
        elements = len(self.tree.open_elements) + 4 * len(self.tree.active_formatting_elements)
        self._document.context.spend(STEP_WORK * (4 + elements // 4))

    def parse_error(self, *_: object) -> None:
        """A token that is tried again without end is reported each time."""
        self._retries += 1
        if self._retries > _MOST_RETRIES:
            raise self._tangled()

    def _tangled(self) -> Fault:
        return self.tokenizer.invalid("its tags are too tangled to be read")
