"""A compiled program, ready to be run any number of times."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from nox.analysis import analyse
from nox.analysis.loading import Loader, SourceFile, Unloadable
from nox.analysis.model import CheckedProgram
from nox.bytecode.code import ProgramCode
from nox.bytecode.generator import generate
from nox.host.loaders import StoredLoader
from nox.host.plugins import library_with
from nox.syntax import tree
from nox.syntax.diagnostics import Diagnostic, Reporter
from nox.syntax.parser import parse_headers
from nox.syntax.problems import UNREADABLE_FILE
from nox.syntax.source import Source, Span
from nox.vm.frames import Routine
from nox.vm.limits import Limits
from nox.vm.linking import Counting, link

if TYPE_CHECKING:
    from nox.analysis.effects import Use
    from nox.host.plugins.module import Module
    from nox.jit.tier import Store, Tier


class CompileError(Exception):
    """A program has errors. `diagnostics` lists them all, with its warnings."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        errors = (each for each in self.diagnostics if each.severity == "error")
        return "\n".join(f"{error.location}: {error.message}" for error in errors)


def unreadable(path: str, problem: Unloadable) -> CompileError:
    reporter = Reporter(Source(path, ""))
    reporter.report(UNREADABLE_FILE, Span(0, 0), path=path, cause=problem.cause)
    return CompileError(reporter.errors)


class Headers(NamedTuple):
    """A script's `@tool:` headers."""

    name: str | None
    description: str | None  # Repeated descriptions and authors are joined by line ends.
    author: str | None
    permissions: tuple[str, ...]


def read_headers(source: str) -> Headers:
    """A script's headers, read without compiling it."""
    return _gather(parse_headers(Source("", source.removeprefix("\ufeff"))))


def _gather(headers: list[tree.Header]) -> Headers:
    def values(key: str) -> list[str]:
        return [header.value for header in headers if header.key == key]

    return Headers(
        next(reversed(values("name")), None),
        "\n".join(values("description")) or None,
        "\n".join(values("author")) or None,
        tuple(value.replace(":", ".") for value in values("permission")),
    )


class Compiled:
    """What the toolchain knows of a program. `Program` shows hosts a part of it."""

    def __init__(
        self, checked: CheckedProgram, code: ProgramCode, plugins: Sequence[Module] = ()
    ) -> None:
        self.plugins = tuple(plugins)
        self.checked = checked
        self.code = code
        self._linked: dict[Counting, list[Routine]] = {}
        self._tiers: dict[tuple[str, Store | None], Tier] = {}

    @property
    def headers(self) -> Headers:
        return _gather(self.checked.entry.file.headers)

    @cached_property
    def uses(self) -> list[Use]:
        from nox.analysis.effects import library_uses

        return library_uses(self.checked)

    @cached_property
    def can_make_cycles(self) -> bool:
        from nox.analysis.cycles import can_make_cycles

        # A session starts from a program without `main`, and can then be given any code.
        return self.code.main is None or can_make_cycles(self.checked)

    def routines(self, limits: Limits) -> list[Routine]:
        counting = Counting.under(limits)
        if counting not in self._linked:
            self._linked[counting] = link(self.code, counting)
        return self._linked[counting]

    def is_quick_to_start(self, limits: Limits, mode: str) -> bool:
        """Whether it is small, or has been linked for such a run already."""
        counting = Counting.under(limits)
        if mode == "interpreted" or any(counting):
            is_linked = counting in self._linked
        else:
            is_linked = any(each == mode for each, _ in self._tiers)
        return is_linked or sum(len(each.instructions) for each in self.code.functions) < 500

    def tier(self, mode: str, store: Store | None) -> Tier:
        if (mode, store) not in self._tiers:
            from nox.jit.tier import Tier

            routines, is_eager = link(self.code, Counting()), mode == "compiled"
            tier = Tier(self.checked, self.code, routines, store, is_eager=is_eager)
            self._tiers.setdefault((mode, store), tier)
        return self._tiers[mode, store]

    def sources(self) -> list[dict[str, Any]]:
        """All that `compile_sources` needs, as plain values."""
        return [
            {
                "key": module.key,
                "name": module.file.source.name,
                "text": module.file.source.text,
                "imports": module.imported_keys,
            }
            for module in self.checked.modules
        ]


def compile_program(
    entry: SourceFile, loader: Loader, limits: Limits, plugins: Sequence[Module] = ()
) -> Compiled:
    checked = analyse(
        entry,
        loader,
        max_ast_depth=limits.max_ast_depth,
        max_source_size=limits.max_source_size,
        library=library_with(plugins),
    )
    code = None if checked.has_errors else generate(checked)
    if code is None:
        raise CompileError(checked.diagnostics)
    return Compiled(checked, code, plugins)


def compile_sources(
    sources: list[dict[str, Any]], plugins: Sequence[Module], chosen: Limits | None = None
) -> Compiled:
    """They have compiled once, so only the limits that `chosen` was given apply."""
    files = [SourceFile(each["key"], each["name"], each["text"]) for each in sources]
    loader = StoredLoader(files, {each["key"]: each["imports"] for each in sources})
    limits = Limits(max_ast_depth=0, max_source_size=0) | (chosen or Limits())
    return compile_program(files[-1], loader, limits, plugins)


class Program:
    """A compiled script. It is immutable, and can be shared between threads and pickled."""

    __slots__ = ("_compiled",)

    def __init__(self, compiled: Compiled) -> None:
        self._compiled = compiled

    @property
    def headers(self) -> Headers:
        return self._compiled.headers

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        return tuple(self._compiled.checked.diagnostics)

    @property
    def schema(self) -> dict[str, object]:
        """The JSON Schema of `main`'s parameters."""
        from nox.host.schema import schema_of

        return schema_of(self._compiled.checked.entry.main)

    @property
    def capabilities(self) -> frozenset[str]:
        """What it can ask the host for, such as "file.read"."""
        uses = self._compiled.uses
        return frozenset(name for use in uses for name in (*use.capabilities, *use.after_redirect))

    @property
    def effects(self) -> frozenset[str]:
        """The effects of the library functions that it can reach, such as "network"."""
        return frozenset(
            str(effect) for use in self._compiled.uses for effect in use.function.effects
        )

    def __reduce__(self) -> tuple[object, ...]:
        # As its sources, so that what is unpickled has passed the checker and the verifier too.
        return _recompile, (self._compiled.sources(), self._compiled.plugins)

    def __repr__(self) -> str:
        return f"<Program {self._compiled.checked.entry.file.source.name}>"


def _recompile(sources: list[dict[str, Any]], plugins: Sequence[Module]) -> Program:
    return Program(compile_sources(sources, plugins))
