"""One declaration of a library function feeds the checker, the machine and the documentation."""

from collections.abc import Callable, Iterable
from enum import StrEnum
from typing import Protocol, TypeVar

from nox.library.context import Context
from nox.library.types import JSON, VOID, ArrayType, StructType, Type, Value, converts
from nox.records import record

_Implementation = TypeVar("_Implementation", bound=Callable[..., Value])

REQUIRED: Value = object()
END = 1 << 63  # As a default position: the receiver's length. It is past every int of a script's.


class Declaration(Protocol):
    """A decorator that enters a function in the library."""

    def __call__(self, implementation: _Implementation) -> _Implementation: ...


class Effect(StrEnum):
    CPU = "cpu"  # Takes time that grows with its data.
    ALLOC = "alloc"
    FILE = "file"
    NETWORK = "network"
    ENV = "env"
    HOST = "host"
    TIME = "time"
    RANDOM = "random"
    CONCURRENCY = "concurrency"


@record
class Parameter:
    name: str
    type: Type
    default: Value = REQUIRED
    accepts_null: bool = False  # Otherwise null is a NullAccessError, unless the type is json.

    @property
    def refuses_null(self) -> bool:
        return not (self.accepts_null or self.type.is_primitive or self.type is JSON)

    @property
    def default_text(self) -> str | None:
        """The default as a signature shows it, if there is one."""
        import json

        if self.default is REQUIRED:
            return None
        return "end" if self.default == END else json.dumps(self.default)


@record
class HostCall:
    """A request for the host to do something outside, returned in place of a result."""

    operation: str
    arguments: tuple[Value, ...]
    finish: Callable[[Context, Value], Value] | None = None  # Turns the answer into the result.
    plugin: object = None  # What carries it out, if that is not Nox itself.


@record
class LibraryFunction:
    """The implementation takes the `Context` (if it has any effect), the receiver (if it is a
    method), its arguments, and the type of its result (if `takes_type`)."""

    owner: "Group"
    name: str
    parameters: tuple[Parameter, ...]
    result: Type
    effects: frozenset[Effect]
    capabilities: tuple[str, ...]  # What a call may ask the host for.
    is_added: bool  # Not in the original library, so a program's own function hides it.
    accepts_null_receiver: bool
    takes_type: bool
    implementation: Callable[..., Value]
    changes_receiver: bool

    @property
    def needs_host(self) -> bool:
        """Whether it reaches outside. Any other may still hand long work over as a `HostCall`."""
        return not self.effects <= {Effect.CPU, Effect.ALLOC, Effect.RANDOM}

    @property
    def full_name(self) -> str:
        return f"{self.owner.name}.{self.name}"

    @property
    def documentation(self) -> str:
        return " ".join((self.implementation.__doc__ or "").split())


class Group:
    """A namespace such as `Math`, or the methods of one kind of receiver."""

    def __init__(
        self,
        name: str,
        documentation: str = "",
        *,
        receiver: Type | None = None,
        is_added: bool = False,
    ) -> None:
        self.name = name
        self.documentation = documentation
        self.receiver = receiver
        self.is_added = is_added
        self.functions: dict[str, LibraryFunction] = {}
        self.structs: dict[str, StructType] = {}  # Only a plugin has any.

    def declare(
        self,
        result: Type,
        name: str,
        *parameters: Parameter,
        effects: Iterable[Effect] = (),
        capabilities: Iterable[str] = (),
        is_added: bool = False,
        accepts_null_receiver: bool = False,
        takes_type: bool = False,
        changes_receiver: bool = False,
    ) -> Declaration:
        """Declare the decorated function. Its docstring is its documentation."""

        def register(implementation: _Implementation) -> _Implementation:
            self.functions[name] = LibraryFunction(
                self,
                name,
                parameters,
                result,
                frozenset(effects),
                tuple(capabilities),
                is_added or self.is_added,
                accepts_null_receiver,
                takes_type,
                implementation,
                changes_receiver or (self.receiver is not None and result is VOID),
            )
            return implementation

        return register


class Registry:
    def __init__(
        self,
        namespaces: Iterable[Group],
        receivers: Iterable[Group],
        extensions: Iterable[Group] = (),
    ) -> None:
        """`extensions` are plugins' methods, each group on the one type of its receiver."""
        self.extensions = list(extensions)
        self.namespaces = {group.name: group for group in namespaces}
        self.receivers = {group.name: group for group in receivers}

    def methods(self, receiver: Type) -> dict[str, LibraryFunction]:
        if isinstance(receiver, ArrayType):
            name = "array"
        else:
            name = "json" if isinstance(receiver, StructType) else receiver.name
        methods = self.receivers[name].functions if name in self.receivers else {}
        for group in self.extensions:
            wanted = group.receiver or VOID
            if receiver is wanted or (not wanted.is_primitive and converts(receiver, wanted)):
                originals = {name: each for name, each in methods.items() if not each.is_added}
                methods = methods | group.functions | originals
        return methods


BUILDS = (Effect.CPU, Effect.ALLOC)
READS = (Effect.CPU,)
