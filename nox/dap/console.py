"""What is typed in a client's debug console, and the values that it sets."""

from collections.abc import Callable
from functools import partial
from itertools import islice

from nox.analysis.descriptions import Description
from nox.dap.connection import Message, Refusal
from nox.dap.session import Session
from nox.debug import Item, StackFrame, Stop
from nox.syntax.source import LINE_END
from nox.syntax.visible import visible

COMMANDS = {
    ":origin": "EXPRESSION: go back to where a value was set; alone, to the write before",
    ":timeline": "list the run's yields, requests, breakpoints and changes",
    ":goto": "NUMBER: go to that instruction of the run",
    ":restart": "run the files as they are now, on the answers already given",
}
MOST_MARKS = 1_000
_KINDS = {"parameter": "variable", "type": "class", "namespace": "module"}


def execute(session: Session, text: str, frame: StackFrame) -> Item:
    outcome = session.debugger.execute(text, frame)
    for each in outcome.yields:
        session.say(each)
    if outcome.is_change:
        session.note_change()
    return outcome.item


def assign(session: Session, item: Item, value: str, frame_id: int) -> Message:
    frame, debugger = session.views.frame(frame_id), session.debugger
    if item.address is None or debugger.evaluate(item.expression, frame).address != item.address:
        raise Refusal(f"`{item.name}` cannot be set from here.")
    execute(session, f"{item.expression} = {value}", frame)
    now = debugger.refreshed(item)
    return {"value": now.text, **session.views.value(now, frame_id)}


def origin(session: Session, item: Item | None) -> Callable[[], Stop]:
    """With no item, of the value that has led here."""
    if item is None:
        if not session.debugger.followed:
            raise Refusal("Name a variable, a field or an element.")
        return session.debugger.go_to_earlier_origin
    if item.address is None:
        raise Refusal(f"`{item.name}` is not a variable, a field or an element.")
    return partial(session.debugger.go_to_origin, item)


def timeline(session: Session, start: int = 0, count: int = MOST_MARKS) -> Message:
    debugger = session.debugger
    debugger.catch_up()
    marks = debugger.marks()
    return {
        "instructions": debugger.instructions,
        "length": marks.length,
        "marks": [
            each._asdict() | {"text": visible(each.text)}
            for each in islice(marks, start, start + count)
        ],
    }


def timeline_text(session: Session) -> str:
    found = timeline(session)
    rows = [
        f"{each['instructions']:>10}  {each['kind']:<10}  {each['text']}" for each in found["marks"]
    ]
    rows += [f"… (only the first {MOST_MARKS:,})"] * (len(rows) == MOST_MARKS)
    return "\n".join([f"At instruction {found['instructions']} of {found['length']}", *rows])


def completions(session: Session, given: Message, frame: StackFrame) -> list[Message]:
    text, views = given["text"], session.views
    row = views.own_line(given["line"]) - 1 if "line" in given else 0
    begins = [0, *(each.end() for each in LINE_END.finditer(text))][row]
    units = text[begins:].encode("utf-16-le", "surrogatepass")
    before = units[: 2 * max(views.own_column(given["column"]) - 1, 0)]
    offset = begins + len(before.decode("utf-16-le", "surrogatepass"))
    if text.startswith(":") and " " not in text[:offset]:
        start = 0
        found = [Description(name, "keyword", does) for name, does in COMMANDS.items()]
        found = [each for each in found if each.name.startswith(text[:offset])]
    else:
        skipped = text.index(" ") + 1 if text.startswith(":") else 0
        start, found = session.debugger.complete(
            text[skipped:], offset - skipped, frame.code, frame.pc
        )
        start += skipped
    length = len(text[start:offset].encode("utf-16-le", "surrogatepass")) // 2
    where = {"start": given["column"] - length, "length": length}
    return [
        _item(each, has_parentheses=text.startswith("(", offset))
        | {"sortText": f"{rank:05}"}
        | where
        for rank, each in enumerate(found)
    ]


def _item(found: Description, *, has_parentheses: bool) -> Message:
    name, kind = found.name, found.kind
    item: Message = {
        "label": name,
        "type": _KINDS.get(kind, kind),
        "detail": visible(found.declaration),
    }
    if kind in ("function", "method") and not has_parentheses:
        item |= {"text": f"{name}()", "selectionStart": len(name) + (1 if found.parameters else 2)}
    return item
