"""The debugger's screen, and what each key does."""

from collections.abc import Callable
from functools import partial
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.screen import Screen
from textual.widgets import Static

from nox.debug import Breakpoint, CannotReload, Debugger, Mark, Stop, Subject
from nox_tui import bars, keys
from nox_tui.dialogs import HelpDialog
from nox_tui.entry import Entry
from nox_tui.layout import Panes
from nox_tui.listing import BreakpointsDialog
from nox_tui.memory import Memory
from nox_tui.panes.gauges import Gauges
from nox_tui.panes.logs import MOST_ROWS
from nox_tui.panes.machine import StackPane
from nox_tui.panes.pane import Pane
from nox_tui.prompts import Prompts
from nox_tui.questions import Questions
from nox_tui.runner import Runner
from nox_tui.timeline import TimelineBar
from nox_tui.view import Inspector, Job, View

_TICK = 0.1  # Seconds between looks at a run that is going.


class DebugScreen(Screen[None]):
    BINDINGS: ClassVar[list[BindingType]] = keys.BINDINGS
    AUTO_FOCUS: ClassVar[str] = "SourcePane"

    def __init__(self, debugger: Debugger, questions: Questions, memory: Memory) -> None:
        super().__init__()
        self.debugger = debugger
        self.runner = Runner(self.call_later)
        self.view: View | None = None
        self.panes = Panes(debugger, self.runner)
        self.entry = Entry()
        self.inspector = Inspector(debugger, memory.watches)
        self.timeline = TimelineBar(debugger.marks())
        self.activity = bars.RUNNING  # What to say while a command is under way.
        self._questions = questions
        self._memory = memory
        self._prompts = Prompts(self, memory.history)
        self._status, self._notice, self._footer = (
            bars.StatusBar(),
            Static(id="notice"),
            bars.Footer(),
        )
        self._gauges = Gauges(debugger.gauges())
        self._restart: Job | None = None  # The latest to have been asked for.

    def compose(self) -> ComposeResult:
        yield from (self._status, self.panes, self.timeline, self._gauges)
        yield from (self._notice, self.entry, self._footer)

    def on_mount(self) -> None:
        self.set_interval(_TICK, self._tick)
        notes = " ".join(self._memory.notes)
        self._command(lambda: _with_note(self.debugger.start(), notes))

    @property
    def is_typing(self) -> bool:
        return self.entry.request is not None

    @property
    def is_restart_next(self) -> bool:
        return self._restart is not None and self.runner.is_waiting(self._restart)

    def move(self, job: Job) -> None:
        self.runner.submit(job, self._arrive)

    def look(self, job: Job) -> None:
        self.runner.submit(job, self._show)

    def say(self, text: Text) -> None:
        self._notice.update(text)
        self._notice.display = bool(text)

    def close_entry(self) -> None:
        if self.is_typing:
            self.entry.close()
            self.set_focus(self.panes.current, scroll_visible=False)

    def note_breakpoints(self) -> None:
        self.panes.source.refresh()
        self.runner.submit(self.inspector.catch_up, self._arrive)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """While the entry box has the keyboard, the keys are its own."""
        return self.focused is not self.entry.line or action in ("back_out", "pause")

    def on_descendant_focus(self) -> None:
        if isinstance(self.focused, Pane):  # By a click, which leaves the box.
            self.entry.close()
        is_on_values = self.panes.current is self.panes.variables
        self._footer.show("typing" if self.is_typing else "values" if is_on_values else "usual")

    def action_move(self, command: str) -> None:
        self._command(getattr(self.debugger, command))

    def action_step_back_into(self) -> None:
        self._command(partial(self.debugger.step_back, into=True))

    def action_run_to_cursor(self) -> None:
        pane = self.panes.source
        self._command(partial(self.debugger.run_to, pane.source, pane.line))

    def action_mark(self, direction: int) -> None:
        self.move(partial(self.inspector.to_next_mark, direction))

    def action_slide(self, direction: int) -> None:
        self.move(partial(self.inspector.slide, direction))

    def on_timeline_bar_chosen(self, event: TimelineBar.Chosen) -> None:
        if isinstance(event.target, Mark):
            self._command(partial(self.debugger.go_to_mark, event.target))
        else:
            self._command(partial(self.debugger.go_to, event.target))

    def action_pause(self) -> None:
        self.close_entry()
        if self.is_restart_next:  # Without it there would be only a cancelled run.
            return
        self.runner.drop_waiting()
        if self.runner.is_busy:
            self.activity = bars.PAUSING
            self.debugger.pause()

    def action_restart(self, reuses: bool) -> None:
        try:
            subject = self.debugger.reloaded()
        except CannotReload as why_not:
            self.say(bars.warning(f"Not restarted. {why_not}"))
            return
        self.runner.drop_waiting()
        self.debugger.cancel()
        self._restart = partial(self._begin_again, subject, reuses)
        self.move(self._restart)

    def action_toggle_breakpoint(self) -> None:
        self.panes.source.activate()

    def on_source_pane_toggled(self) -> None:
        self.note_breakpoints()

    def action_list_breakpoints(self) -> None:
        def closed(chosen: Breakpoint | None) -> None:
            if chosen:
                self.panes.go_to(self.panes.source)
                self.panes.source.open(chosen.source, chosen.line)
            self.note_breakpoints()

        self.app.push_screen(BreakpointsDialog(self.debugger), closed)

    def action_on_value(self, purpose: str) -> None:
        """The selected one, or else one that is asked for."""
        variables = self.panes.variables
        if self.panes.current is not variables or not (item := variables.selected):
            self.action_ask(purpose)
        elif purpose == "origin":
            self.move(partial(self.inspector.origin, item))
        else:
            self.look(partial(self.inspector.watchpoint, item))

    def action_frame(self, levels: int) -> None:
        self.look(partial(self.inspector.climb, levels))

    def on_stack_pane_chosen(self, event: StackPane.Chosen) -> None:
        self.look(partial(self.inspector.select, event.level))

    def action_remove_watch(self) -> None:
        """The one at the cursor, or else the latest."""
        variables = self.panes.variables
        selected = variables.selected_watch if variables.has_focus else None
        if watch := selected or next(reversed(self.view.watches if self.view else {}), None):
            self.look(partial(self.inspector.unwatch, watch))

    def action_ask(self, purpose: str) -> None:
        self._prompts.open(purpose)

    def action_find(self, direction: int) -> None:
        self._prompts.find(direction)

    def action_back_out(self) -> None:
        """Of the entry box, or else of a search, or else of a zoom."""
        pane = self.panes.current
        if self.is_typing:
            self.close_entry()
        elif pane.sought:
            pane.sought = ""
            pane.refresh()
        else:
            self.panes.zoom(False)

    def action_help(self) -> None:
        self.app.push_screen(HelpDialog())

    def action_next_file(self) -> None:
        sources, pane = self.debugger.sources, self.panes.source
        position = sources.index(pane.source) if pane.source in sources else -1
        pane.open(sources[(position + 1) % len(sources)])

    def action_switch_view(self) -> None:
        self.panes.switch_view()

    def action_zoom(self) -> None:
        self.panes.zoom(not self.panes.is_zoomed)

    def action_all_gauges(self) -> None:
        self._gauges.on_click()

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

    def _command(self, command: Callable[[], Stop]) -> None:
        self.move(lambda: self.inspector.arrive(command()))

    def _begin_again(self, subject: Subject, reuses: bool) -> View:
        debugger = self.debugger
        before = {each.name: each.text for each in debugger.sources}
        if not reuses:
            self._questions.forget()
        stop = debugger.restart(subject, reuses=reuses)
        edited = [each.name for each in debugger.sources if before.get(each.name) != each.text]
        notes = [f"Reloaded {', '.join(edited)}."] * bool(edited)
        notes += ["The answers already given are reused."] * (reuses and not debugger.is_replay)
        return self.inspector.arrive(_with_note(stop, " ".join(notes)))

    def _arrive(self, view: View) -> None:
        self.debugger.forget_pause()
        self.activity = bars.RUNNING
        self._show(view)

    def _show(self, view: View) -> None:
        if self.is_restart_next:
            return
        old, self.view = self.view, view
        if old and old.stop is view.stop and old.level == view.level:
            self.panes.variables.show(view)
            self.panes.registers.show(view)
        else:
            self.panes.show(view)
        if not view.is_quiet:
            self.say(bars.notice(view))
        self._show_progress(bars.Status.of(view), view.stop)
        self._memory.save()

    def _tick(self) -> None:
        if self.runner.is_busy:
            self._show_progress(self.activity, None)

    def _show_progress(self, status: bars.Status, stop: Stop | None) -> None:
        debugger, result = self.debugger, stop and stop.result
        is_in_past = stop and debugger.is_in_past
        tense = ["CHANGED"] * debugger.is_changed
        tense += ["REPLAY"] if debugger.is_replay else ["◀ PAST"] * bool(is_in_past)
        self._status.show(status, debugger.instructions, tense)
        self._gauges.show(debugger.gauges())
        self.timeline.show(debugger.marks(), debugger.instructions)
        self.panes.output.show(debugger.printed(MOST_ROWS + 1), result.value if result else None)
        self.panes.permissions.show(debugger.decisions())
        self.panes.place_panes()


def _with_note(stop: Stop, note: str) -> Stop:
    return stop._replace(message=f"{note} {stop.message}".strip())
