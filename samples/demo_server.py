"""A small API on this machine, for the samples that use HTTP.

python samples/demo_server.py [PORT]
"""

import json
import sys
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

PORT = 8765
TOKEN = "demo"
PAGE_SIZE = 2
TICKETS = [
    {"id": 101, "title": "Checkout fails with a 502", "priority": 1, "opened": "2026-03-09T08:06Z"},
    {"id": 102, "title": "The icon is missing", "priority": 3, "opened": "2026-03-09T09:20Z"},
    {"id": 103, "title": "Search fails for café", "priority": 2, "opened": "2026-03-09T10:45Z"},
    {"id": 104, "title": "Add Swedish", "priority": 3, "opened": "2026-03-10T14:00Z"},
    {"id": 105, "title": "Search is slow", "priority": 2, "opened": "2026-03-11T07:30Z"},
]


class DemoServer(ThreadingHTTPServer):
    def __init__(self, port: int) -> None:
        super().__init__(("127.0.0.1", port), Handler)
        self.ticket_requests = 0


class Handler(BaseHTTPRequestHandler):
    server: DemoServer

    def do_GET(self) -> None:
        url = urlsplit(self.path)
        if url.path == "/health":
            self.reply(200, {"status": "ok"})
        elif url.path == "/status":
            self.reply(301, {}, {"location": "/health"})
        elif url.path == "/tickets":
            query = {name: values[-1] for name, values in parse_qs(url.query).items()}
            self.tickets(query.get("search", ""), query.get("cursor", "0"))
        else:
            self.reply(404, {"error": "There is no such page."})

    def tickets(self, search: str, cursor: str) -> None:
        self.server.ticket_requests += 1
        if self.headers.get("authorization") != f"Bearer {TOKEN}":
            self.reply(401, {"error": f"The token is `{TOKEN}`."})
        elif self.server.ticket_requests % 3 == 0:  # So that a client's retries are seen to work.
            self.reply(429, {"error": "Slow down."}, {"retry-after": "0"})
        elif not cursor.isdecimal():
            self.reply(400, {"error": "That is no cursor."})
        else:
            found = [each for each in TICKETS if search.lower() in str(each["title"]).lower()]
            start, end = int(cursor), int(cursor) + PAGE_SIZE
            following = str(end) if end < len(found) else None
            self.reply(200, {"tickets": found[start:end], "next": following})

    def reply(self, status: int, body: object, headers: dict[str, str] | None = None) -> None:
        data = json.dumps(body, ensure_ascii=False).encode()
        self.send_response(status)
        self.send_header("content-type", "application/json")
        self.send_header("content-length", str(len(data)))
        for name, value in (headers or {}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(data)


if __name__ == "__main__":
    try:
        server = DemoServer(int(sys.argv[1]) if sys.argv[1:] else PORT)
    except (OSError, OverflowError, ValueError) as problem:
        sys.exit(f"Cannot listen on that port ({problem}). Name another: demo_server.py PORT")
    with server, suppress(KeyboardInterrupt):
        print(f"Serving http://127.0.0.1:{server.server_port}. Ctrl-C stops it.", flush=True)
        server.serve_forever()
