"""`Http`. The host's answer to a request is the object that `Http.request` gives."""

import re

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, null_access, quoted
from nox.library.registry import Effect, Group, HostCall, Parameter
from nox.library.types import JSON, STRING, Value
from nox.library.values.casting import described
from nox.library.values.printing import as_text
from nox.library.values.walking import STEP_WORK
from nox.syntax.diagnostics import shorten

HTTP = Group(
    "Http",
    "Each request, and each redirect, asks for permission. A reply is read in"
    " [the charset that it declares](files.md#http-replies), else as UTF-8. Except in `request`, a"
    " status outside 2xx is a `NetworkError`.",
)

METHODS = ("GET", "POST", "PUT", "DELETE", "PATCH", "HEAD")
MOST_HEADER_TEXT = 64 << 10

_URL = Parameter("url", STRING)
_BODY = Parameter("body", STRING)
_EFFECTS = (Effect.NETWORK, Effect.ALLOC)
_OPTIONS: dict[str, Value] = {"encoding": "", "followRedirects": True}
_HEADER_NAME = r"[A-Za-z0-9!#$%&'*+.^_`|~-]+"
_CONTROL_CHARACTER = r"[\x00-\x08\x0a-\x1f\x7f]"
_USER_AND_PASSWORD = r"^(\w+://)[^/?#]*@"
# These would make the request another than the one that the host was asked about.
_RESERVED_HEADERS = frozenset(
    {"host", "content-length", "transfer-encoding", "upgrade", "x-http-method-override"}
)


@HTTP.declare(STRING, "get", _URL, effects=_EFFECTS, capabilities=["http.get"])
def get(_: Context, url: str) -> HostCall:
    """The body of the reply. A status outside 2xx is a `NetworkError`."""
    return _fetch("GET", url)


@HTTP.declare(JSON, "getJson", _URL, effects=_EFFECTS, capabilities=["http.get"])
def get_json(_: Context, url: str) -> HostCall:
    """The body of the reply, parsed as JSON."""
    return _fetch("GET", url, as_json=True)


@HTTP.declare(STRING, "post", _URL, _BODY, effects=_EFFECTS, capabilities=["http.post"])
def post(_: Context, url: str, body: str) -> HostCall:
    """Sends `body` as `application/json`, and gives the body of the reply."""
    return _fetch("POST", url, body)


@HTTP.declare(STRING, "put", _URL, _BODY, effects=_EFFECTS, capabilities=["http.put"])
def put(_: Context, url: str, body: str) -> HostCall:
    """Sends `body` as `application/json`, and gives the body of the reply."""
    return _fetch("PUT", url, body)


@HTTP.declare(STRING, "delete", _URL, effects=_EFFECTS, capabilities=["http.delete"])
def delete(_: Context, url: str) -> HostCall:
    """Sends a DELETE request, and gives the body of the reply."""
    return _fetch("DELETE", url)


@HTTP.declare(
    JSON,
    "request",
    Parameter("method", STRING),
    _URL,
    Parameter("headers", JSON, {}),
    Parameter("body", STRING, None, accepts_null=True),
    Parameter("options", JSON, {}, is_added=True),
    effects=_EFFECTS,
    capabilities=[f"http.{method.lower()}" for method in METHODS],
    is_added=True,
)
def request(
    context: Context, method: str, url: str, headers: Value, body: str | None, options: Value = None
) -> HostCall:
    """Sends a GET, POST, PUT, DELETE, PATCH or HEAD request, and gives `status`, `headers` (with
    names in lower case), `body` and `cookies` (each `Set-Cookie` apart), whatever the status. A
    body goes as `application/json` unless a header says otherwise. A header that would add another,
    or change the host, is a `SecurityError`. The [options](files.md#http-replies) are `encoding`
    and `followRedirects`."""
    chosen = shorten(method).upper()
    if chosen not in METHODS:
        raise Fault(
            ErrorType.NETWORK,
            f"{quoted(method)} is not a method that Nox can send.",
            f"The methods are {', '.join(METHODS)}.",
        )
    encoding, follows = _checked_options(options)
    sent = _default_headers(body, encoding) | _checked_headers(context, headers)
    return request_call(chosen, url, sent, body, encoding, follows)


def request_call(
    method: str,
    url: str,
    headers: dict[str, str],
    body: str | None,
    encoding: str,
    follows_redirects: bool,
    *trail: str,
) -> HostCall:
    """One with no options has the form that every recording knows."""
    if follows_redirects and not encoding:
        return HostCall("http.request", (method, url, headers, body, *trail))
    options = (encoding, follows_redirects)
    return HostCall("http.request_with", (method, url, headers, body, *options, *trail))


def _checked_options(options: Value) -> tuple[str, bool]:
    if options is not None and type(options) is not dict:
        raise Fault(ErrorType.TYPE, f"The options must be an object, not {described(options)}.")
    chosen = _OPTIONS.copy()
    for name, value in (options or {}).items():
        if name not in _OPTIONS:
            message = f"{quoted(name)} is not an option of `Http.request`."
            raise Fault(ErrorType.ERROR, message, f"The options are {' and '.join(_OPTIONS)}.")
        if type(value) is not type(_OPTIONS[name]):
            wanted, found = described(_OPTIONS[name]), described(value)
            raise Fault(ErrorType.TYPE, f"The option `{name}` must be {wanted}, not {found}.")
        chosen[name] = value
    return shorten(chosen["encoding"]).lower(), chosen["followRedirects"]


def is_checked_request(method: str, headers: dict[str, Value]) -> bool:
    """Whether the functions here could have let it through."""
    if method not in METHODS or not all(type(value) is str for value in headers.values()):
        return False
    if sum(map(len, [*headers, *headers.values()])) > 2 * MOST_HEADER_TEXT:
        return False
    try:
        for name, value in headers.items():
            _check_header(name, value)
    except Fault:
        return False
    return all(name == name.lower() for name in headers)


def _default_headers(body: str | None, encoding: str = "") -> dict[str, str]:
    kind = "application/octet-stream" if encoding == "base64" else "application/json"
    return {} if body is None else {"content-type": kind}


def _checked_headers(context: Context, headers: Value) -> dict[str, str]:
    """No message shows a value, which may be a secret."""
    if headers is not None and type(headers) is not dict:
        raise Fault(ErrorType.TYPE, f"The headers must be an object, not {described(headers)}.")
    checked: dict[str, str] = {}
    size = 0
    for name, value in (headers or {}).items():
        if value is None:
            raise null_access(f"send null as the header {quoted(name)}")
        if type(value) in (list, dict):
            raise Fault(ErrorType.TYPE, f"The header {quoted(name)} cannot be {described(value)}.")
        text = as_text(context, value)
        context.spend(STEP_WORK + len(name) + len(text))
        size += len(name) + len(text)
        if size > MOST_HEADER_TEXT:
            message = f"The headers have over {MOST_HEADER_TEXT} characters."
            raise Fault(ErrorType.NETWORK, message)
        _check_header(name, text)
        checked[name.lower()] = text.strip(" \t")
    return checked


def _check_header(name: str, value: str) -> None:
    suggestion = None
    if not re.fullmatch(_HEADER_NAME, name):
        cause = "it is not a valid name"
    elif name.lower() in _RESERVED_HEADERS:
        cause = "it follows from the method, the URL and the body"
    elif re.search(_CONTROL_CHARACTER, value):
        cause = "its value has a line end or another control character"
        suggestion = "A token that was read from a file may need `trim()`."
    else:
        return
    raise Fault(ErrorType.SECURITY, f"Cannot set the header {quoted(name)}: {cause}.", suggestion)


def _fetch(method: str, url: str, body: str | None = None, *, as_json: bool = False) -> HostCall:
    def finish(context: Context, reply: Value) -> Value:
        if not 200 <= reply["status"] < 300:
            shown = re.sub(_USER_AND_PASSWORD, r"\1", url)
            raise Fault(
                ErrorType.NETWORK,
                f"{method} {shorten(shown)} was answered with status {reply['status']}.",
                details={"status": reply["status"]},
            )
        if not as_json:
            return reply["body"]
        from nox.library.values.json_parsing import parse_json

        return parse_json(context, reply["body"])

    return HostCall("http.request", (method, url, _default_headers(body), body), finish)
