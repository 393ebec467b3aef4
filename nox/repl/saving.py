"""A session as a script. Variables are written with their values, so loading it repeats nothing."""

import json
import math
import os
from collections.abc import Iterator

from nox.analysis.model import Alias, Definition, Variable
from nox.analysis.snippets import LAST_VALUE, Names
from nox.analysis.spelling import around, spelled
from nox.engine.session.workbench import Workbench
from nox.engine.values import unmetered
from nox.library.types import DOUBLE, JSON, StructType, Type, Value
from nox.library.values.casting import fits, mismatch
from nox.library.values.numbers import WideInt, double_text
from nox.syntax import tree
from nox.syntax.source import LINE_END
from nox.syntax.tokens import VAR
from nox.syntax.visible import string_literal

_MARK = "// Saved by `nox repl`."
_LONGEST_VALUE = 1 << 20
_DEEPEST_VALUE = 50


class _Unwritable(Exception):
    """The message completes "it …"."""


class _Inexact(Exception):
    """A value has more than a literal of its type could hold, as after a cast."""


def may_replace(path: str) -> bool:
    """Only an earlier save is overwritten, since a file that was loaded has lost its `main`."""
    if not os.path.isfile(path):
        return True
    with open(path, "rb") as file:
        return file.read(len(_MARK)) in (b"", _MARK.encode())


def as_script(workbench: Workbench, folder: str) -> tuple[str, list[str]]:
    """The text of a file in `folder`, and remarks on what it could not hold."""
    names, losses, variables = workbench.names, [], []
    for variable in names.globals.values():
        if variable.name == LAST_VALUE:
            continue
        written = _written_type(variable, names)
        try:
            value = _expression(workbench.image.value(variable), variable, written)
        except _Unwritable as problem:
            losses.append(f"`{variable.name}` is saved as null, because it {problem}.")
            value = "null"
        variables.append(f"{_comment(variable)}{written} {variable.name} = {value};")
    sections = [
        _MARK,
        "\n".join(_import(alias, folder) for alias in names.aliases.values()),
        *map(_as_written, names.structs.values()),
        "\n".join(variables),
        *map(_as_written, names.functions.values()),
    ]
    return "\n\n".join(filter(None, sections)) + "\n", losses


def _import(alias: Alias, folder: str) -> str:
    assert alias.target is not None
    path = os.path.relpath(alias.target.key, folder).replace(os.sep, "/")
    return f"import {string_literal(path)} as {alias.name};"


def as_input(definition: Definition) -> str:
    """As it would be typed, though it may be from a file in another folder or system."""
    if isinstance(definition, Alias):
        return _import(definition, os.curdir)
    return LINE_END.sub("\n", _as_written(definition))


def _as_written(definition: Definition) -> str:
    node = definition.declaration
    return _comment(definition) + definition.module.file.source.text[node.start : node.end]


def _comment(definition: Definition) -> str:
    return "".join(f"// {line}".rstrip() + "\n" for line in definition.documentation.splitlines())


def _written_type(variable: Variable, names: Names) -> str:
    node = variable.declaration
    assert isinstance(node, tree.Declaration)
    written = variable.module.file.source.text[node.type.start : node.type.end]
    if written != VAR:
        return written
    # A struct that has no name in the session becomes json.
    return spelled(variable.type, names) or around(JSON.name, variable.type)


def _expression(value: Value, variable: Variable, written: str) -> str:
    try:
        return _joined(_literal(value, variable.type, 0))
    except _Inexact:
        # An object literal holds any json, and a member of it is json whatever its kind.
        held = f"({{ value: {_joined(_literal(value, None, 1))} }}).value"
    if mismatch(unmetered(), value, variable.type):
        raise _Unwritable("has been changed, through json, to something of another type")
    return f"{held} as {written}"


def _joined(pieces: Iterator[str]) -> str:
    kept, size = [], 0
    for piece in pieces:
        kept.append(piece)
        if (size := size + len(piece)) > _LONGEST_VALUE:
            raise _Unwritable("is too large")
    return "".join(kept)


def _literal(value: Value, type_: Type | None, depth: int) -> Iterator[str]:
    """A type of None stands inside a json literal, where anything may."""
    if depth > _DEEPEST_VALUE:
        raise _Unwritable("is cyclic, or nested too deeply")
    is_container = type(value) in (list, dict)
    if type_ is not None and not fits(value, type_):
        raise _Inexact
    if not is_container:
        yield _scalar(
            float(value) if value is not None and type_ and type_.plain is DOUBLE else value
        )
    elif type(value) is list:
        yield "["
        for position, member in enumerate(value):
            yield ", " * bool(position)
            yield from _literal(member, type_ and type_.member(position), depth + 1)
        yield "]"
    else:
        if isinstance(type_, StructType) and type_.fields.keys() != value.keys():
            raise _Inexact
        yield "{"
        for position, (key, member) in enumerate(value.items()):
            is_name = key.isascii() and key.isidentifier()
            yield f"{',' * bool(position)} {key if is_name else string_literal(key)}: "
            yield from _literal(member, type_ and type_.member(key), depth + 1)
        yield " }" if value else "}"


def _scalar(value: Value) -> str:
    if type(value) is str:
        return string_literal(value[: _LONGEST_VALUE + 1])
    if type(value) is WideInt:
        return f'Json.parse("{value}")'
    if type(value) is not float:
        return json.dumps(value)
    if math.isfinite(value):
        return double_text(value)
    return f"{0.0 if math.isnan(value) else math.copysign(1, value)} / 0.0"
