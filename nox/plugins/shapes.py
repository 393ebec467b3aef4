"""Python annotations as Nox types, and a script's values as the annotated Python ones."""

import dataclasses
import re
import types
import typing
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from nox.library.registry import Group
from nox.library.types import BOOLEAN, DOUBLE, INT, JSON, STRING, StructType, Type, Value
from nox.library.values.casting import described, fits
from nox.records import record
from nox.syntax.tokens import KEYWORDS

_SCALARS: dict[object, Type] = {int: INT, float: DOUBLE, bool: BOOLEAN, str: STRING}
_SUPPORTED = "int, float, bool, str, list, dict, Any, a dataclass or a TypedDict"


class Mismatch(Exception):
    """The message says what was found, as in "it holds null"."""


@record
class Shape:
    type: Type
    build: Callable[[Value], object] = staticmethod(lambda value: value)
    is_optional: bool = False

    def convert(self, value: Value) -> object:
        if value is None and self.is_optional:
            return None
        if value is None or not fits(value, self.type):
            raise Mismatch(f"it has {described(value)} in place of a `{self.type}`")
        return self.build(value)


class Shapes:
    """Those of one plugin, in whose namespace its structs are named."""

    def __init__(self, namespace: Group) -> None:
        self._namespace = namespace
        self._structs: dict[type, Shape] = {}

    def of(self, annotation: Any) -> Shape:
        """Raises `TypeError` with a phrase that completes "it …"."""
        origin, parts = typing.get_origin(annotation) or annotation, typing.get_args(annotation)
        if origin in (typing.Union, types.UnionType):
            return self._optional(annotation, [each for each in parts if each is not type(None)])
        if origin in (Any, object):
            return Shape(JSON, is_optional=True)
        if origin in (list, Sequence):
            element = self.of(parts[0] if parts else Any)
            return Shape(
                element.type.array, lambda array: [element.convert(each) for each in array]
            )
        if origin in (dict, Mapping) and parts[:1] in ((), (str,)):
            member = self.of(parts[1] if parts else Any)
            return Shape(JSON, lambda value: _members(value, member))
        if isinstance(annotation, type):
            if annotation in _SCALARS:
                return Shape(_SCALARS[annotation], annotation)
            if dataclasses.is_dataclass(annotation) or typing.is_typeddict(annotation):
                return self._structs.get(annotation) or self._struct(annotation)
        raise TypeError(f"is annotated `{annotation}`, which is not {_SUPPORTED}")

    def _optional(self, annotation: object, others: list[object]) -> Shape:
        shape = self.of(others[0])
        if len(others) > 1:
            raise TypeError(f"is annotated `{annotation}`, which no Nox type can be; use `Any`")
        return Shape(shape.type.nullable, shape.build, is_optional=True)

    def _struct(self, cls: type) -> Shape:
        name = cls.__name__
        fields: dict[str, Shape] = {}
        if not is_name(name) or name in self._namespace.structs:
            raise TypeError(f"uses the class `{name}`, whose name is taken or is not valid in Nox")
        struct = StructType(f"{self._namespace.name}.{name}")
        shape = self._structs[cls] = Shape(
            struct, lambda value: cls(**{key: fields[key].convert(value.get(key)) for key in given})
        )
        try:
            hints = typing.get_type_hints(cls, localns={name: cls})
            declared = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else None
            names = [each.name for each in declared] if declared else list(hints)
            given = [each.name for each in declared if each.init] if declared else names
            fields.update((key, self.of(hints[key])) for key in names)
        except (NameError, TypeError) as problem:
            del self._structs[cls]
            raise TypeError(f"uses the class `{name}`, with a field that {problem}") from None
        struct.fields = {key: each.type for key, each in fields.items()}
        self._namespace.structs[name] = struct
        return shape


def _members(value: Value, member: Shape) -> dict[str, object]:
    if type(value) is not dict:
        raise Mismatch(f"it has {described(value)} in place of an object")
    return {key: member.convert(each) for key, each in value.items()}


def is_name(name: object, *, may_be_reserved: bool = False) -> bool:
    is_word = isinstance(name, str) and re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name)
    return bool(is_word) and (may_be_reserved or name not in KEYWORDS)
