"""The embedding API."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Literal, TypeAlias, TypeVar

from nox.analysis.loading import Loader, SourceFile, Unloadable
from nox.host.blocking import drive
from nox.host.context import Handlers, RuntimeContext
from nox.host.loaders import FileLoader, HostLoader, read_script
from nox.host.permissions.audit import AuditLog
from nox.host.permissions.policy import Policy
from nox.host.permissions.requests import PermissionRequest, ResourceRequest
from nox.host.program import CompileError, Program, compile_program, unreadable
from nox.host.results import Result, compilation_error
from nox.host.sandbox import MODES, Sandbox, Settings, forbidden_uses
from nox.host.timekeeper import Flag
from nox.library.registry import Effect
from nox.vm.limits import Limits

Permissions: TypeAlias = Policy | Callable[[PermissionRequest], object]
Resources: TypeAlias = Callable[[ResourceRequest], object]
_Checked = TypeVar("_Checked")


class Runtime:
    """Compiles scripts and runs each in a sandbox of its own. Any thread may use it.

    `permissions` decides what a script may touch, and `resources` whether a limit is extended.
    Without them, the answer is always no.
    """

    def __init__(
        self,
        *,
        limits: Limits | None = None,
        permissions: Permissions | None = None,
        resources: Resources | None = None,
        forbidden_effects: Iterable[str] = (),
        audit_log: str | os.PathLike[str] | None = None,
        seed: int | None = None,
        mode: Literal["interpreted", "auto"] = "interpreted",
    ) -> None:
        if mode not in MODES:
            raise ValueError(f"`mode` must be one of {', '.join(MODES)}, not {mode!r}.")
        self._limits = _require("limits", limits, Limits) or Limits()
        self._permissions = _require_permissions(permissions)
        self._resources = _require_callable("resources", resources)
        self._forbidden_effects = _effects(forbidden_effects)
        self._seed = _require("seed", seed, int)
        self._audit_log = None if audit_log is None else AuditLog(os.fspath(audit_log))

    def compile(
        self,
        source: str,
        *,
        name: str = "script.nox",
        loader: Callable[[str], str | None] | None = None,
    ) -> Program:
        """Compile source text, or raise `CompileError`.

        It can import only through `loader`, which gives the text at a relative path, or None.
        """
        if not isinstance(source, str):
            raise TypeError(
                f"`source` must be text, not {type(source).__name__}; `load` reads files."
            )
        return self._compile_text(source, name, loader, self._limits_for(None, self._permissions))

    def load(
        self, path: str | os.PathLike[str], *, import_roots: Iterable[str | os.PathLike[str]] = ()
    ) -> Program:
        """Compile a file, or raise `CompileError`. It can import from its folder and the roots."""
        if isinstance(import_roots, str):
            raise TypeError("`import_roots` must be a list of folders, not one string.")
        return self._load(path, import_roots, self._limits_for(None, self._permissions))

    def run(
        self,
        program: Program | str | os.PathLike[str],
        args: Mapping[str, object] | None = None,
        *,
        on_yield: Callable[[str], object] | None = None,
        limits: Limits | None = None,
        permissions: Permissions | None = None,
        resources: Resources | None = None,
        seed: int | None = None,
        cancel: Flag | None = None,
        context: RuntimeContext | None = None,
    ) -> Result:
        """Run a program, source text or a `Path` to its end. Every failure is in the result.

        What is given here replaces the runtime's own for this run; limits do so field by field.
        Setting `cancel`, a `threading.Event`, stops the run. A `context` takes the place of the
        handlers, though a policy still comes first.
        """
        permissions = _require_permissions(permissions) or self._permissions
        policy = permissions if isinstance(permissions, Policy) else None
        settings = Settings(
            self._limits_for(_require("limits", limits, Limits), permissions),
            policy,
            self._audit_log,
            self._forbidden_effects,
            self._seed if seed is None else _require("seed", seed, int),
            cancel,
        )
        if context is None:
            context = Handlers(
                _require_callable("on_yield", on_yield),
                permissions.otherwise if isinstance(permissions, Policy) else permissions,
                _require_callable("resources", resources) or self._resources,
            )
        elif on_yield or resources:
            raise TypeError("Give either a `context` or handlers, not both.")
        arguments = _require("args", args, Mapping) or {}
        try:
            compiled = self._as_program(program, settings.limits)._compiled
        except CompileError as problem:
            result = Result(error=compilation_error(problem.diagnostics))
        else:
            result = drive(Sandbox(compiled, settings).run(arguments), context)
        context.on_result(result)
        return result

    def _limits_for(self, chosen: Limits | None, permissions: Permissions | None) -> Limits:
        limits = self._limits if chosen is None else self._limits | chosen
        return permissions.limits | limits if isinstance(permissions, Policy) else limits

    def _as_program(self, program: object, limits: Limits) -> Program:
        if isinstance(program, Program):
            return program
        if isinstance(program, str):
            return self._compile_text(program, "script.nox", None, limits)
        if isinstance(program, os.PathLike):
            return self._load(program, (), limits)
        raise TypeError(
            f"`program` must be a Program, text or a Path, not {type(program).__name__}."
        )

    def _compile_text(
        self, source: str, name: str, loader: Callable[[str], str | None] | None, limits: Limits
    ) -> Program:
        modules = HostLoader(_require_callable("loader", loader))
        return self._compile(SourceFile(name, name, source), modules, limits)

    def _load(
        self, path: str | os.PathLike[str], roots: Iterable[str | os.PathLike[str]], limits: Limits
    ) -> Program:
        try:
            entry = read_script(os.fspath(path), limits.max_source_size or None)
        except Unloadable as problem:
            raise unreadable(os.fspath(path), problem) from None
        advice = "The host can add a folder with `import_roots`."
        folders = [os.path.dirname(entry.key), *(os.fspath(root) for root in roots)]
        loader = FileLoader(folders, advice)
        return self._compile(entry, loader, limits)

    def _compile(self, entry: SourceFile, loader: Loader, limits: Limits) -> Program:
        compiled = compile_program(entry, loader, limits)
        if errors := forbidden_uses(compiled, self._forbidden_effects):
            raise CompileError(errors)
        return Program(compiled)


def _require(name: str, value: _Checked, wanted: type) -> _Checked:
    if value is not None and not isinstance(value, wanted):
        raise TypeError(f"`{name}` must be {wanted.__name__}, not {type(value).__name__}.")
    return value


def _require_callable(name: str, value: _Checked) -> _Checked:
    if value is not None and not callable(value):
        raise TypeError(f"`{name}` must be a function, not {type(value).__name__}.")
    return value


def _require_permissions(value: Permissions | None) -> Permissions | None:
    return value if isinstance(value, Policy) else _require_callable("permissions", value)


def _effects(names: Iterable[str]) -> frozenset[str]:
    chosen = frozenset([names] if isinstance(names, str) else names)
    if unknown := chosen - set(Effect):
        first, known = min(map(repr, unknown)), ", ".join(Effect)
        raise ValueError(f"`forbidden_effects` has {first}; the effects are {known}.")
    return chosen
