"""A bar for each guard that is on."""

from itertools import count

from rich.text import Text
from textual.geometry import Size
from textual.widget import Widget

from nox.debug import Gauge
from nox.vm.limits import LIMITS
from nox_tui import palette

_NARROWEST, _ROOMY = 26, 40  # Of one gauge: with short names and figures, and with full ones.
_BUSY = 0.05  # The share of its limit from which a gauge has a bar.
_CHIEF = ("max_instructions", "max_time", "max_memory", "max_depth")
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
    """Idle ones have no bars, and share a row, until it is clicked."""

    def __init__(self, gauges: list[Gauge]) -> None:
        super().__init__()
        self.gauges = gauges
        self._shows_all = False

    def show(self, gauges: list[Gauge]) -> None:
        rows, self.gauges = len(self._rows(self.size.width)), gauges
        self.refresh(layout=rows != len(self._rows(self.size.width)))

    def on_click(self) -> None:
        self._shows_all = not self._shows_all
        self.refresh(layout=True)

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return len(self._rows(width))

    def render(self) -> Text:
        return Text("\n", no_wrap=True, overflow="crop").join(self._rows(self.size.width))

    def _rows(self, width: int) -> list[Text]:
        if not self.gauges:
            return [Text(" Every guard is off", palette.FAINT)]
        busy = [each for each in self.gauges if self._shows_all or each.share >= _BUSY]
        idle = [each for each in self.gauges if each not in busy]
        columns = _columns(width)
        rows = [
            Text().join(_gauge(each, width // columns) for each in busy[first : first + columns])
            for first in range(0, len(busy), columns)
        ]
        if idle:
            begun = rows.pop() if len(busy) % columns else Text()
            rows.append(begun + _idle(idle, width - len(begun)))
        return rows


def _idle(gauges: list[Gauge], width: int) -> Text:
    """As many as fit, the chief ones first."""
    row = Text()
    for left, gauge in zip(
        count(len(gauges), -1), sorted(gauges, key=lambda each: each.name not in _CHIEF)
    ):
        name = _SHORT_NAMES.get(gauge.name, gauge.name.removeprefix("max_"))
        figure = f"{_brief(gauge, gauge.used)}/{_brief(gauge, gauge.limit)} "
        entry = Text.assemble((f" {name} ", palette.FAINT), (figure, palette.MUTED))
        if len(row) + len(entry) + len(" +10 idle") * (left > 1) > width:
            return row + Text(f" +{left} idle", palette.FAINT)
        row += entry
    return row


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
