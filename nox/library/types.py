"""The static types, and which converts to which."""

from __future__ import annotations

from typing import Any, TypeAlias

from nox.syntax.diagnostics import shorten

# A value is an int, float, bool, str, list, dict or None. The checker has proved which, and
# Python's type system cannot see that proof.
Value: TypeAlias = Any


class Type:
    """Types compare by identity: each exists once, arrays included."""

    def __init__(self, name: str, held_as: type | None = None) -> None:
        self.name = name
        self.held_as = held_as  # The Python class of its values, where there is just one.
        self.is_primitive = held_as in (int, float, bool)
        self._derived: dict[str, ArrayType] = {}

    @property
    def array(self) -> ArrayType:
        """The type of an array of these."""
        # `setdefault` is atomic, so threads that compile at once agree on the one array type.
        return self._derived.get("[]") or self._derived.setdefault("[]", ArrayType(self))

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"<Type {self.name}>"


class ArrayType(Type):
    def __init__(self, element: Type) -> None:
        super().__init__(f"{shorten(element.name)}[]", list)
        self.element = element


class StructType(Type):
    def __init__(self, name: str) -> None:
        super().__init__(name, dict)
        self.fields: dict[str, Type] = {}
        self.definition: object = None  # The checker's note of where it is declared.


INT = Type("int", int)
DOUBLE = Type("double", float)
BOOLEAN = Type("boolean", bool)
STRING = Type("string", str)
JSON = Type("json")
VOID = Type("void")
NULL = Type("null")
UNKNOWN = Type("?")  # Of an expression whose mistake has been reported. It fits everywhere.

# Stand-ins in the signatures of library functions, settled at each call.
ELEMENT = Type("T")  # The receiver's element type.
CHOSEN = Type("T")  # The type that the call names, or else that of its default.
TYPE_NAME = Type("type")  # A parameter that is given a type's name, not a value.

BY_KEYWORD = {type_.name: type_ for type_ in (INT, DOUBLE, BOOLEAN, STRING, JSON, VOID)}
SCALARS = (INT, DOUBLE, BOOLEAN, STRING)
NUMBERS = (INT, DOUBLE)


def is_nullable(type_: Type) -> bool:
    return not type_.is_primitive and type_ is not VOID


def converts(source: Type, target: Type) -> bool:
    """Whether a `source` may stand where a `target` is expected."""
    if source is target or source is UNKNOWN or target is UNKNOWN:
        return True
    if source is NULL:
        return is_nullable(target)
    if target is DOUBLE:
        return source is INT
    if target is JSON:
        return isinstance(source, ArrayType | StructType)
    while isinstance(source, ArrayType) and isinstance(target, ArrayType):
        source, target = source.element, target.element
        if target is JSON and isinstance(source, StructType):
            return True
    return False


def initial_value(type_: Type) -> Value:
    """What a global holds until it is initialised."""
    return type_.held_as() if type_.held_as and type_.is_primitive else None


def with_article(name: object) -> str:
    text = str(name)
    if text in ("null", "json", "void"):
        return text
    return f"an {text}" if text[:1].lower() in "aeiou" else f"a {text}"
