"""Standard output and error. Whatever a script wrote passes `visible` before a terminal sees it."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import TextIO

from nox.cli.render import Style
from nox.library.values.building import CHUNK, chunks
from nox.syntax.visible import visible

SUCCESS, FAILURE, USAGE, INTERRUPTED = 0, 1, 2, 130


class OutputClosed(Exception):
    """Standard output can no longer be written, so there is no point in going on."""


class Console:
    def __init__(self) -> None:
        self._is_terminal = _prepare(sys.stdout)
        self.style = style_for(_prepare(sys.stderr))

    def out(self, text: str) -> None:
        """Nox's own text, as it is."""
        self._write([text])

    def script_output(self, text: str) -> None:
        pieces = chunks(text)
        if self._is_terminal:
            # A line may end in CRLF, but a carriage return alone could overwrite one.
            pieces = (visible(piece.replace("\r\n", "\n"), keep_layout=True) for piece in pieces)
        self._write(pieces, "\n")

    def json(self, value: object) -> None:
        self._write(_json_pieces(value), "\n")

    def err(self, text: str) -> None:
        with suppress(OSError, AttributeError):  # With stderr gone, there is nobody left to tell.
            sys.stderr.write(text)
            sys.stderr.flush()

    def complain(self, message: str, hint: str | None = None) -> None:
        lines = [
            f"{self.style.error('nox:')} {visible(message)}",
            *([visible(hint)] if hint else []),
        ]
        self.err("\n".join(lines) + "\n")

    def note(self, message: str) -> None:
        self.err(f"{self.style.help('note')}: {visible(message)}\n")

    def _write(self, pieces: Iterable[str], end: str = "") -> None:
        if sys.stdout is None:
            raise OutputClosed("it is closed")
        try:
            sys.stdout.writelines(pieces)
            sys.stdout.write(end)
            sys.stdout.flush()
        except OSError as problem:
            # Otherwise Python would try again as it exits, and print its own complaint.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            is_closed = isinstance(problem, BrokenPipeError)
            raise OutputClosed(
                "its reader has gone" if is_closed else str(problem.strerror).lower()
            ) from None


def style_for(is_terminal: bool) -> Style:
    return Style(
        is_terminal and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    )


def _prepare(stream: TextIO | None) -> bool:
    """Make a stream able to take any string, and tell whether it is a terminal."""
    is_terminal = stream is not None and stream.isatty()
    if reconfigure := getattr(stream, "reconfigure", None):
        reconfigure(encoding=None if is_terminal else "utf-8", errors="backslashreplace")
    return is_terminal


def _json_pieces(value: object) -> Iterator[str]:
    """JSON in ASCII, in pieces, because escaping a script's output can multiply its size."""
    from json import dumps

    if isinstance(value, dict):
        yield "{"
        for index, (key, member) in enumerate(value.items()):
            yield f"{', ' * bool(index)}{dumps(key)}: "
            yield from _json_pieces(member)
        yield "}"
    elif isinstance(value, list):
        yield "["
        for index, member in enumerate(value):
            yield ", " * bool(index)
            yield from _json_pieces(member)
        yield "]"
    elif isinstance(value, str) and len(value) > CHUNK:
        yield '"'
        yield from (dumps(chunk)[1:-1] for chunk in chunks(value))
        yield '"'
    else:
        yield dumps(value)
