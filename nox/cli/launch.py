"""From the words that name a script to a program and its arguments, for `run` and `debug`."""

from functools import cache

from nox.analysis.loading import SourceFile
from nox.cli import flags, isolation, script_arguments
from nox.cli.host import TerminalHost
from nox.cli.options import CommandLine, UsageError
from nox.cli.scripts import Script
from nox.cli.settings import settings_from
from nox.engine.bundle import Bundle, Origin
from nox.engine.execution import Execution
from nox.engine.outline import Outline, switches_of
from nox.engine.program import CompileError
from nox.host.blocking import drive
from nox.host.context import NOBODY
from nox.host.loaders import HostLoader
from nox.host.sandbox import Sandbox
from nox.host.settings import Settings
from nox.library.types import Value
from nox.syntax.visible import visible


class Launch:
    def __init__(self, line: CommandLine, path: str) -> None:
        """Reads the rest of the line. Raises `Interrupted` if a worker is lost over that."""
        self._line = line
        self._script = Script(path)
        self._early = line.with_coming([*flags.LIMIT_OPTIONS, *isolation.OPTIONS])
        self._typed = script_arguments.read_words(line, cache(self._switches))
        self.settings = settings_from(line)

    def bundle(self) -> Bundle:
        """Raises `CompileError` if the script cannot be read."""
        return self._script.bundle(self._line, self.settings.limits)

    def arguments(
        self, outline: Outline, host: TerminalHost, earlier: dict[str, Value] | None = None
    ) -> dict[str, Value]:
        """Missing ones are asked for, if there is a terminal. Raises `BadArgument`."""
        assert outline.main is not None
        return script_arguments.collect(
            outline.main, self._line, self._typed, host.ask_argument, earlier
        )

    def require_no_arguments(self, because: str) -> None:
        for name in self._typed:
            raise UsageError(
                str(self._line.unknown(f"--{name}")),
                self._line.nearest_option(f"--{name}") or because,
            )
        if self._line.has(script_arguments.PAIR.name):
            raise UsageError(because)

    def help(self, outline: Outline, command: str) -> str:
        main = outline.main
        assert main is not None
        description = outline.headers.description or main.documentation
        lines = [f"Usage: {command} {self._script.path}{' [ARGUMENTS]' * bool(main.parameters)}"]
        lines += ["", *description.splitlines()] if description else []
        lines += ["", *script_arguments.describe(main)]
        lines += ["", f"`{command} --help` lists Nox's own options."]
        return "\n".join(map(visible, lines)) + "\n"

    def _switches(self) -> dict[str, bool]:
        """`main`'s parameters, from the syntax alone: compiling needs options not yet read."""
        limits = flags.limits_from(self._early)
        try:
            source = self._script.read(limits)
        except CompileError:
            return {}
        # If it is no kind of isolation, it may be an argument that `main` has by that name.
        is_off = self._early.last(isolation.ISOLATION.name) == "none"
        if is_off or not self._line.is_option(isolation.ISOLATION.name):
            return switches_of(source, limits.max_source_size)
        empty = Bundle(Origin(SourceFile("", "", ""), HostLoader(None), limits))
        workers = isolation.usual_workers(self._early)
        with Sandbox(empty, Settings(limits, workers=workers)) as sandbox:
            return drive(sandbox.engine.ask(Execution.switches, source), NOBODY)
