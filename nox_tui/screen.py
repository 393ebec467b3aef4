"""The debugger's screen, and what each key does."""

from collections.abc import Callable
from functools import partial
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal
from textual.screen import Screen
from textual.widgets import Input, Static

from nox.debug import Debugger, EvaluationError, Stop
from nox_tui import bars, keys, palette
from nox_tui.dialogs import HelpDialog
from nox_tui.layout import Panes
from nox_tui.panes.gauges import Gauges
from nox_tui.panes.machine import StackPane
from nox_tui.questions import Questions
from nox_tui.runner import Runner
from nox_tui.view import Inspector, View

_TICK = 0.1  # Seconds between looks at a run that is going.
_PROMPTS = {"evaluate": "Evaluate", "watch": "Watch", "condition": "Stop at line {} if"}


class DebugScreen(Screen[None]):
    BINDINGS: ClassVar[list[BindingType]] = keys.BINDINGS
    AUTO_FOCUS: ClassVar[str] = "SourcePane"

    def __init__(self, debugger: Debugger, questions: Questions, *, is_replay: bool) -> None:
        super().__init__()
        self.debugger = debugger
        self.runner = Runner(self.call_later)
        self.view: View | None = None
        self.panes = Panes(debugger, self.runner)
        self.activity = bars.RUNNING  # What to say while a command is under way.
        self._questions = questions
        self._is_replay = is_replay
        self._inspector = Inspector(debugger)
        self._status, self._notice = bars.StatusBar(), Static(id="notice")
        self._gauges = Gauges(debugger.gauges())
        self._prompt, self._input = Static(), Input(compact=True, select_on_focus=False)
        self._entry = Horizontal(self._prompt, self._input, id="entry")
        self._purpose = ""  # Of the entry box, while it is open.

    def compose(self) -> ComposeResult:
        yield from (
            self._status,
            self.panes,
            self._gauges,
            self._notice,
            self._entry,
            bars.Footer(),
        )

    def on_mount(self) -> None:
        self.set_interval(_TICK, self._tick)
        self._move(self.debugger.start)

    @property
    def is_typing(self) -> bool:
        return bool(self._purpose)

    @property
    def is_restart_next(self) -> bool:
        return self.runner.is_waiting(self._restart)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """While the entry box has the keyboard, the keys are its own."""
        return self.focused is not self._input or action in ("close_entry", "pause")

    def action_move(self, command: str) -> None:
        self._move(getattr(self.debugger, command))

    def action_step_back_into(self) -> None:
        self._move(partial(self.debugger.step_back, into=True))

    def action_run_to_cursor(self) -> None:
        pane = self.panes.source
        self._move(partial(self.debugger.run_to, pane.source, pane.line))

    def action_pause(self) -> None:
        self.action_close_entry()
        if self.is_restart_next:  # Without it there would be only a cancelled run.
            return
        self.runner.drop_waiting()
        if self.runner.is_busy:
            self.activity = bars.PAUSING
            self.debugger.pause()

    def action_restart(self) -> None:
        self.runner.drop_waiting()
        self.debugger.cancel()
        self.runner.submit(self._restart, self._arrive)

    def action_toggle_breakpoint(self) -> None:
        self.panes.source.activate()

    def action_frame(self, levels: int) -> None:
        self.runner.submit(partial(self._inspector.climb, levels), self._show)

    def on_stack_pane_chosen(self, event: StackPane.Chosen) -> None:
        self.runner.submit(partial(self._inspector.select, event.level), self._show)

    def action_remove_watch(self) -> None:
        """The one at the cursor, or else the latest."""
        variables = self.panes.variables
        selected = variables.selected_watch if variables.has_focus else None
        if watch := selected or next(reversed(self.view.watches if self.view else {}), None):
            self.runner.submit(partial(self._inspector.unwatch, watch), self._show)

    def action_ask(self, purpose: str) -> None:
        pane = self.panes.source
        existing = self.debugger.breakpoints.of(pane.source).get(pane.line)
        self._purpose, self._entry.display = purpose, True
        self._prompt.update(Text(f"{_PROMPTS[purpose].format(pane.line)} › ", palette.KEY))
        self._input.value = (purpose == "condition" and existing and existing.terms.condition) or ""
        self._input.cursor_position = len(self._input.value)
        self.set_focus(self._input, scroll_visible=False)

    def action_close_entry(self) -> None:
        if self._purpose:
            self._purpose, self._entry.display = "", False
            self.panes.go_to(self.panes.source)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        text, purpose, pane = event.value.strip(), self._purpose, self.panes.source
        if purpose == "condition":
            try:
                if not self.debugger.breakpoints.add(pane.source, pane.line, text):
                    raise EvaluationError("There is no code on that line or after it.")
            except EvaluationError as problem:
                self._say(bars.warning(str(problem)))
                return
            self._say(Text())
        elif text and purpose == "evaluate":
            self.runner.submit(partial(self._inspector.evaluate, text), self._show_evaluation)
            return
        elif text:
            self.runner.submit(partial(self._inspector.watch, text), self._show)
        self.action_close_entry()

    def action_help(self) -> None:
        self.app.push_screen(HelpDialog())

    def action_next_file(self) -> None:
        sources, pane = self.debugger.sources, self.panes.source
        pane.open(sources[(sources.index(pane.source) + 1) % len(sources)])

    def action_switch_view(self) -> None:
        self.panes.switch_view()

    def action_pane(self, index: int) -> None:
        self.panes.go_to(self.panes.all[index % len(self.panes.all)])

    def action_next_pane(self, direction: int) -> None:
        self.action_pane(self.panes.all.index(self.panes.current) + direction)

    def action_cursor(self, rows: int) -> None:
        self.panes.current.move_to(self.panes.current.cursor + rows)

    def action_page(self, pages: float) -> None:
        self.action_cursor(int(pages * max(self.panes.current.size.height - 1, 1)))

    def action_sideways(self, direction: int) -> None:
        self.panes.current.sideways(direction)

    def action_activate(self) -> None:
        self.panes.current.activate()

    def _move(self, command: Callable[[], Stop]) -> None:
        self.runner.submit(lambda: self._inspector.arrive(command()), self._arrive)

    def _restart(self) -> View:
        self._questions.forget()
        return self._inspector.arrive(self.debugger.restart())

    def _arrive(self, view: View) -> None:
        self.debugger.forget_pause()
        self.activity = bars.RUNNING
        if not self.is_restart_next:
            self._show(view)

    def _show(self, view: View) -> None:
        old, self.view = self.view, view
        is_same_place = old and old.stop is view.stop and old.level == view.level
        (self.panes.variables if is_same_place else self.panes).show(view)
        self._say(bars.notice(view))
        self._show_progress(bars.Status.of(view), view.stop)

    def _show_evaluation(self, outcome: View | str) -> None:
        if isinstance(outcome, str):
            self._say(bars.warning(outcome))
            return
        self._show(outcome)
        item = outcome.evaluated[0]
        pieces = palette.coloured(f"{item.text} : {item.type}")
        self._say(Text.assemble(*((each.text, each.style or "") for each in pieces)))
        self.action_close_entry()

    def _tick(self) -> None:
        if self.runner.is_busy:
            self._show_progress(self.activity, None)

    def _show_progress(self, status: bars.Status, stop: Stop | None) -> None:
        debugger, result = self.debugger, stop and stop.result
        is_in_past = stop and debugger.is_in_past
        tense = "REPLAY" if self._is_replay else "◀ PAST" if is_in_past else ""
        self._status.show(status, debugger.instructions, tense)
        self._gauges.show(debugger.gauges())
        self.panes.output.show(debugger.output(), result.value if result else None)
        self.panes.permissions.show(debugger.decisions())

    def _say(self, text: Text) -> None:
        self._notice.update(text)
        self._notice.display = bool(text)
