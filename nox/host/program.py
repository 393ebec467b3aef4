"""A compiled script, as a host holds it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from nox.engine.bundle import Bundle, Sources
from nox.engine.execution import Execution
from nox.engine.objections import require_allowed
from nox.engine.outline import Contract, Headers, Outline, contract_of, outline_of
from nox.engine.plugins import Plugin
from nox.engine.program import Compiled, about_file
from nox.host.sandbox import Sandbox
from nox.host.settings import Settings
from nox.syntax.diagnostics import Diagnostic, Problem
from nox.tasks import Task
from nox.vm.events import Interrupted

_STOPPED = Problem("E0009", "Compiling was stopped. {cause}")


class Program:
    """A compiled script. It is immutable, and can be shared between threads and pickled."""

    __slots__ = ("_bundle", "_known")

    def __init__(self, bundle: Bundle, known: tuple[Outline, Contract] | None = None) -> None:
        """`known` is for one that a worker has compiled, so that this process never need."""
        self._bundle = bundle
        self._known = known

    @property
    def headers(self) -> Headers:
        return self._outline.headers

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        return self._outline.warnings

    @property
    def schema(self) -> dict[str, object]:
        """The JSON Schema of `main`'s parameters."""
        from nox.vm.snapshots import copy_values

        schema: dict[str, object] = copy_values([self._contract.schema])[0][0]
        return schema

    @property
    def capabilities(self) -> frozenset[str]:
        """What it can ask the host for, such as "file.read"."""
        return self._contract.capabilities

    @property
    def effects(self) -> frozenset[str]:
        """The effects of the library functions that it can reach, such as "network"."""
        return self._contract.effects

    @property
    def _compiled(self) -> Compiled:
        return self._bundle.compile()

    @property
    def _outline(self) -> Outline:
        return self._known[0] if self._known else outline_of(self._compiled)

    @property
    def _contract(self) -> Contract:
        return self._known[1] if self._known else contract_of(self._compiled)

    def __reduce__(self) -> tuple[object, ...]:
        # As its sources, so that what is unpickled must pass the checker and the verifier too.
        return _from_sources, (self._bundle.sources(), self._bundle.plugins)

    def __repr__(self) -> str:
        return f"<Program {self._bundle.origin.entry.name}>"


def compiling(bundle: Bundle, settings: Settings) -> Task[Program]:
    """Raises `CompileError`, also if a worker is stopped before it has finished."""
    if settings.workers is None:
        require_allowed(bundle.compile(), settings.forbidden_effects)
        return Program(bundle)
    with Sandbox(bundle, settings) as sandbox, as_compile_error(bundle):
        yield from sandbox.engine.ask(Execution.check_effects)
        outline = yield from sandbox.engine.ask(Execution.outline)
        return Program(bundle, (outline, (yield from sandbox.engine.ask(Execution.contract))))


@contextmanager
def as_compile_error(bundle: Bundle) -> Iterator[None]:
    try:
        yield
    except Interrupted as fault:
        raise about_file(bundle.origin.entry.name, _STOPPED, cause=fault.message) from None


def _from_sources(sources: Sources, plugins: Sequence[Plugin]) -> Program:
    return Program(Bundle.stored(sources, plugins))
