"""Messages with a `Content-Length` header, in both directions."""

import json
from collections.abc import Iterator
from contextlib import suppress
from threading import Lock
from typing import Any, BinaryIO, TypeAlias

Message: TypeAlias = dict[str, Any]

_LONGEST_MESSAGE = 64 << 20
_LONGEST_HEADER = 1024


class Refusal(Exception):
    """A request cannot be met. The message is for the person."""


class Connection:
    def __init__(self, reader: BinaryIO, writer: BinaryIO) -> None:
        self._reader = reader
        self._writer = writer
        self._lock = Lock()
        self._sent = 0

    def requests(self) -> Iterator[Message]:
        """Until the client goes. What is no request cannot be answered, and is passed over."""
        length = 0
        while line := self._reader.readline(_LONGEST_HEADER):
            name, _, value = line.strip().partition(b":")
            if name.lower() == b"content-length" and value.strip().isdigit():
                length = min(int(value), _LONGEST_MESSAGE)
            elif not name and length:
                body, length, message = self._reader.read(length), 0, None
                with suppress(ValueError, RecursionError):
                    message = json.loads(body)
                if isinstance(message, dict) and message.get("type") == "request":
                    yield message

    def respond(self, request: Message, body: Message | None) -> None:
        self._send(_response(request) | {"success": True, "body": body or {}})

    def refuse(self, request: Message, message: str) -> None:
        self._send(_response(request) | {"success": False, "message": message, "body": {}})

    def event(self, name: str, **body: object) -> None:
        self._send({"type": "event", "event": name, "body": body})

    def _send(self, message: Message) -> None:
        with self._lock, suppress(OSError):  # If the client has gone, reading ends too.
            self._sent += 1
            data = json.dumps({"seq": self._sent, **message}).encode()
            self._writer.write(b"Content-Length: %d\r\n\r\n%s" % (len(data), data))
            self._writer.flush()


def _response(request: Message) -> Message:
    return {
        "type": "response",
        "request_seq": request.get("seq"),
        "command": request.get("command"),
    }
