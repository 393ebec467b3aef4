"""Reads a policy from TOML. Anything that it does not understand is an error, never ignored."""

import dataclasses
import os
import re
import tomllib
from collections.abc import Iterable
from datetime import date, datetime, time
from pathlib import PurePath
from typing import Any

from nox.permissions.answers import EnvGrant, FileGrant, Grant, HttpGrant
from nox.permissions.paths import cause_of
from nox.permissions.rules import Allow, Deny, Rule
from nox.permissions.targets import read_path
from nox.syntax.decoding import EncodingError, decode
from nox.syntax.diagnostics import closest
from nox.syntax.source import LINE_END
from nox.vm.limits import Limits

FORMAT = 1

_LARGEST_FILE = 1 << 20
_GRANT_OF_KEY = {
    field.name: grant
    for grant in (FileGrant, HttpGrant, EnvGrant)
    for field in dataclasses.fields(grant)
}
_KEY = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
_LONG_DOTTED_KEY = rf"(?m)(?:^|[{{,])[ \t\[]*+(?:{_KEY}[ \t]*+\.[ \t]*+){{100}}"
_RULE_KEYS = ("capability", "target", "expires")


def read_policy(path: str) -> tuple[list[Allow | Deny], list[Grant], Limits]:
    """Relative paths in the file start at its own folder."""
    folder = os.path.dirname(os.path.abspath(path))
    if os.pardir in PurePath(path).parts:  # After a link, `..` is not where it seems to be.
        folder = os.path.realpath(os.path.dirname(path))
    section = ""
    try:
        document = _read_document(path)
        section = " in [limits]"
        limits = Limits(**_table(document.get("limits", {})))
        section = " in [restrictions]"
        restrictions = _table(
            document.get("restrictions", {}), set(_GRANT_OF_KEY) - {"rewritten_path"}
        )
        grants = _grants(restrictions, folder)
        rules: list[Allow | Deny] = []
        for kind in ("allow", "deny"):
            section = ""
            if not isinstance(document.get(kind, []), list):
                raise ValueError(f"Start each rule with `[[{kind}]]`, in double brackets.")
            for number, entry in enumerate(document.get(kind, []), 1):
                section = f" in [[{kind}]] number {number}"
                rules.append(_allow(entry, folder) if kind == "allow" else _deny(entry, folder))
    except (TypeError, ValueError) as problem:
        is_unspellable = isinstance(problem, UnicodeEncodeError)
        message = cause_of(problem) if is_unspellable else str(problem).removesuffix(".")
        ending = "" if message.endswith("?") else "."
        raise ValueError(
            f"The policy file `{path}` is not valid{section}: {message}{ending}"
        ) from None
    return rules, grants, limits


def _read_document(path: str) -> dict[str, Any]:
    try:
        with open(path, "rb") as file:
            data = file.read(_LARGEST_FILE + 1)
        if len(data) > _LARGEST_FILE:
            raise ValueError("It is larger than 1MB.")
        text = LINE_END.sub("\n", decode(data))
        if re.search(_LONG_DOTTED_KEY, text):
            raise RecursionError  # The parser's time and memory grow with the square of its parts.
        document = tomllib.loads(text)
    except OSError as problem:
        raise ValueError(f"It cannot be read: {cause_of(problem)}.") from None
    except EncodingError as problem:
        raise ValueError(f"It {problem}. Save it as UTF-8.") from None
    except RecursionError:
        raise ValueError("It is nested too deeply.") from None
    version = document.get("format")
    if type(version) is not int or version < 1:
        raise ValueError(f"It must start with `format = {FORMAT}`.")
    if version > FORMAT:
        raise ValueError(
            f"It is in format {version}, and this Nox reads up to {FORMAT}. Upgrade Nox."
        )
    return _table(document, ("format", "limits", "restrictions", "allow", "deny"))


def _table(value: object, keys: Iterable[str] | None = None) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError("It must be a table of keys and values.")
    for key in value if keys else ():
        if keys and key not in keys:
            nearest = closest(key, keys)
            hint = (
                f"Did you mean `{nearest}`?"
                if nearest
                else f"The keys are {', '.join(sorted(keys))}."
            )
            raise ValueError(f"There is no key `{key}`. {hint}")
    return value


def _allow(entry: object, folder: str) -> Allow:
    table = _table(entry, (*_RULE_KEYS, "uses", *_GRANT_OF_KEY))
    capability, target, expires = _scope(table, folder)
    family = Rule(capability).family
    for key in table:
        if key in _GRANT_OF_KEY and _GRANT_OF_KEY[key].family != family:
            raise ValueError(f"`{key}` applies only to a rule about `{_GRANT_OF_KEY[key].family}`.")
    constraints = next(iter(_grants(table, folder)), None)
    return Allow(
        capability, target, constraints=constraints, expires=expires, uses=table.get("uses")
    )


def _deny(entry: object, folder: str) -> Deny:
    capability, target, expires = _scope(_table(entry, _RULE_KEYS), folder)
    return Deny(capability, target, expires=expires)


def _scope(table: dict[str, Any], folder: str) -> tuple[Any, str | None, Any]:
    capability, target, expires = (table.get(key) for key in _RULE_KEYS)
    if not isinstance(capability, str | list):
        raise ValueError('A rule needs a `capability`, such as "file.read".')
    if target is not None and not isinstance(target, str):
        raise ValueError("`target` must be one string. Write a rule for each target.")
    if target and Rule(capability).family == "file":
        target = read_path(target, folder)
    if type(expires) is date:
        expires = datetime.combine(expires, time())
    return capability, target, expires


def _grants(table: dict[str, Any], folder: str) -> list[Grant]:
    values = {key: value for key, value in table.items() if key in _GRANT_OF_KEY}
    if isinstance(values.get("allowed_directories"), list):
        values["allowed_directories"] = [
            read_path(each, folder) for each in values["allowed_directories"]
        ]
    if "rewritten_path" in values:
        values["rewritten_path"] = read_path(values["rewritten_path"], folder)
    kinds = dict.fromkeys(_GRANT_OF_KEY[key] for key in values)
    return [
        kind(**{key: values[key] for key in values if _GRANT_OF_KEY[key] is kind}) for kind in kinds
    ]
