"""Which values of a configuration are secrets, and hiding them in all that a server says.

Hiding changes a result, so a value that is plainly no secret, such as a path or `production`, is
left alone unless its name says otherwise.
"""

import json
import os
import re
from itertools import pairwise
from typing import Any
from urllib.parse import quote, unquote

HIDDEN = "[secret]"
_TELLING_NAME = (
    r"(?i)key|token|secret|pass(?!i)|pwd.|auth(?!ors?(?:$|[^i]))|credential|cookie|_pat$"
)
_PUBLIC_HEADERS = ("accept", "content-type", "user-agent")
_SHORTEST_NAMED, _SHORTEST_EXPANDED, _SHORTEST_OTHER = 4, 6, 8
_SHORTEST_IN_PATH = 20


class Secrets:
    def __init__(self) -> None:
        self.variables: set[str] = set()  # Those of the host's environment that hold one.
        self._texts: list[str] = []  # The longest first.

    def __bool__(self) -> bool:
        return bool(self._texts)

    def note_variable(self, variable: str, value: str, setting: str) -> None:
        if self._note(f"{setting} {variable}", value, _SHORTEST_EXPANDED):
            self.variables.add(variable)

    def note_setting(self, name: str, value: str) -> None:
        """Of `env` or `headers`."""
        if name.lower() in _PUBLIC_HEADERS or self.note_url(value):
            return
        is_wordy = re.fullmatch(r"[A-Za-z]{,15}|[a-z]+(?:[-_ ,][a-z]+)?|[0-9.:]{,15}", value)
        self._note(name, value, None if is_wordy else _SHORTEST_OTHER)
        if token := re.fullmatch(r"(?i)(?:bearer|basic|token) +(\S+)", value):
            self._note("token", token[1], None)

    def note_arguments(self, arguments: list[str]) -> None:
        for before, argument in pairwise(["", *arguments]):
            if named := re.fullmatch(r"(?s)([-\w]+)(?:=|: *(?!//))(.*)", argument):
                if re.search(_TELLING_NAME, named[1]):
                    self.note_setting(named[1], named[2])
                self.note_url(named[2])
            elif not self.note_url(argument) and before[:1] == "-" != argument[:1]:
                self._note(before.partition("=")[0] * ("=" not in before), argument, None)

    def note_url(self, text: str) -> bool:
        """Its password, its query's values and any token in its path. False if it is no URL."""
        found = re.match(r"(?i)[a-z][a-z0-9+]*://(?:([^/?#]*)@)?[^/?#]*([^?#]*)\??([^#]*)", text)
        if found:
            user, colon, password = (found[1] or "").partition(":")
            parts = [("password", password) if colon else ("", user)]
            parts += (pair.partition("=")[::2] for pair in found[3].split("&"))
            steps = (each for each in found[2].split("/") if len(each) >= _SHORTEST_IN_PATH)
            parts += (("", each) for each in steps if re.search(r"[0-9]", each))
            for name, value in parts:
                for each in (value, unquote(value)):
                    self._note(name, each, _SHORTEST_OTHER)
        return bool(found)

    def hide(self, text: str) -> str:
        for secret in self._texts:
            text = text.replace(secret, HIDDEN)
        return text

    def hide_in(self, root: Any) -> Any:
        """In a json value, which is changed in place."""
        holder = [root]
        pending: list[Any] = [holder] if self._texts else []
        while pending:
            container = pending.pop()
            if type(container) is dict and any(self.hide(key) != key for key in container):
                members = [(self.hide(key), value) for key, value in container.items()]
                container.clear()
                container.update(members)
            for key, value in (
                container.items() if type(container) is dict else enumerate(container)
            ):
                if type(value) is str:
                    container[key] = self.hide(value)
                elif type(value) in (list, dict):
                    pending.append(value)
                elif type(value) is int and value.bit_length() < 256 and str(value) in self._texts:
                    container[key] = HIDDEN
        return holder[0]

    def _note(self, name: str, value: str, shortest: int | None) -> bool:
        """`shortest` is for one whose name tells nothing. None means that it is then no secret."""
        value = value.strip()
        if re.search(_TELLING_NAME, name):
            is_secret = len(value) >= _SHORTEST_NAMED and value not in ("true", "false", "none")
        else:
            is_secret = shortest is not None and len(value) >= shortest
        if not is_secret or _is_path(value):
            return False
        escaped = (json.dumps(value, ensure_ascii=is_ascii)[1:-1] for is_ascii in (True, False))
        forms = {value, *escaped, quote(value, safe="", errors="replace")}
        self._texts = sorted(forms.union(self._texts), key=lambda text: (-len(text), text))
        return True


def _is_path(value: str) -> bool:
    first = os.path.expanduser(value.split(os.pathsep)[0] if os.pathsep == ":" else value)
    folder = os.path.dirname(first)
    is_in_folder = folder != os.path.dirname(folder) and os.path.isdir(folder)
    return os.path.exists(first) or is_in_folder or first.startswith(("./", "../"))
