"""Requests and answers as plain data, by their annotations.

Unpacking checks every part against the annotation, and builds nothing that it does not name.
"""

import math
import sys
from collections.abc import Callable, Mapping
from enum import Enum
from functools import cache, reduce
from operator import attrgetter, getitem
from types import NoneType, UnionType
from typing import Any, NamedTuple, get_args, get_origin

from nox.analysis.loading import SourceFile, Unloadable
from nox.engine.program import CompileError
from nox.library.errors import ErrorType, Fault
from nox.library.registry import HostCall
from nox.syntax.diagnostics import Diagnostic
from nox.syntax.recursion import with_room
from nox.syntax.source import Location, Source, Span
from nox.vm.events import Interrupted, Trip
from nox.vm.limits import Limits
from nox.workers.channel import LONG, Nonsense

_LARGEST_NUMBER = 2**80
_MOST_ITEMS = 50_000  # In the lists and tables of a message, a script's values aside.
_SEARCHED = frozenset({str, list, dict})


class Parcel:
    """What goes with one message, besides its JSON."""

    def __init__(self, refer: Callable[[Any], Any], set_aside: list[str] | None = None) -> None:
        """`refer` turns a `Source` into plain data in a worker, and back in the host."""
        self.refer = refer
        self.set_aside = set_aside or []
        self.items_left: float = math.inf  # Unpacking is slow, and does not look at the clock.
        self._numbers: dict[int, int] = {}

    def arrive(self, set_aside: list[str], *, may_be_long: bool = False) -> None:
        """Begin on a worker's message."""
        self.set_aside, self.items_left = set_aside, _MOST_ITEMS * (10 if may_be_long else 1)

    def count(self, items: int) -> None:
        self.items_left -= items
        if self.items_left < 0:
            raise Nonsense("a message with too many parts")

    def put_aside(self, text: str) -> int:
        if id(text) not in self._numbers:
            self._numbers[id(text)] = len(self.set_aside)
            self.set_aside.append(text)
        return self._numbers[id(text)]

    def take_back(self, number: object) -> str:
        if type(number) is not int or not 0 <= number < len(self.set_aside):
            raise _misshapen()
        return self.set_aside[number]


class Codec(NamedTuple):
    pack: Callable[[Any, Parcel], Any]
    unpack: Callable[[Any, Parcel], Any]  # Raises `Nonsense`.


@cache
def codecs_of(request: Callable[..., Any]) -> tuple[Codec, Codec]:
    """For a method's arguments, and for its result."""
    *parameters, result = _annotations(request).values()
    return _row(parameters, tuple, lambda *each: each), codec_for(result)


@cache
def codec_for(kind: Any) -> Codec:
    origin, parts = get_origin(kind), get_args(kind)
    if kind in _LEAVES:
        return _LEAVES[kind]
    if kind in _STAND_INS:
        return _row(*_STAND_INS[kind])
    if origin is UnionType:
        return _union(parts)
    if origin in (dict, Mapping):
        return _table(codec_for(parts[1]))
    if origin in (list, tuple, frozenset):
        return _sequence(origin, codec_for(parts[0]))
    if issubclass(kind, Enum):
        return _row([str], lambda member: [member.value], kind)
    hints, names = _fields(kind), kind.__match_args__
    split = attrgetter(*names) if names[1:] else lambda value: [getattr(value, names[0])]
    return _row([hints[name] for name in names], split, kind)


def _fields(record: type) -> dict[str, Any]:
    classes = [each for each in reversed(record.__mro__) if hasattr(each, "__annotations__")]
    return {name: kind for each in classes for name, kind in _annotations(each).items()}


def _annotations(owner: Any) -> dict[str, Any]:
    """As `typing.get_type_hints`, whose first call would take a twentieth of a worker's start."""
    found = {}
    for name, annotation in owner.__annotations__.items():
        kind = getattr(annotation, "__forward_arg__", annotation)
        if type(kind) is str:
            kind = eval(kind, vars(sys.modules[owner.__module__]))
        found[name] = NoneType if kind is None else kind
    return found


def _row(kinds: list[Any], split: Callable[[Any], Any], build: Callable[..., Any]) -> Codec:
    """Most parts are ints, flags and absent options, which are dealt with in place."""
    exact = [(at, kind) for at, kind in enumerate(kinds) if kind in (int, bool)]
    others = [
        (at, *codec_for(kind), NoneType in get_args(kind))
        for at, kind in enumerate(kinds)
        if kind not in (int, bool)
    ]

    def pack(value: Any, parcel: Parcel) -> Any:
        plain = list(split(value))
        for at, pack_part, _, is_optional in others:
            if plain[at] is not None or not is_optional:
                plain[at] = pack_part(plain[at], parcel)
        return plain

    def unpack(plain: Any, parcel: Parcel) -> Any:
        if type(plain) is not list or len(plain) != len(kinds):
            raise _misshapen()
        for at, kind in exact:
            if type(plain[at]) is not kind:
                raise _misshapen()
        for at, _, unpack_part, is_optional in others:
            if plain[at] is not None or not is_optional:
                plain[at] = unpack_part(plain[at], parcel)
        try:
            return build(*plain)
        except ValueError:
            raise _misshapen() from None

    return Codec(pack, unpack)


def _union(kinds: tuple[Any, ...]) -> Codec:
    """None is itself, and any other is its place in the union and its value."""
    classes = [get_origin(kind) or kind for kind in kinds]

    def pack(value: Any, parcel: Parcel) -> Any:
        for index, each in enumerate(classes if value is not None else ()):
            if isinstance(value, each):
                return [index, codec_for(kinds[index]).pack(value, parcel)]
        return None

    def unpack(plain: Any, parcel: Parcel) -> Any:
        match plain:
            case None if NoneType in kinds:
                return None
            case [int(index), value] if 0 <= index < len(kinds):
                return codec_for(kinds[index]).unpack(value, parcel)
        raise _misshapen()

    return Codec(pack, unpack)


def _sequence(build: type, element: Codec) -> Codec:
    def unpack(plain: Any, parcel: Parcel) -> Any:
        if type(plain) is not list:
            raise _misshapen()
        parcel.count(len(plain))
        return build(plain and [element.unpack(each, parcel) for each in plain])

    return Codec(lambda value, parcel: [element.pack(each, parcel) for each in value], unpack)


def _table(member: Codec) -> Codec:
    def pack(value: Any, parcel: Parcel) -> Any:
        return value and {key: member.pack(each, parcel) for key, each in value.items()}

    def unpack(plain: Any, parcel: Parcel) -> Any:
        if type(plain) is not dict:
            raise _misshapen()
        parcel.count(len(plain))
        return plain and {key: member.unpack(each, parcel) for key, each in plain.items()}

    return Codec(pack, unpack)


def _pack_text(text: str, parcel: Parcel) -> Any:
    return text if len(text) < LONG else parcel.put_aside(text)


def _unpack_text(plain: Any, parcel: Parcel) -> str:
    return plain if type(plain) is str else parcel.take_back(plain)


def _pack_value(value: Any, parcel: Parcel) -> Any:
    """A script's value, and the way to each long string that a number in it stands for."""
    if type(value) not in _SEARCHED or (type(value) is str and len(value) < LONG):
        return value
    places: list[list[Any]] = []

    def lighten() -> Any:
        places.clear()
        return _lightened([value], [], places, parcel)

    return [with_room(lighten), places]


def _lightened(holder: Any, way: list[Any], places: list[list[Any]], parcel: Parcel) -> Any:
    """The same container if it has no long string, and else a copy."""
    copy, is_array = holder, type(holder) is list
    if _SEARCHED.isdisjoint(map(type, holder if is_array else holder.values())):
        return holder
    for key, member in enumerate(holder) if is_array else holder.items():
        if type(member) is str and len(member) >= LONG:
            places.append([*way, key])
            lighter: Any = parcel.put_aside(member)
        elif type(member) is list or type(member) is dict:
            way.append(key)
            lighter = _lightened(member, way, places, parcel)
            way.pop()
        else:
            continue
        if lighter is not member:
            copy = holder.copy() if copy is holder else copy
            copy[key] = lighter
    return copy


def _unpack_value(plain: Any, parcel: Parcel) -> Any:
    match plain:
        case [[_] as root, list(places)]:
            parcel.count(len(places))
            try:
                for *way, last in places:
                    holder = reduce(getitem, way, root)
                    holder[last] = parcel.take_back(holder[last])
            except (ValueError, TypeError, LookupError):
                raise _misshapen() from None
            return root[0]
        case list() | dict():
            raise _misshapen()
    return plain


def _checked(is_right: Callable[[Any], bool]) -> Codec:
    def unpack(plain: Any, _: Parcel) -> Any:
        if not is_right(plain):
            raise _misshapen()
        return plain

    return Codec(lambda value, _: value, unpack)


def _is_number(plain: Any) -> bool:
    is_whole = isinstance(plain, int) and type(plain) is not bool
    return type(plain) is float or (is_whole and abs(plain) <= _LARGEST_NUMBER)


def _misshapen() -> Nonsense:
    return Nonsense("a message of the wrong shape")


def _fault(type_: ErrorType, *rest: Any) -> Fault:
    *parts, is_interruption = rest
    return (Interrupted if is_interruption else Fault)(type_, *parts)


def _file(key: str, name: str, text: str, is_bytes: bool) -> SourceFile:
    return SourceFile(key, name, text.encode("latin-1") if is_bytes else text)


def _file_parts(file: SourceFile) -> list[Any]:
    content = file.content
    text = content if isinstance(content, str) else content.decode("latin-1")
    return [file.key, file.name, text, text is not content]


def _location(source: Source, start: int, end: int) -> Location:
    if not 0 <= start <= end:
        raise ValueError
    return Location(source, Span(start, end))


_LEAVES: dict[Any, Codec] = {
    Any: Codec(_pack_value, _unpack_value),
    str: Codec(_pack_text, _unpack_text),
    NoneType: _checked(lambda plain: plain is None),
    bool: _checked(lambda plain: type(plain) is bool),
    int: _checked(lambda plain: type(plain) is int),
    float: _checked(_is_number),
    Source: Codec(*[lambda value, parcel: parcel.refer(value)] * 2),
    Limits: Codec(lambda limits, _: vars(limits), lambda chosen, _: Limits(**chosen)),
}
# For each class that is no record: the kinds of its parts, how to split it, and how to make it.
_STAND_INS: dict[type, tuple[list[Any], Callable[[Any], Any], Callable[..., Any]]] = {
    Trip: ([str, float, float], attrgetter("kind", "used", "limit"), Trip),
    Fault: (
        [ErrorType, str, str | None, dict[str, Any], bool],
        lambda it: [it.type, it.message, it.suggestion, it.details, isinstance(it, Interrupted)],
        _fault,
    ),
    CompileError: ([list[Diagnostic]], lambda error: [error.diagnostics], CompileError),
    Unloadable: ([str, str | None], attrgetter("cause", "suggestion"), Unloadable),
    HostCall: (
        [str, tuple[Any, ...], str | None],
        attrgetter("operation", "arguments", "plugin"),
        lambda operation, arguments, plugin: HostCall(operation, arguments, None, plugin),
    ),
    SourceFile: ([str, str, str, bool], _file_parts, _file),
    Location: ([Source, int, int], lambda place: [place.source, *place.span], _location),
}
