"""Inputs from a pipe or a file: no prompt, no editing, and each is given as soon as it is whole."""

import io
import re
from collections.abc import Callable, Iterator

from nox.repl import drafts
from nox.repl.mains import first_token
from nox.syntax import tokens
from nox.syntax.decoding import marked_encoding

# These are no characters, so they can only stand for bytes that were not text.
_UNDECODED = re.compile("[\udc80-\udcff]")
_MANY_LINES = 20
_JOINERS = ("+", "-", "*", "&&", "||", "|", ".", "?.", "?", "??", ":")


class Unreadable(Exception):
    """The stream cannot be read any further."""


def inputs(
    stream: io.BufferedReader, longest: int, is_condition: Callable[[str], bool]
) -> Iterator[str]:
    """`longest` is the most characters in one input, or 0."""
    draft: list[str] = []
    settled = drafts.nesting("")  # Up to the start of `unsettled`.
    unsettled, size, sequel = "", 0, None
    for line in _lines(stream, longest):
        first = first_token(line).kind if sequel else None
        # A comment may stand between `main()` and its body.
        is_gap = first == tokens.END and (sequel == "{" or not line.strip())
        goes_on = not sequel or is_gap or first == sequel
        # `: b` may be the end of `c ? a : b`, but a command has no space after its mark.
        is_interrupted = not unsettled and not settled.brackets and re.match(r":\w", line)
        if draft and (is_interrupted or not goes_on):
            yield "".join(draft)
            draft, settled, size = [], drafts.nesting(""), 0
        draft.append(line)
        size += len(line)
        if 0 < longest < size:
            raise Unreadable(f"an input is longer than `--max-source-size` ({longest} bytes)")
        if is_gap and not drafts.nesting(line).is_in_text:
            continue
        unsettled, sequel = unsettled + line, None
        if not drafts.is_command(draft[0]):
            if unsettled != line and not re.search(r"`|\*/|}", line):
                continue
            if (reached := drafts.nesting(unsettled, settled)).is_in_text:
                continue
            settled = reached
        unsettled = ""
        # A comment is kept for the declaration that it documents.
        is_comment = settled.last is None and line.strip() and not drafts.is_command(draft[0])
        # Parsing a long input again at each of its lines would take quadratic time.
        is_going_on = len(draft) > _MANY_LINES and (settled.brackets or settled.last in _JOINERS)
        if settled.is_open or is_comment or is_going_on:
            continue
        if not drafts.is_complete(text := "".join(draft)):
            continue
        if (topic := drafts.question_in(text)) and is_condition(topic):
            continue  # `ready?` starts a conditional.
        if not (sequel := drafts.possible_sequel(text)):
            yield text
            draft, settled, size = [], drafts.nesting(""), 0
    if draft:
        yield "".join(draft)


def _lines(stream: io.BufferedReader, longest: int) -> Iterator[str]:
    encoding, mark_length = marked_encoding(stream.peek(4))
    stream.read(mark_length)
    text = io.TextIOWrapper(stream, encoding, "surrogateescape")
    number = 0
    try:
        while line := text.readline(longest + 1 if longest else -1):
            number += 1
            if _UNDECODED.search(line):
                raise Unreadable(f"line {number} is not in the {encoding} encoding")
            yield line
    except UnicodeError:
        raise Unreadable(f"it is not in the {encoding} encoding") from None
    finally:
        text.detach()
