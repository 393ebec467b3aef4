"""The static types, and which converts to which."""

from __future__ import annotations

from collections.abc import Iterable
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
        self.depth = 0  # How many arrays and maps lie around its innermost type.
        self._arrays: dict[None, ArrayType] = {}
        self._maps: dict[Type, MapType] = {}
        self.nullable: Type = NullableType(self) if self.is_primitive else self  # With null too.
        self.plain: Type = self  # `int` for `int?`.

    @property
    def array(self) -> ArrayType:
        """The type of an array of these."""
        # `setdefault` is atomic, so threads that compile at once agree on the one array type.
        return self._arrays.get(None) or self._arrays.setdefault(None, ArrayType(self))

    def keyed_by(self, key: Type) -> MapType:
        """The type of a map of these: `INT.keyed_by(STRING)` is `map<string, int>`."""
        return self._maps.get(key) or self._maps.setdefault(key, MapType(key, self))

    @property
    def parts(self) -> Iterable[Type]:
        """The types of what its values hold."""
        return ()

    def member(self, key: str | int) -> Type:
        """The type of what a value holds under a key or an index. What is not declared is json."""
        return JSON

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"<Type {self.name}>"


class ArrayType(Type):
    def __init__(self, element: Type) -> None:
        super().__init__(f"{shorten(element.name)}[]", list)
        self.element = element
        self.depth = element.depth + 1

    @property
    def parts(self) -> Iterable[Type]:
        return (self.element,)

    def member(self, key: str | int) -> Type:
        return self.element


class NullableType(Type):
    """`int?`, `double?` or `boolean?`. Its values are kept among the references."""

    def __init__(self, primitive: Type) -> None:
        super().__init__(f"{primitive}?")
        self.plain = primitive


class StructType(Type):
    def __init__(self, name: str, fields: dict[str, Type] | None = None) -> None:
        super().__init__(name, dict)
        self.fields = fields or {}
        # As they are written, and shared by every run: `defaults.fresh` gives one for use.
        self.defaults: dict[str, Value] = {}
        # What only a tool's schema can say: the fields that may be absent, and are then read as
        # null; the values that a field's scalars may have; and what each field is for.
        self.optional: frozenset[str] = frozenset()
        self.choices: dict[str, list[Value]] = {}
        self.notes: dict[str, str] = {}
        self.definition: object = None  # The checker's note of where it is declared.

    @property
    def required(self) -> Iterable[str]:
        """The fields that must be given."""
        return (key for key in self.fields if key not in self.defaults and key not in self.optional)

    @property
    def parts(self) -> Iterable[Type]:
        return self.fields.values()

    def member(self, key: str | int) -> Type:
        return self.fields.get(str(key), JSON)


class MapType(Type):
    """Its values are json objects, so an int key is kept as its decimal text.

    Python's hash of a text is salted and that of an int is not, so no keys can be made to collide.
    """

    def __init__(self, key: Type, value: Type) -> None:
        super().__init__(f"map<{key}, {shorten(value.name)}>", dict)
        self.key = key
        self.value = value
        self.depth = value.depth + 1
        self.entry = StructType(f"entry{self.name[3:]}", {"key": key, "value": value})

    @property
    def parts(self) -> Iterable[Type]:
        return (self.value,)

    def member(self, key: str | int) -> Type:
        return self.value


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
KEY = Type("K")  # The receiver's key type, or that of the keys which a lambda gives.
VALUE = Type("V")  # The type of the receiver's values, if it is a map.
FALLBACK = Type("V")  # The same, but nullable if the call's default may be null.
GIVEN = Type("R")  # What a lambda gives.
NUMBER = Type("N")  # The same, or with no lambda the element type. It is int, double or json.
SCALAR = Type("S")  # Likewise, and may also be string or boolean.
SORT_KEY = Type("key")  # What a lambda gives to order by: a scalar or an array of them.
TOTAL = Type("A")  # The type of the first argument, from which a lambda goes on.
MAYBE_ELEMENT = Type("T?")
ANY_MAP = VALUE.keyed_by(KEY)
TYPE_NAME = Type("type")  # A parameter that is given a type's name, not a value.

BY_KEYWORD = {type_.name: type_ for type_ in (INT, DOUBLE, BOOLEAN, STRING, JSON, VOID)}
SCALARS = (INT, DOUBLE, BOOLEAN, STRING)
NUMBERS = (INT, DOUBLE)


def is_nullable(type_: Type) -> bool:
    return not type_.is_primitive and type_ is not VOID


def converts(source: Type, target: Type) -> bool:
    """Whether a `source` is as good as a `target`. See also `is_accepted`."""
    if source is target or source is UNKNOWN or target is UNKNOWN:
        return True
    if source is NULL:
        return is_nullable(target)
    if target is DOUBLE:
        return source is INT
    if target is JSON:
        return isinstance(source, ArrayType | StructType | MapType)
    while isinstance(source, ArrayType) and isinstance(target, ArrayType):
        source, target = source.element, target.element
        if target is JSON and isinstance(source, StructType | MapType):
            return True
    return False


def is_accepted(source: Type, target: Type) -> bool:
    """Whether a `source` may stand where a `target` is expected, if need be by boxing a scalar or
    by checking that it is not null."""
    if source.plain in SCALARS and (target is JSON or converts(source.plain, target.plain)):
        return True
    return converts(source, target)


def needs_conversion(source: Type, target: Type) -> bool:
    """Whether accepting a `source` takes work: an int is widened, or null is ruled out."""
    is_widened = source.plain is INT and target.plain is DOUBLE
    return is_widened or (target.is_primitive and isinstance(source, NullableType))


def innermost(type_: Type) -> Type:
    """What is left without the arrays and maps around it."""
    while isinstance(type_, ArrayType | MapType):
        type_ = type_.member(0)
    return type_


def initial_value(type_: Type) -> Value:
    """What a global holds until it is initialised."""
    return type_.held_as() if type_.held_as and type_.is_primitive else None


def with_article(name: object) -> str:
    text = str(name)
    if text in ("null", "json", "void"):
        return text
    return f"an {text}" if text[:1].lower() in "aeiou" else f"a {text}"
