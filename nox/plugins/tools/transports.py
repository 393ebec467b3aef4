"""The SDK's two transports, with bounds on what a server can make the host hold or wait for."""

import codecs
import json
import os
import re
import threading
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from encodings import utf_8
from typing import Any, Self, TypeGuard

import httpx2
from mcp import StdioServerParameters, stdio_client, types
from mcp.client.streamable_http import streamable_http_client
from mcp.shared.message import SessionMessage
from pydantic import ValidationError

from nox.plugins.tools.config import Entry

WRAPPED = "x-nox-wrapped"
_LARGEST_MESSAGE = 64 << 20
_TOO_LARGE = "it sent a message of over 64 MB"
_KEPT_OF_STDERR = 16 << 10
_DEEPEST = 100  # The SDK's parser gives up at twice this.
_TEXTS = ("name", "title", "description")
_ENCODING = "nox_bounded_lines"
_LANDMARK = re.compile(r'"(?:[^"\\]++|\\.?)*+"?|[\[\]{}]', re.DOTALL)


class Line:
    """The way to one server, for as long as that lives."""

    def __init__(self, entry: Entry) -> None:
        self._entry = entry
        self.is_closed = False
        self._stderr = b""
        self._listener: threading.Thread | None = None

    def open(self) -> Any:
        return self._stdio() if self._entry.command else self._http()

    def last_words(self) -> str:
        """What it has lately written to stderr, in whole lines, so that no secret is cut in two."""
        if self._listener:
            self._listener.join(0.1)
        text = self._stderr.decode(errors="replace")
        return text.partition("\n")[2] if len(self._stderr) == _KEPT_OF_STDERR else text

    @asynccontextmanager
    async def _stdio(self) -> AsyncIterator[Any]:
        entry, (heard, written) = self._entry, os.pipe()
        self._listener = threading.Thread(target=self._listen, args=(heard,), daemon=True)
        self._listener.start()
        parameters = StdioServerParameters(
            command=os.path.expanduser(entry.command),
            args=entry.arguments,
            env=entry.environment,
            cwd=os.path.expanduser(entry.folder) or None,
            encoding=_ENCODING,
        )
        with open(written, "w") as stderr:
            async with stdio_client(parameters, stderr) as (reader, writer):
                stderr.close()
                yield _Incoming(reader, self._note_closed), writer

    @asynccontextmanager
    async def _http(self) -> AsyncIterator[Any]:
        timeout = httpx2.Timeout(30, read=None)  # The run's own limits bound that.
        # A token that was read from a file often ends in a line break.
        given = {name: value.strip() for name, value in self._entry.headers.items()}
        headers = {"Accept-Encoding": "identity", **given}
        async with (
            httpx2.AsyncClient(
                headers=headers, timeout=timeout, event_hooks={"response": [self._bound]}
            ) as client,
            streamable_http_client(
                self._entry.url,
                http_client=client,
                max_sse_event_size=_LARGEST_MESSAGE,
                keep_open_on_network_error=True,
            ) as (reader, writer),
        ):
            yield _Incoming(reader, self._note_closed), writer

    async def _bound(self, response: httpx2.Response) -> None:
        if response.status_code in (401, 403):
            raise httpx2.RequestError(f"it answered with the status {response.status_code}")
        if response.headers.get("content-encoding", "identity") != "identity":
            raise httpx2.RequestError("it compressed its reply, unasked")
        if not response.headers.get("content-type", "").startswith("text/event-stream"):
            response.stream = _BoundedBody(response.stream)

    def _note_closed(self) -> None:
        self.is_closed = True

    def _listen(self, descriptor: int) -> None:
        with open(descriptor, "rb", buffering=0) as stderr:
            while chunk := stderr.read(_KEPT_OF_STDERR):
                self._stderr = (self._stderr + chunk)[-_KEPT_OF_STDERR:]


class _BoundedBody(httpx2.AsyncByteStream):
    def __init__(self, body: Any) -> None:
        self._body = body

    async def __aiter__(self) -> AsyncIterator[bytes]:
        size = 0
        async for chunk in self._body:
            if (size := size + len(chunk)) > _LARGEST_MESSAGE:
                raise httpx2.RequestError(_TOO_LARGE)
            yield chunk

    async def aclose(self) -> None:
        await self._body.aclose()


class _BoundedLines(utf_8.IncrementalDecoder):
    """The SDK would keep a line of any length, and its decoder is the one place to see that."""

    _length = 0

    def decode(self, chunk: Any, final: bool = False) -> str:
        end = chunk.rfind(b"\n")
        self._length = self._length + len(chunk) if end < 0 else len(chunk) - end
        if self._length > _LARGEST_MESSAGE:
            raise ConnectionError(_TOO_LARGE)
        return super().decode(chunk, final)


_CODEC = codecs.CodecInfo(utf_8.encode, utf_8.decode, incrementaldecoder=_BoundedLines)
codecs.register(lambda name: _CODEC if name == _ENCODING else None)


class _Incoming:
    """A server's messages. The SDK drops one that it cannot parse, and leaves its asker waiting."""

    def __init__(self, reader: Any, on_close: Callable[[], None]) -> None:
        self._reader, self._on_close = reader, on_close

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> SessionMessage | Exception:
        message: SessionMessage | Exception = await self._reader.__anext__()
        if isinstance(message, ValidationError):
            with suppress(ValueError, LookupError, TypeError):
                message = _salvaged(message.errors()[0]["input"])
        if isinstance(message, SessionMessage):
            result = getattr(message.message, "result", None)
            if _is_listing(result) and isinstance(result["tools"], list):
                result["tools"] = [_mended(each) for each in result["tools"] if _is_named(each)]
        return message

    receive = __anext__

    async def aclose(self) -> None:
        self._on_close()
        await self._reader.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()


def _salvaged(given: Any) -> SessionMessage:
    """A list of tools without its deepest parts, which would be json anyway, or else an error."""
    message = json.loads(_pruned(given)) if isinstance(given, str) else given
    if "method" in message:
        raise ValueError("nobody is waiting for it")
    result = dict(message).get("result")
    if _is_listing(result):
        return SessionMessage(types.JSONRPCResponse(jsonrpc="2.0", id=message["id"], result=result))
    error = types.ErrorData(code=types.PARSE_ERROR, message="")  # The connection words it.
    return SessionMessage(types.JSONRPCError(jsonrpc="2.0", id=message["id"], error=error))


def _is_listing(result: object) -> TypeGuard[dict[str, Any]]:
    return isinstance(result, dict) and "tools" in result and "content" not in result


def _is_named(tool: object) -> bool:
    return isinstance(tool, dict) and isinstance(tool.get("name"), str)


def _mended(tool: dict[str, Any]) -> dict[str, Any]:
    """The SDK would refuse a whole list for one odd tool. So only what Nox uses is kept of each,
    and an odd schema is put in a wrapper."""
    hints = tool.get("annotations")
    is_read_only = isinstance(hints, dict) and hints.get("readOnlyHint") is True
    mended = {key: tool[key] for key in _TEXTS if isinstance(tool.get(key), str)}
    mended["annotations"] = {"readOnlyHint": is_read_only}
    for key in ("inputSchema", "outputSchema"):
        match schema := tool.get(key):
            case None if key == "outputSchema":
                continue
            case {"type": "object"} if _has_usual_members(schema):
                mended[key] = schema
            case _:
                mended[key] = {"type": "object", WRAPPED: {} if schema is None else schema}
    return mended


def _has_usual_members(schema: Any) -> bool:
    members, required = schema.get("properties", {}), schema.get("required", [])
    return (
        isinstance(members, dict)
        and isinstance(required, list)
        and all(isinstance(each, dict | bool) for each in members.values())
        and all(isinstance(each, str) for each in required)
    )


def _pruned(text: str) -> str:
    pieces, depth, start = [], 0, 0
    for mark in _LANDMARK.finditer(text):
        if mark[0] in ("[", "{") and (depth := depth + 1) == _DEEPEST:
            pieces.append(text[start : mark.end()])
        elif mark[0] in ("]", "}") and (depth := depth - 1) == _DEEPEST - 1:
            start = mark.start()
    if depth:
        raise ValueError("it is cut short")
    return "".join([*pieces, text[start:]])
