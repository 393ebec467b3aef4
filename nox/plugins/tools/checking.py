"""Holds a tool's arguments and its result to its signature.

That says more than the script's types do: which strings may be null, and what an enum allows.
"""

import json
import math
from collections.abc import Iterable
from typing import Any

from nox.engine.tools import Field, ToolNamespace
from nox.library.context import Context
from nox.library.types import BY_KEYWORD, JSON, Value, with_article
from nox.library.values.casting import described, fits
from nox.library.values.walking import STEP_WORK
from nox.syntax.diagnostics import listed_choices, shorten

_DEEPEST_SENT = 100  # The SDK's writer gives up some way beyond.

_Path = tuple[Any, ...]  # Empty, or its parent, its last step and its length.


def check(
    context: Context, namespace: ToolNamespace, root: Value, wanted: Field, *, is_sent: bool
) -> None:
    """Raises `ValueError` with a clause such as "`id` is missing".

    An optional field that is null, and that its schema does not allow to be, is removed.
    """
    structs = namespace.signatures["structs"]
    pending: list[tuple[Value, str, Any, _Path]] = [
        (root, wanted["type"], wanted.get("choices"), ())
    ]
    while pending:
        value, spelt, choices, path = pending.pop()
        context.spend(STEP_WORK + len(choices or ()))
        if value is None and _may_be_null(spelt):
            continue
        spelt = spelt.removesuffix("?")
        if is_sent and (cause := _unsendable(value, path)):
            raise ValueError(f"{_place(path)} {cause}")
        type_ = BY_KEYWORD.get(spelt)
        held_as = list if spelt.endswith("]") else dict
        if value is None or not (fits(value, type_) if type_ else type(value) is held_as):
            kind = with_article(namespace.type_of(spelt))
            raise ValueError(f"{_place(path)} is {described(value)}, not {kind}")
        if type_ and choices and value not in choices:
            shown = shorten(json.dumps(value, ensure_ascii=False), 60)
            raise ValueError(f"{_place(path)} is {shown}, not {listed_choices(choices)}")
        if type(value) not in (list, dict) or (type_ is JSON and not is_sent):
            continue
        depth, fields = path[2] + 1 if path else 1, structs.get(spelt, {})
        for name, field in fields.items():
            if field.get("optional") and value.get(name) is None:
                if not _may_be_null(field["type"]):
                    value.pop(name, None)
            elif name not in value:
                raise ValueError(f"{_place((path, name, depth))} is missing")
        inner = spelt[:-2] if spelt.endswith(("]", "}")) else "json"
        members: Iterable[Any] = enumerate(value) if type(value) is list else value.items()
        for key, member in reversed(list(members)):
            if is_sent and type(member) is float and member.is_integer() and abs(member) < 2**53:
                member = value[key] = int(member)  # Many say `number`, and then refuse `1.0`.
            if key in fields:
                own = fields[key]
                pending.append((member, own["type"], own.get("choices"), (path, key, depth)))
            else:
                pending.append((member, inner, choices, (path, key, depth)))


def _may_be_null(spelt: str) -> bool:
    return spelt == "json" or spelt.endswith("?")


def _unsendable(value: Value, path: _Path) -> str | None:
    if type(value) is float and not math.isfinite(value):
        return "is a number that JSON cannot hold"
    if path and path[2] > _DEEPEST_SENT:
        return f"is nested over {_DEEPEST_SENT} deep"
    for text in (value, *path[1:2]):
        if type(text) is str and not text.isascii():
            try:
                text.encode()
            except UnicodeEncodeError:
                return "has half of a surrogate pair"
    return None


def _place(path: _Path) -> str:
    steps = []
    while path:
        path, step, _ = path
        steps.append(f"[{step}]" if type(step) is int else f".{shorten(step)}")
    return f"`{shorten(''.join(reversed(steps)).removeprefix('.'))}`" if steps else "the value"
