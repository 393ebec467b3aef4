"""What can be written at a place in unfinished text, and which call that place is in.

It knows no editor. A front end finds the `Spot`, has the text checked with `spot.mended`, and asks
for the `candidates` there.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, Protocol

from nox.analysis.model import Alias, Field, Function, Module, Struct, Symbol, Variable
from nox.library.registry import Group, Registry
from nox.library.types import UNKNOWN, StructType, Type, converts
from nox.syntax import tokens, tree
from nox.syntax.diagnostics import Reporter
from nox.syntax.lexer import scan
from nox.syntax.source import Source
from nox.syntax.tokens import Token

_PLACEHOLDER = "_x"
_CLOSERS = {"(": ")", "[": "]", "{": "}", tokens.HOLE_OPEN: "}", tokens.TEMPLATE_OPEN: "`"}
_CLOSING = (")", "]", "}", tokens.HOLE_CLOSE, tokens.TEMPLATE_CLOSE)


class TopLevel(Protocol):
    """A module's own names, or a session's."""

    aliases: dict[str, Alias]
    structs: dict[str, Struct]
    globals: dict[str, Variable]
    functions: dict[str, Function]


class Spot(NamedTuple):
    """A name, perhaps only begun, at the end of some text."""

    start: int
    typed: str
    is_member: bool
    mended: str  # The text up to here, with the name whole and all that is open closed.


class OpenCall(NamedTuple):
    name_end: int
    argument: int  # Counted from 0, without any receiver.


def spot_at_end(text: str) -> Spot | None:
    """None inside a string, a number or a comment."""
    before = _significant(text + _PLACEHOLDER)
    word = before.pop() if before else None
    if not word or word.kind != tokens.NAME or word.end != len(text + _PLACEHOLDER):
        return None
    closers = "".join(_CLOSERS[before[index].kind] for index, _ in reversed(_open(before)))
    is_member = bool(before) and before[-1].kind == "."
    mended = text[: word.start] + _PLACEHOLDER + closers
    return Spot(word.start, text[word.start :], is_member, mended)


def open_calls(text: str) -> list[OpenCall]:
    """Those whose parentheses are still open at the end of the text, innermost first."""
    found = _significant(text)
    return [
        OpenCall(found[index - 1].end, commas)
        for index, commas in reversed(_open(found))
        if index and found[index].kind == "(" and found[index - 1].kind == tokens.NAME
    ]


def candidates(
    spot: Spot, checked: Iterable[Module], names: TopLevel, library: Registry
) -> Mapping[str, Symbol | None]:
    """By name, nearest first, with None for a keyword. `checked` hold what is known of the text."""
    modules = list(checked)
    if spot.is_member:
        return _members(spot, modules, names, library)
    found: dict[str, Symbol | None] = {
        variable.name: variable
        for module in modules
        for variable in module.locals
        if variable.scope.start <= spot.start <= variable.scope.end
    }
    keywords = dict.fromkeys(sorted(tokens.KEYWORDS))
    tables = (names.globals, names.functions, names.structs, names.aliases, library.namespaces)
    for table in (*tables, keywords):
        found |= {name: each for name, each in table.items() if name not in found}
    return {name: each for name, each in found.items() if name and name != _PLACEHOLDER}


def members_of(type_: Type, names: TopLevel, library: Registry) -> dict[str, Symbol]:
    """What can follow a value and a dot. Of two with one name, the one that the checker takes."""
    if type_ is UNKNOWN:
        return {}
    struct = type_.definition if isinstance(type_, StructType) else None
    fields: dict[str, Field] = struct.fields if isinstance(struct, Struct) else {}
    methods = library.methods(type_)
    own = {
        name: function
        for name, function in names.functions.items()
        if function.parameters
        and converts(type_, function.parameters[0].type)
        and (name not in methods or methods[name].is_added)
    }
    return {**fields, **own, **methods, **own, **fields}


def contents(namespace: Symbol | None) -> Mapping[str, Symbol]:
    """What a namespace or an imported module offers."""
    if isinstance(namespace, Alias) and namespace.target:
        return {**namespace.target.functions, **namespace.target.structs}
    if not isinstance(namespace, Group):
        return {}
    types = {name: each.definition for name, each in namespace.structs.items()}
    structs = {name: each for name, each in types.items() if isinstance(each, Struct)}
    return {**namespace.functions, **structs}


def _members(
    spot: Spot, modules: list[Module], names: TopLevel, library: Registry
) -> Mapping[str, Symbol]:
    for module in modules:
        for node in module.types:
            if isinstance(node, tree.Member) and node.name.start == spot.start:
                if node.head in module.symbols and (inside := contents(module.symbols[node.head])):
                    return inside
                return members_of(module.types.get(node.head, UNKNOWN), names, library)
        for name, symbol in module.symbols.items():  # A qualified type is no expression.
            if name.end == spot.start - 1 and (inside := contents(symbol)):
                return inside
    return {}


def _significant(text: str) -> list[Token]:
    found = scan(Reporter(Source("", text)))
    return [token for token in found if token.kind not in (tokens.COMMENT, tokens.END)]


def _open(found: list[Token]) -> list[tuple[int, int]]:
    """The index of each bracket that is not closed, with the commas directly inside it."""
    stack: list[tuple[int, int]] = []
    for index, token in enumerate(found):
        if token.kind in _CLOSERS:
            stack.append((index, 0))
        elif stack and token.kind in _CLOSING:
            stack.pop()
        elif stack and token.kind == ",":
            stack[-1] = (stack[-1][0], stack[-1][1] + 1)
    return stack
