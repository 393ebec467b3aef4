"""`nox test`."""

import os
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache

from nox.cli import fixtures, flags, saving
from nox.cli.console import FAILURE, INTERRUPTED, SUCCESS, USAGE, Console
from nox.cli.coverage_report import CoverageReport
from nox.cli.host import TerminalHost
from nox.cli.options import HELP, Command, CommandLine, Option, UsageError, read_line
from nox.cli.scripts import Script, is_unreadable, scripts_under, show_diagnostics
from nox.cli.settings import ISOLATED_SECTIONS, add_flag_advice, settings_from
from nox.cli.test_report import Outcome, Report
from nox.engine.bundle import Bundle
from nox.engine.execution import Execution
from nox.engine.program import CompileError
from nox.host.blocking import drive
from nox.host.program import as_compile_error
from nox.host.results import Result, not_started
from nox.host.sandbox import Sandbox
from nox.library.errors import ErrorType, Fault
from nox.recording.journal import RecordingError
from nox.recording.matching import Matcher
from nox.syntax.diagnostics import shorten
from nox.syntax.tree import TEST_PREFIX
from nox.vm.events import Interrupted

KEPT_YIELDS = 20
_LONGEST_YIELD = 1_000

ONLY = Option("--only", "TEXT", "Run only the tests with this in their names")
NAME = Option("--name", "NAME", "Run only the test with exactly this name")
COVERAGE = Option("--coverage", "", "Tell which lines the tests have reached")
LCOV = Option("--lcov", "FILE", "As `--coverage`, and write each line's count there as lcov")
JSON = Option("--json", "", "Print one JSON object with every outcome, in place of the report")

COMMAND = Command(
    "nox test [OPTIONS] [PATH…]",
    "Runs each function that has no parameters and a name starting with `test`, in a sandbox of its"
    " own. A test fails by raising an error, as `Assert` does. A folder stands for the `.nox` files"
    " under it, and no path for the current folder. Exits with 1 if any test fails.",
    {
        "Options": [ONLY, NAME, JSON, flags.WATCH, COVERAGE, LCOV, fixtures.REPLAY, HELP],
        **ISOLATED_SECTIONS,
    },
)


class _Host(TerminalHost):
    """Keeps a test's last yields, to show if it fails."""

    def __init__(self, console: Console, line: CommandLine) -> None:
        super().__init__(console, line)
        self.yields: deque[str] = deque(maxlen=KEPT_YIELDS)

    def on_yield(self, text: str) -> None:
        self.yields.append(shorten(text, _LONGEST_YIELD))


def main(words: list[str], console: Console) -> int:
    line, named = read_line(COMMAND, words)
    operands = named or [os.curdir]
    if flags.starts_watching(line):
        from nox.cli.watched import watched

        return watched(["test", *words], line, operands, console)
    paths, tester = scripts_under(operands), _Tester(line, console)
    host, report, lcov = tester.host, tester.report, line.last(LCOV.name)
    recordings = (each for path in paths for each in fixtures.fixtures_of(path, line))
    saving.require_writable("coverage", LCOV, line, map(os.path.realpath, paths), recordings)
    with host.interrupt.listening():
        for path in paths:
            try:
                tester.test_file(path)
            except CompileError as problem:
                if is_unreadable(problem.diagnostics):
                    show_diagnostics(problem.diagnostics, console)
                    return USAGE
                report.add_broken_file(path, problem.diagnostics)
            if host.interrupt.is_set():
                report.finish()
                return INTERRUPTED
    if not report.outcomes:
        raise _no_tests(line)
    is_well = report.finish()
    if lcov and report.coverage:
        is_well &= saving.save_text("coverage", lcov, report.coverage.to_lcov(), console)
    host.tell_repeating_flags()
    return SUCCESS if is_well else FAILURE


class _Tester:
    def __init__(self, line: CommandLine, console: Console) -> None:
        self.host = _Host(console, line)
        self.report = Report(console, is_json=line.has(JSON.name))
        self._line, self._settings = line, settings_from(line)
        self._settings.cancel = self.host.interrupt
        self._load = lru_cache(maxsize=8)(fixtures.load)
        if line.has(COVERAGE.name) or line.has(LCOV.name):
            self.report.coverage, self._settings.mode = CoverageReport(), "interpreted"

    def test_file(self, path: str) -> None:
        """Its own tests, and not those of its imports. Raises `CompileError`."""
        recorded = [*map(self._load, fixtures.fixtures_of(path, self._line))]
        bundle = Script(path).bundle(self._line, self._settings.limits)
        bundle = fixtures.with_tools(bundle, recorded)
        # Counted as a run too, so that a file which no test reaches is not left out.
        with self._sandbox(bundle) as sandbox, as_compile_error(bundle):
            functions = drive(sandbox.engine.ask(Execution.plain_functions), self.host)
        for name, number in functions.items():
            if self._is_chosen(name) and not self.host.interrupt.is_set():
                matcher = Matcher(each.past for each in recorded) if recorded else None
                result = self._run(bundle, number, matcher)
                self.report.add(Outcome(path, name, result, matcher.writes if matcher else None))

    def _is_chosen(self, name: str) -> bool:
        parts, names = self._line.all(ONLY.name), self._line.all(NAME.name)
        is_wanted = name in names or any(text.lower() in name.lower() for text in parts)
        return name.startswith(TEST_PREFIX) and (is_wanted or not (parts or names))

    def _run(self, bundle: Bundle, function: int, matcher: Matcher | None) -> Result:
        self.host.yields.clear()
        with self._sandbox(bundle) as sandbox:
            if matcher:
                sandbox.answer_from(matcher)
            try:
                result = drive(sandbox.call(function), self.host)
            except RecordingError as problem:
                result = not_started(Fault(ErrorType.ERROR, str(problem)))
        result.yields = list(self.host.yields)
        # No flag changes a denial that was recorded.
        if result.error and not (matcher and result.error.type == ErrorType.SECURITY):
            with suppress(KeyError, TypeError):  # Its details may have come from a file.
                add_flag_advice(result.error)
        return result

    @contextmanager
    def _sandbox(self, bundle: Bundle) -> Iterator[Sandbox]:
        """A worker that is lost takes its counts with it, and its test tells of that."""
        coverage = self.report.coverage
        with Sandbox(bundle, self._settings) as sandbox:
            with suppress(Interrupted):
                if coverage:
                    drive(sandbox.engine.ask(Execution.start_coverage), self.host)
            yield sandbox
            with suppress(Interrupted):
                if coverage:
                    coverage.add(drive(sandbox.engine.ask(Execution.coverage), self.host))


def _no_tests(line: CommandLine) -> UsageError:
    if line.has(NAME.name):
        return UsageError(f"There is no test `{line.last(NAME.name)}`.")
    if line.has(ONLY.name):
        return UsageError(f"No test has `{line.last(ONLY.name)}` in its name.")
    return UsageError(
        "There are no tests.",
        "A test has no parameters, and a name that starts with `test`: `void testSum() { … }`.",
    )
