"""Generated HTTP replies from a loopback server. What plain httpx reads, Nox must read alike.

Nox departs from httpx where that would misread silently, so no reply here has a byte that does not
fit its charset or a compressed text that stops short.
"""

import gzip
import sys
import zlib
from functools import cache
from random import Random
from typing import NamedTuple

import brotli
import httpx

from tests.support.hosting import Asked, run
from tests.support.servers import Server

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

COMPRESSORS = {
    "gzip": lambda data: gzip.compress(data, 1, mtime=0),
    "deflate": lambda data: zlib.compress(data, 1),
    "br": lambda data: brotli.compress(data, quality=2),
    "zstd": zstd.compress,
}
# Texts on which a label's meaning in Python and on the web agree.
TEXTS = {
    "utf-8": "é 中 😀",
    "ISO-8859-1": "café ß",
    "windows-1252": "“5 €”",
    "koi8-r": "привет",
    "Shift_JIS": "日本語",
    "euc-jp": "日本語",
    "gb2312": "中文",
    "big5": "中文",
    "euc-kr": "한국어",
    "utf-16": "é 中 😀",
    "cp850": "café",
}
ODD_HEADERS = [
    b"X-Empty:",
    b"X-Latin: caf\xe9",
    b"X-Wide: caf\xc3\xa9",
    b"X-Folded: a\r\n b",
    b"Set-Cookie: a=1\r\nSet-Cookie: b=2",
    b"Connection: keep-alive",
    b"Location: /elsewhere",
]
LOCATIONS = [
    "/end",
    "end",
    "./a/../end?a=1,2",
    "/end#part",
    "//{}/end",
    "http://{}/end",
    "/end?é b",
]


class Reply(NamedTuple):
    method: str
    redirect: tuple[int, str] | None
    data: bytes
    text: str
    is_odd: bool  # httpx may read it wrongly.


def generate(seed):
    random = Random(seed)
    method = random.choice(["GET", "GET", "GET", "POST", "HEAD"])
    status = random.choice([200, 200, 200, 200, 201, 204, 206, 300, 304, 404, 500])
    label = random.choice(list(TEXTS))
    text = (TEXTS[label] + random.choice(["", "\n", "\r\n"])) * random.choice([0, 1, 1, 50, 30_000])
    types = _content_types(random, label)
    body, codings = _compressed(random, text.encode(label))
    framing, body = _framed(random, body)
    lines = [
        b"HTTP/1.%d %d%s" % (random.random() < 0.9, status, random.choice([b" OK", b" ", b""])),
        *(f"Content-Type: {each}".encode() for each in types),
        *(f"content-encoding: {each}".encode() for each in codings),
        *framing,
        *random.sample(ODD_HEADERS, random.randint(0, 2)),
    ]
    if method == "HEAD" or status in (204, 304):
        body, text = b"", ""
    early = b"HTTP/1.1 103 Early Hints\r\n\r\n" * (random.random() < 0.1)
    redirect = random.choice([301, 302, 303, 307, 308]), random.choice(LOCATIONS)
    data = early + b"\r\n".join([*lines, b"", body])
    is_odd = len(types) > 1 or "zstd" in "".join(codings).lower()
    return Reply(method, redirect if random.random() < 0.3 else None, data, text, is_odd)


def _content_types(random, label):
    if label == "utf-8" and random.random() < 0.7:
        return random.choice([[], [""], ["text/html"], ["a/b; charset="], ["a/b; charset=none"]])
    form = random.choice(["; charset={}", ';charset="{}"', "; a=b; CHARSET={} ", "; charset={};"])
    media_type = random.choice(["text/plain", "text/html", "application/json", "Text/XML"])
    full = media_type + form.format(random.choice([label, label.upper()]))
    return random.choice([[full]] * 5 + [[full, full], [media_type, full], [full, media_type]])


def _compressed(random, body):
    names = random.choices([*COMPRESSORS, "identity", "UTF-8", ""], k=random.choice([0, 1, 1, 2]))
    for name in names:
        body = COMPRESSORS.get(name, bytes)(body)
        if name == "deflate" and random.random() < 0.3:
            body = body[2:-4]
        elif name in ("gzip", "deflate"):
            body = random.choice([body, body, body + b"\r\n\0", body[: -random.randint(1, 4)]])
    names = [random.choice([name, name.upper()]) for name in names]
    return body, random.choice([names, [", ".join(names)]])


def _framed(random, body):
    length = b"Content-Length: %d" % len(body)
    size = max(random.choice([2, 7, 5000]), len(body) // 20)
    parts = [body[start : start + size] for start in range(0, len(body), size)]
    chunks = b"".join(b"%x\r\n%s\r\n" % (len(part), part) for part in parts)
    return random.choice(
        [
            *[([length], body)] * 3,
            ([length, length], body),
            ([], body),
            ([b"Transfer-Encoding: chunked"], chunks + b"0\r\n\r\n"),
            ([b"Transfer-Encoding: Chunked"], chunks + b"0;a=b\r\nX-Late: 1\r\n\r\n"),
            ([b"Content-Length: many"], body),
        ]
    )


def described(seed):
    reply = generate(seed)
    return f"{reply.method}, redirected by {reply.redirect}: {reply.data[:600]}"


def compared(seed):
    reply = generate(seed)
    with Server() as server:
        server.routes["/end"] = lambda handler: handler.wfile.write(reply.data)
        url = server.url("/end")
        if reply.redirect:
            status, location = reply.redirect
            url = server.serve("/", b"moved", status, {"location": location.format(server.host)})
        result = run(f'return Http.request("{reply.method}", "{url}");', Asked())
        requests = [(each.method, each.path) for each in server.received]
        server.received.clear()
        plain = _by_httpx(reply.method, url)
        assert requests == [(each.method, each.path) for each in server.received]
    if not result.ok:
        assert (result.error.type, plain) == ("NetworkError", None), result.error
        return "refused by both"
    assert result.data["body"] == reply.text
    if plain is None or (reply.is_odd and plain["body"] != reply.text):
        return "read by Nox alone"
    assert result.data == plain
    return "read by both"


def _by_httpx(method, url):
    with httpx.Client(verify=_tls(), trust_env=False, follow_redirects=True) as client:
        try:
            response = client.request(method, url)
            return {
                "status": response.status_code,
                "headers": dict(response.headers),
                "body": response.text,
                "cookies": response.headers.get_list("set-cookie"),
            }
        except (httpx.HTTPError, UnicodeError):
            return None


_tls = cache(httpx.create_ssl_context)  # It is never used, but slow to make for each client.
