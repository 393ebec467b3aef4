"""Taking a URL apart, and building a query. Python's own parser differs between its versions."""

import re

from nox.library.algorithms.encodings import STRAY_PERCENT, percent_decode, percent_encode
from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, quoted
from nox.library.types import Value
from nox.library.values import sizes
from nox.library.values.building import TextBuilder
from nox.library.values.casting import described
from nox.library.values.printing import as_text
from nox.library.values.tally import Tally
from nox.library.values.walking import STEP_WORK

LONGEST_URL = 1 << 16

_URL = re.compile(
    r"(?:(?P<scheme>[A-Za-z][A-Za-z0-9+.-]*+):)?(?://(?P<authority>[^/?#]*+))?"
    r"(?P<path>[^?#]*+)(?:\?(?P<query>[^#]*+))?(?:#(?P<fragment>.*+))?"
)
_HOST_AND_PORT = re.compile(
    r"(?:\[(?P<address>[0-9A-Fa-f.]*+:[0-9A-Fa-f:.]++)\]|(?P<name>[^\s:<>\[\]^|\"]*+))"
    r"(?::(?P<port>[0-9]{0,5}))?"
)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f]")
_BARE_HOST = re.compile(r"(?:localhost|[^:/?#.]++\.[^:/?#]++):[0-9]++(?:[/?#]|$)", re.IGNORECASE)
_STRAY_PERCENT = re.compile(STRAY_PERCENT)
_WEB_SCHEMES = ("http", "https")


def parse(context: Context, text: str) -> dict[str, Value]:
    if len(text) > LONGEST_URL:
        raise _invalid(text, f"it has over {LONGEST_URL} characters")
    context.spend(4 * len(text))
    found = _URL.fullmatch(text.strip())
    if not found or _CONTROL_CHARACTER.search(found[0]):
        raise _invalid(text, "it has a line end or another control character")
    if found["scheme"] and _BARE_HOST.match(found[0]):
        raise _invalid(text, "it has a host and a port, but no `//` before them")
    scheme = (found["scheme"] or "").lower()
    host, port = _host_and_port(text, found["authority"] or "")
    if scheme in _WEB_SCHEMES and not host:
        raise _invalid(text, "it has no host")
    parts = {
        "scheme": sizes.admit_text(context, scheme),
        "host": sizes.admit_text(context, host),
        "port": port,
        "path": sizes.admit_text(context, found["path"]),
        "query": _parse_query(context, found["query"] or ""),
        "fragment": sizes.admit_text(context, found["fragment"] or ""),
    }
    return sizes.admit_object(context, parts)


def _host_and_port(text: str, authority: str) -> tuple[str, int | None]:
    # A browser ends the host at a backslash and other programs do not, so neither is safe to tell.
    found = "\\" not in authority and _HOST_AND_PORT.fullmatch(authority.rpartition("@")[2])
    if not found or int(found["port"] or 0) > 65535:
        raise _invalid(text, "its host or its port is not valid")
    host = found["address"] or found["name"]
    return host.lower(), int(found["port"]) if found["port"] else None


def _parse_query(context: Context, query: str) -> dict[str, list[str]]:
    values: dict[str, list[str]] = {}
    tally = Tally(context, sizes.OBJECT)
    # As servers do, it takes a `%` that starts no escape for itself.
    for pair in filter(None, _STRAY_PERCENT.sub("%25", query).split("&")):
        context.spend(8 * STEP_WORK)
        name, _, value = pair.replace("+", " ").partition("=")
        name = percent_decode(context, name)
        if name not in values:
            context.check_collection(len(values) + 1, sizes.BARE_ENTRY)
            tally.add(sizes.ENTRY + sizes.ARRAY)
            values[name] = []
        context.check_collection(len(values[name]) + 1, sizes.BARE_ELEMENT)
        tally.add(sizes.ELEMENT)
        values[name].append(percent_decode(context, value))
    tally.charge()
    return values


def build_query(context: Context, fields: Value) -> str:
    if type(fields) is not dict:
        raise Fault(ErrorType.TYPE, f"A query is built from an object, not {described(fields)}.")
    query, separator = TextBuilder(context), ""
    for name, given in fields.items():
        context.spend(STEP_WORK)
        for value in given if type(given) is list else [given]:
            context.spend(8 * STEP_WORK)
            if type(value) in (list, dict):
                message = f"A value of {quoted(name)} in a query cannot be {described(value)}."
                raise Fault(ErrorType.TYPE, message, "Pass `Json.stringify(value)` in its place.")
            if value is not None:
                for mark, text in ((separator, name), ("=", as_text(context, value))):
                    query.add(mark + percent_encode(context, text).replace("%20", "+"))
                separator = "&"
    return query.finish()


def _invalid(text: str, cause: str) -> Fault:
    return Fault(ErrorType.PARSE, f"{quoted(text)} is not a valid URL: {cause}.")
