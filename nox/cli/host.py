"""The command line as a script's host."""

from __future__ import annotations

import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from nox.cli import flags
from nox.cli.console import Console
from nox.cli.options import CommandLine
from nox.host.blocking import drive
from nox.host.context import nobody_asked
from nox.tasks import Task

if TYPE_CHECKING:
    from nox.cli.prompt import Prompt
    from nox.cli.terminal import Terminal
    from nox.host.results import Result
    from nox.permissions.requests import PermissionRequest, ResourceRequest

_Outcome = TypeVar("_Outcome")


class Interrupt:
    """Turns Ctrl-C into a cancel, so that the run ends in order and can say where it was."""

    def __init__(self) -> None:
        self._is_set = False
        self._is_waiting = False

    def is_set(self) -> bool:
        return self._is_set

    @contextmanager
    def listening(self) -> Iterator[None]:
        try:
            usual = signal.signal(signal.SIGINT, self._receive)
        except ValueError:  # Only the main thread receives signals.
            yield
            return
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)

    @contextmanager
    def waiting(self) -> Iterator[None]:
        """Around a wait for a person or a pipe, which Ctrl-C must break into."""
        with suppress(KeyboardInterrupt):
            try:
                self._is_waiting = True
                yield
            finally:
                self._is_waiting = False

    def _receive(self, *_: object) -> None:
        is_repeated, self._is_set = self._is_set, True
        if is_repeated or self._is_waiting:
            raise KeyboardInterrupt


class TerminalHost:
    def __init__(self, console: Console, line: CommandLine, *, prints_yields: bool = True) -> None:
        self.interrupt = Interrupt()
        self.typed_arguments: dict[str, str] = {}  # Those that were asked for.
        self._console = console
        self._has_asked = False
        self._prints_yields = prints_yields
        self._may_prompt = not line.has(flags.NO_PROMPT.name)
        self._auto_extends = line.has(flags.AUTO_EXTEND.name)

    @cached_property
    def terminal(self) -> Terminal | None:
        """Where a person can be asked, if anywhere."""
        from nox.cli.terminal import Terminal

        return Terminal.open() if self._may_prompt else None

    def drive(self, task: Task[_Outcome]) -> _Outcome:
        with self.interrupt.listening():
            return drive(task, self)

    def on_yield(self, text: str) -> None:
        if self._prints_yields:
            with self.interrupt.waiting():
                self._console.script_output(text)

    def on_result(self, result: Result) -> None:
        pass

    def request_permission(self, request: PermissionRequest) -> object:
        why_not = "there is no terminal to ask at" if self._may_prompt else "prompts are off"
        return self._ask(request) or nobody_asked(f"no flag allows it, and {why_not}")

    def request_resource(self, request: ResourceRequest) -> object:
        if self._auto_extends:
            from nox.permissions.answers import Decided, Extended
            from nox.permissions.consent import doubled

            return Decided(Extended(doubled(request)), by="--auto-extend")
        return self._ask(request) or nobody_asked("")

    @cached_property
    def prompt(self) -> Prompt | None:
        from nox.cli.prompt import Prompt

        return Prompt(self.terminal) if self.terminal else None

    def ask_argument(self, name: str, prompt: str) -> str | None:
        text = self.terminal.ask(prompt) if self.terminal else None
        if text is not None:
            self.typed_arguments[name] = text
        return text

    def tell_repeating_flags(self) -> None:
        answers = [*self.prompt.answers.values()] if self._has_asked and self.prompt else []
        if answers or self.typed_arguments:
            from nox.cli.repeating import repeating_text

            self._console.err(repeating_text(answers, self.typed_arguments))

    def _ask(self, request: PermissionRequest | ResourceRequest) -> object:
        self._has_asked = True
        with self.interrupt.waiting():
            return self.prompt and self.prompt.decide(request)
        return None
