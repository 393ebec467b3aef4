"""The controlling terminal, which is where questions go whatever stdin and stdout are."""

import os
import sys
from contextlib import suppress

from nox.cli.console import style_for

_LONGEST_ANSWER = 1 << 16


class Terminal:
    def __init__(self, reader: int, writer: int) -> None:
        self._reader = reader
        self._writer = writer
        self.style = style_for(is_terminal=True)

    @staticmethod
    def open() -> "Terminal | None":
        """None if there is no terminal, or this is a background job that reading would stop."""
        try:
            if sys.platform == "win32":
                return Terminal(os.open("CONIN$", os.O_RDWR), os.open("CONOUT$", os.O_RDWR))
            descriptor = os.open("/dev/tty", os.O_RDWR)
            if os.tcgetpgrp(descriptor) == os.getpgrp():
                return Terminal(descriptor, descriptor)
            os.close(descriptor)
        except OSError:
            pass
        return None

    def say(self, text: str) -> None:
        remaining = text.encode(os.device_encoding(self._writer) or "utf-8", "backslashreplace")
        with suppress(OSError):
            while remaining:
                remaining = remaining[os.write(self._writer, remaining) :]

    def ask(self, prompt: str) -> str | None:
        """One line typed after the prompt appeared, or None at the end of input."""
        self._discard_typed_ahead()
        self.say(prompt)
        typed = b""
        try:
            while not typed.endswith((b"\n", b"\r")) and len(typed) < _LONGEST_ANSWER:
                if not (more := os.read(self._reader, _LONGEST_ANSWER)):
                    raise EOFError
                typed += more
        except (EOFError, OSError):
            self.say("\n")
            return None
        except KeyboardInterrupt:
            self.say("\n")
            raise
        return typed.decode(os.device_encoding(self._reader) or "utf-8", "replace").rstrip("\r\n")

    def _discard_typed_ahead(self) -> None:
        if sys.platform == "win32":
            import msvcrt

            while msvcrt.kbhit():
                msvcrt.getwch()
        else:
            import termios

            with suppress(termios.error):
                termios.tcflush(self._reader, termios.TCIFLUSH)
