"""An element that a script holds, laid out for selectors as a page is."""

from itertools import compress

from nox.library.context import Context
from nox.library.documents.html_tree import Node
from nox.library.errors import ErrorType, Fault
from nox.library.types import Value
from nox.library.values import sizes
from nox.library.values.tally import Tally
from nox.library.values.walking import DEEPEST_VALUE, STEP_WORK, paced, too_deep

_FIELDS = {"name": str, "attributes": dict, "text": str, "children": list}
_NODE = sizes.OBJECT + sizes.ARRAY + 8 * sizes.ELEMENT


class Subtree:
    """A script may have changed the elements, or made them share parts or contain themselves."""

    def __init__(self, context: Context, root: Value) -> None:
        self._context = context
        self._elements: list[Value] = []
        self.nodes: list[Node] = []
        self.parents: list[int] = []
        tally, pending = Tally(context), [(root, -1, 1)]
        while pending:
            element, parent, depth = pending.pop()
            if depth > DEEPEST_VALUE:
                raise too_deep("searched")
            node, children = self._node(element), element["children"]
            tally.borrow(_NODE * len(children))
            parts = paced(context, reversed(children), len(children))
            pending += ((each, len(self.nodes), depth + 1) for each in parts)
            self._elements.append(element)
            self.nodes.append(node)
            self.parents.append(parent)

    def elements(self, chosen: bytes) -> list[Value]:
        """The script's own, but never the root."""
        size = sizes.reserve_array(self._context, chosen.count(1, 1))
        return self._context.watch(list(compress(self._elements, b"\0" + chosen[1:])), size)

    def _node(self, element: Value) -> Node:
        self._context.spend(4 * STEP_WORK)
        if not self._is_whole(element):
            advice = "One of its fields is null, or was changed through a json reference."
            raise Fault(
                ErrorType.TYPE, "Cannot search within something that is no element.", advice
            )
        node = Node(element["name"], None, element["attributes"])
        if element["text"] or element["children"]:
            node.content.append(element["text"])  # Selectors ask only whether there is any.
        return node

    def _is_whole(self, element: Value) -> bool:
        if type(element) is not dict:
            return False
        if any(type(element.get(name)) is not kind for name, kind in _FIELDS.items()):
            return False
        values = element["attributes"].values()
        return all(type(each) is str for each in paced(self._context, values, len(values)))
