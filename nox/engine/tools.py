"""A server's tools as a namespace, as far as the engine knows them: by their signatures.

Signatures are plain data, so a worker can be told them and a recording can hold them. One becomes
a declaration only when a script names it, so that thousands of tools cost a script nothing.

A type is spelt as a keyword or a struct's name, and then from the inside outwards `?` (or null),
`[]` (an array of these) and `{}` (a map of these): `int?[]`.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from threading import RLock
from typing import Any, Literal, NotRequired, TypeAlias, TypedDict, TypeVar

from nox.engine.plugins import Forward, Plugin
from nox.library.context import Context
from nox.library.registry import REQUIRED, Effect, Group, HostCall, LibraryFunction, Parameter
from nox.library.types import BY_KEYWORD, STRING, StructType, Type, Value
from nox.library.values import sizes
from nox.records import record

Kind: TypeAlias = Literal["functions", "structs"]
_Member = TypeVar("_Member")
_SMALL = 4 << 10


class Field(TypedDict):
    type: str
    optional: NotRequired[bool]
    choices: NotRequired[list[Any]]  # For the scalars that it is or holds.
    about: NotRequired[str]


class Signature(TypedDict):
    tool: str  # The server's name for it.
    about: str
    takes: str
    gives: Field
    form: Literal["text", "whole", "result"]  # Which part of a reply a script gets.


class Signatures(TypedDict):
    namespace: str
    server: str
    functions: dict[str, Signature]
    structs: dict[str, dict[str, Field]]


@record
class ToolFunction:
    """What a `HostCall` of a tool carries."""

    namespace: "ToolNamespace"
    signature: Signature


class ToolNamespace(Plugin):
    _is_tools = True

    def __init__(self, signatures: Signatures, problem: str | None = None) -> None:
        """`problem` says why the server has no tools, if that is a fault."""
        super().__init__(signatures["namespace"])
        self.server = signatures["server"]
        self.signatures = signatures
        self.problem = problem
        self._lock = RLock()  # Threads that compile at once must agree on the one type.
        self._types: dict[str, StructType] = {}
        group: Any = self._namespace
        group.documentation, group.problem = f"The tools of the server `{self.server}`.", problem
        group.functions = _Lazy(lambda: self.names("functions"), self._function, self._lock)
        group.structs = _Lazy(lambda: self.names("structs"), self._struct, self._lock)

    def names(self, kind: Kind) -> Iterable[str]:
        return self.signatures[kind]

    def knows(self, kind: Kind, name: str) -> bool:
        return name in self.signatures[kind]

    def excerpt(self, names: Iterable[str]) -> Signatures:
        """The functions and structs of these names, with all the structs that they need."""
        whole, names = self.signatures, sorted(names)
        functions = {name: whole["functions"][name] for name in names if name in whole["functions"]}
        for each in functions.values():
            names += each["takes"], base_of(each["gives"]["type"])
        structs: dict[str, dict[str, Field]] = {}
        for name in names:  # Grows as fields name more structs.
            if name in whole["structs"] and name not in structs:
                structs[name] = whole["structs"][name]
                names += (base_of(field["type"]) for field in structs[name].values())
        return {**whole, "functions": functions, "structs": structs}

    def with_signatures(self, signatures: Signatures) -> "ToolNamespace":
        """The same server, as a recorded run knew it."""
        return ToolNamespace(signatures)

    def __reduce__(self) -> tuple[Any, ...]:
        return ToolNamespace, (self.signatures, self.problem)

    def type_of(self, spelt: str) -> Type:
        base = base_of(spelt)
        return _around(BY_KEYWORD.get(base) or self._namespace.structs[base], spelt)

    def carrier(self, name: str) -> object:
        return ToolFunction(self, self.signatures["functions"][name])

    def _function(self, name: str) -> LibraryFunction | None:
        if not self.knows("functions", name):
            return None
        signature = self.signatures["functions"][name]
        taken = self.type_of(signature["takes"])
        needs_some = isinstance(taken, StructType) and any(True for _ in taken.required)
        scratch = Group(self.name)
        scratch.declare(
            self.type_of(signature["gives"]["type"]),
            name,
            Parameter("args", taken, REQUIRED if needs_some else {}, is_sent=True),
            effects=(Effect.HOST, Effect.ALLOC),
            capabilities=[f"{self.server}.{signature['tool']}"],
        )(_ToolForward(f"{self.name}.{name}", self.carrier(name), signature["about"]))
        scratch.functions[name].owner = self._namespace
        return scratch.functions[name]

    def _struct(self, name: str) -> StructType | None:
        if name in self._types or not self.knows("structs", name):
            return self._types.get(name)
        needed = self.excerpt([name])["structs"]
        new = {each: StructType(f"{self.name}.{each}") for each in needed.keys() - self._types}
        self._types |= new
        for each, struct in new.items():
            for key, field in needed[each].items():
                base = base_of(field["type"])
                held = BY_KEYWORD.get(base) or self._types[base]
                struct.fields[key] = _around(held, field["type"])
            fields = needed[each].items()
            struct.optional = frozenset(key for key, field in fields if field.get("optional"))
            struct.choices = {key: field["choices"] for key, field in fields if "choices" in field}
            struct.notes = {key: field["about"] for key, field in fields if "about" in field}
            for key in struct.optional:
                struct.fields[key] = struct.fields[key].nullable
        return self._types[name]


class _ToolForward(Forward):
    def __call__(self, context: Context, *arguments: Value) -> HostCall:
        call = super().__call__(context, *arguments)
        call.finish = _charged
        return call


def _charged(context: Context, result: Value) -> Value:
    context.charge(size_if_small(result))
    return result


def size_if_small(result: Value) -> int:
    """Or else 0. The engine charges for a small result, which saves a message to a worker, and the
    host for any other, before it sends it."""
    pending, size = [result], 0
    for value in pending:
        if type(value) in (str, list, dict):
            if (size := size + sizes.shallow(value)) > _SMALL:
                return 0
            pending += [*value, *value.values()] if type(value) is dict else ()
            pending += value if type(value) is list else ()
    return size


def words_in(sources: Iterable[str]) -> set[str]:
    """Among them is each namespace, tool and struct that the sources use, but for a field's."""
    return {word for text in sources for word in re.findall(r"[A-Za-z_][A-Za-z0-9_]*", text)}


def base_of(spelt: str) -> str:
    return spelt.rstrip("?[]{}")


def _around(held: Type, spelt: str) -> Type:
    for mark in spelt[len(base_of(spelt)) :]:
        if mark == "?":
            held = held.nullable
        elif mark in "[{":
            held = held.array if mark == "[" else held.keyed_by(STRING)
    return held


class _Lazy(Mapping[str, _Member]):
    def __init__(
        self,
        names: Callable[[], Iterable[str]],
        make: Callable[[str], _Member | None],
        lock: RLock,
    ) -> None:
        self._names, self._make, self._lock = names, make, lock
        self._made: dict[str, _Member] = {}

    def __getitem__(self, name: str) -> _Member:
        with self._lock:
            if name not in self._made and (member := self._make(name)) is not None:
                self._made[name] = member
            return self._made[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names())

    def __len__(self) -> int:
        return sum(1 for _ in self._names())
