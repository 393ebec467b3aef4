"""Time zones, from the `tzdata` package alone: the system's own differ from machine to machine."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from functools import cache, lru_cache

from nox.library.errors import ErrorType, Fault, quoted

UTC_NAMES = ("UTC", "GMT", "UT", "Z")
OFFSET = r"(?:UTC|GMT)?([-+])([0-9]{2}|[0-9](?![0-9]))(?::?([0-5][0-9])(?::?([0-5][0-9]))?)?"

_LONGEST_NAME = 64


def zone_named(name: str) -> tzinfo:
    if name == "UTC":
        return UTC
    if zone := len(name) <= _LONGEST_NAME and find_zone(name):
        return zone
    raise Fault(
        ErrorType.ERROR,
        f"{quoted(name)} is not a time zone.",
        'A zone is an IANA name such as "America/New_York", or an offset such as "+05:30".',
    )


@lru_cache(maxsize=128)
def find_zone(name: str) -> tzinfo | None:
    if not name.isascii():
        return None
    if name.upper() in UTC_NAMES:
        return UTC
    if offset := re.fullmatch(OFFSET, name.upper()):
        hours, minutes, seconds = (int(each or 0) for each in offset.groups()[1:])
        ahead = timedelta(hours=hours, minutes=minutes, seconds=seconds)
        return timezone(ahead if offset[1] == "+" else -ahead) if hours < 24 else None
    if name.lower() not in _names():
        return None
    from importlib.resources import files
    from zoneinfo import ZoneInfo

    with files("tzdata").joinpath(f"zoneinfo/{_names()[name.lower()]}").open("rb") as rules:
        return ZoneInfo.from_file(rules)


@cache
def _names() -> dict[str, str]:
    """By their lower case. Only what is listed here is ever opened."""
    from importlib.resources import files

    listed = files("tzdata").joinpath("zones").read_text("ascii").split()
    return {name.lower(): name for name in listed}
