"""What `nox debug` and `nox dap` debug: a script, one of its tests, or a recording."""

from collections.abc import Callable

from nox.cli import fixtures, flags, saving, script_arguments
from nox.cli.console import Console
from nox.cli.host import TerminalHost
from nox.cli.launch import Launch
from nox.cli.options import CommandLine, Option, UsageError
from nox.cli.scripts import Script, plugins_from
from nox.debug import CannotReload, Debugger, Subject
from nox.engine.arguments import BadArgument
from nox.engine.bundle import Bundle
from nox.engine.execution import Execution
from nox.engine.objections import require_allowed, require_main
from nox.engine.outline import outline_of
from nox.engine.program import Compiled, CompileError
from nox.host.context import NOBODY, Handlers, RuntimeContext
from nox.host.results import Result
from nox.library.types import Value
from nox.operations.timekeeper import Timekeeper
from nox.permissions.requests import PermissionRequest, ResourceRequest
from nox.recording.matching import Past
from nox.recording.stored import RecordedRun, Recording
from nox.syntax.diagnostics import closest, shorten
from nox.syntax.tree import TEST_PREFIX

TEST = Option("--test", "NAME", "Debug this test of the file's, in place of `main`")
REPLAY = Option("--replay", "RECORDING", "Debug a run that was recorded; for a test, its fixture")
RECORD = Option("--record", "FILE", "Keep the run, with any values that were set, for `nox replay`")
OPTIONS = [script_arguments.PAIR, script_arguments.OBJECT, TEST, REPLAY, RECORD]


class Target:
    """A script, which is read again for each restart. With a recording it runs on its inputs."""

    def __init__(
        self, line: CommandLine, path: str, console: Console, *, may_replay: bool = True
    ) -> None:
        """Reads the rest of the line. Raises `RecordingError`."""
        self.launch = Launch(line, path)
        self.test = line.last(TEST.name)
        self.host = TerminalHost(console, line)
        self._line, self._path = line, path
        self._arguments: dict[str, Value] | None = None  # The latest run's.
        self._fixtures: list[fixtures.Fixture] = []
        if self.test:
            if line.has(RECORD.name):
                raise UsageError("A test cannot be recorded, since a recording starts at `main`.")
            self._fixtures = list(map(fixtures.load, fixtures.fixtures_of(path, line)))
        elif (recording := line.last(REPLAY.name)) and may_replay:
            run, settings = RecordedRun(Recording.load(recording), ()), self.launch.settings
            self._fixtures = [fixtures.Fixture(Past.of(run.recording), run.bundle.plugins)]
            self._arguments = run.arguments
            settings.limits, settings.seed = run.final_limits() | flags.limits_from(line), run.seed

    def compile(self) -> Compiled:
        """Raises `CompileError`, also for a program that cannot start."""
        settings = self.launch.settings
        bundle = Script(self._path).bundle(self._line, settings.limits)
        program = fixtures.with_tools(bundle, self._fixtures).compile()
        if not self.test:
            require_main(program)
            require_allowed(program, settings.forbidden_effects)
        return program

    def debugger(
        self,
        program: Compiled,
        on_yield: Callable[[str], object] | None,
        ask: Callable[[PermissionRequest | ResourceRequest], object],
    ) -> Debugger:
        """Raises `BadArgument`, `CompileError` or `UsageError`."""
        context = context_for(self._line, self.host, on_yield, ask)
        _require_writable(self._line, program)
        subject = self._subject(program)
        debugger = Debugger(
            program,
            subject.settings,
            subject.arguments,
            context,
            function=subject.function,
            recordings=[each.past for each in self._fixtures],
        )
        debugger.reload = self._reload
        return debugger

    def _reload(self) -> Subject:
        self.host.terminal = None  # The debugger has it now.
        try:
            return self._subject(self.compile())
        except CompileError as problem:
            raise CannotReload(str(problem).partition("\n")[0]) from None
        except (BadArgument, UsageError) as problem:
            raise CannotReload(getattr(problem, "message", str(problem))) from None

    def _subject(self, program: Compiled) -> Subject:
        settings, outline = self.launch.settings, outline_of(program)
        if self.test:
            self.launch.require_no_arguments("A test takes no arguments.")
            execution = Execution(Bundle.of(program), settings, Timekeeper())
            return Subject(program, settings, {}, function=_test(execution, self.test, self._path))
        assert outline.main is not None
        names = {each.name for each in outline.main.parameters}
        earlier = {name: each for name, each in (self._arguments or {}).items() if name in names}
        self._arguments = self.launch.arguments(outline, self.host, earlier)
        return Subject(program, settings, self._arguments)


def context_for(
    line: CommandLine,
    host: TerminalHost,
    on_yield: Callable[[str], object] | None,
    ask: Callable[[PermissionRequest | ResourceRequest], object],
) -> Handlers:
    """What the flags leave open is put to `ask`."""
    may_ask = not line.has(flags.NO_PROMPT.name)
    may_ask_for_more = may_ask and not line.has(flags.AUTO_EXTEND.name)
    return Handlers(
        on_yield,
        ask if may_ask else host.request_permission,
        ask if may_ask_for_more else host.request_resource,
    )


def _test(execution: Execution, name: str, path: str) -> int:
    functions = execution.plain_functions()
    tests = {each: number for each, number in functions.items() if each.startswith(TEST_PREFIX)}
    if name in tests:
        return tests[name]
    containing = [each for each in tests if name.lower() in each.lower()]
    nearest = containing[0] if len(containing) == 1 else closest(name, tests)
    listed = f"Its tests are {shorten(', '.join(tests), 200)}." if tests else "It has no tests."
    hint = f"Did you mean `{nearest}`?" if nearest else listed
    raise UsageError(f"`{path}` has no test `{shorten(name)}`.", hint)


def replaying(path: str, line: CommandLine, context: RuntimeContext = NOBODY) -> Debugger:
    """Raises `RecordingError` or `UsageError`."""
    if line.has(TEST.name):
        raise UsageError("Name the file that has the test.")
    debugger = Debugger.replaying(Recording.load(path), plugins_from(line), context)
    _require_writable(line, debugger.program)
    return debugger


def _require_writable(line: CommandLine, program: Compiled) -> None:
    sources = (each.key for each in program.checked.modules)
    saving.require_writable("recording", RECORD, line, sources)


def keep_recording(result: Result | None, line: CommandLine, console: Console) -> bool:
    """False if one was asked for and is lost."""
    path = line.last(RECORD.name)
    if path and result is None:
        console.complain(f"Cannot write the recording `{path}`: the run could not be ended.")
    return not path or (result is not None and saving.save_recording(result, path, console))
