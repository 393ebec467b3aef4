"""The application: one screen, and the dialogs that a run's questions open over it."""

import sys
from functools import partial

from textual import events
from textual.app import App

from nox.debug import Debugger
from nox.permissions.consent import Question
from nox.syntax.source import Location
from nox_tui import bars, palette
from nox_tui.dialogs import Interruption, QuestionDialog
from nox_tui.memory import Memory
from nox_tui.panes.pane import TALL
from nox_tui.questions import Questions, Reply
from nox_tui.screen import DebugScreen

_TURN = 0.0005  # Seconds that a running script may keep the screen from Python's one lock.


class DebugApp(App[None]):
    CSS_PATH = "app.tcss"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    VERTICAL_BREAKPOINTS = [(0, "-tiny"), (18, "-short"), (TALL, "-tall")]  # noqa: RUF012

    def __init__(self, debugger: Debugger, questions: Questions, *, remembers: bool = False):
        """`questions` must be what the debugger's context asks.

        If it `remembers`, the script's breakpoints and watches last until it is next debugged.
        """
        super().__init__()
        self._memory = Memory(debugger, lasts=remembers)
        self.main = DebugScreen(debugger, questions, self._memory)
        self.is_at_rest = False  # Once it has ended: whether the run has, too.
        self._questions = questions
        self._last_key: events.Key | None = None
        self._usual_turn = sys.getswitchinterval()
        self.register_theme(palette.THEME)
        self.theme = palette.THEME.name
        questions.show = partial(self.call_later, self._ask)

    def get_default_screen(self) -> DebugScreen:
        return self.main

    async def on_event(self, event: events.Event) -> None:
        # A key comes here a second time, after the dialog that it has answered is gone.
        key = event if isinstance(event, events.Key) and not event.is_forwarded else None
        if key and not isinstance(self.screen, QuestionDialog):
            self._last_key = key
        if key and key.is_printable and self.focused is self.main.entry.line:
            self.main.entry.type(key.character or "")  # Or the keys after it could overtake it.
            return
        await super().on_event(event)

    def on_mount(self) -> None:
        sys.setswitchinterval(_TURN)

    def on_unmount(self) -> None:
        sys.setswitchinterval(self._usual_turn)
        self.main.debugger.cancel()
        self._questions.close()
        self.is_at_rest = self.main.runner.wait(seconds=2)
        self._memory.save()

    def _ask(self, question: Question, location: Location | None, reply: Reply) -> None:
        def answer(key: str | None) -> None:
            self.main.activity = bars.RUNNING
            reply(key)

        main = self.main
        if main.is_restart_next:  # The run that asks has been cancelled.
            reply(None)
            return
        main.runner.drop_waiting()
        main.activity = bars.ASKING
        interruption = Interruption(self._last_key, main.is_typing)
        dialog = QuestionDialog(question, location, interruption, main.debugger.why_not_wait)
        self.push_screen(dialog, answer)
