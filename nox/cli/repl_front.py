"""The command line's prompts, errors and Ctrl-C, lent to the REPL."""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import asdict

from nox.cli import render
from nox.cli.console import Console, style_for
from nox.cli.host import Interrupt, TerminalHost
from nox.cli.options import CommandLine
from nox.cli.scripts import loader_from, plugins_from, show_diagnostics
from nox.cli.settings import add_flag_advice, settings_from
from nox.debug import Debugger
from nox.host.blocking import drive
from nox.host.context import Handlers, RuntimeContext
from nox.host.results import Result, ScriptError
from nox.host.session import SessionSandbox
from nox.permissions.answers import Decided, Denied
from nox.permissions.requests import PermissionRequest
from nox.repl.front import Misuse
from nox.syntax.diagnostics import Diagnostic
from nox.syntax.visible import visible
from nox.tasks import Task

_ANSWERS_SHOWN = 10


class ReplFront:
    def __init__(self, line: CommandLine, console: Console) -> None:
        self.has_colour = style_for(sys.stdout is not None and sys.stdout.isatty()).has_colour
        self.has_terminal = all(each and each.isatty() for each in (sys.stdin, sys.stdout))
        self.out, self.complain = console.out, console.complain
        self._line = line
        self._console = console
        self._settings = settings_from(line)
        self._host = TerminalHost(console, line)
        self._answers: deque[str] = deque(maxlen=_ANSWERS_SHOWN)

    def new_sandbox(self) -> SessionSandbox:
        line, here = self._line, os.path.realpath(os.curdir)
        return SessionSandbox(copy(self._settings), plugins_from(line), loader_from(line), here)

    def perform(self, sandbox: SessionSandbox, task: Task[Result]) -> Result:
        host = self._host
        if host.prompt:
            host.prompt.consent.begin_run()
        sandbox.clock.cancel = host.interrupt = Interrupt()
        with host.interrupt.listening():
            return drive(task, Handlers(host.on_yield, self._ask, host.request_resource))

    def debug(self, make: Callable[[RuntimeContext], Debugger]) -> None:
        from nox.cli.debug_screen import on_screen
        from nox.cli.debugging import context_for
        from nox_tui.questions import Questions

        if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
            raise Misuse("The debugger needs a terminal that it can draw on.")
        consent = self._host.prompt.consent if self._host.prompt else None
        if consent:
            consent.begin_run()
        questions = Questions(consent)
        debugger = make(context_for(self._line, self._host, None, questions.decide))
        if debugger.refusal and debugger.refusal.error:
            self.show_error(debugger.refusal.error)
        else:
            on_screen(debugger, questions, self._console)

    def note(self, text: str) -> None:
        self._console.err(f"{self._console.style.help('note')}: {visible(text)}\n")

    def show_diagnostics(self, diagnostics: Iterable[Diagnostic]) -> None:
        show_diagnostics(diagnostics, self._console)

    def show_error(self, error: ScriptError) -> None:
        limit = error.details.get("limit")
        if limit == "max_memory":
            error.suggestion = "Variables count too: set a large one to null, or `:reset`."
        elif limit:
            error.suggestion = f"{error.suggestion} If it needs more, use `:limits {limit}=…`."
        else:
            add_flag_advice(error)
        # The terminal has echoed `^C`, and stands after it.
        new_line = "\n" if error.is_cancelled and sys.stderr.isatty() else ""
        self._console.err(new_line + render.script_error(error, self._console.style))

    def permissions(self) -> list[str]:
        policy, prompt = self._settings.policy, self._host.prompt
        restrictions = [
            f"{each.family} {name} = {value}"
            for each in (policy.restrictions if policy else ())
            for name, value in asdict(each).items()  # type: ignore[call-overload]
            if value not in (None, False)
        ]
        sections = {
            "Rules:": [str(rule) for rule in policy.rules] if policy else [],
            "Restrictions:": restrictions,
            "Always:": prompt.consent.standing() if prompt else [],
            "Latest answers:": list(self._answers),
        }
        lines = []
        for title, entries in sections.items():
            lines += [title, *(f"  {visible(each)}" for each in entries)] if entries else []
        subject = "Anything else" if sections["Rules:"] else "There are no rules, so every request"
        fate = "put to you, unless an earlier answer covers it" if prompt else "denied"
        return [*lines, f"{subject} is {fate}."]

    def forget_answers(self) -> None:
        self._host = TerminalHost(self._console, self._line)
        self._answers.clear()

    def _ask(self, request: PermissionRequest) -> object:
        decided = Decided.of(self._host.request_permission(request))
        verdict = "denied " if isinstance(decided.answer, Denied) else "allowed"
        self._answers.append(f"{verdict} {request.capability} {request.resource} ({decided.by})")
        return decided
