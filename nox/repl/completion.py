"""Completion and the signature of the call being typed, against what the session has defined."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache

from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import StyleAndTextTuples

from nox.analysis.completion import Spot, candidates, open_calls, spot_at_end
from nox.analysis.model import Alias, Field, Function, Struct, Symbol, Variable
from nox.analysis.signatures import signature
from nox.analysis.snippets import CheckedSnippet, Names
from nox.library.registry import LibraryFunction, Registry
from nox.repl import drafts
from nox.repl.commands import COMMANDS
from nox.repl.shell import Shell
from nox.syntax.diagnostics import shorten
from nox.syntax.parser.snippets import parse_snippet
from nox.syntax.recursion import with_room
from nox.syntax.source import Source
from nox.syntax.visible import visible
from nox.vm.limits import LIMITS

_LONGEST_DRAFT = 10_000  # Checking more at every key would be felt.
_PATHS = PathCompleter(expanduser=True)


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
            summaries = {word: command.summary for word, command in COMMANDS.items()}
            yield from _matching(name, summaries)
        elif name in ("load", "save"):
            yield from _PATHS.get_completions(Document(operand), event)
        elif name == "limits":
            counted = {word: limit.counts for word, limit in LIMITS.items()}
            yield from _matching(typed.split(" ")[-1], counted)
        elif name == "doc" and (owner := operand.rpartition(".")[0]) in self._library.receivers:
            methods = self._library.receivers[owner].functions
            yield from _matching(operand[len(owner) + 1 :], _described(methods))
        elif name in ("type", "time", "dis", "doc"):
            yield from self._in_code(typed.partition(name)[2], event)

    @property
    def _library(self) -> Registry:
        return self._shell.workbench.definitions.library

    def _in_code(self, code: str, event: CompleteEvent) -> Iterator[Completion]:
        """Unasked, it offers only members, so that the menu does not follow every word."""
        is_wanted = event.completion_requested or re.search(r"\.\w*\Z", code[-100:])
        spot = spot_at_end(code) if is_wanted and len(code) <= _LONGEST_DRAFT else None
        if spot and (spot.is_member or event.completion_requested):
            found = _candidates(spot, self._shell.workbench.names, self._library)
            yield from _matching(spot.typed, _described(found))


def signature_hint(shell: Shell, document: Document) -> StyleAndTextTuples:
    """Of the innermost call around the cursor, with the parameter being written marked."""
    code = document.text_before_cursor
    code = code.partition(" ")[2] if drafts.is_command(code) else code
    for call in open_calls(code)[:1] if len(code) <= _LONGEST_DRAFT else ():
        spot = spot_at_end(code[: call.name_end])
        if spot is None:
            break
        workbench = shell.workbench
        function = _candidates(spot, workbench.names, workbench.definitions.library).get(spot.typed)
        if isinstance(function, Function | LibraryFunction):
            is_receiver_first = spot.is_member and function in workbench.names.functions.values()
            return _marked(function, call.argument + is_receiver_first)
    return []


@lru_cache(maxsize=4)
def _candidates(spot: Spot, names: Names, library: Registry) -> Mapping[str, Symbol | None]:
    snippet = parse_snippet(Source("", spot.mended))
    redefined = [each for each in names.redefined_by(snippet) if not isinstance(each, Variable)]
    checked = with_room(lambda: CheckedSnippet(snippet, names.without(redefined), library))
    if checked.echo:  # It is this text's own value, which does not exist yet.
        checked.names.globals.pop(checked.echo.name)
        checked.names.globals = names.globals | checked.names.globals
    return candidates(spot, checked.modules, checked.names, library)


def _matching(typed: str, offers: Mapping[str, str]) -> Iterator[Completion]:
    """Case is ignored only when nothing matches with it."""
    exact = [name for name in offers if name.startswith(typed)]
    for name in exact or (name for name in offers if name.lower().startswith(typed.lower())):
        yield Completion(name, -len(typed), display_meta=visible(shorten(offers[name])))


def _described(symbols: Mapping[str, Symbol | None]) -> dict[str, str]:
    return {name: _description(symbol) for name, symbol in symbols.items()}


def _description(symbol: Symbol | None) -> str:
    match symbol:
        case Function() | LibraryFunction():
            return signature(symbol)
        case Variable() | Field():
            return str(symbol.type)
        case Struct():
            return "type"
        case Alias():
            return "module"
    return "namespace" if symbol else "keyword"


def _marked(function: Function | LibraryFunction, argument: int) -> StyleAndTextTuples:
    text = visible(" ".join(signature(function).split()))
    summary = ("class:status.hint", f"  {visible(' '.join(function.documentation.split()))}")
    if not function.parameters:
        return [("", text), summary]
    is_variadic = isinstance(function, Function) and function.declaration.parameters[-1].is_variadic
    last = len(function.parameters) - 1
    if argument > last and not is_variadic:
        return [("", text), summary]
    name = function.parameters[min(argument, last)].name
    found = re.compile(rf"\b{name}\b").search(text, text.index("("))
    start, end = found.span() if found else (0, 0)
    return [
        ("", text[:start]),
        ("class:status.current", text[start:end]),
        ("", text[end:]),
        summary,
    ]
