"""Keeping a URL's password out of logs and messages, however the URL is spelt."""

import re

from nox.permissions.hosts import as_address

_SCHEME = r"[A-Za-z][A-Za-z0-9+.-]*+://"
_HTTP_URL = re.compile(
    r"(?P<scheme>https?://)(?P<user>[^/?#]*@)?+(?P<host>\[[^/?#\]]++\]|[^/?#:]++)(?P<port>:\d*+)?"
    r"(?P<rest>[/?#].*)?",
    re.IGNORECASE | re.DOTALL,
)
_TO_LAST_AT_SIGN = re.compile(r".*(?=[@＠]|%40|%EF%BC%A0)", re.IGNORECASE | re.DOTALL)
_TO_FIRST_COLON = re.compile(r"[^?#]*?(?::|%3A)", re.IGNORECASE)


def may_hold_credentials(url: str) -> bool:
    return _TO_LAST_AT_SIGN.match(url) is not None


def without_credentials(url: str) -> str:
    """The host and port that an HTTP URL reaches always stay, or a script could hide them.

    A password with a bare `/` or `@` in it runs on into the path, and a path may hold another URL.
    So what lies between a colon and a later `@` goes too.
    """
    found = _HTTP_URL.fullmatch(url)
    if found is None:
        scheme = re.match(_SCHEME, url)
        return _hidden(url, scheme.end() if scheme else 0)
    host, port, rest = found["host"], found["port"] or "", found["rest"] or ""
    could_be_a_user = host.lower() != "localhost" and not as_address(host.strip("[]"))
    if found["user"] or (port and could_be_a_user):
        rest = _hidden(rest, 1)
    elif colon := _TO_FIRST_COLON.match(rest):
        rest = _hidden(rest, colon.end())
    return found["scheme"] + host + port + rest


def path_without_credentials(path: str) -> str:
    """For a URL that a script has mistaken for the path of a file."""
    return re.sub(r"(?<=:/)[^/:]*+:[^/]*@", "…@", path)


def _hidden(text: str, start: int) -> str:
    secret = _TO_LAST_AT_SIGN.match(text, start)
    if not secret or not secret[0]:
        return text
    # Without its `?`, the end of a query would pass for a path.
    is_in_query = "?" in secret[0] or "#" in secret[0]
    return text[:start] + "…" + ("" if is_in_query else text[secret.end() :])
