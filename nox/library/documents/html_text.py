"""HTML text to elements."""

from nox.library.context import Context
from nox.library.documents.document import TOO_DEEP, Document
from nox.library.documents.elements import element
from nox.library.documents.html_tree import LONGEST, Node, parse_tree
from nox.library.types import Value
from nox.library.values import sizes
from nox.library.values.walking import DEEPEST_VALUE, paced


class Page:
    """Its elements in the order of their tags, so that each comes after its parent."""

    def __init__(self, context: Context, text: str) -> None:
        self._document = document = Document(context, "HTML", text, LONGEST)
        self.nodes: list[Node] = []
        self.parents: list[int] = []  # The root's is -1.
        pending = [(parse_tree(document), -1, 1)]
        while pending:
            node, parent, depth = pending.pop()
            if depth > DEEPEST_VALUE:
                raise document.invalid(node.offset, TOO_DEEP)
            parts = paced(context, reversed(node.content), len(node.content))
            pending += ((each, len(self.nodes), depth + 1) for each in parts if type(each) is Node)
            self.nodes.append(node)
            self.parents.append(parent)

    def elements(self, chosen: bytes) -> list[Value]:
        """`chosen` has a 1 for each. One that is within another is shared with it."""
        document, count = self._document, len(self.nodes)
        context, needed = document.context, bytearray(chosen)
        context.check_collection(chosen.count(1), sizes.BARE_ELEMENT)
        document.tally.add(sizes.ARRAY + sizes.ELEMENT * chosen.count(1))
        for index in paced(context, range(1, count), count):
            needed[index] |= needed[self.parents[index]]
        built: dict[Node, Value] = {}
        for index in paced(context, reversed(range(count)), count):
            if needed[index]:
                node = self.nodes[index]
                parts = paced(context, node.content, len(node.content))
                content = [each if isinstance(each, str) else built[each] for each in parts]
                built[node] = element(document, node.name, node.attributes, content)
        pairs = paced(context, zip(self.nodes, chosen, strict=True), count)
        found = [built[node] for node, is_chosen in pairs if is_chosen]
        document.tally.charge()
        return found
