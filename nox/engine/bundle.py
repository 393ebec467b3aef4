"""A script with all that compiling it takes, which may then be done here or in another process."""

from collections.abc import Sequence
from itertools import count
from typing import Any, Self

from nox.analysis.loading import Loader, SourceFile, Unloadable
from nox.engine.plugins import Plugin
from nox.engine.program import Compiled, CompileError, compile_program
from nox.records import record
from nox.vm.limits import Limits

Sources = list[dict[str, Any]]  # Each module's `key`, `name`, `text` and `imports`, the entry last.

_serials = count()
_ALREADY_ADMITTED = Limits(max_ast_depth=0, max_source_size=0)


@record
class Origin:
    entry: SourceFile
    loader: Loader
    limits: Limits


class Bundle:
    def __init__(self, origin: Origin, plugins: Sequence[Plugin] = ()) -> None:
        self.serial = next(_serials)  # By which a worker knows that it has compiled it before.
        self.plugins = tuple(plugins)
        self.compiled: Compiled | None = None  # Once it has been, in this process.
        self.is_admitted = False  # Whether it has compiled within the limits of some host's.
        self._origin = origin
        self._sources: Sources | None = None
        self._failure: CompileError | None = None

    @classmethod
    def stored(
        cls, sources: Sources, plugins: Sequence[Plugin], chosen: Limits | None = None
    ) -> Self:
        """They have compiled once, so only the limits that `chosen` was given apply."""
        bundle = cls(_stored(sources, _ALREADY_ADMITTED | (chosen or Limits())), plugins)
        bundle._sources, bundle.is_admitted = sources, chosen is None
        return bundle

    @classmethod
    def of(cls, compiled: Compiled) -> Self:
        bundle = cls.stored(compiled.sources(), compiled.plugins)
        bundle.compiled = compiled
        return bundle

    def compile(self) -> Compiled:
        """In this process, and only once. Raises `CompileError`."""
        if self._failure:
            raise self._failure
        if self.compiled is None:
            origin = self._origin
            try:
                self.compiled = compile_program(
                    origin.entry, origin.loader, origin.limits, self.plugins
                )
            except CompileError as problem:
                self._failure = problem
                raise
        return self.compiled

    @property
    def origin(self) -> Origin:
        """Once it has compiled anywhere, its imports are never read again."""
        if self._sources is None and self.compiled:
            self.settle(self.compiled.sources())
        return self._origin

    @property
    def is_settled(self) -> bool:
        return self._sources is not None or self.compiled is not None

    def settle(self, sources: Sources) -> None:
        self._origin, self._sources = _stored(sources, _ALREADY_ADMITTED), sources
        self.is_admitted = True

    def sources(self) -> Sources:
        return self._sources or self.compile().sources()


class _StoredLoader:
    def __init__(self, sources: Sources) -> None:
        self._modules = {each["key"]: each for each in sources}

    def locate(self, importer_key: str, path: str) -> str:
        key: str | None = self._modules[importer_key]["imports"].get(path)
        if key is None or key not in self._modules:
            raise Unloadable("it is not among the stored sources")
        return key

    def read(self, key: str, most_bytes: int | None) -> SourceFile:
        return file_of(self._modules[key])


def _stored(sources: Sources, limits: Limits) -> Origin:
    return Origin(file_of(sources[-1]), _StoredLoader(sources), limits)


def file_of(module: dict[str, Any]) -> SourceFile:
    return SourceFile(module["key"], module["name"], module["text"])
