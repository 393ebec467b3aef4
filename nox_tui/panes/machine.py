"""The machine's side of the selected frame: its bytecode, its registers and its callers."""

import os

from rich.segment import Segment
from textual.message import Message

from nox.syntax.diagnostics import shorten
from nox_tui import palette
from nox_tui.panes.pane import Pane, Row
from nox_tui.view import View

_LONGEST_NAME = 16


class BytecodePane(Pane):
    NAME = "Bytecode"
    _view: View

    def show(self, view: View) -> None:
        self._view = view
        self.set_count(len(view.instructions))
        self.move_to(view.frame.pc)

    def row(self, index: int) -> Row:
        """Each run of instructions is marked with its line, and those of this line stand out."""
        view = self._view
        frame, (opcode, _, operands) = view.frame, view.instructions[index].partition(" ")
        line = frame.code.map.location(index).line
        is_first = not index or frame.code.map.location(index - 1).line != line
        is_current, is_near = index == frame.pc, line == frame.location.line
        digits = len(str(frame.code.map.source.position(len(frame.code.map.source.text))[0]))
        margin = [
            Segment(f"{line if is_first else '':>{digits + 1}} ", palette.MUTED),
            Segment("▶ " if is_current else "  ", palette.RED if view.has_failed else palette.BLUE),
            Segment(f"{index:04} ", palette.FAINT),
        ]
        body = [Segment(f"{opcode:<8}", palette.PURPLE if is_near else palette.MUTED)]
        operands = operands.strip()
        body += (
            palette.coloured(operands) if is_near else [palette.harmless(operands, palette.FAINT)]
        )
        background = palette.ON_FAILED if view.has_failed else palette.ON_CURRENT
        return Row(margin, body, background if is_current else palette.PLAIN)


class RegistersPane(Pane):
    NAME = "Registers"

    def show(self, view: View) -> None:
        names = (each.variable or "" for bank in view.banks.values() for each in bank)
        width = min(max(map(len, names), default=0), _LONGEST_NAME)
        rows = []
        for bank, registers in view.banks.items():
            rows.append(
                Row([Segment(f" {bank}{'' if registers else ': none'}", palette.MUTED)], [])
            )
            for each in registers:
                is_changed = (bank, each.name) in view.changed and bool(each.text)
                margin = [
                    Segment(" •" if is_changed else "  ", palette.YELLOW),
                    Segment(f"{each.name:<4}", palette.BLUE),
                    palette.harmless(f"{shorten(each.variable or '', _LONGEST_NAME):<{width}} "),
                ]
                style = palette.PLAIN if each.variable else palette.MUTED
                value = (
                    palette.changed(each.text) if is_changed else Segment(each.text or "·", style)
                )
                rows.append(Row(margin, [value]))
        self.show_rows(rows)


class StackPane(Pane):
    NAME = "Call stack"
    _view: View

    class Chosen(Message):
        def __init__(self, level: int) -> None:
            super().__init__()
            self.level = level

    def show(self, view: View) -> None:
        self._view = view
        self.set_count(len(view.frames) + (view.depth > len(view.frames)))
        self.move_to(view.level)

    def activate(self) -> None:
        self.post_message(self.Chosen(self.cursor))

    def row(self, index: int) -> Row:
        view = self._view
        if index == len(view.frames):
            return Row([], [Segment(f"   … {view.depth - index:,} more", palette.FAINT)])
        frame, is_selected = view.frames[index], index == view.level
        place = f"  {os.path.basename(frame.location.file)}:{frame.location.line}"
        body = [
            palette.harmless(frame.name, palette.KEY if is_selected else palette.PLAIN),
            palette.harmless(place, palette.MUTED),
        ]
        return Row([Segment(" ▶ " if is_selected else "   ", palette.BLUE)], body)
