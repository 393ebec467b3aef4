"""Reads `explanations.txt`, which has an example of each of the compiler's codes.

`=== CODE` starts its `main.nox`, and `--- path` another file. `--- why` has the rule, `--- mended`
the program put right, and `--- shows` what `nox run` prints. The tests run every example.
"""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

PATH = Path(__file__).with_suffix(".txt")


class Explanation(NamedTuple):
    why: str
    shows: str
    mended: str
    files: dict[str, str]


@cache
def explanations() -> dict[str, Explanation]:
    found = {}
    for code, body in _sections("===", PATH.read_text(encoding="utf-8")).items():
        files = _sections("---", f"--- main.nox\n{body}".replace("//$ ", "// Run with "))
        why, shows, mended = (files.pop(name, "") for name in ("why", "shows", "mended"))
        found[code] = Explanation(" ".join(why.split()), shows, mended, files)
    return found


def _sections(divider: str, text: str) -> dict[str, str]:
    _, *pieces = re.split(rf"(?m)^{divider} (.*)\n", text)
    return {name: body.strip("\n") for name, body in zip(pieces[::2], pieces[1::2], strict=True)}
