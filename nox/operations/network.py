"""The blocking half of an HTTP request.

Each request has a connection of its own, made to the address that was checked. There is no client
object, so there are no cookies, proxies or `.netrc` credentials to pass between sandboxes.
"""

import base64
import socket
import ssl
from collections.abc import Generator
from contextlib import ExitStack
from functools import cache
from typing import Any, NamedTuple

import httpx

from nox.operations.compression import decompressed
from nox.operations.jobs import Job
from nox.operations.payloads import Payload
from nox.version import __version__

_CONNECT_SECONDS = 30


class Outgoing(NamedTuple):
    method: str
    headers: dict[str, str]  # With names in lower case.
    body: Payload | None


class Head(NamedTuple):
    status: int
    headers: httpx.Headers


def resolve(host: str, port: int) -> list[str]:
    found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    return list(dict.fromkeys(str(address[0]) for *_, address in found))


def exchange(
    job: Job, url: httpx.URL, addresses: list[str], outgoing: Outgoing
) -> Generator[Head | bytes, None, None]:
    """The reply's head, then its body, decompressed, in chunks of a bounded size."""
    with ExitStack() as opened:
        verify = (
            _tls_context() if url.scheme == "https" else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        )
        transport = opened.enter_context(httpx.HTTPTransport(verify=verify, trust_env=False))

        def watch(event: str, info: dict[str, Any]) -> None:
            if event == "connection.connect_tcp.complete":
                # httpx has yet to take charge of it, and will not if the job is abandoned here.
                own = opened.enter_context(info["return_value"].get_extra_info("socket"))
                # A twin of the socket, because TLS takes the original's descriptor away.
                twin = opened.enter_context(own.dup())
                job.interrupt_with(lambda: twin.shutdown(socket.SHUT_RDWR))

        for address in addresses:
            job.check_wanted()
            request = _request(url, address, outgoing)
            request.extensions["trace"] = watch
            try:
                response = transport.handle_request(request)
                break
            except (httpx.ConnectError, httpx.ConnectTimeout):
                if address == addresses[-1]:
                    raise
        opened.callback(response.close)
        yield Head(response.status_code, response.headers)
        yield from decompressed(response.iter_raw(), response.headers.get("content-encoding", ""))


@cache
def _tls_context() -> ssl.SSLContext:
    return httpx.create_ssl_context()


def _request(url: httpx.URL, address: str, outgoing: Outgoing) -> httpx.Request:
    headers = {
        "user-agent": f"nox/{__version__}",
        "accept": "*/*",
        "accept-encoding": "gzip, deflate",
        "connection": "close",
    }
    if url.userinfo:
        secret = f"{url.username}:{url.password}".encode()
        headers["authorization"] = f"Basic {base64.b64encode(secret).decode()}"
    headers |= outgoing.headers
    headers["host"] = url.netloc.decode()
    if outgoing.body is not None:
        headers["content-length"] = str(outgoing.body.size)
    return httpx.Request(
        outgoing.method,
        url.copy_with(host=address, userinfo=b""),
        headers={
            name.encode(): value.encode("utf-8", "replace") for name, value in headers.items()
        },
        content=None if outgoing.body is None else outgoing.body.pieces(),
        extensions={
            "sni_hostname": url.raw_host.decode().removesuffix("."),
            "timeout": {"connect": _CONNECT_SECONDS},
        },
    )
