"""JSON Schemas as the signatures of `nox.engine.tools`.

Any value is taken for a schema. What Nox has no type for is json, and so is whatever lies beyond
the bounds below, which keep the work in step with the schema's size however it refers to itself.
"""

import json
from collections.abc import Iterable
from typing import Any, NamedTuple
from urllib.parse import unquote

from nox.engine.tools import Field, Signature, Signatures, base_of
from nox.plugins.tools.spelling import function_names, pascal, singular
from nox.plugins.tools.structs import Structs
from nox.syntax.diagnostics import shorten
from nox.syntax.visible import visible

_DEEPEST = 40  # Each `$ref` and `anyOf` on the way counts too.
_MOST_PARTS = 2_000  # Of one schema.
_MOST_CHOICES = 1_000
_LONGEST_NAME = 256
_LONGEST_SPELLING = 200
_LONGEST_ABOUT_TOOL, _LONGEST_ABOUT_FIELD = 2_000, 300
_SCALARS = {"integer": "int", "number": "double", "boolean": "boolean", "string": "string"}
_KINDS = {int: "integer", float: "number", bool: "boolean", str: "string", type(None): "null"}
_CHOOSERS = ("anyOf", "oneOf")
_NOTHING: tuple[object, ...] = (False, {"not": {}})  # How zod writes the `undefined` of a union.


class Tool(NamedTuple):
    name: str
    description: str | None
    input_schema: object
    output_schema: object = None  # Without one, a script gets text.
    is_read_only: bool = False  # As the server claims.


class _Typed(NamedTuple):
    spelt: str
    choices: list[Any] | None = None

    def or_null(self, is_nullable: bool) -> "_Typed":
        is_new = is_nullable and self.spelt != "json" and not self.spelt.endswith("?")
        return self._replace(spelt=self.spelt + "?" * is_new)


_JSON, _NULL = _Typed("json"), _Typed("json", [])


def signatures_of(server: str, namespace: str, tools: Iterable[Tool]) -> Signatures:
    """Of two tools with the very same name, the first counts."""
    by_name = {tool.name: tool for tool in reversed(list(tools))}
    names, structs = function_names(by_name), Structs()
    functions = {
        names[tool]: _signature(by_name[tool], names[tool], structs)
        for tool in sorted(by_name, key=names.__getitem__)
    }
    named = structs.named()
    for each in functions.values():
        each["takes"] = structs.spelt_by_name(each["takes"])
        each["gives"]["type"] = structs.spelt_by_name(each["gives"]["type"])
    return Signatures(namespace=namespace, server=server, functions=functions, structs=named)


def _signature(tool: Tool, function: str, structs: Structs) -> Signature:
    stem = function[0].upper() + function[1:]
    taken = _Reading(tool.input_schema, stem, structs).whole(f"{stem}Args", keeps_name=True).spelt
    signature = Signature(
        tool=tool.name,
        about=_prose(tool.description, _LONGEST_ABOUT_TOOL),
        takes=base_of(taken) if taken.rstrip("?") in structs else "json",
        gives={"type": "string"},
        form="text",
    )
    if tool.output_schema is not None:
        reading = _Reading(tool.output_schema, stem, structs)
        lone = reading.lone_result(f"{stem}Result")
        signature["gives"] = _field(lone or reading.whole(f"{stem}Result", keeps_name=False))
        signature["form"] = "result" if lone else "whole"
    return signature


class _Reading:
    """Of one schema."""

    def __init__(self, root: object, stem: str, structs: Structs) -> None:
        self._root, self._stem, self._structs = root, stem, structs
        self._room = _MOST_PARTS
        self._done: dict[int, _Typed] = {}
        self._open: dict[int, bool] = {}  # Those being read, and whether each is a struct.
        self._reserved: dict[int, str] = {}  # The numbers of those that hold their own kind.
        self._fixed_name: str | None = None

    def whole(self, wish: str, *, keeps_name: bool) -> _Typed:
        self._fixed_name = wish if keeps_name else None
        return self._read(self._root, wish, 0)

    def lone_result(self, wish: str) -> _Typed | None:
        root: Any = self._root
        members = root.get("properties") if isinstance(root, dict) else None
        if not isinstance(members, dict) or list(members) != ["result"]:
            return None
        return self._read(members["result"], wish, 1).or_null("result" not in _required(root))

    def _read(self, node: Any, wish: str, depth: int) -> _Typed:
        self._room -= 1
        if not isinstance(node, dict):
            return _JSON
        key = id(node)
        if key in self._done:
            return self._done[key]
        if key in self._open:
            if not self._open[key]:
                return _JSON
            number = self._reserved.setdefault(key, self._structs.reserve())
            return _Typed(number).or_null(_allows_null(node))
        if depth > _DEEPEST or self._room < 0:
            return _JSON
        if isinstance(reference := node.get("$ref"), str) and "properties" not in node:
            # Not marked as open, so that a way back through it reaches the struct beyond.
            named = pascal(reference.rpartition("/")[2]) if wish != self._fixed_name else ""
            typed = self._read(self._resolved(reference), named or wish, depth + 1)
            return typed.or_null(_allows_null(node))
        self._open[key] = False
        typed = self._plain(node, wish, depth + 1)
        del self._open[key]
        typed = _JSON if len(typed.spelt) > _LONGEST_SPELLING else typed
        self._done[key] = typed.or_null(_allows_null(node))
        return self._done[key]

    def _plain(self, node: dict[str, Any], wish: str, depth: int) -> _Typed:
        listed = [node["const"]] if "const" in node else node.get("enum")
        choices = listed if isinstance(listed, list) and 0 < len(listed) <= _MOST_CHOICES else None
        kinds = set(_kinds(node) or (_KINDS.get(type(each), "") for each in choices or ()))
        if kinds == {"null"}:
            return _NULL
        kinds -= {"null", "integer"} if "number" in kinds else {"null"}
        branches = next((node[each] for each in _CHOOSERS if each in node), None)
        parts = node.get("allOf")
        if len(kinds) == 1 and (kind := min(kinds)) in _SCALARS:
            scalars = [each for each in choices or () if each is not None and type(each) in _KINDS]
            typed = _Typed(_SCALARS[kind], scalars or None)
            if not scalars and isinstance(branches, list):
                typed = typed._replace(choices=self._either(branches, wish, depth).choices or None)
            return typed.or_null(not _kinds(node) and None in (choices or ()))
        if kinds == {"array"} and "items" in node:
            items = None if "prefixItems" in node else node["items"]
            element = self._read(items, singular(wish) or wish, depth)
            return _Typed(f"{element.spelt}[]", element.choices or None)
        if kinds <= {"object"} and "properties" in node:
            return self._object(node, wish, depth)
        if isinstance(branches, list):
            return self._either(branches, wish, depth)
        if isinstance(parts, list) and len(parts) == 1:
            return self._read(parts[0], wish, depth)
        if kinds <= {"object"} and isinstance(parts, list):
            return self._object(node, wish, depth)
        if kinds == {"object"} and "patternProperties" not in node:
            if node.get("additionalProperties") is False:
                return self._object(node, wish, depth)
            held = self._read(node.get("additionalProperties"), singular(wish) or wish, depth)
            return _JSON if held.spelt == "json" else held._replace(spelt=f"{held.spelt}{{}}")
        return _Typed("json[]") if kinds == {"array"} else _JSON

    def _either(self, branches: list[Any], wish: str, depth: int) -> _Typed:
        if len(branches) > self._room:
            return _JSON
        read = [self._read(each, wish, depth) for each in branches if each not in _NOTHING]
        others = [each for each in read if each != _NULL]
        spellings = {each.spelt.removesuffix("?") for each in others}
        spellings -= {"int"} if "double" in spellings else set()
        if len(spellings) != 1:
            return _JSON
        are_listed = all(each.choices for each in others)
        count = sum(len(each.choices or ()) for each in others)
        lists = (each.choices or () for each in others if are_listed and count <= _MOST_CHOICES)
        is_nullable = any(each == _NULL or each.spelt.endswith("?") for each in read)
        choices = [choice for each in lists for choice in each]
        return _Typed(spellings.pop(), choices or None).or_null(is_nullable)

    def _object(self, node: dict[str, Any], wish: str, depth: int) -> _Typed:
        if (merged := self._members(node)) is None:
            return _JSON
        members, required = merged
        if not members and node.get("additionalProperties") not in (None, False):
            return _JSON
        title = node.get("title")
        if isinstance(title, str) and wish != self._fixed_name and not title.endswith("Output"):
            wish = pascal(title) or wish
        self._open[id(node)] = True
        fields = {}
        for name, member in members.items():
            fields[name] = _field(self._read(member, pascal(name) or "Item", depth), member)
            if name not in required:
                fields[name]["optional"] = True
        return _Typed(self._structs.add(wish, self._stem, fields, self._reserved.get(id(node))))

    def _members(self, node: dict[str, Any]) -> tuple[dict[str, Any], set[str]] | None:
        """With those of all that it must also be. None if they are not a fixed few."""
        members: dict[str, Any] = {}
        required: set[str] = set()
        parts: list[Any] = [node]
        for part in parts:
            own = part.get("properties", {}) if isinstance(part, dict) else None
            if not isinstance(own, dict) or "patternProperties" in part:
                return None
            also = part["allOf"] if isinstance(part.get("allOf"), list) else []
            options = [part[each] for each in ("then", "else") if each in part]
            for chooser in _CHOOSERS:
                options += part[chooser] if isinstance(part.get(chooser), list) else []
            names = part["required"] if isinstance(part.get("required"), list) else ()
            cost = 1 + len(own) + len(also) + len(options) + len(names) // 8
            if cost > self._room or any(map(_may_add_members, options)):
                return None
            self._room -= cost - len(own) if part is node else cost
            members, required = own | members if members else own, required | _required(part)
            parts += also
            parts += [self._resolved(part["$ref"])] if isinstance(part.get("$ref"), str) else []
        members = members | dict.fromkeys(sorted(required - members.keys()))
        are_names = all(type(name) is str and len(name) <= _LONGEST_NAME for name in members)
        return (members, required) if are_names else None

    def _resolved(self, reference: str) -> object:
        """Only within the schema: nothing is ever fetched."""
        start, *steps = unquote(reference[: 4 * _LONGEST_NAME]).split("/")
        node: Any = self._root if start == "#" else None
        for step in steps:
            if isinstance(node, list) and step.isascii() and step.isdigit():
                node = node[int(step)] if int(step) < len(node) else None
            else:
                key = step.replace("~1", "/").replace("~0", "~")
                node = node.get(key) if isinstance(node, dict) else None
        return node


def _kinds(node: dict[str, Any]) -> list[str]:
    declared = node.get("type")
    listed = declared[:8] if isinstance(declared, list) else [declared]
    return [each for each in listed if isinstance(each, str)]


def _allows_null(node: dict[str, Any]) -> bool:
    return node.get("nullable") is True or "null" in _kinds(node)


def _required(node: dict[str, Any]) -> set[str]:
    names = node.get("required")
    return {each for each in names if isinstance(each, str)} if isinstance(names, list) else set()


def _may_add_members(option: object) -> bool:
    return isinstance(option, dict) and not option.keys().isdisjoint(
        ("properties", "$ref", "allOf")
    )


def _field(typed: _Typed, node: Any = None) -> Field:
    field = Field(type=typed.spelt)
    if typed.choices:
        field["choices"] = typed.choices
    if isinstance(node, dict):
        about, default = _prose(node.get("description"), _LONGEST_ABOUT_FIELD), node.get("default")
        if type(default) in (int, float, bool, str):
            about = f"{about} (default: {shorten(json.dumps(default), 60)})".lstrip()
        if about:
            field["about"] = about
    return field


def _prose(text: object, longest: int) -> str:
    """On one line, and harmless in a terminal."""
    words = text[: 4 * longest].split() if isinstance(text, str) else []
    return visible(shorten(" ".join(words), longest))
