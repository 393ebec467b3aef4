"""`Http`. The host's answer to a request is an object with `status`, `headers` and `body`."""

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault
from nox.library.registry import Effect, Group, HostCall, Parameter
from nox.library.types import JSON, STRING, Value
from nox.syntax.diagnostics import shorten

HTTP = Group("Http")

_URL = Parameter("url", STRING)
_BODY = Parameter("body", STRING)
_EFFECTS = (Effect.NETWORK, Effect.ALLOC)


@HTTP.declare(STRING, "get", _URL, effects=_EFFECTS, capabilities=["http.get"])
def get(_: Context, url: str) -> HostCall:
    """The body of the reply. A status outside 2xx is a `NetworkError`, here and below."""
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


def _fetch(method: str, url: str, body: str | None = None, *, as_json: bool = False) -> HostCall:
    def finish(context: Context, reply: Value) -> Value:
        if not 200 <= reply["status"] < 300:
            raise Fault(
                ErrorType.NETWORK,
                f"{method} {shorten(url)} was answered with status {reply['status']}.",
                details={"status": reply["status"]},
            )
        if not as_json:
            return reply["body"]
        from nox.library.values.json_parsing import parse_json

        return parse_json(context, reply["body"])

    headers = {} if body is None else {"content-type": "application/json"}
    return HostCall("http.request", (method, url, headers, body), finish)
