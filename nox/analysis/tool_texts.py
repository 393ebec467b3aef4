"""A tool's signature with the structs that it needs, for a person or a model to write a call by."""

import json
import re

from nox.analysis.signatures import signature
from nox.library.registry import LibraryFunction
from nox.library.types import StructType, innermost
from nox.syntax.diagnostics import listed_choices
from nox.syntax.visible import visible

_LONGEST = 6_000  # Characters, however large its schemas are.


def is_tool(function: LibraryFunction) -> bool:
    return any(each.is_sent for each in function.parameters)


def tool_text(function: LibraryFunction, shown: set[StructType] | None = None) -> str:
    """Structs that are among `shown` are left out, and the others are added to it."""
    shown = set() if shown is None else shown
    lines, room = [signature(function)], _LONGEST
    taken = (function.owner.receiver, *(each.type for each in function.parameters))
    types = [*filter(None, taken), function.result]
    for struct in map(innermost, types):  # Grows as fields name more structs.
        if not isinstance(struct, StructType) or struct in shown:
            continue
        shown.add(struct)
        lines.append(f"type {struct} {{{'' if struct.fields else '}'}")
        for name in struct.fields:
            lines.append(_field(struct, name))
            if (room := room - len(lines[-1])) < 0:
                return "\n".join([*lines, "    // …", "}"])
        lines += ["}"] * bool(struct.fields)
        types += struct.parts
    return "\n".join(lines)


def _field(struct: StructType, name: str) -> str:
    notes = ["Optional."] * (name in struct.optional)
    notes += [f"{listed_choices(struct.choices[name])}."] if name in struct.choices else []
    notes += [struct.notes[name]] if name in struct.notes else []
    quoted = json.dumps(name, ensure_ascii=not name.isprintable())
    written = name if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name) else quoted
    comment = f"  // {visible(' '.join(notes))}" if notes else ""
    return f"    {struct.fields[name]} {written};{comment}"
