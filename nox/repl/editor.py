"""Reads inputs from a person, with prompt_toolkit."""

import shutil
from collections.abc import Callable
from functools import partial

from prompt_toolkit import PromptSession
from prompt_toolkit.document import Document
from prompt_toolkit.filters import is_done, is_searching
from prompt_toolkit.formatted_text import StyleAndTextTuples, fragment_list_width
from prompt_toolkit.formatted_text.utils import split_lines
from prompt_toolkit.layout import ConditionalContainer, FormattedTextControl, HSplit, Window
from prompt_toolkit.layout.processors import HighlightMatchingBracketProcessor, TabsProcessor
from prompt_toolkit.lexers import Lexer
from prompt_toolkit.renderer import CPR_Support
from prompt_toolkit.styles import Style
from prompt_toolkit.utils import is_dumb_terminal

from nox.repl import colours, drafts
from nox.repl.commands import take, usage_text
from nox.repl.completion import SessionCompleter, signature_hint
from nox.repl.front import Front
from nox.repl.history import History
from nox.repl.keys import keys_from_now
from nox.repl.shell import Shell
from nox.syntax.highlighting import Role, highlight
from nox.version import __version__

_PROMPT, _CONTINUATION = "nox> ", "...  "
_STYLE = Style.from_dict(
    colours.STYLES
    | {
        "prompt": "bold ansimagenta",
        "prompt-continuation": "ansibrightblack",
        "matching-bracket.cursor": "noinherit",
        "matching-bracket.other": "noinherit bold underline",
        "status": "bg:#303030 #bcbcbc",
        "status.hint": "#8a8a8a",
        "status.current": "bold underline #ffffff",
        "completion-menu": "bg:#303030 #d0d0d0",
        "completion-menu.completion.current": "noreverse bg:#5f5faf #ffffff",
        "completion-menu.meta.completion": "bg:#262626 #9e9e9e",
        "completion-menu.meta.completion.current": "bg:#5f5faf #e4e4e4",
        "scrollbar.background": "bg:#303030",
        "scrollbar.button": "bg:#6c6c6c",
    }
)


def converse(shell: Shell) -> None:
    shell.say(f"Nox {__version__}. `:help` lists the commands, and Ctrl-D leaves.")
    read = _read_plainly if is_dumb_terminal() else partial(_read, _session(shell), shell.front)
    while not shell.is_over:
        try:
            take(shell, read())
        except KeyboardInterrupt:
            continue
        except EOFError:
            return


def _read_plainly() -> str:
    text = input(_PROMPT)
    while not drafts.is_complete(text):
        text += "\n" + input(_CONTINUATION)
    return text


def _read(session: PromptSession[str], front: Front) -> str:
    try:
        return session.prompt(key_bindings=keys_from_now(front))
    finally:
        # Or every prompt would wait a second for a report that this terminal never gives.
        if session.app.renderer.cpr_support is CPR_Support.UNKNOWN:
            session.app.renderer.cpr_support = CPR_Support.NOT_SUPPORTED


def _session(shell: Shell) -> PromptSession[str]:
    session = PromptSession[str](
        [("class:prompt", _PROMPT)],
        prompt_continuation=_CONTINUATION,
        multiline=True,
        lexer=_NoxLexer(),
        style=_STYLE,
        include_default_pygments_style=False,
        history=History(),
        completer=SessionCompleter(shell),
        reserve_space_for_menu=6,
        enable_suspend=True,
        input_processors=[HighlightMatchingBracketProcessor(), TabsProcessor(char1=" ", char2=" ")],
    )
    # Its own toolbar is shown only by terminals that report the cursor's position.
    status = FormattedTextControl(lambda: _status(shell, session.default_buffer.document))
    bar = Window(status, height=1, style="class:status")
    assert isinstance(session.layout.container, HSplit)
    session.layout.container.children.append(ConditionalContainer(bar, ~is_done & ~is_searching))
    shell.remember = session.history.append_string
    session.app.renderer.cpr_not_supported_callback = None
    return session


def _status(shell: Shell, document: Document) -> StyleAndTextTuples:
    if hint := signature_hint(shell, document):
        return [("", " "), *hint]
    left: StyleAndTextTuples = [("", f" {usage_text(shell.usage)}" if shell.usage else " Ready")]
    is_multiline = document.line_count > 1
    keys = (
        "Alt-Enter evaluates now " if is_multiline else "Tab completes · Ctrl-R searches · :help "
    )
    gap = shutil.get_terminal_size().columns - fragment_list_width(left) - len(keys)
    return [*left, ("class:status.hint", " " * gap + keys)] if gap > 1 else left


class _NoxLexer(Lexer):
    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        text, pieces = document.text, []
        if drafts.is_command(text):
            end = text.index(drafts.COMMAND_MARK) + len(drafts.split_command(text)[0]) + 1
            text, pieces = text[end:], [(Role.KEYWORD, text[:end])]
        pieces += highlight(text)
        lines = list(split_lines([(f"class:{role}", piece) for role, piece in pieces]))
        return lambda number: lines[number] if number < len(lines) else []
