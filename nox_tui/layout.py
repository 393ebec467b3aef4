"""Where the panes go. On a narrow screen some share a place, and take turns in it."""

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Container
from textual.events import DescendantFocus
from textual.geometry import Region

from nox.debug import Debugger
from nox.syntax.visible import visible
from nox_tui import palette
from nox_tui.panes.logs import OutputPane, PermissionsPane
from nox_tui.panes.machine import BytecodePane, RegistersPane, StackPane
from nox_tui.panes.pane import TALL, WIDE, Pane, padded
from nox_tui.panes.source import SourcePane
from nox_tui.panes.variables import VariablesPane
from nox_tui.runner import Runner
from nox_tui.view import View

_BARS = 4  # Rows of the screen that are not for panes.
_FEWEST_SHARED = 12  # Rows. With fewer, one pane has them all.
_FEWEST_STACKED = 11  # Rows, for the variables to have the call stack beneath them.


class Panes(Container):
    def __init__(self, debugger: Debugger, runner: Runner) -> None:
        super().__init__()
        self.source = SourcePane(debugger.sources[-1], debugger.breakpoints)
        self.variables = VariablesPane(lambda: runner.is_busy, debugger.watchpoints)
        self.stack, self.bytecode, self.registers = StackPane(), BytecodePane(), RegistersPane()
        self.output, self.permissions = OutputPane(), PermissionsPane()
        self.all: list[Pane] = [self.source, self.variables, self.stack]
        self.all += [self.bytecode, self.registers, self.output, self.permissions]
        self.current: Pane = self.source  # It stays so while the entry box has the keyboard.
        self.is_zoomed = False
        self._shows_machine = False
        self._favoured: Pane = self.source  # Gone to by key. A click must not move what it is on.
        self._places: dict[Pane, Region] = {}

    def compose(self) -> ComposeResult:
        yield from self.all

    def show(self, view: View) -> None:
        for pane in (self.source, self.variables, self.stack, self.bytecode, self.registers):
            pane.show(view)

    def go_to(self, pane: Pane) -> None:
        if pane is not self.source:
            self._shows_machine = pane in (self.bytecode, self.registers)
        self.current = self._favoured = pane
        self.place_panes()
        self.screen.set_focus(pane, scroll_visible=False)

    def switch_view(self) -> None:
        self._shows_machine, self.is_zoomed = not self._shows_machine, False
        self.go_to(self.source)

    def zoom(self, is_wanted: bool) -> None:
        self.is_zoomed = is_wanted
        self.go_to(self.current)

    def place_panes(self) -> None:
        whole = (self.size or self.app.size - (0, _BARS)).region  # Until it has been laid out.
        if self.is_zoomed or whole.height < _FEWEST_SHARED:
            places = {self.current: whole}
        else:
            places = self._wide(whole) if whole.width >= WIDE else self._narrow(whole)
        if places != self._places:
            self._places = places
            gap = int(self.app.size.height < TALL)  # Such panes have no borders at their sides.
            for pane in self.all:
                x, y, width, height = places.get(pane, Region())
                pane.display, indent = pane in places, gap * bool(x)
                pane.styles.offset = x + indent, y
                pane.styles.width, pane.styles.height = max(width - indent, 0), height
        self._write_titles()

    def _wide(self, whole: Region) -> dict[Pane, Region]:
        upper, lower = whole.split_horizontal(round(whole.height * 0.64))
        source, state = upper.split_vertical(whole.width * 5 // 8)
        machine, logs = lower.split_vertical(source.width)
        variables, stack = state.split_horizontal(-max(state.height // 4, 3))
        bytecode, registers = machine.split_vertical(machine.width * 4 // 7)
        output, permissions = logs.split_horizontal(-max(logs.height // 3, 3))
        regions = source, variables, stack, bytecode, registers, output, permissions
        return dict(zip(self.all, regions, strict=True))

    def _narrow(self, whole: Region) -> dict[Pane, Region]:
        """The source has the whole width, and gives up some rows only to one that is in use."""
        in_use = self.bytecode if self._shows_machine else self._favoured
        wanted = 0 if in_use is self.source else min(in_use.count + 2, whole.height // 2)
        source, lower = whole.split_horizontal(-max(whole.height * 8 // 25, wanted))
        left, right = lower.split_vertical(whole.width * (11 if self._shows_machine else 10) // 20)
        places: dict[Pane, Region] = {self.source: source}
        if self._shows_machine:
            return places | {self.bytecode: left, self.registers: right}
        if left.height >= _FEWEST_STACKED:
            places[self.variables], places[self.stack] = left.split_horizontal(-left.height // 3)
        else:
            places[self.stack if self._favoured is self.stack else self.variables] = left
        if self._favoured is self.permissions:
            places[self.permissions] = right
        elif self.permissions.count and right.height > 3:
            frame = 1 + (self.app.size.height >= TALL)
            rows = max(min(self.permissions.count + frame, right.height // 2), frame + 1)
            places[self.output], places[self.permissions] = right.split_horizontal(-rows)
        else:
            places[self.output] = right
        return places

    def _write_titles(self) -> None:
        """A pane that hides another names it too."""
        sharing: dict[Pane, list[Pane]] = {
            self.variables: [self.stack],
            self.stack: [self.variables],
            self.bytecode: [self.variables],
            self.registers: [self.output],
            self.output: [self.permissions, self.bytecode],
            self.permissions: [self.output],
        }
        for pane in self._places:
            title = Text.assemble((f"{self.all.index(pane) + 1} ", palette.FAINT), pane.NAME)
            if pane is self.source:
                title.append(f"  {visible(self.source.source.name)}", palette.MUTED)
            hidden = (each for each in sharing.get(pane, ()) if each not in self._places)
            if self.is_zoomed:
                title.append("  zoomed: z goes back", palette.FAINT)
            for other in () if self.is_zoomed else hidden:
                name = Text(f"  {self.all.index(other) + 1} {other.NAME}", palette.FAINT)
                name.apply_meta({"@click": f"screen.pane({self.all.index(other)})"})
                title += name
            pane.border_title = padded(title, pane)

    def on_descendant_focus(self, _: DescendantFocus) -> None:
        if isinstance(focused := self.screen.focused, Pane):
            self.current = focused

    def on_mount(self) -> None:
        self.place_panes()

    def on_resize(self) -> None:
        self._places = {}
        self.place_panes()

    def on_variables_pane_opened(self) -> None:
        self.place_panes()

    def on_source_pane_changed(self) -> None:
        self._write_titles()
