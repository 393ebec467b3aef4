"""`Http`: asks for each request and each redirect, meters them, and turns failures into errors."""

from __future__ import annotations

import re
import zlib

import httpx

from nox.library.errors import ErrorType, Fault, quoted
from nox.library.namespaces.http import request_call
from nox.library.registry import HostCall
from nox.library.types import Value
from nox.library.values import sizes
from nox.operations import network
from nox.operations.budget import Budget
from nox.operations.jobs import Job, once
from nox.operations.network import Head, Outgoing
from nox.operations.payloads import Unencodable, measured
from nox.operations.reply_text import ReplyText
from nox.operations.text import BASE64, NotText, incoming, python_charset
from nox.permissions.approval import Approval
from nox.permissions.constraints import Objection
from nox.permissions.credentials import may_hold_credentials, without_credentials
from nox.permissions.gate import Gate
from nox.permissions.hosts import HostPattern, as_address
from nox.permissions.requests import BY_CAPABILITY, SCHEMES, HttpRequest
from nox.syntax.diagnostics import shorten
from nox.tasks import Task

MOST_REDIRECTS = 10

_LONGEST_URL = 8192
_REDIRECTS = (301, 302, 303, 307, 308)
_SAFE_ACROSS_ORIGINS = (
    "accept",
    "accept-encoding",
    "accept-language",
    "content-type",
    "user-agent",
)


def _request(
    gate: Gate,
    budget: Budget,
    method: str,
    url: str,
    headers: dict[str, str],
    body: str | None,
    *trail: str,
) -> Task[dict[str, Value] | HostCall]:
    return _request_with(gate, budget, method, url, headers, body, "", True, *trail)


def _request_with(
    gate: Gate,
    budget: Budget,
    method: str,
    url: str,
    headers: dict[str, str],
    body: str | None,
    encoding: str,
    follows_redirects: bool,
    *trail: str,
) -> Task[dict[str, Value] | HostCall]:
    """One hop, after the URLs of `trail`.

    A redirect gives the call for the next hop. Each is then recorded alone, so a run that is
    deferred half-way does not send the earlier ones again.
    """
    subject, target = "the redirect" if trail else "it", url
    try:
        if encoding not in ("", BASE64) and not python_charset(encoding):
            raise NotText(f"cannot be read in the unknown encoding `{shorten(encoding, 40)}`")
        sent_as = BASE64 if encoding == BASE64 else ""
        payload = None if body is None else (yield from measured(budget, body, sent_as))
        outgoing = Outgoing(method, headers, payload)
        asked = _typed_request(gate, url, outgoing, trail[-1] if trail else None)
        approval = yield from gate.approve(asked, without_credentials(asked.url))
        exchange = _Exchange(gate, budget, approval)
        head, text = yield from exchange.run(outgoing, encoding, follows_redirects)
        if text is not None:
            return (yield from _reply(budget, head, text))
        if len(trail) < MOST_REDIRECTS:
            subject, target = "the redirect", head.headers.get_list("location")[0]
            return _next_hop(asked, outgoing, head.status, target, encoding, trail)
        cause = f"it was redirected more than {MOST_REDIRECTS} times"
    except Fault as fault:
        if trail and fault.type is ErrorType.SECURITY:
            raise _as_redirected(fault, without_credentials(trail[-1])) from None
        raise
    except NotText as problem:
        cause = f"the reply {problem}"
    except Unencodable as problem:
        cause = f"its body {problem}"
    except (httpx.InvalidURL, ValueError) as problem:
        # After its colon, httpx quotes what it took for the port or the host.
        detail = (
            str(problem).partition(":")[0]
            if may_hold_credentials(target[:_LONGEST_URL])
            else str(problem)
        )
        cause = f"{subject} is not a valid URL ({shorten(detail)})"
    except (httpx.HTTPError, OSError, zlib.error) as problem:
        cause = shorten(
            getattr(problem, "strerror", None) or str(problem) or type(problem).__name__
        )
    attempt = f"{method} {_shown(url)}" + (
        f", redirected from {_shown(trail[0])}," if trail else ""
    )
    raise Fault(ErrorType.NETWORK, f"{attempt} failed: {cause.removesuffix('.')}.")


def _shown(url: str) -> str:
    # The `@` may lie beyond what is worth searching, so a URL that is cut is given one.
    return quoted(without_credentials(url[:_LONGEST_URL] + "@" * (len(url) > _LONGEST_URL)))


def _as_redirected(refusal: Fault, came_from: str) -> Fault:
    message = f"{refusal.message} It was redirected from {quoted(came_from)}."
    details = refusal.details | {"redirected_from": came_from}
    return Fault(refusal.type, message, refusal.suggestion, details)


def _typed_request(gate: Gate, url: str, outgoing: Outgoing, came_from: str | None) -> HttpRequest:
    kind = BY_CAPABILITY[f"http.{outgoing.method.lower()}"]
    assert issubclass(kind, HttpRequest)
    content_type = None if outgoing.body is None else outgoing.headers.get("content-type")
    return kind(_normalised(url), content_type, came_from, location=gate.locate())


def _normalised(url: str) -> str:
    """The host is shown the URL as it will be sent, so that no other parser reads it otherwise."""
    if len(url) > _LONGEST_URL:
        raise ValueError(f"it has over {_LONGEST_URL} characters")
    parsed = httpx.URL(url)
    if parsed.scheme not in SCHEMES:
        return str(parsed)  # Whole, since a `#` may stand in a password that is to be hidden.
    if re.match(r"\w+://[^/?#@]*:[/?#].*@", url):  # httpx would drop the colon that gives it away.
        raise ValueError("a `/`, `?` or `#` in a password must be escaped")
    asked = HttpRequest(str(parsed.copy_with(fragment=None)))
    if not asked.host or any(sign in asked.host for sign in "*%,"):
        raise ValueError("it has no valid host")
    HostPattern.parse(str(HostPattern(asked.host, asked.port)))
    return asked.url


def is_sendable(url: str) -> bool:
    try:
        return httpx.URL(_normalised(url)).scheme in SCHEMES
    except (httpx.InvalidURL, ValueError):
        return False


def _origin(asked: HttpRequest) -> tuple[str, str, int]:
    return asked.parsed.scheme, asked.host, asked.port


def _next_hop(
    asked: HttpRequest,
    outgoing: Outgoing,
    status: int,
    location: str,
    encoding: str,
    trail: tuple[str, ...],
) -> HostCall:
    target = asked.parsed.join(location)
    if target.scheme in SCHEMES and not target.host:  # Such as `https:/path`.
        target = target.copy_with(host=asked.host)
    following = HttpRequest(_normalised(str(target)))
    method, headers, body = outgoing
    if _origin(following) != _origin(asked):
        headers = {name: value for name, value in headers.items() if name in _SAFE_ACROSS_ORIGINS}
    elif asked.parsed.userinfo and not following.parsed.userinfo:
        following = HttpRequest(str(following.parsed.copy_with(userinfo=asked.parsed.userinfo)))
    if method != "HEAD" if status == 303 else status < 303 and method == "POST":
        headers = {name: value for name, value in headers.items() if name != "content-type"}
        method, body = "GET", None
    text = None if body is None else body.text
    return request_call(
        method, following.url, headers, text, encoding, True, *trail, asked.resource
    )


def _reply(budget: Budget, head: Head, text: str) -> Task[dict[str, Value]]:
    headers = dict(head.headers)
    cookies = head.headers.get_list("set-cookie")
    reply = {"status": head.status, "headers": headers, "body": text, "cookies": cookies}
    strings = sum(map(sizes.of_text, [*headers, *headers.values(), *cookies]))
    containers = sizes.shallow(reply) + sizes.shallow(headers) + sizes.shallow(cookies)
    yield from budget.charge(containers + strings)
    return reply


class _Exchange:
    """One approved request, and its reply."""

    def __init__(self, gate: Gate, budget: Budget, approval: Approval[HttpRequest]) -> None:
        self.gate, self.budget = gate, budget
        self.approval = approval
        self.started = budget.clock.elapsed()

    def run(
        self, outgoing: Outgoing, encoding: str, follows_redirects: bool
    ) -> Task[tuple[Head, str | None]]:
        """The text is None for a redirect to follow, whose body is not read."""
        budget, asked = self.budget, self.approval.request
        addresses = yield from self._permitted_addresses()
        yield from self._count(outgoing.body.size if outgoing.body else 0)
        with Job(
            budget, lambda job: network.exchange(job, asked.parsed, addresses, outgoing)
        ) as job:
            head: Head = yield from job.next_item(self._check_time)
            if follows_redirects and head.status in _REDIRECTS and "location" in head.headers:
                return head, None
            # The status of a failure matters more than the encoding of its explanation.
            is_lenient = not 200 <= head.status < 300
            if encoding:
                text = incoming(budget, encoding, is_lenient=is_lenient)
            else:
                content_type = head.headers.get("content-type", "")
                text = ReplyText(budget, content_type, is_lenient=is_lenient)
            total = 0
            while (chunk := (yield from job.next_item(self._check_time))) is not None:
                total += len(chunk)
                if (most := self.approval.exceeded("max_response_size", total)) is not None:
                    reason = f"the reply is larger than the {most} bytes allowed"
                    raise self.approval.refusal(Objection("max_response_size", reason))
                self._check_time()
                yield from self._count(len(chunk))
                yield from text.add(chunk)
        return head, (yield from text.finish())

    def _permitted_addresses(self) -> Task[list[str]]:
        asked = self.approval.request
        found = yield from once(
            self.budget, lambda _: network.resolve(asked.host, asked.port), self._check_time
        )
        objections = {
            text: self.gate.bars_address(self.approval, address)
            for text in found
            if (address := as_address(text))
        }
        permitted = [text for text, objection in objections.items() if objection is None]
        for text, objection in objections.items():
            if objection and not permitted:
                refusal = self.approval.refusal(objection)
                refusal.details["address"] = text
                raise refusal
        if not permitted:
            raise OSError("its host has no address")
        return permitted

    def _count(self, size: int) -> Task[None]:
        return self.budget.count("max_network", size)

    def _check_time(self) -> None:
        """The timeout covers the whole exchange, so a reply cannot outlast it by dripping."""
        taken = (self.budget.clock.elapsed() - self.started) * 1000
        if (most := self.approval.exceeded("timeout_ms", taken)) is not None:
            reason = f"it timed out, taking longer than the {most} ms allowed"
            raise self.approval.refusal(Objection("timeout_ms", reason))


OPERATIONS = {"http.request": _request, "http.request_with": _request_with}
