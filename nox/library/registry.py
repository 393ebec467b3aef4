"""One declaration of a library function feeds the checker, the machine and the documentation.

A signature may use any type: `DOUBLE.nullable`, `STRING.array.keyed_by(STRING)` for a
`map<string, string[]>`, or a struct from `Group.struct`. A struct and a map are both dicts with
string keys, and the implementation must give just what it declares: a float for each double.

To take the name of a script's struct, declare `Parameter("Row", TYPE_NAME, wants_struct=True)`, the
result `CHOSEN.array`, and `takes_type=True`. The name is then no argument of the implementation,
whose last is the result's `ArrayType`. Its `element` has `fields`, and `defaults` tells which of
them have one; `values.defaults.fresh` gives a default to put in a value.

To take a lambda, declare a parameter whose type is a `Lambda`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import Enum, StrEnum, auto
from typing import Protocol, TypeVar

from nox.library.context import Context
from nox.library.types import (
    JSON,
    TYPE_NAME,
    VOID,
    ArrayType,
    MapType,
    StructType,
    Type,
    Value,
    converts,
)
from nox.records import record

_Implementation = TypeVar("_Implementation", bound=Callable[..., Value])

REQUIRED: Value = object()
ABSENT: Value = object()  # As a default: the function does something else without the argument.
END = 1 << 63  # As a default position: the receiver's length. It is past every int of a script's.
PARALLEL = "parallel"  # The operation of `mapParallel`. It takes a count of calls, and a limit.
MOST_AT_ONCE = 64  # Of those calls. Each may need a thread and a socket.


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


class Gather(Enum):
    """What the loop of a lambda keeps, which the implementation is given in the lambda's place."""

    RESULTS = auto()  # An array of what it gave.
    CALLS = auto()  # The function that it is one call of, and an array of each call's arguments.
    JOINED = auto()  # One array of the elements of the arrays that it gave.
    KEYS = auto()  # Two arrays: the elements, and what it gave for each.
    ENTRIES = auto()  # Two arrays: the keys of a map, and what it gave for the value of each.
    ALL_TRUE = auto()  # An array of the elements for which it gave true.
    FIRST_TRUE = auto()  # The same, but the loop ends at the first.
    FIRST_FALSE = auto()
    TOTAL = auto()  # What it gave last. It takes that before each element, from the first argument.


class Lambda(Type):
    """A parameter that takes a lambda, which is compiled as a loop just before the call.

    The loop goes over the receiver, or over what `source` gives for the arguments before it.
    """

    def __init__(
        self,
        gives: Type,
        gather: Gather,
        *,
        name: str = "x",
        offers: Type | None = None,
        source: "LibraryFunction | None" = None,
    ) -> None:
        taken = f"(total, {name})" if gather is Gather.TOTAL else name
        super().__init__(f"{taken} => {gives}")
        self.gives = gives
        self.gather = gather
        self.offers = offers  # The type of the index or the key, if it may take that too.
        self.source = source


@record
class Parameter:
    name: str
    type: Type
    default: Value = REQUIRED
    accepts_null: bool = False  # Otherwise null is a NullAccessError, unless the type is json.
    wants_struct: bool = False  # For a `TYPE_NAME`: it must name a struct.
    takes_rows: bool = False  # For a `json[]` that is only read: any array of arrays will do too.
    is_sent: bool = False  # To a tool, so any struct with the right fields will do.
    # One that came after its function's release is not passed where it is left out, so that a
    # released call keeps its instructions. The implementation has the default too.
    is_added: bool = False

    @property
    def refuses_null(self) -> bool:
        is_open = self.type is JSON or isinstance(self.type, Lambda)
        return not (self.accepts_null or self.type.plain.is_primitive or is_open)

    @property
    def default_text(self) -> str | None:
        """The default as a signature shows it, if there is one."""
        import json

        if self.default is REQUIRED or self.default is ABSENT:
            return None
        return "end" if self.default == END else json.dumps(self.default)


@record
class HostCall:
    """A request for the host to do something outside, returned in place of a result."""

    operation: str
    arguments: tuple[Value, ...]
    finish: Callable[[Context, Value], Value] | None = None  # Turns the answer into the result.
    plugin: object = None  # What carries it out, if that is not Nox itself.
    parts: "tuple[LibraryFunction, list[Value]] | None" = (
        None  # For `PARALLEL`: see `Gather.CALLS`.
    )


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
    with_lambda: "LibraryFunction | None" = None  # One of the same name, for a call that has one.

    @property
    def lambda_position(self) -> int | None:
        found = (n for n, each in enumerate(self.parameters) if isinstance(each.type, Lambda))
        return next(found, None)

    def null_checks(self, count: int) -> list[tuple[int, str]]:
        """The positions among `count` arguments that refuse null, each with words for that."""
        receiver = self.owner.receiver
        checks = []
        if receiver and not receiver.is_primitive and not self.accepts_null_receiver:
            checks.append((0, f"call `{self.name}` on null"))
        parameters = [each for each in self.parameters if each.type is not TYPE_NAME]
        for index, parameter in enumerate(parameters, 1 if receiver else 0):
            if parameter.refuses_null and index < count:
                checks.append((index, f"pass null as `{parameter.name}` to `{self.full_name}`"))
        return checks

    def takes_added(self, count: int) -> bool:
        """Whether this many arguments, with the receiver, reach a parameter that `is_added`."""
        return any(each.is_added for each in self.parameters[: count - bool(self.owner.receiver)])

    def is_addition_with(self, count: int) -> bool:
        """Whether a call with this many arguments, without the receiver, is one to an addition."""
        return self.is_added or any(
            each.is_added and (index < count) != (each.default is ABSENT)
            for index, each in enumerate(self.parameters)
        )

    @property
    def needs_host(self) -> bool:
        """Whether it reaches outside. Any other may still hand long work over as a `HostCall`."""
        return not self.effects <= {Effect.CPU, Effect.ALLOC, Effect.RANDOM}

    @property
    def may_overlap(self) -> bool:
        """Whether it is one of `Http`, an async plugin or a tool, and so fit for `mapParallel`."""
        if Effect.HOST not in self.effects:
            return Effect.NETWORK in self.effects
        return Effect.CONCURRENCY in self.effects or any(each.is_sent for each in self.parameters)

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
        self.structs: dict[str, StructType] = {}
        self.problem: str | None = None  # Why it is empty, if its server could not be had.
        self.for_json: list[str] = []  # The methods of arrays that a json array has too.
        self.not_for_structs: list[str] = []  # The methods of json that a struct lacks.

    @property
    def declared(self) -> list[LibraryFunction]:
        """Every function, those that share a name included."""
        pairs = ((function, function.with_lambda) for function in self.functions.values())
        return [each for pair in pairs for each in pair if each]

    def struct(self, name: str, /, **fields: Type) -> StructType:
        """Declare a struct, which scripts write as `Group.Name`. One that holds its own kind gets
        that field afterwards: `element.fields["children"] = element.array`."""
        self.structs[name] = StructType(f"{self.name}.{name}", fields)
        return self.structs[name]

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
        """Declare the decorated function. Its docstring is its documentation.

        A name may be declared a second time, with a lambda among its parameters.
        """

        def register(implementation: _Implementation) -> _Implementation:
            function = LibraryFunction(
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
            if name in self.functions and function.lambda_position is not None:
                self.functions[name].with_lambda = function
            else:
                self.functions[name] = function
            return implementation

        return register


class LazyGroups(Mapping[str, Group]):
    """Each is imported when it is first wanted, since a script uses few and start-up counts."""

    def __init__(self, **modules: str) -> None:
        """For each name, the module of `namespaces` that makes the group's last declaration."""
        self._modules = modules
        self._loaded: dict[str, Group] = {}

    def __getitem__(self, name: str) -> Group:
        if name not in self._loaded:
            module = __import__(f"nox.library.namespaces.{self._modules[name]}", fromlist=["*"])
            groups = {each.name: each for each in vars(module).values() if isinstance(each, Group)}
            self._loaded[name] = groups[name]
        return self._loaded[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._modules)

    def __len__(self) -> int:
        return len(self._modules)


class LateModule:
    """Stands in for a module of the library's, which is imported when it is first used. An import
    statement within a function would do the same, but takes a microsecond at every call."""

    def __init__(self, name: str) -> None:
        self._module_name = f"nox.library.{name}"

    def __getattr__(self, name: str) -> Value:
        if name.startswith("__"):  # Whatever inspects it has no use for the module.
            raise AttributeError(name)
        found = getattr(__import__(self._module_name, fromlist=["*"]), name)
        setattr(self, name, found)
        return found


class Registry:
    def __init__(
        self,
        namespaces: Mapping[str, Group],
        receivers: Mapping[str, Group],
        extensions: Iterable[Group] = (),
    ) -> None:
        """`extensions` are plugins' methods, each group on the one type of its receiver."""
        self.extensions = list(extensions)
        self.namespaces = namespaces
        self.receivers = receivers

    def methods(self, receiver: Type) -> dict[str, LibraryFunction]:
        if isinstance(receiver, ArrayType):
            name = "array"
        elif isinstance(receiver, MapType):
            name = "map"
        else:
            name = "json" if isinstance(receiver, StructType) else receiver.plain.name
        methods = self.receivers[name].functions if name in self.receivers else {}
        if isinstance(receiver, StructType):
            unfit = self.receivers[name].not_for_structs
            methods = {key: each for key, each in methods.items() if key not in unfit}
            if (own := self.receivers.get(receiver.name)) and own.receiver is receiver:
                methods |= own.functions
        if receiver is JSON:
            of_arrays = self.receivers["array"]
            methods = methods | {name: of_arrays.functions[name] for name in of_arrays.for_json}
        for group in self.extensions:
            wanted = group.receiver or VOID
            if receiver.plain is wanted or (not wanted.is_primitive and converts(receiver, wanted)):
                originals = {name: each for name, each in methods.items() if not each.is_added}
                methods = methods | group.functions | originals
        return methods


BUILDS = (Effect.CPU, Effect.ALLOC)
READS = (Effect.CPU,)
