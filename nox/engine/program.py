"""A compiled program, ready to be run any number of times."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from nox.analysis import analyse
from nox.analysis.loading import Loader, SourceFile
from nox.analysis.model import CheckedProgram
from nox.bytecode.code import ProgramCode
from nox.engine.plugins import Plugin, library_with
from nox.syntax.diagnostics import Diagnostic, Problem, Reporter
from nox.syntax.source import Source, Span
from nox.vm.frames import Routine
from nox.vm.limits import Limits
from nox.vm.linking import Counting, link

if TYPE_CHECKING:
    from nox.analysis.effects import Use
    from nox.jit.entries import Store
    from nox.jit.tier import Tier


class CompileError(Exception):
    """A program has errors. `diagnostics` lists them all, with its warnings."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        errors = (each for each in self.diagnostics if each.severity == "error")
        return "\n".join(f"{error.location}: {error.message}" for error in errors)


def about_file(name: str, problem: Problem, **facts: object) -> CompileError:
    """For what is wrong with a file as a whole."""
    reporter = Reporter(Source(name, ""))
    reporter.report(problem, Span(0, 0), hint=None, fix=None, **facts)
    return CompileError(reporter.errors)


class Compiled:
    """What the toolchain knows of a program. `Program` shows hosts a part of it."""

    def __init__(
        self, checked: CheckedProgram, code: ProgramCode, plugins: Sequence[Plugin] = ()
    ) -> None:
        self.plugins = tuple(plugins)
        self.checked = checked
        self.code = code
        self._linked: dict[Counting, list[Routine]] = {}
        self._tiers: dict[tuple[str, Store | None], Tier] = {}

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

    def is_linked(self, limits: Limits, mode: str) -> bool:
        if mode == "interpreted":
            return Counting.under(limits) in self._linked
        return any(each == mode for each, _ in list(self._tiers))

    def tier(self, mode: str, store: Store | None) -> Tier:
        if (mode, store) not in self._tiers:
            from nox.jit.tier import Tier

            routines, is_eager = link(self.code, Counting()), mode == "compiled"
            tier = Tier(self.checked, self.code, routines, store, is_eager=is_eager)
            self._tiers.setdefault((mode, store), tier)
        return self._tiers[mode, store]

    def sources(self) -> list[dict[str, Any]]:
        """All that it was compiled from, as plain values."""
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
    entry: SourceFile, loader: Loader, limits: Limits, plugins: Sequence[Plugin] = ()
) -> Compiled:
    from nox.bytecode.generator import generate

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
