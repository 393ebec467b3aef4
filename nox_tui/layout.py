"""Where the panes go. On a narrow screen some share a place, and take turns in it."""

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical

from nox.debug import Debugger
from nox.syntax.visible import visible
from nox_tui import palette
from nox_tui.panes.logs import OutputPane, PermissionsPane
from nox_tui.panes.machine import BytecodePane, RegistersPane, StackPane
from nox_tui.panes.pane import WIDE, Pane, padded
from nox_tui.panes.source import SourcePane
from nox_tui.panes.variables import VariablesPane
from nox_tui.runner import Runner
from nox_tui.view import View


class Panes(Vertical):
    def __init__(self, debugger: Debugger, runner: Runner) -> None:
        super().__init__()
        self.source = SourcePane(debugger.sources[-1], debugger.breakpoints)
        self.variables, self.stack = VariablesPane(lambda: runner.is_busy), StackPane()
        self.bytecode, self.registers = BytecodePane(), RegistersPane()
        self.output, self.permissions = OutputPane(), PermissionsPane()
        state = Vertical(self.variables, self.stack, id="state")
        self._machine = Horizontal(self.bytecode, self.registers, id="machine")
        self._logs = Vertical(self.output, self.permissions, id="logs")
        self._rows = (
            Horizontal(self.source, state, id="upper"),
            Horizontal(self._machine, self._logs, id="lower"),
        )
        self.all: list[Pane] = [self.source, self.variables, self.stack]
        self.all += [self.bytecode, self.registers, self.output, self.permissions]

    def compose(self) -> ComposeResult:
        yield from self._rows

    @property
    def current(self) -> Pane:
        focused = self.screen.focused
        return focused if isinstance(focused, Pane) else self.source

    def show(self, view: View) -> None:
        for pane in (self.source, self.variables, self.stack, self.bytecode, self.registers):
            pane.show(view)

    def go_to(self, pane: Pane) -> None:
        if pane.parent in (self._machine, self._logs):
            self.set_class(pane.parent is self._machine, "shows-machine")
        self.screen.set_focus(pane, scroll_visible=False)

    def switch_view(self) -> None:
        self.toggle_class("shows-machine")
        self.go_to(self.source)

    def _write_titles(self) -> None:
        """A pane that hides another names it too."""
        sharing: list[Pane] = self.all[self.all.index(self.bytecode) :]
        hidden = dict(zip(sharing, sharing[2:] + sharing[:2], strict=True))
        for pane in self.all:
            title = Text.assemble((f"{self.all.index(pane) + 1} ", palette.FAINT), pane.NAME)
            if pane is self.source:
                title.append(f"  {visible(self.source.source.name)}", palette.MUTED)
            elif pane in hidden and self.app.size.width < WIDE:
                index = self.all.index(hidden[pane])
                other = Text(f"  {index + 1} {hidden[pane].NAME}", palette.FAINT)
                other.apply_meta({"@click": f"screen.pane({index})"})
                title += other
            pane.border_title = padded(title, pane)

    def on_resize(self) -> None:
        self._write_titles()

    def on_source_pane_changed(self) -> None:
        self._write_titles()
