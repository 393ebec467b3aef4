"""A bar for each guard that is on."""

import math

from rich.text import Text
from textual.geometry import Size
from textual.widget import Widget

from nox.debug import Gauge
from nox.vm.limits import LIMITS
from nox_tui import palette
from nox_tui.panes.pane import padded

_NARROWEST, _ROOMY = 26, 40  # Of one gauge: with short names and figures, and with full ones.
_FIGURE = 15
_SHORT_NAMES = {
    "max_instructions": "instr",
    "max_statements": "stmts",
    "max_loop_iterations": "loops",
    "max_host_calls": "calls",
    "max_file_read": "read",
    "max_file_write": "write",
    "max_network": "net",
    "max_cpu_time": "cpu",
    "max_registers": "regs",
    "max_object_size": "object",
    "max_collection_size": "items",
    "max_allocated": "alloc",
}


class Gauges(Widget):
    def __init__(self, gauges: list[Gauge]) -> None:
        super().__init__()
        self.gauges = gauges

    def on_resize(self) -> None:
        self.border_title = padded(Text("Guards"), self)

    def show(self, gauges: list[Gauge]) -> None:
        self.gauges = gauges
        self.refresh()

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return max(math.ceil(len(self.gauges) / _columns(width)), 1)

    def render(self) -> Text:
        if not self.gauges:
            return Text(" Every guard is off", palette.FAINT)
        columns = _columns(self.size.width)
        rows, width = math.ceil(len(self.gauges) / columns), self.size.width // columns
        lines = (
            Text().join(_gauge(each, width) for each in self.gauges[row::rows])
            for row in range(rows)
        )
        return Text("\n", no_wrap=True, overflow="crop").join(lines)


def _columns(width: int) -> int:
    return max(min(width // _NARROWEST, 3), width // (_ROOMY + 5), 1)


def _gauge(gauge: Gauge, width: int) -> Text:
    name = gauge.name.removeprefix("max_").replace("_", " ")
    used, limit = (_brief(gauge, each) for each in (gauge.used, gauge.limit))
    if width >= _ROOMY:
        label, figure = f" {name:<16}", f" {used} / {limit}".ljust(_FIGURE + 1)
    else:
        label, figure = f" {_SHORT_NAMES.get(gauge.name, name):<7}", f" {used}/{limit}".ljust(12)
    length = max(width - len(label) - len(figure), 1)
    halves = round(gauge.share * length * 2)
    share = gauge.share
    colour = palette.GREEN if share < 0.6 else palette.YELLOW if share < 0.9 else palette.RED
    filled = "━" * (halves // 2) + "╸" * (halves % 2)
    return Text.assemble(
        (label, palette.MUTED),
        (filled, colour),
        ("─" * (length - len(filled)), palette.TRACK),
        (figure, colour if share >= 0.6 else palette.PLAIN if gauge.used else palette.FAINT),
    )


def _brief(gauge: Gauge, amount: float) -> str:
    """In about five characters."""
    scales = LIMITS[gauge.name].unit.scales or {"": 1, "k": 1e3, "M": 1e6, "G": 1e9}
    if not amount or (amount < 10_000 and "" in scales):
        return str(int(amount))
    name, scale = [
        each for each in scales.items() if amount >= each[1] or each[1] == min(scales.values())
    ][-1]
    amount /= scale
    return f"{amount:.{int(amount < 10)}f}".removesuffix(".0") + name
