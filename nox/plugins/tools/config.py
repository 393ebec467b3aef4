"""The usual `{"mcpServers": …}`. No error here shows a value, which may be a secret."""

import json
import os
import re
from collections.abc import Mapping
from typing import Any

from nox.permissions.paths import cause_of
from nox.permissions.rules import Deny, protection
from nox.plugins.tools.secrecy import Secrets
from nox.syntax.decoding import EncodingError, decode
from nox.syntax.diagnostics import shorten
from nox.syntax.visible import visible

_LARGEST = 1 << 20
_MOST_SERVERS = 100
_VARIABLE = re.compile(r"\$\{(?:env:)?([A-Za-z_][A-Za-z0-9_]*)(?::-([^}]*))?\}|\$\{")
_KINDS = {
    "command": ("stdio",),
    "url": ("http", "streamable-http", "streamable_http", "streamableHttp"),
}


class Entry:
    """How to reach one server."""

    def __init__(self, name: str, written: object, secrets: Secrets) -> None:
        self.name = name
        self.problem: str | None = None  # What keeps it from being started, though not the others.
        self._secrets = secrets
        if not isinstance(written, Mapping) or ("command" in written) == ("url" in written):
            raise ValueError("must be an object with either a `command` or a `url`")
        self.command = self._text("command", written.get("command", ""), is_private=False)
        self.url = self._text("url", written.get("url", ""))
        self.folder = self._text("cwd", written.get("cwd") or "", is_private=False)
        self.arguments = self._arguments(written.get("args"))
        self.environment = self._table("env", written.get("env"))
        self.headers = self._table("headers", written.get("headers"))
        self.timeout: float | None = written.get("timeoutSeconds")
        if self.timeout is not None and not (
            type(self.timeout) in (int, float) and 0 < self.timeout < 1e9
        ):
            raise ValueError("needs a number above 0 as `timeoutSeconds`")
        secrets.note_url(self.url)
        kinds = _KINDS["url" if "url" in written else "command"]
        if written.get("type", kinds[0]) not in kinds:
            self.problem = "only stdio, with a `command`, and streamable HTTP are supported"
        elif not (self.problem or self.command or re.match(r"(?i)https?://", self.url)):
            self.problem = "it has neither a `command` nor an http or https `url`"

    def _text(self, key: str, text: object, *, name: str = "", is_private: bool = True) -> str:
        if not isinstance(text, str) or "\0" in text:
            raise ValueError(f"needs text as `{_shown(key)}`")

        def expand(found: re.Match[str]) -> str:
            variable, default = found.groups()
            if variable is None:
                self.problem = f"its `{_shown(key)}` has a `${{` that is not a `${{VARIABLE}}`"
                return ""
            value = os.environ.get(variable)
            if value is None and default is None:
                self.problem = f"the environment variable `{shorten(variable)}` is not set"
            if value and is_private:
                self._secrets.note_variable(variable, value, name)
            return value or default or ""

        return _VARIABLE.sub(expand, text)

    def _arguments(self, written: object) -> list[str]:
        if not isinstance(written, list | tuple | None):
            raise ValueError("needs a list as `args`")
        arguments = [self._text(f"args[{n}]", each) for n, each in enumerate(written or ())]
        self._secrets.note_arguments(arguments)
        return arguments

    def _table(self, key: str, written: object) -> dict[str, str]:
        if not isinstance(written, Mapping | None):
            raise ValueError(f"needs an object as `{key}`")
        table = {}
        for name, value in (written or {}).items():
            text = json.dumps(value) if type(value) in (int, float, bool) else value
            table[str(name)] = self._text(f"{key}.{name}", text, name=str(name))
            self._secrets.note_setting(str(name), table[str(name)])
        return table


class Config:
    def __init__(self, *sources: str | os.PathLike[str] | Mapping[str, Any]) -> None:
        """Each is a file, or what one would hold. Raises `ValueError`, naming the cause."""
        self.entries: dict[str, Entry] = {}
        self.secrets = Secrets()
        self.protections: list[Deny] = []
        for source in sources:
            if isinstance(source, Mapping):
                self._add(source, "`tools`")
                continue
            path = os.fspath(source)
            self._add(_read(path), f"`{path}`")
            # To change it is to run any command the next time.
            self.protections += protection(path), protection(path, "file.read")
        self.protections += (Deny("env.read", name) for name in sorted(self.secrets.variables))
        if self.secrets and os.path.isdir("/proc"):  # It shows each server's words and variables.
            self.protections.append(protection("/proc", "file.read"))

    def _add(self, document: object, origin: str) -> None:
        servers = document.get("mcpServers") if isinstance(document, Mapping) else None
        if not isinstance(servers, Mapping):
            raise ValueError(f'{origin} must be an object of the form `{{"mcpServers": {{…}}}}`.')
        if len(self.entries) + len(servers) > _MOST_SERVERS:
            raise ValueError(f"{origin} has over {_MOST_SERVERS} servers.")
        for name, written in servers.items():
            try:
                if not _is_nameable(name):
                    raise ValueError("needs a name with no `:` or `,`, so that a rule can name it")
                if name in self.entries:
                    raise ValueError("is named in an earlier file too")
                entry = Entry(name, written, self.secrets)
            except ValueError as problem:
                raise ValueError(f"In {origin}, the server `{_shown(name)}` {problem}.") from None
            if not written.get("disabled"):
                self.entries[name] = entry


def _read(path: str) -> object:
    try:
        with open(path, "rb") as file:
            content = file.read(_LARGEST + 1)
        if len(content) > _LARGEST:
            raise ValueError("it is larger than 1 MB")
        return json.loads(decode(content), object_pairs_hook=_without_repeats)
    except OSError as problem:
        cause = cause_of(problem)
    except json.JSONDecodeError as problem:
        cause = f"it is not JSON, at line {problem.lineno}, column {problem.colno}"
        cause += ". JSON has no comments, and no comma before a closing bracket"
    except EncodingError as problem:
        cause = f"it {problem}"
    except RecursionError:
        cause = "it is nested too deeply"
    except ValueError as problem:
        cause = str(problem)
    raise ValueError(f"Cannot read the tools in `{path}`: {cause}.")


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members: dict[str, object] = {}
    for key, value in pairs:
        if key in members:
            raise ValueError(f"the key `{_shown(key)}` is given twice")
        members[key] = value
    return members


def _is_nameable(name: object) -> bool:
    is_short_text = isinstance(name, str) and name.isprintable() and len(name) <= 128
    return is_short_text and bool(re.fullmatch(r"[^:,]+", str(name)))


def _shown(name: object) -> str:
    return visible(shorten(str(name), 60))
