"""A real HTTP server on loopback, whose routes a test fills in."""

import threading
from contextlib import suppress
from dataclasses import dataclass
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Received:
    method: str
    path: str
    headers: Message
    body: bytes


class Server(ThreadingHTTPServer):
    """`routes` maps a path to a function that is given the handler, and answers through it."""

    daemon_threads = True

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.scheme = "https" if tls else "http"
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.routes = {}
        self.received = []
        self.closing = threading.Event()  # A route that stalls waits for this.
        self.port = self.server_address[1]
        self.host = f"127.0.0.1:{self.port}"
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def url(self, path="/"):
        return f"{self.scheme}://{self.host}{path}"

    def serve(self, path, body=b"", status=200, headers=None):
        """Give a path a fixed reply, and return its URL."""
        self.routes[path] = lambda handler: handler.reply(body, status, headers)
        return self.url(path)

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def reply(self, body=b"", status=200, headers=None):
        data = body.encode() if isinstance(body, str) else body
        self.begin(status, {"content-length": len(data)} | (headers or {}))
        if self.command != "HEAD":
            self.wfile.write(data)

    def begin(self, status=200, headers=None):
        self.send_response(status)
        for name, value in (headers or {}).items():
            self.send_header(name, str(value))
        self.end_headers()

    def _route(self):
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        self.server.received.append(Received(self.command, self.path, self.headers, body))
        route = self.server.routes.get(self.path.partition("?")[0])
        with suppress(OSError):  # A client that has had enough hangs up.
            route(self) if route else self.reply("not found", 404)

    do_GET = do_POST = do_PUT = do_DELETE = do_PATCH = do_HEAD = _route  # noqa: N815

    def log_message(self, *_):
        pass
