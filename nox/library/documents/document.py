"""A text that is being parsed: its size, its pace, and the places of its mistakes."""

from collections.abc import Mapping

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, quoted
from nox.library.values import sizes
from nox.library.values.tally import Tally
from nox.library.values.walking import DEEPEST_VALUE, STEP_WORK

TOO_DEEP = f"it is nested more than {DEEPEST_VALUE} deep"

_SHOWN_BEFORE, _SHOWN_AFTER = 30, 40


class Document:
    def __init__(self, context: Context, kind: str, text: str, longest: int) -> None:
        if len(text) > longest:
            cause = f"it has more than {longest:,} characters"
            raise Fault(ErrorType.PARSE, f"Invalid {kind}: {cause}.", "Read it in smaller parts.")
        self.context = context
        self.kind = kind
        self.text = text.removeprefix("\ufeff")
        self.width = sizes.width(text)
        self.tally = Tally(context)
        self.position = 0  # How far `read` has come.

    def read(self, size: int) -> str:
        """As a file would, for a library that takes one. What it reads, it may keep."""
        piece = self.text[self.position : self.position + size]
        self.position += len(piece)
        self.context.spend(STEP_WORK + 8 * len(piece))
        self.tally.borrow(self.width * len(piece))
        return piece

    def keep(self, text: str) -> str:
        """Pay for a string of the result."""
        size = sizes.of_text(text)
        self.context.check_object(size - sizes.STRING)
        self.tally.add(size)
        return text

    def invalid(self, offset: int, cause: str, advice: str | None = None) -> Fault:
        text, offset = self.text, max(0, min(offset, len(self.text)))
        ends = text.count("\n", 0, offset) + text.count("\r", 0, offset)
        line = ends - text.count("\r\n", 0, offset) + 1
        start = max(text.rfind("\n", 0, offset), text.rfind("\r", 0, offset)) + 1
        around = text[max(start, offset - _SHOWN_BEFORE) : offset + _SHOWN_AFTER]
        shown = around.replace("\r", "\n").partition("\n")[0].strip()
        place = f"line {line}, column {offset - start + 1}"
        place += f", near {quoted(shown)}" if shown else ""
        if "\u00a0" in around:
            advice = 'There is a no-break space here. Try `text.replace("\\u00a0", " ")`.'
        if text[:_SHOWN_AFTER].lstrip().startswith("```"):
            advice = "The text has a Markdown fence. Parse only what is between the two fences."
        return Fault(ErrorType.PARSE, f"Invalid {self.kind} at {place}: {cause}.", advice)


def reworded(words: str, causes: Mapping[str, str]) -> str:
    """Our words for a library's. `causes` is keyed by a part of those."""
    return next((cause for part, cause in causes.items() if part in words), "it is malformed")
