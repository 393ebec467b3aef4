"""From the words that name a script to a program and its arguments, for `run` and `debug`."""

from functools import cache

from nox.analysis.loading import parse_file
from nox.analysis.model import Function
from nox.cli import flags, script_arguments
from nox.cli.host import TerminalHost
from nox.cli.options import CommandLine
from nox.cli.scripts import Script
from nox.cli.settings import settings_from
from nox.host.program import Compiled, CompileError
from nox.host.settings import objections
from nox.library.types import Value
from nox.syntax.visible import visible


class Launch:
    def __init__(self, line: CommandLine, path: str) -> None:
        """Reads the rest of the line."""
        self._line = line
        self._script = Script(path)
        self._typed = script_arguments.read_words(line, cache(self._switches))
        self.settings = settings_from(line)

    def compile(self) -> Compiled:
        """Raises `CompileError`, also for a program that cannot start."""
        program = self._script.compile(self._line, self.settings.limits)
        if errors := objections(program, self.settings):
            raise CompileError(errors)
        return program

    def arguments(self, program: Compiled, host: TerminalHost) -> dict[str, Value]:
        """Missing ones are asked for, if there is a terminal. Raises `BadArgument`."""
        return script_arguments.collect(
            _main(program),
            self._line,
            self._typed,
            lambda prompt: host.terminal.ask(prompt) if host.terminal else None,
        )

    def help(self, program: Compiled, command: str) -> str:
        main = _main(program)
        description = program.headers.description or main.documentation
        lines = [f"Usage: {command} {self._script.path}{' [ARGUMENTS]' * bool(main.parameters)}"]
        lines += ["", *description.splitlines()] if description else []
        lines += ["", *script_arguments.describe(main)]
        lines += ["", f"`{command} --help` lists Nox's own options."]
        return "\n".join(map(visible, lines)) + "\n"

    def _switches(self) -> dict[str, bool]:
        """`main`'s parameters, from the syntax alone: compiling needs options not yet read."""
        limits = flags.limits_from(self._line)
        try:
            source = self._script.read(limits)
        except CompileError:
            return {}
        functions = parse_file(source, 0, limits.max_source_size).file.functions
        parameters = next((each.parameters for each in functions if each.result is None), [])
        return {
            each.name.text: each.type.name.text == "boolean"
            and not (each.type.dimensions or each.is_variadic)
            for each in parameters
        }


def _main(program: Compiled) -> Function:
    main = program.checked.entry.main
    assert main is not None
    return main
