"""The keys that differ from prompt_toolkit's, such as Enter, Tab and closing brackets."""

import time
from contextlib import suppress
from functools import partial
from select import select

from prompt_toolkit.application import get_app, run_in_terminal
from prompt_toolkit.buffer import Buffer
from prompt_toolkit.completion import CompleteEvent, get_common_complete_suffix
from prompt_toolkit.document import Document
from prompt_toolkit.enums import DEFAULT_BUFFER
from prompt_toolkit.filters import Condition, has_focus, has_selection
from prompt_toolkit.key_binding import (
    KeyBindings,
    KeyBindingsBase,
    KeyPressEvent,
    merge_key_bindings,
)
from prompt_toolkit.keys import Keys

from nox.repl import drafts
from nox.repl.front import Front, Misuse
from nox.repl.outside import edited

_INDENT = 4
_EARLY = 0.25  # Seconds.

_KEYS = KeyBindings()
_EDITING = has_focus(DEFAULT_BUFFER) & ~has_selection


def keys_from_now(front: Front) -> KeyBindingsBase:
    """For a prompt that is just starting."""
    own, deadline = KeyBindings(), time.monotonic() + _EARLY

    # A Ctrl-D typed during an evaluation reaches the next prompt as NUL, which is also Ctrl-Space.
    @own.add("c-@", filter=Condition(lambda: time.monotonic() < deadline))
    def _leave(event: KeyPressEvent) -> None:
        if not event.current_buffer.text:
            event.app.exit(exception=EOFError)

    @own.add("c-x", "c-e", filter=_EDITING)
    def _edit_outside(event: KeyPressEvent) -> None:
        run_in_terminal(partial(_edit, event.current_buffer, front))

    return merge_key_bindings([_KEYS, own])


def _edit(buffer: Buffer, front: Front) -> None:
    """What comes back is left at the prompt, to be looked at before it is run."""
    try:
        buffer.document = Document(edited(buffer.text))
    except Misuse as problem:
        front.complain(str(problem), problem.hint)


@Condition
def _in_margin() -> bool:
    before = get_app().current_buffer.document.current_line_before_cursor
    return not before.strip(" ")


@_KEYS.add("enter", filter=_EDITING)
def _enter(event: KeyPressEvent) -> None:
    buffer, document = event.current_buffer, event.current_buffer.document
    if buffer.complete_state and buffer.complete_state.current_completion:
        buffer.complete_state = None
        return
    is_at_end = not document.text_after_cursor.strip()
    # An empty line ends input that stops short, so that its error can be seen.
    gives_up = not document.current_line.strip() and not drafts.nesting(document.text).is_open
    if (is_at_end or document.line_count == 1) and (gives_up or drafts.is_complete(document.text)):
        buffer.validate_and_handle()
        return
    nesting = drafts.nesting(document.text_before_cursor)
    depth = len(nesting.brackets) - document.text_after_cursor.startswith(("}", "]", ")"))
    # What is pasted brings its own indentation.
    is_verbatim = nesting.is_in_text or _is_pasting(event)
    buffer.insert_text("\n" + " " * (0 if is_verbatim else _INDENT * depth))


@_KEYS.add("escape", "enter", filter=_EDITING)
def _evaluate_now(event: KeyPressEvent) -> None:
    event.current_buffer.validate_and_handle()


@_KEYS.add("tab", filter=_EDITING)
def _tab(event: KeyPressEvent) -> None:
    buffer, document = event.current_buffer, event.current_buffer.document
    is_in_margin = not document.current_line_before_cursor.strip()
    if _is_pasting(event):
        buffer.insert_text("\t")
    elif buffer.complete_state and buffer.complete_state.current_completion:
        buffer.complete_next()
    elif is_in_margin and document.cursor_position_row:
        buffer.insert_text(" " * _INDENT)
    else:
        _complete(buffer)


def _complete(buffer: Buffer) -> None:
    """At once and not in the background, since the next key may soon be on its way."""
    asked = CompleteEvent(completion_requested=True)
    found = list(buffer.completer.get_completions(buffer.document, asked))
    if len(found) == 1:
        buffer.apply_completion(found[0])
    elif common := get_common_complete_suffix(buffer.document, found):
        buffer.insert_text(common, fire_event=False)
        buffer.start_completion()
    elif buffer.complete_state:
        buffer.complete_next()
    else:
        buffer.start_completion()


@_KEYS.add("backspace", filter=_EDITING & _in_margin)
def _dedent(event: KeyPressEvent) -> None:
    column = event.current_buffer.document.cursor_position_col
    event.current_buffer.delete_before_cursor((column - 1) % _INDENT + 1 if column else 1)


@_KEYS.add("}", filter=_EDITING & _in_margin)
@_KEYS.add("]", filter=_EDITING & _in_margin)
@_KEYS.add(")", filter=_EDITING & _in_margin)
def _close(event: KeyPressEvent) -> None:
    buffer, document = event.current_buffer, event.current_buffer.document
    nesting = drafts.nesting(document.text_before_cursor)
    depth = len(nesting.brackets)
    if depth and not nesting.is_in_text and document.cursor_position_col == _INDENT * depth:
        buffer.delete_before_cursor(_INDENT)
    buffer.insert_text(event.data)


def _is_pasting(event: KeyPressEvent) -> bool:
    """Whether more keys are already waiting. A long paste is read a piece at a time."""
    if any(each.key != Keys.CPRResponse for each in event.key_processor.input_queue):
        return True
    with suppress(OSError, NotImplementedError):  # A Windows console cannot be asked.
        return bool(select([event.app.input.fileno()], [], [], 0)[0])
    return False
