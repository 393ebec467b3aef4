"""Completion."""

from collections.abc import Iterator

from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import StyleAndTextTuples

from nox.repl import drafts
from nox.repl.commands import COMMANDS
from nox.repl.shell import Shell


class SessionCompleter(Completer):
    def __init__(self, shell: Shell) -> None:
        self._shell = shell

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        typed = document.text_before_cursor
        for name, command in COMMANDS.items() if drafts.is_command(typed) else ():
            if f":{name}".startswith(typed):
                yield Completion(f":{name}", -len(typed), display_meta=command.summary)


def signature_hint(shell: Shell, document: Document) -> StyleAndTextTuples:
    return []
