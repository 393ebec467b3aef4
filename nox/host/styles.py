"""The `.noxfmt.json` that says how a script is to be formatted."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from nox.engine.values import unmetered
from nox.library.errors import Fault
from nox.library.values.json_parsing import parse_json
from nox.operations.opening import open_regular
from nox.permissions.paths import cause_of, display_path
from nox.syntax.decoding import EncodingError, decode
from nox.syntax.formatter.layout import Style

NAME = ".noxfmt.json"

_LARGEST = 1 << 16
_LINE_ENDS = {"lf": "\n", "crlf": "\r\n", "cr": "\r", "auto": None}
_KINDS = {"spaces": False, "tabs": True}


class StyleError(ValueError):
    pass


class StyleFile(NamedTuple):
    style: Style
    unused_keys: list[str]


def style_file_for(script: str) -> str | None:
    """The nearest, in the script's folder or above it."""
    below, folder = "", os.path.dirname(os.path.abspath(script))
    while folder != below:
        if os.path.lexists(path := os.path.join(folder, NAME)):
            return path
        below, folder = folder, os.path.dirname(folder)
    return None


def read_style(path: str | None) -> StyleFile:
    """Raises `StyleError`, naming the file and the cause."""
    if path is None:
        return StyleFile(Style(), [])
    try:
        with open(open_regular(os.path.realpath(path), os.O_RDONLY), "rb") as file:
            data = file.read(_LARGEST + 1)
        if len(data) > _LARGEST:
            raise StyleError(f"it is larger than {_LARGEST >> 10} KB")
        return _understood(parse_json(unmetered(), decode(data)))
    except OSError as problem:
        cause = cause_of(problem)
    except EncodingError as problem:
        cause = f"it {problem}"
    except Fault as problem:
        cause = problem.message.removesuffix(".")
    except StyleError as problem:
        cause = str(problem)
    raise StyleError(f"Cannot use `{display_path(path)}`: {cause}.")


def _understood(keys: Any) -> StyleFile:
    if type(keys) is not dict:
        raise StyleError("it must hold a JSON object")
    usual, indent = Style(), keys.pop("indent", {"kind": "spaces"})
    if type(indent) is not dict:
        raise StyleError('`indent` must be `{"kind": "spaces", "width": 2}` or `{"kind": "tabs"}`')
    style = Style(
        _number("lineWidth", keys.pop("lineWidth", usual.width), 10_000),
        _number("indent.width", indent.pop("width", usual.indent), 16),
        _chosen("indent.kind", indent.pop("kind", "spaces"), _KINDS),
        _chosen("endOfLine", keys.pop("endOfLine", "auto"), _LINE_ENDS),
    )
    return StyleFile(style, [*keys, *(f"indent.{key}" for key in indent)])


def _number(key: str, value: object, most: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, int | float)
        or value not in range(1, most + 1)
    ):
        raise StyleError(f"`{key}` must be a whole number from 1 to {most}, with no quotes")
    return int(value)


def _chosen(key: str, value: object, choices: Mapping[str, Any]) -> Any:
    if type(value) is not str or value.lower() not in choices:
        raise StyleError(f"`{key}` must be one of " + ", ".join(f'"{each}"' for each in choices))
    return choices[value.lower()]
