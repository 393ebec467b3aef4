"""Reading what a rule or a grant names. Flags, policy files and Python all come through here.

Each function raises `ValueError`, naming the cause.
"""

import os
import re
from glob import glob

from nox.permissions.hosts import HostPattern, as_address
from nox.syntax.visible import visible

_CONTROL_CHARACTER = r"[\x00-\x1f\x7f]"


def read_name(target: object) -> str:
    if not isinstance(target, str) or not target or "\0" in target:
        raise ValueError(f"{target!r:.60} is empty or not text")
    if re.search(_CONTROL_CHARACTER, target):
        raise ValueError(
            f"`{visible(target)}` has a control character, which is what a backslash makes of `t`"
            " or `n` between double quotes. Write `/`, or double the backslash"
        )
    return target


def read_path(target: object, folder: str = "") -> str:
    """`~` is the home folder, and a relative path starts at `folder`."""
    text = os.fspath(target) if isinstance(target, os.PathLike) else target
    if not isinstance(text, str) or not text or "\0" in text:
        return read_name(text)
    path = os.path.join(folder, os.path.expanduser(text))
    if not os.path.lexists(path):
        read_name(text)
    return path


def check_denial(family: str, target: str) -> None:
    """Refuse a target that would plainly deny less than it seems to. An allow rule needs no such
    check, since its mistake shows at the first request."""
    if family == "file":
        cause = None if os.path.lexists(target) else _misread_path(target)
    elif "," in target or target != target.strip():
        cause = "a rule has one target, with no commas or blanks round it"
    elif family == "http":
        host = HostPattern.parse(target).host
        is_numeric = re.fullmatch(r"(?:.*\.)?(?:[0-9]+|0x[0-9a-f]*)", host)
        is_misspelt = (is_numeric and not as_address(host)) or "%" in host
        cause = "an address is written in full, as in `127.0.0.1`" if is_misspelt else None
    else:
        is_plain = "*" not in target and not target.startswith("$")
        cause = None if is_plain else "a name is not a pattern, and has no `$`"
    if cause:
        raise ValueError(f"Denying `{visible(target)}` would deny nothing: {cause}")


def _misread_path(path: str) -> str | None:
    if re.search(r"\*|\{[^/]*,.*\}", path) or ("?" in path and glob(path)):
        return "a path is not a pattern, and covers all that is under it"
    if re.search(r"(?:^|/)file:/", path):
        return "a path is not a URL"
    if path.startswith("~") and "/" in path:
        return "there is no such user"
    if os.path.expandvars(path) != path:
        return "variables are not expanded"
    folder, name = os.path.split(path)
    readings = {
        "a path takes no list": [*path.split(","), *(f"{folder}/{n}" for n in name.split(","))],
        "it has a blank at one end": [os.path.join(folder, name.strip()), path.strip()],
        "folders are separated by `/` here": [path.replace("\\", "/")],
    }
    for cause, paths in readings.items():
        if any(os.path.basename(each) and os.path.lexists(each) for each in paths):
            return cause
    return None
