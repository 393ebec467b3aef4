"""Editing in the person's own editor."""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from nox.permissions.paths import cause_of
from nox.repl.front import Misuse
from nox.syntax.decoding import EncodingError, decode

_USUAL = ("notepad",) if os.name == "nt" else ("editor", "nano", "vi")
_ADVICE = "Name yours in the variable `VISUAL` or `EDITOR`."


def edited(text: str) -> str:
    with tempfile.TemporaryDirectory(prefix="nox-") as folder:
        path = Path(folder, "input.nox")
        path.write_bytes(f"{text}\n".encode(errors="backslashreplace"))
        edit_file(str(path))
        try:
            return decode(path.read_bytes()).replace("\r\n", "\n").rstrip()
        except OSError as problem:
            raise Misuse(f"Cannot read what was edited: {cause_of(problem)}.") from None
        except EncodingError as problem:
            raise Misuse(f"What was edited {problem}.", "Save it as UTF-8.") from None


def edit_file(path: str) -> None:
    named = os.environ.get("VISUAL") or os.environ.get("EDITOR")
    command = named or next(filter(shutil.which, _USUAL), None)
    if not command:
        raise Misuse("There is no editor.", _ADVICE)
    # Piped input is the session's, and must not be typed into the editor.
    keys = None if sys.stdin and sys.stdin.isatty() else subprocess.DEVNULL
    try:
        words = shlex.split(command, posix=os.name != "nt")
        code = subprocess.call([*words, os.path.abspath(path)], stdin=keys)
    except (OSError, ValueError) as problem:
        raise Misuse(f"Cannot start `{command}`: {cause_of(problem)}.", _ADVICE) from None
    if code:
        raise Misuse(f"The editor ended with code {code}, so the edit is not used.")
