"""The embedding API."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias, Unpack

from nox.analysis.loading import SourceFile, Unloadable
from nox.engine.bundle import Bundle, Origin
from nox.engine.execution import MODES
from nox.engine.plugins import Plugin, require_distinct
from nox.engine.program import CompileError
from nox.host import checks
from nox.host.blocking import drive
from nox.host.caps import Caps
from nox.host.code_cache import FolderStore
from nox.host.context import NOBODY
from nox.host.loaders import FileLoader, HostLoader, read_script, unreadable
from nox.host.program import Program, compiling
from nox.host.results import Result, not_started
from nox.host.runs import Defaults, Permissions, Resources, Run, RunOptions
from nox.host.sandbox import is_quick_to_open
from nox.host.session import Session
from nox.host.settings import Settings
from nox.library.registry import Effect
from nox.permissions.audit import AuditLog
from nox.plugins.module import Module
from nox.recording.stored import Recording
from nox.vm.limits import Limits
from nox.vm.units import COUNT, SIZE
from nox.workers import CONFINEMENTS, ISOLATIONS

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from nox.plugins.tools.servers import Servers

Path: TypeAlias = str | os.PathLike[str]
Runnable: TypeAlias = Program | str | os.PathLike[str]
Arguments: TypeAlias = Mapping[str, object]


class Runtime:
    """Compiles scripts and runs each in a sandbox of its own. Any thread may use it.

    `permissions` decides what a script may touch, and `resources` whether a limit is extended.
    Without them, the answer is always no. Either may be async.

    With `isolation`, scripts are compiled and run in confined processes, of which at most `workers`
    are busy at once. They start when needed, and end with `close`, a `with` block or the host.

    `tools` is a file of `{"mcpServers": …}`, or what it would hold. Each server becomes a
    namespace. They are started here, and end as workers do.
    """

    def __init__(
        self,
        *,
        limits: Limits | None = None,
        permissions: Permissions | None = None,
        resources: Resources | None = None,
        modules: Iterable[Module] = (),
        mode: Literal["interpreted", "compiled", "auto"] = "interpreted",
        cache_dir: Path | None = None,
        forbidden_effects: Iterable[str] = (),
        allow_concurrency: bool = False,
        audit_log: Path | None = None,
        seed: int | None = None,
        max_sandboxes: int = 0,
        max_total_memory: int | str = 0,
        isolation: Literal["none", "process", "fresh"] = "none",
        workers: int | None = None,
        require_confinement: Iterable[str] = (),
        tools: Path | Mapping[str, Any] | None = None,
        allow_read_only_tools: bool = False,
    ) -> None:
        checks.one_of("mode", mode, MODES)
        checks.one_of("isolation", isolation, ISOLATIONS)
        required = checks.some_of("require_confinement", require_confinement, CONFINEMENTS)
        if workers is not None and (type(workers) is not int or workers < 1):
            raise ValueError("`workers` must be a whole number, 1 or more.")
        if required and isolation == "none":
            raise ValueError('`require_confinement` needs `isolation` to be "process" or "fresh".')
        self._plugins: list[Plugin] = checks.list_of("modules", modules, Module, Plugin)
        require_distinct(self._plugins)
        forbidden = checks.some_of("forbidden_effects", forbidden_effects, list(Effect))
        if self._plugins and not allow_concurrency:
            forbidden |= {Effect.CONCURRENCY}
        settings = Settings(
            checks.optional("limits", limits, Limits) or Limits(),
            audit_log=None if audit_log is None else AuditLog(checks.path("audit_log", audit_log)),
            forbidden_effects=forbidden,
            seed=checks.optional("seed", seed, int),
            mode=mode,
            code_cache=None
            if cache_dir is None
            else FolderStore(checks.path("cache_dir", cache_dir)),
        )
        if isolation != "none":
            from nox.workers.pool import WorkerPool

            settings.workers = WorkerPool(workers, isolation == "fresh", required)
        caps = (
            checks.amount("max_sandboxes", max_sandboxes, COUNT),
            checks.amount("max_total_memory", max_total_memory, SIZE),
        )
        self._defaults = Defaults(
            settings, permissions, resources, Caps(*caps) if any(caps) else None
        )
        self._servers: Servers | None = None
        if required:
            _ = self.confinement
        if tools is not None:
            self._start_servers(tools, allow_read_only_tools)

    @property
    def confinement(self) -> frozenset[str]:
        """Which of "seccomp", "landlock" and "rlimits" hold its workers, as one has found.

        Raises `RuntimeError` if none can be started, or be confined as is required.
        """
        workers = self._defaults.settings.workers
        try:
            return drive(workers.confinement(), NOBODY) if workers else frozenset()
        except OSError as problem:
            self.close()
            raise RuntimeError(f"A worker cannot be had: {problem.strerror}.") from None

    def close(self) -> None:
        """End its servers, its workers, and any run or session that has one of those workers.

        A later run starts others.
        """
        if self._servers:
            self._servers.close()
        if workers := self._defaults.settings.workers:
            workers.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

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
        entry = SourceFile(name, checks.text("name", name), checks.text("source", source))
        modules = HostLoader(checks.function("loader", loader))
        return self._compile(lambda limits: Bundle(Origin(entry, modules, limits), self._plugins))

    def load(self, path: Path, *, import_roots: Iterable[Path] = ()) -> Program:
        """Compile a file, or raise `CompileError`. It can import from its folder and the roots."""
        return self._compile(partial(self._load, checks.path("path", path), _folders(import_roots)))

    def run(
        self, program: Runnable, args: Arguments | None = None, **options: Unpack[RunOptions]
    ) -> Result:
        """Run a program, source text or a `Path` to its end. Every failure is in the result."""
        run = Run(self._defaults, options)
        run.start(partial(self._bundle, program, run.settings.limits), args)
        return run.to_the_end()

    async def run_async(
        self, program: Runnable, args: Arguments | None = None, **options: Unpack[RunOptions]
    ) -> Result:
        """As `run`, sharing the event loop. Cancelling the task stops the script."""
        import asyncio

        run = Run(self._defaults, options, shares_thread=True)
        bundle = partial(self._bundle, program, run.settings.limits)
        if not isinstance(program, os.PathLike) and is_quick_to_open(bundle(), run.settings):
            run.start(bundle, args)
        else:
            await asyncio.to_thread(run.start, bundle, args)
        return await run.to_the_end_async()

    def resume(self, recording: Recording | Path, **options: Unpack[RunOptions]) -> Result:
        """Go on with a deferred run, in any process, asking its question again.

        No earlier side effect or yield is repeated. The recorded limits go on from where they
        stood, but none above a limit that this host has set.
        Raises `RecordingError` if the recording is damaged, or the run does not follow it.
        """
        run = Run(self._defaults, options)
        self._restart(run, recording)
        return run.to_the_end()

    async def resume_async(
        self, recording: Recording | Path, **options: Unpack[RunOptions]
    ) -> Result:
        """As `resume`, sharing the event loop."""
        import asyncio

        run = Run(self._defaults, options, shares_thread=True)
        await asyncio.to_thread(self._restart, run, recording)
        return await run.to_the_end_async()

    def session(
        self,
        *,
        loader: Callable[[str], str | None] | None = None,
        import_roots: Iterable[Path] = (),
    ) -> Session:
        """A sandbox that keeps its definitions and variables from one evaluation to the next.

        Imports come through `loader`, or else from the roots, starting at the first.
        """
        roots = _folders(import_roots)
        if roots and not loader:
            here = os.path.realpath(roots[0])
            return Session(self._defaults, self._plugins, _file_loader(roots), here)
        modules = HostLoader(checks.function("loader", loader))
        return Session(self._defaults, self._plugins, modules, "")

    def map(
        self, program: Runnable, many_args: Iterable[Arguments], *, executor: Executor
    ) -> Iterator[Result]:
        """Run a program once for each set of arguments, giving the results in order.

        Unless the executor's workers are threads, the handlers and plugins must be picklable.
        """
        from nox.host.mapping import map_runs

        checks.having("executor", executor, "map")
        if not isinstance(program, Program):
            try:
                program = self._compile(partial(self._bundle, program))
            except CompileError as problem:
                failure = problem
                return (not_started(failure) for _ in many_args)
        return map_runs(self.run, program, many_args, executor)

    def _start_servers(self, tools: Path | Mapping[str, Any], allows_read_only: bool) -> None:
        from nox.plugins.tools.config import Config
        from nox.plugins.tools.servers import Servers

        self._servers = Servers(
            Config(tools if isinstance(tools, Mapping) else checks.path("tools", tools)),
            taken=[plugin.name for plugin in self._plugins],
            allows_read_only=checks.optional("allow_read_only_tools", allows_read_only, bool),
            max_time=Run(self._defaults, {}).settings.limits.max_time,
        )
        self._plugins += self._servers.toolboxes()

    def _restart(self, run: Run, recording: Recording | Path) -> None:
        if isinstance(recording, str | os.PathLike):
            recording = Recording.load(recording)
        elif not isinstance(recording, Recording):
            raise TypeError(f"`recording` must be a Recording or a path, not {recording!r:.60}.")
        run.restart(recording, self._plugins)

    def _bundle(self, program: object, limits: Limits) -> Bundle:
        if isinstance(program, Program):
            own = {plugin.name for plugin in self._plugins}
            for plugin in program._bundle.plugins:
                if plugin.name not in own:
                    place = "tools" if plugin._is_tools else "modules"
                    raise ValueError(f"`program` needs the plugin `{plugin.name}` in `{place}`.")
            # Another runtime's servers have that one's credentials, and its trust in their hints.
            if any(each._is_tools for each in {*self._plugins} ^ {*program._bundle.plugins}):
                return Bundle.stored(program._bundle.sources(), self._plugins)
            return program._bundle
        if isinstance(program, str):
            entry = SourceFile("script.nox", "script.nox", program)
            return Bundle(Origin(entry, HostLoader(None), limits), self._plugins)
        if isinstance(program, os.PathLike):
            return self._load(program, [], limits)
        given = type(program).__name__
        raise TypeError(f"`program` must be a Program, text or a Path, not {given}.")

    def _load(self, path: Path, roots: list[str], limits: Limits) -> Bundle:
        try:
            entry = read_script(os.fspath(path), limits.max_source_size or None)
        except Unloadable as problem:
            raise unreadable(os.fspath(path), problem) from None
        loader = _file_loader([os.path.dirname(entry.key), *roots])
        return Bundle(Origin(entry, loader, limits), self._plugins)

    def _compile(self, bundle: Callable[[Limits], Bundle]) -> Program:
        settings = Run(self._defaults, {}).settings
        return drive(compiling(bundle(settings.limits), settings), NOBODY)


def _folders(roots: Iterable[Any]) -> list[str]:
    return [os.fspath(root) for root in checks.list_of("import_roots", roots, str, os.PathLike)]


def _file_loader(roots: list[str]) -> FileLoader:
    return FileLoader(roots, "The host can add a folder with `import_roots`.")
