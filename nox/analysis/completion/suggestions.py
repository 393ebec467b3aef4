"""The names and words that fit at a place, likeliest first."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from nox.analysis.calls import is_preferred
from nox.analysis.completion.places import STAND_IN, Check, Place, Scene
from nox.analysis.declarations import HEADER_KEYS
from nox.analysis.descriptions import Description, Kind, describe
from nox.analysis.effects import capabilities_of
from nox.analysis.model import Symbol, Variable, definition_of
from nox.library.errors import CATCHABLE
from nox.library.types import UNKNOWN, StructType
from nox.syntax import tokens, tree
from nox.syntax.tokens import MAP, VAR

_STATEMENT_STARTS = frozenset({";", "{", "}", tokens.END})
_VALUE_ENDS = frozenset(
    {tokens.NAME, tokens.NUMBER, tokens.STRING, tokens.TEMPLATE_CLOSE, ")", "]"}
)


class Completions(NamedTuple):
    start: int  # Of the text that a suggestion replaces, which ends at the place.
    suggestions: list[Description]  # They have not been sifted by what is typed so far.


def complete(
    text: str,
    offset: int,
    check: Check,
    *,
    is_snippet: bool = False,
    importable: Callable[[str], Iterable[str]] = lambda folder: (),
) -> Completions:
    """A snippet has statements at its top level. `importable` lists a folder named in an import."""
    place = Place(text, offset)
    if place.within:
        return _within_text(place, check, importable)
    found = _suggestions(place, check, is_snippet)
    distinct = {each.name: each for each in reversed(found) if each.name not in ("", STAND_IN)}
    return Completions(place.start, [each for each in found if distinct.get(each.name) is each])


def _within_text(
    place: Place, check: Check, importable: Callable[[str], Iterable[str]]
) -> Completions:
    assert place.within is not None
    start = place.within.start
    typed = place.text[start : place.offset]
    if place.within.kind == tokens.HEADER:
        return Completions(start, _words("keyword", (f"@tool:{key}" for key in HEADER_KEYS)))
    if typed.startswith('"') and place.back().kind == "import":
        folder = typed[1 : typed.rfind("/") + 1]
        return Completions(start + 1 + len(folder), _words("value", importable(folder)))
    if typed.startswith('"') and place.back().text == "@tool:permission":
        return Completions(start + 1, _words("value", capabilities_of(check("").library)))
    return Completions(place.offset, [])


def _suggestions(place: Place, check: Check, is_snippet: bool) -> list[Description]:
    previous, innermost = place.back(), place.open[-1] if place.open else None
    if previous.kind in (".", "?."):
        return next(filter(None, (_members(place, each) for each in place.scenes(check))), [])
    if previous.kind == "(" and place.back(2).kind == "catch":
        return _words("type", CATCHABLE)
    if (
        previous.kind in ("{", ",")
        and innermost
        and innermost.kind == "{"
        and not innermost.is_block
    ):
        return _fields(place, check, place.tokens[innermost.position].start)
    if previous.kind in tokens.TYPE_KEYWORDS or previous.kind in ("type", "import"):
        return []  # A new name comes next.
    if previous.kind in _VALUE_ENDS and place.back(2).kind != tokens.HEADER:
        return _words("keyword", ["as", "in"] if place.start < place.offset else [])
    scene = next(place.scenes(check))
    types = _words("keyword", {*tokens.TYPE_KEYWORDS, MAP})
    types += _described(scene.names.structs.values())
    aliases = _described(scene.names.aliases.values())
    outermost = place.open[0] if place.open else None
    is_in_type = outermost and place.tokens[max(outermost.position - 2, 0)].kind == "type"
    is_in_heading = (
        outermost is innermost and outermost and outermost.kind == "(" and not is_snippet
    )
    is_start = previous.kind in _STATEMENT_STARTS or place.back(2).kind == tokens.HEADER
    if (
        previous.kind == "as"
        or _is_in_map_type(place)
        or is_in_type
        or (is_in_heading and _starts_parameter(place))
    ):
        return types + aliases
    declaring = _words("keyword", ["import", "main", "type"]) if is_start and not outermost else []
    types += _words("keyword", [VAR] * (previous.kind != ","))
    if declaring and not is_snippet:
        return declaring + types + aliases
    values = _described(_variables(scene, place.start)) + _described(scene.names.functions.values())
    values += aliases + _described(scene.library.namespaces.values())
    values += _words("keyword", ["true", "false", "null"])
    words = tokens.STATEMENT_KEYWORDS | ({"else", "catch"} if previous.kind == "}" else set())
    if is_start:
        return values + _words("keyword", words) + types + declaring
    return values + (
        types if place.back(2).kind in ("for", "foreach") or previous.kind == "," else []
    )


def _is_in_map_type(place: Place) -> bool:
    before = [place.back(count).text for count in (4, 3, 2, 1)]
    return before[2:] == [MAP, "<"] or before[:2] + before[3:] == [MAP, "<", ","]


def _starts_parameter(place: Place) -> bool:
    is_global = any(each.kind == "=" for each in place.tokens[: place.open[0].position][-4:])
    return place.back().kind in ("(", ",") and not is_global


def _variables(scene: Scene, offset: int) -> list[Variable]:
    """Innermost first."""
    locals_ = [each for module in scene.modules for each in module.locals]
    visible = [each for each in locals_ if each.scope.start <= offset <= each.scope.end]
    return [*reversed(visible), *scene.names.globals.values()]


def _members(place: Place, scene: Scene) -> list[Description]:
    head = place.back(2)
    is_variable = any(each.name == head.text for each in _variables(scene, place.start))
    if head.kind == tokens.NAME and place.back(3).kind not in (".", "?.") and not is_variable:
        if (alias := scene.names.aliases.get(head.text)) and alias.target:
            return _described([*alias.target.functions.values(), *alias.target.structs.values()])
        if group := scene.library.namespaces.get(head.text):
            return _described(
                [*group.functions.values(), *map(definition_of, group.structs.values())]
            )
    heads = {
        node.start: type_
        for module in scene.modules
        for node, type_ in module.types.items()
        if node.end == head.end
        and not isinstance(node, tree.Binary | tree.Unary | tree.Conditional)
    }
    receiver = heads[min(heads)] if heads else UNKNOWN
    if receiver is UNKNOWN:
        return []
    fields = definition_of(receiver).fields.values() if isinstance(receiver, StructType) else ()
    methods, functions = scene.library.methods(receiver), scene.names.functions
    own = [
        each for name, each in functions.items() if is_preferred(each, methods.get(name), receiver)
    ]
    as_methods = [each._replace(parameters=each.parameters - 1) for each in _described(own)]
    return [*_described(fields), *as_methods, *_described(methods.values())]


def _fields(place: Place, check: Check, opened_at: int) -> list[Description]:
    """Those of a struct's literal that have yet to be given."""
    following = place.text[place.end :].lstrip()[:1]
    stand_in = STAND_IN + ("" if following == ":" else ": 0" if following in ",}" else ": 0,")
    for scene in place.scenes(check, stand_in):
        for node, type_ in (pair for module in scene.modules for pair in module.types.items()):
            if isinstance(node, tree.ObjectLiteral) and node.start == opened_at:
                fields = definition_of(type_).fields if isinstance(type_, StructType) else {}
                given = {entry.key.text for entry in node.entries}
                return _described(each for name, each in fields.items() if name not in given)
    return []


def _described(symbols: Iterable[Symbol]) -> list[Description]:
    return list(map(describe, symbols))


def _words(kind: Kind, words: Iterable[str]) -> list[Description]:
    return [Description(word, kind) for word in sorted(set(words))]
