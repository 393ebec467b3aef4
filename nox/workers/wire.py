"""Requests and answers as plain data, by their annotations.

Unpacking checks every part against the annotation, and builds nothing that it does not name.
"""

from collections.abc import Callable, Mapping
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, NamedTuple, Protocol, get_args, get_origin, get_type_hints

from nox.analysis.loading import SourceFile
from nox.engine.ending import Ending
from nox.engine.program import CompileError
from nox.library.errors import ErrorType, Fault
from nox.library.registry import HostCall
from nox.records import record
from nox.syntax.diagnostics import Diagnostic
from nox.syntax.source import Location, Source, Span
from nox.vm.events import Interrupted, Trip
from nox.vm.limits import Limits
from nox.workers.channel import Nonsense

# The kinds of message, besides requests.
ANSWER, RAISED, OUT_OF_MEMORY, CRASHED = "answer", "raised", "out of memory", "crashed"
INTERRUPT, RELEASE = "interrupt", "release"

_LARGEST_NUMBER = 2**80


@record
class Load:
    """The first request of a run."""

    serial: int  # Of the bundle.
    entry: SourceFile | None  # None if the worker has kept it compiled.
    kept: list[int]  # The serials of those that it is to go on keeping.
    compile_limits: Limits
    plugins: str  # Their declarations.
    is_session: bool
    limits: Limits
    forbidden_effects: frozenset[str]
    keeps_yields: bool
    mode: str


class Loading(Protocol):
    def load(self, load: Load) -> None:
        """Compile, and make the execution to which later requests go."""


@record
class Status:
    """With every answer, so that the host need not ask."""

    instructions: int
    compiled_instructions: int
    depth: int
    allocated: int
    location: Location | None
    is_over: bool
    ending: Ending | None  # Only the first time.
    is_worn: bool  # It has grown so much that the next run should have a new worker.


Raised = Trip | Fault | CompileError


class Sources(Protocol):
    """A source crosses once, and then goes by number."""

    def reference(self, source: Any) -> Any:
        """To plain data in a worker, and back to a `Source` in the host."""


class Codec(NamedTuple):
    pack: Callable[[Any, Sources], Any]
    unpack: Callable[[Any, Sources], Any]  # Raises `Nonsense`.


@cache
def codecs_of(request: Callable[..., Any]) -> tuple[Codec, Codec]:
    """For a method's arguments, and for its result."""
    *parameters, result = get_type_hints(request).values()
    return _row(parameters, lambda *each: each), codec_for(result)


@cache
def codec_for(kind: Any) -> Codec:
    origin, parts = get_origin(kind), get_args(kind)
    if kind is Any:
        return Codec(_same, _same)
    if kind in (NoneType, bool, int, float, str):
        return Codec(_same, _scalar(kind))
    if kind in _STAND_INS:
        return _stand_in(*_STAND_INS[kind])
    if kind is Source:
        return Codec(*[lambda value, sources: sources.reference(value)] * 2)
    if origin is UnionType or str(origin) == "typing.Union":
        return _union(parts)
    if origin in (dict, Mapping):
        return _table(codec_for(parts[1]))
    if origin in (list, tuple, frozenset):
        return _sequence(origin, codec_for(parts[0]))
    if issubclass(kind, Enum):
        return _stand_in([str], lambda member: [member.value], kind)
    hints, names = get_type_hints(kind), kind.__match_args__
    fields = [hints[name] for name in names]
    return _stand_in(fields, lambda value: [getattr(value, name) for name in names], kind)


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
    if not 0 <= start <= end <= _LARGEST_NUMBER:
        raise ValueError
    return Location(source, Span(start, end))


# For each class that is no record: the kinds of its parts, how to split it, and how to make it.
_STAND_INS: dict[type, tuple[list[Any], Callable[[Any], Any], Callable[..., Any]]] = {
    Trip: ([str, float, float], lambda trip: [trip.kind, trip.used, trip.limit], Trip),
    Fault: (
        [ErrorType, str, str | None, dict[str, Any], bool],
        lambda it: [it.type, it.message, it.suggestion, it.details, isinstance(it, Interrupted)],
        _fault,
    ),
    CompileError: ([list[Diagnostic]], lambda error: [error.diagnostics], CompileError),
    HostCall: (
        [str, tuple[Any, ...], str | None],
        lambda call: [call.operation, call.arguments, call.plugin],
        lambda operation, arguments, plugin: HostCall(operation, arguments, None, plugin),
    ),
    Limits: ([dict[str, Any]], lambda limits: [vars(limits)], lambda chosen: Limits(**chosen)),
    SourceFile: ([str, str, str, bool], _file_parts, _file),
    Location: ([Source, int, int], lambda place: [place.source, *place.span], _location),
}


def _same(value: Any, _: Sources) -> Any:
    return value


def _misshapen() -> Nonsense:
    return Nonsense("a message of the wrong shape")


def _scalar(kind: type) -> Callable[[Any, Sources], Any]:
    def unpack(plain: Any, _: Sources) -> Any:
        if type(plain) is kind:
            return plain
        is_whole = isinstance(plain, int) and type(plain) is not bool
        if kind is float and is_whole and abs(plain) <= _LARGEST_NUMBER:
            return int(plain)
        raise _misshapen()

    return unpack


def _row(kinds: list[Any], build: Callable[..., Any]) -> Codec:
    packs, unpacks = ([codec_for(kind)[side] for kind in kinds] for side in (0, 1))

    def pack(parts: Any, sources: Sources) -> Any:
        return [each(part, sources) for each, part in zip(packs, parts, strict=True)]

    def unpack(plain: Any, sources: Sources) -> Any:
        if type(plain) is not list or len(plain) != len(unpacks):
            raise _misshapen()
        try:
            return build(*[each(part, sources) for each, part in zip(unpacks, plain, strict=True)])
        except ValueError:
            raise _misshapen() from None

    return Codec(pack, unpack)


def _stand_in(kinds: list[Any], split: Callable[[Any], Any], build: Callable[..., Any]) -> Codec:
    pack, unpack = _row(kinds, build)
    return Codec(lambda value, sources: pack(split(value), sources), unpack)


def _union(kinds: tuple[Any, ...]) -> Codec:
    """None is itself, and any other is its place in the union and its value."""
    classes = [get_origin(kind) or kind for kind in kinds]

    def pack(value: Any, sources: Sources) -> Any:
        if value is None:
            return None
        index = next(at for at, each in enumerate(classes) if isinstance(value, each))
        return [index, codec_for(kinds[index]).pack(value, sources)]

    def unpack(plain: Any, sources: Sources) -> Any:
        match plain:
            case None if NoneType in kinds:
                return None
            case [int(index), value] if 0 <= index < len(kinds):
                return codec_for(kinds[index]).unpack(value, sources)
        raise _misshapen()

    return Codec(pack, unpack)


def _sequence(build: type, element: Codec) -> Codec:
    def unpack(plain: Any, sources: Sources) -> Any:
        if type(plain) is not list:
            raise _misshapen()
        return build([element.unpack(each, sources) for each in plain])

    return Codec(lambda value, sources: [element.pack(each, sources) for each in value], unpack)


def _table(member: Codec) -> Codec:
    def pack(value: Any, sources: Sources) -> Any:
        return {key: member.pack(each, sources) for key, each in value.items()}

    def unpack(plain: Any, sources: Sources) -> Any:
        if type(plain) is not dict:
            raise _misshapen()
        return {key: member.unpack(each, sources) for key, each in plain.items()}

    return Codec(pack, unpack)
