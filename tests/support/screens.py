"""The real `nox` command on a screen that a test can read."""

import re
import time
from contextlib import contextmanager

import pexpect
import pyte

from tests.support.processes import PATIENCE, at_terminal

CTRL_C, CTRL_D, CTRL_R, ESCAPE, BACKSPACE = "\x03", "\x04", "\x12", "\x1b", "\x7f"
UP, DOWN = "\x1b[A", "\x1b[B"
_COLOUR = re.compile(r"\x1b\[[\d;]*m")


class Screen(pyte.Screen):
    def __init__(self, child, rows, columns, has_colours):
        """Colours are most of what is sent, and are slow to read."""
        super().__init__(columns, rows)
        self.child, self._has_colours = child, has_colours
        self.write_process_input = child.send  # It is asked where the cursor is.
        self._stream = pyte.Stream(self)
        child.delaybeforesend = None

    @property
    def display(self):
        """Without measuring each character: the second cell of a wide one is empty anyway."""
        rows = (self.buffer[y] for y in range(self.lines))
        return ["".join([row[x].data for x in range(self.columns)]) for row in rows]

    @property
    def text(self):
        return "\n".join(line.rstrip() for line in self.display)

    @property
    def cursor_line(self):
        return self.display[self.cursor.y][: self.cursor.x]

    def type(self, keys, until=None):
        self.child.send(keys)
        return self.wait(until) if until else self

    def wait(self, wanted):
        """For some text, or for a test of the screen to pass."""
        is_there = wanted if callable(wanted) else lambda screen: wanted in screen.text
        deadline = time.monotonic() + PATIENCE
        while not is_there(self):
            assert time.monotonic() < deadline, f"{wanted!r} never came:\n{self.text}"
            assert self.read() or is_there(self), f"It ended before {wanted!r}:\n{self.text}"
        return self

    def read(self):
        """False once the command has ended."""
        try:
            sent = self.child.read_nonblocking(1 << 16, timeout=0.05)
            self._stream.feed(sent if self._has_colours else _COLOUR.sub("", sent))
        except pexpect.TIMEOUT:
            pass
        except pexpect.EOF:
            return False
        return True

    def exit_code(self):
        self.wait(lambda screen: not screen.read())
        self.child.close()
        return self.child.exitstatus

    def change_size(self, rows, columns):
        self.resize(rows, columns)
        self.child.setwinsize(rows, columns)


@contextmanager
def on_screen(*words, size=(24, 80), has_colours=False, **changes):
    changes = {"TERM": "xterm-256color", "NO_COLOR": ""} | changes
    with at_terminal(*words, size=size, **changes) as child:
        yield Screen(child, *size, has_colours)
