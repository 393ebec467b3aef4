"""`nox test`."""

import os
import sys
from collections import deque
from functools import lru_cache
from typing import NamedTuple

from nox.cli import fixtures, render, unmade
from nox.cli.console import FAILURE, INTERRUPTED, SUCCESS, USAGE, Console, style_for
from nox.cli.host import TerminalHost
from nox.cli.options import HELP, Command, CommandLine, Option, UsageError
from nox.cli.scripts import Script, is_unreadable, scripts_under, show_diagnostics
from nox.cli.settings import ISOLATED_SECTIONS, add_flag_advice, settings_from
from nox.engine.bundle import Bundle
from nox.engine.execution import Execution
from nox.engine.program import CompileError
from nox.host.blocking import drive
from nox.host.program import as_compile_error
from nox.host.results import Result, compilation_error, not_started
from nox.host.sandbox import Sandbox
from nox.host.settings import Settings
from nox.library.errors import ErrorType, Fault
from nox.recording.journal import RecordingError
from nox.recording.matching import Matcher, Past, Write
from nox.syntax.diagnostics import Diagnostic, counted, shorten
from nox.syntax.visible import visible

PREFIX = "test"
KEPT_YIELDS = 20
_LONGEST_YIELD = 1_000

ONLY = Option("--only", "TEXT", "Run only the tests with this in their names")
JSON = Option("--json", "", "Print one JSON object with every outcome, in place of the report")

COMMAND = Command(
    "nox test [OPTIONS] [PATH…]",
    "Runs each function that has no parameters and a name starting with `test`, in a sandbox of its"
    " own. A test fails by raising an error, as `Assert` does. A folder stands for the `.nox` files"
    " under it, and no path for the current folder. Exits with 1 if any test fails.",
    {"Options": [ONLY, JSON, fixtures.REPLAY, HELP], **ISOLATED_SECTIONS},
)


class _Outcome(NamedTuple):
    file: str
    name: str | None  # None for a file that does not compile.
    result: Result
    writes: list[Write] | None = None  # With a recording as its fixture.

    def to_json(self) -> dict[str, object]:
        whole = self.result.to_json()
        del whole["result"]
        if self.writes is not None:
            whole["writes"] = unmade.as_json(self.writes)
        return {"file": self.file, "name": self.name} | whole


class _Host(TerminalHost):
    """Keeps a test's last yields, to show if it fails."""

    def __init__(self, console: Console, line: CommandLine) -> None:
        super().__init__(console, line)
        self.yields: deque[str] = deque(maxlen=KEPT_YIELDS)

    def on_yield(self, text: str) -> None:
        self.yields.append(shorten(text, _LONGEST_YIELD))


def main(words: list[str], console: Console) -> int:
    line = CommandLine(COMMAND, words)
    operands = list(line.operands()) or [os.curdir]
    if line.has(HELP.name):
        console.out(COMMAND.help())
        return SUCCESS
    paths, settings, host = scripts_under(operands), settings_from(line), _Host(console, line)
    settings.cancel = host.interrupt
    report = _Report(console, is_json=line.has(JSON.name))
    past_from = lru_cache(maxsize=8)(fixtures.past_from)
    with host.interrupt.listening():
        for path in paths:
            try:
                bundle = Script(path).bundle(line, settings.limits)
                tests = _tests(bundle, settings, host, line.all(ONLY.name))
            except CompileError as problem:
                if is_unreadable(problem.diagnostics):
                    show_diagnostics(problem.diagnostics, console)
                    return USAGE
                report.add_broken_file(path, problem.diagnostics)
                tests = {}
            pasts = [past_from(each) for each in fixtures.fixtures_of(path, line) if tests]
            for name, number in tests.items():
                if not host.interrupt.is_set():
                    report.add(_Outcome(path, name, *_run(bundle, number, settings, host, pasts)))
            if host.interrupt.is_set():
                report.finish()
                return INTERRUPTED
    if not report.outcomes:
        raise _no_tests(line)
    return SUCCESS if report.finish() else FAILURE


def _tests(bundle: Bundle, settings: Settings, host: _Host, wanted: list[str]) -> dict[str, int]:
    """Those of the file itself, and not of its imports, each with its number in the code."""
    with Sandbox(bundle, settings) as sandbox, as_compile_error(bundle):
        functions = drive(sandbox.engine.ask(Execution.plain_functions), host)
    return {
        name: number
        for name, number in functions.items()
        if name.startswith(PREFIX)
        and (not wanted or any(text.lower() in name.lower() for text in wanted))
    }


def _run(
    bundle: Bundle, function: int, settings: Settings, host: _Host, pasts: list[Past]
) -> tuple[Result, list[Write] | None]:
    host.yields.clear()
    matcher = Matcher(pasts) if pasts else None
    with Sandbox(bundle, settings) as sandbox:
        if matcher:
            sandbox.answer_from(matcher)
        try:
            result = drive(sandbox.call(function), host)
        except RecordingError as problem:
            result = not_started(Fault(ErrorType.ERROR, str(problem)))
    result.yields = list(host.yields)
    if result.error and not matcher:  # No flag changes what a recording answers.
        add_flag_advice(result.error)
    return result, matcher.writes if matcher else None


def _no_tests(line: CommandLine) -> UsageError:
    if line.has(ONLY.name):
        return UsageError(f"No test has `{line.last(ONLY.name)}` in its name.")
    return UsageError(
        "There are no tests.",
        "A test has no parameters, and a name that starts with `test`: `void testSum() { … }`.",
    )


class _Report:
    def __init__(self, console: Console, *, is_json: bool) -> None:
        self.outcomes: list[_Outcome] = []
        self._console = console
        self._is_json = is_json
        self._style = style_for(sys.stdout is not None and sys.stdout.isatty())
        self._failures: list[str] = []

    def add(self, outcome: _Outcome) -> None:
        result, explanation = outcome.result, None
        if result.error:
            explanation = render.script_error(result.error, self._style)
            if result.yields:
                lines = (visible(text, keep_layout=True).split("\n") for text in result.yields)
                explanation += self._style.strong("last yields:") + "\n"
                explanation += "".join(f"  {line}\n" for each in lines for line in each)
            explanation += unmade.as_text(outcome.writes or [])
        remark = f" (handled a {result.tripped})" if result.tripped else ""
        self._note(outcome, f"{outcome.name}{remark}", explanation)

    def add_broken_file(self, path: str, diagnostics: tuple[Diagnostic, ...]) -> None:
        errors = (each for each in diagnostics if each.severity == "error")
        explanation = "\n".join(render.diagnostic(each, self._style) for each in errors)
        outcome = _Outcome(path, None, Result(error=compilation_error(diagnostics)))
        self._note(outcome, "(it does not compile)", explanation)

    def finish(self) -> bool:
        """Print the failures and the totals, and tell whether all is well."""
        failed = len(self._failures)
        passed = len(self.outcomes) - failed
        if self._is_json:
            tests = [outcome.to_json() for outcome in self.outcomes]
            self._console.json(
                {"ok": not failed, "passed": passed, "failed": failed, "tests": tests}
            )
        else:
            paint = self._style.error if failed else self._style.strong
            totals = paint(
                f"{counted(len(self.outcomes), 'test')}: {passed} passed, {failed} failed"
            )
            self._console.out("".join(self._failures) + f"\n{totals}\n")
        return not failed

    def _note(self, outcome: _Outcome, label: str, explanation: str | None) -> None:
        style, file = self._style, visible(outcome.file)
        is_new_file = not self.outcomes or self.outcomes[-1].file != outcome.file
        self.outcomes.append(outcome)
        if explanation:
            self._failures.append(f"\n{style.error('FAIL')} {file}: {label}\n{explanation}")
        if not self._is_json:
            mark = style.error("FAIL") if explanation else style.paint("32", "ok  ")
            self._console.out(f"{style.strong(file)}\n" * is_new_file + f"  {mark} {label}\n")
