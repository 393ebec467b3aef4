"""What `nox test` prints."""

import sys
from typing import NamedTuple

from nox.cli import render, unmade
from nox.cli.console import Console, style_for
from nox.cli.coverage_report import CoverageReport
from nox.host.results import Result, compilation_error
from nox.recording.matching import Write
from nox.syntax.diagnostics import Diagnostic, counted
from nox.syntax.visible import visible


class Outcome(NamedTuple):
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


class Report:
    def __init__(self, console: Console, *, is_json: bool) -> None:
        self.outcomes: list[Outcome] = []
        self.coverage: CoverageReport | None = None
        self._console = console
        self._is_json = is_json
        self._style = style_for(sys.stdout is not None and sys.stdout.isatty())
        self._failures: list[str] = []

    def add(self, outcome: Outcome) -> None:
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
        outcome = Outcome(path, None, Result(error=compilation_error(diagnostics)))
        self._note(outcome, "(it does not compile)", explanation)

    def finish(self) -> bool:
        """Print the failures and the totals, and tell whether all is well."""
        failed, coverage = len(self._failures), self.coverage
        passed = len(self.outcomes) - failed
        if self._is_json:
            tests = [outcome.to_json() for outcome in self.outcomes]
            whole = {"ok": not failed, "passed": passed, "failed": failed, "tests": tests}
            self._console.json(whole | ({"coverage": coverage.to_json()} if coverage else {}))
        else:
            paint = self._style.error if failed else self._style.strong
            totals = paint(
                f"{counted(len(self.outcomes), 'test')}: {passed} passed, {failed} failed"
            )
            table = f"\n{coverage.to_text()}" if coverage else ""
            self._console.out("".join(self._failures) + f"{table}\n{totals}\n")
        return not failed

    def _note(self, outcome: Outcome, label: str, explanation: str | None) -> None:
        style, file = self._style, visible(outcome.file)
        is_new_file = not self.outcomes or self.outcomes[-1].file != outcome.file
        self.outcomes.append(outcome)
        if explanation:
            self._failures.append(f"\n{style.error('FAIL')} {file}: {label}\n{explanation}")
        if not self._is_json:
            mark = style.error("FAIL") if explanation else style.paint("32", "ok  ")
            self._console.out(f"{style.strong(file)}\n" * is_new_file + f"  {mark} {label}\n")
