"""CSS selectors, parsed by cssselect2.

Its matcher tries each element in turn and backtracks, which takes a power of the page's size. Here
each part of a selector is worked out for all the elements at once, in one pass over them.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, reduce
from operator import and_, or_
from typing import Any

from cssselect2 import parser as css
from tinycss2.nth import parse_nth

from nox.library.context import Context
from nox.library.documents.html_text import Page
from nox.library.documents.html_tree import Node
from nox.library.documents.subtrees import Subtree
from nox.library.errors import ErrorType, Fault, quoted
from nox.library.types import Value
from nox.library.values.walking import STEP_WORK, paced
from nox.syntax.recursion import with_room

LONGEST = 1_000
MOST_BRACKETS = 50

_BLANK = re.compile(r"[ \t\r\n\f]")
_AS_SPACES = str.maketrans("\t\r\n\f", "    ")
_OPERATORS: dict[str | None, Callable[[str, str], bool]] = {
    None: lambda found, wanted: True,
    "=": lambda found, wanted: found == wanted,
    "|=": lambda found, wanted: found == wanted or found.startswith(f"{wanted}-"),
    "^=": lambda found, wanted: bool(wanted) and found.startswith(wanted),
    "$=": lambda found, wanted: bool(wanted) and found.endswith(wanted),
    "*=": lambda found, wanted: bool(wanted) and wanted in found,
    "~=": lambda found, wanted: (
        bool(wanted)
        and wanted in found
        and not _BLANK.search(wanted)
        and f" {wanted} " in f" {found.translate(_AS_SPACES)} "
    ),
}
_STATES: dict[str, Callable[[Node], bool]] = {
    "empty": lambda node: not node.content,
    "checked": lambda node: ("selected" if node.name == "option" else "checked") in node.attributes,
    "disabled": lambda node: "disabled" in node.attributes,
    "link": lambda node: node.name in ("a", "area") and "href" in node.attributes,
}
_NTH = re.compile(r"nth(-last)?-(child|of-type)")
_EDGE = re.compile(r"(first|last|only)-(child|of-type)")


def select(context: Context, selector: str, read: Callable[[], Page | Subtree]) -> list[Value]:
    """Nothing is read until the selector has been parsed."""
    if len(selector) > LONGEST or selector.count("(") + selector.count("[") > MOST_BRACKETS:
        raise _invalid(selector, f"it has over {LONGEST:,} characters or {MOST_BRACKETS} brackets")
    context.spend(4 * STEP_WORK * len(selector))
    try:
        parsed = with_room(lambda: list(css.parse(selector)))
    except (css.SelectorError, AttributeError):  # The latter where it ends in `|`.
        advice = 'Write it as in CSS: `table.prices td`, `ul > li` or `a[href^="https:"]`.'
        raise _invalid(selector, "it is malformed", advice) from None
    page = read()
    return page.elements(_Matcher(context, page, selector).any_of(parsed))


def _invalid(selector: str, cause: str, advice: str | None = None) -> Fault:
    return Fault(ErrorType.PARSE, f"Invalid selector {quoted(selector)}: {cause}.", advice)


class _Matcher:
    """A set of elements is a byte for each of the page's, 1 if it is in the set."""

    def __init__(self, context: Context, page: Page | Subtree, selector: str) -> None:
        self._context = context
        self._nodes, self._parents = page.nodes, page.parents
        self._count = len(page.nodes)
        self._selector = selector

    def any_of(self, selectors: list[Any]) -> bytes:
        if not selectors:  # The parser drops what it cannot read from `:is` and `:has`.
            raise _invalid(self._selector, "it is malformed")
        return self._joined(or_, map(self._chain, selectors))

    def _indexes(self, *, backwards: bool = False) -> Iterator[int]:
        return paced(self._context, range(self._count)[:: -1 if backwards else 1], self._count)

    def _joined(self, operator: Callable[[int, int], int], sets: Iterable[bytes]) -> bytes:
        return reduce(operator, map(int.from_bytes, sets)).to_bytes(self._count)

    def _where(self, test: Callable[[Node], bool]) -> bytes:
        return bytes(map(test, paced(self._context, self._nodes, self._count)))

    def _chain(self, selector: Any) -> bytes:
        """Those that it ends at. For one in `:has`, those from which it can be followed."""
        is_relative = isinstance(selector, css.RelativeSelector)
        if selector.pseudo_element:
            raise self._unknown(f"::{selector.pseudo_element}")
        tree, compounds, signs = (
            (selector.selector if is_relative else selector).parsed_tree,
            [],
            [],
        )
        while isinstance(tree, css.CombinedSelector):
            compounds.append(tree.right)
            signs.append(tree.combinator)
            tree = tree.left
        compounds.append(tree)
        if not is_relative:
            compounds, signs = compounds[::-1], signs[::-1]
        follow = self._before if is_relative else self._after
        found = self._compound(compounds[0])
        for sign, compound in zip(signs, compounds[1:], strict=True):
            found = self._joined(and_, [follow(found, sign), self._compound(compound)])
        return follow(found, selector.combinator) if is_relative else found

    @cached_property
    def _previous(self) -> list[int]:
        """The sibling before each, or -1."""
        previous, last = [], [-1] * (self._count + 1)
        for index in self._indexes():
            previous.append(last[self._parents[index]])
            last[self._parents[index]] = index
        return previous

    def _after(self, starts: bytes, sign: str) -> bytes:
        """Those that a combinator leads to."""
        links, goes_on = self._parents if sign in " >" else self._previous, sign in " ~"
        found = bytearray(self._count)
        for index in self._indexes():
            if (link := links[index]) >= 0:
                found[index] = starts[link] or (goes_on and found[link])
        return bytes(found)

    def _before(self, ends: bytes, sign: str) -> bytes:
        """Those that it leads from."""
        links, goes_on = self._parents if sign in " >" else self._previous, sign in " ~"
        found = bytearray(self._count)
        for index in self._indexes(backwards=True):
            if links[index] >= 0 and (ends[index] or (goes_on and found[index])):
                found[links[index]] = 1
        return bytes(found)

    def _compound(self, compound: Any) -> bytes:
        if not compound.simple_selectors:
            return b"\1" * self._count
        return self._joined(and_, map(self._simple, compound.simple_selectors))

    def _simple(self, part: Any) -> bytes:
        match part:
            case css.LocalNameSelector():
                # HTML's names are all in lower case, and XML's go by their case.
                exact = self._where(lambda node: node.name == part.local_name)
                if 1 in exact or part.local_name == part.lower_local_name:
                    return exact
                return self._where(lambda node: node.name == part.lower_local_name)
            case css.IDSelector():
                return self._attribute(["id"], "=", part.ident)
            case css.ClassSelector():
                return self._attribute(["class"], "~=", part.class_name)
            case css.AttributeSelector():
                keys, is_exact = [part.name, part.lower_name], part.case_sensitive is not False
                return self._attribute(keys, part.operator, part.value or "", is_exact=is_exact)
            case css.NegationSelector():
                return self.any_of(part.selector_list).translate(b"\1" + bytes(255))
            case css.PseudoClassSelector():
                return self._pseudo_class(part.name)
            case css.FunctionalPseudoClassSelector():
                if not (kind := _NTH.fullmatch(part.name)):
                    raise self._unknown(f":{part.name}")
                return self._nth(*self._series(part), bool(kind[1]), kind[2])
            case css.NamespaceSelector():
                raise self._unknown("|")
        return self.any_of(part.selector_list)

    def _attribute(
        self, keys: list[str], operator: str | None, wanted: str, *, is_exact: bool = True
    ) -> bytes:
        fits, wanted = _OPERATORS[operator], wanted if is_exact else wanted.lower()

        def test(node: Node) -> bool:
            found = node.attributes.get(keys[0], node.attributes.get(keys[-1]))
            if found is None:
                return False
            self._context.spend(len(found) * (8 + len(wanted) // 8))
            return fits(found if is_exact else found.lower(), wanted)

        return self._where(test)

    def _pseudo_class(self, name: str) -> bytes:
        if name in _STATES:
            return self._where(_STATES[name])
        if name in ("root", "scope"):
            return b"\1".ljust(self._count, b"\0")
        if not (edge := _EDGE.fullmatch(name)):
            raise self._unknown(f":{name}")
        ends = {"first": [False], "last": [True], "only": [False, True]}[edge[1]]
        return self._joined(and_, (self._nth(0, 1, each, edge[2]) for each in ends))

    def _series(self, part: Any) -> tuple[int, int]:
        try:
            step, first = parse_nth(part.arguments)
        except (TypeError, AttributeError, StopIteration):
            cause = f"`:{part.name}` takes a number, `odd`, `even` or a form such as `2n+1`"
            raise _invalid(self._selector, cause) from None
        return step, first

    def _nth(self, step: int, first: int, from_end: bool, among: str) -> bytes:
        found, seen = bytearray(self._count), Counter[tuple[int, str]]()
        for index in self._indexes(backwards=from_end):
            group = self._parents[index], self._nodes[index].name if among == "of-type" else ""
            seen[group] += 1
            past = seen[group] - first
            found[index] = past % step == 0 and past // step >= 0 if step else past == 0
        return bytes(found)

    def _unknown(self, name: str) -> Fault:
        advice = 'Choose among the results instead: `.filter(e => e.text.contains("Total"))`.'
        advice += r" The colon of an XML prefix is escaped: `dc\:title`, in backticks."
        return _invalid(self._selector, f"{quoted(name)} is not supported", advice)
