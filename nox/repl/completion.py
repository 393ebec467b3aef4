"""Completion and the signature of the call being typed, for prompt_toolkit."""

import os
import re
from collections.abc import Iterator, Mapping

from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import StyleAndTextTuples

from nox.analysis.completion import call_at, complete
from nox.repl import drafts, live, manual
from nox.repl.commands import COMMANDS
from nox.repl.shell import Shell
from nox.syntax.diagnostics import shorten
from nox.syntax.visible import visible
from nox.vm.limits import LIMITS

_LONGEST_DRAFT = 10_000  # Checking more at every key would be felt.
_LONGEST_LABEL = 60
_PATHS = PathCompleter(expanduser=True)
_SCRIPTS = PathCompleter(
    expanduser=True, file_filter=lambda path: path.endswith(".nox") or os.path.isdir(path)
)


class SessionCompleter(Completer):
    def __init__(self, shell: Shell) -> None:
        self._shell = shell

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        typed = document.text_before_cursor
        if not drafts.is_command(typed):
            yield from self._in_code(typed, event)
            return
        name, operand = drafts.split_command(typed)
        if not operand and not typed[-1].isspace():
            yield from _matching(name, {word: each.summary for word, each in COMMANDS.items()})
        elif name in ("load", "save"):
            yield from _PATHS.get_completions(Document(operand), event)
        elif name == "edit":
            defined = (word for table in self._shell.workbench.names.tables() for word in table)
            yield from _matching(operand, dict.fromkeys(defined, ""))
            yield from _SCRIPTS.get_completions(Document(operand), event)
        elif name == "limits":
            counted = {word: limit.counts for word, limit in LIMITS.items()}
            yield from _matching(typed.split(" ")[-1], counted)
        elif name == "doc":
            owner, _, begun = operand.rpartition(".")
            known = manual.topics(self._shell.workbench, owner)
            yield from _matching(begun, {word: each.declaration for word, each in known.items()})
        elif name in drafts.TAKING_CODE:
            yield from self._in_code(typed.partition(name)[2], event)

    def _in_code(self, code: str, event: CompleteEvent) -> Iterator[Completion]:
        """Unasked, it offers only members, so that the menu does not follow every word."""
        is_wanted = event.completion_requested or re.search(r"\.\w*\Z", code[-100:])
        if is_wanted and len(code) <= _LONGEST_DRAFT:
            for each in live.offers(self._shell.workbench, code):
                label = visible(shorten(each.name, _LONGEST_LABEL))
                yield Completion(each.text, each.start - len(code), label, each.about)
            start, found = complete(code, len(code), self._shell.workbench.scene, is_snippet=True)
            offers = {each.name: each.declaration or each.kind for each in found}
            yield from _matching(code[start:], offers)


def signature_hint(shell: Shell, document: Document) -> StyleAndTextTuples:
    """Of the call around the cursor, with the parameter being written marked."""
    code = document.text_before_cursor
    code = code.partition(" ")[2] if drafts.is_command(code) else code
    call = call_at(code, len(code), shell.workbench.scene) if len(code) <= _LONGEST_DRAFT else None
    if call is None:
        return []
    text = call.function.declaration
    start, end = call.parameters[call.active] if call.active < len(call.parameters) else (0, 0)
    pieces = [("", text[:start]), ("class:status.current", text[start:end]), ("", text[end:])]
    pieces.append(("class:status.hint", f"  {call.function.documentation}"))
    return [(style, visible(piece.replace("\n", " "))) for style, piece in pieces]


def _matching(typed: str, offers: Mapping[str, str]) -> Iterator[Completion]:
    """Case is ignored only when nothing matches with it."""
    exact = [name for name in offers if name.startswith(typed)]
    for name in exact or (name for name in offers if name.lower().startswith(typed.lower())):
        yield Completion(name, -len(typed), display_meta=visible(shorten(offers[name])))
