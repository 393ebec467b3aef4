"""One MCP server, through the SDK's client. All here runs on the servers' own event loop.

Nothing leaves it before the configuration's secrets have been hidden in it.
"""

import asyncio
from typing import Any

from mcp import Client, MCPError, types
from mcp.shared.exceptions import ConnectionClosedError, SessionNotFoundError
from pydantic import ValidationError

from nox.plugins.tools.config import Entry
from nox.plugins.tools.schemas import Tool
from nox.plugins.tools.secrecy import Secrets
from nox.plugins.tools.toolbox import ToolError
from nox.plugins.tools.transports import WRAPPED, Line
from nox.syntax.diagnostics import shorten
from nox.syntax.visible import visible
from nox.version import __version__

_MOST_TOOLS = 20_000
_MOST_PAGES = 5_000
_LONGEST_NAME = 256


class Connection:
    """It is opened when it is first wanted, and again if the server has gone since."""

    def __init__(self, entry: Entry, secrets: Secrets, patience: float) -> None:
        """`patience` is the time that it has to start, unless its entry says otherwise."""
        self._entry, self._secrets = entry, secrets
        self._patience = entry.timeout or patience
        self._line = Line(entry)
        self._opening: asyncio.Future[Client] | None = None
        self._keepers: list[asyncio.Task[None]] = []  # All but the last are closing.
        self._mode = "auto"
        self._structured: dict[str, bool] = {}  # Whether each tool has an output schema.

    async def tools(self) -> list[Tool]:
        """Raises `ToolError`."""
        try:
            async with asyncio.timeout(self._patience):
                listed = await self._list(await self._first_client())
        except Exception as problem:
            cause = self._cause(problem, self._patience) + self._last_words()
            self._drop()
            raise ToolError(cause) from None
        hide, hide_in = self._secrets.hide, self._secrets.hide_in
        self._structured = {each.name: each.output_schema is not None for each in reversed(listed)}
        return [
            Tool(
                each.name,
                hide(each.description or each.title or ""),
                hide_in(_unwrapped(each.input_schema)),
                hide_in(_unwrapped(each.output_schema)),
                bool(each.annotations and each.annotations.read_only_hint),
            )
            for each in listed
            if len(each.name) <= _LONGEST_NAME and hide(each.name) == each.name
        ]

    async def call(self, tool: str, arguments: dict[str, Any]) -> object:
        """Raises `ToolError`. A call is never made twice."""
        try:
            async with asyncio.timeout(self._entry.timeout):
                result = await (await self._client()).call_tool(tool, arguments)
        except Exception as problem:
            if isinstance(problem, SessionNotFoundError):
                self._drop()
            raise ToolError(self._cause(problem, self._entry.timeout or self._patience)) from None
        if self._structured.get(tool) and not result.is_error:
            if "structured_content" not in result.model_fields_set:
                raise ToolError("The result breaks the tool's own schema: it is only text.")
            return self._secrets.hide_in(result.structured_content)
        text = self._secrets.hide("\n".join(map(_text_of, result.content)))
        if result.is_error:
            raise ToolError(text or "It gave no reason.")
        return text if result.content else self._secrets.hide_in(result.structured_content or "")

    async def close(self) -> None:
        self._drop()
        await asyncio.gather(*self._keepers, return_exceptions=True)
        self._keepers = []

    async def _first_client(self) -> Client:
        """Some older servers end if the first request is not `initialize`."""
        try:
            return await self._client()
        except Exception as problem:
            if not (self._entry.command and isinstance(_innermost(problem), ConnectionClosedError)):
                raise
        self._mode = "legacy"
        self._drop()
        return await self._client()

    async def _client(self) -> Client:
        if self._opening is None or self._line.is_closed or self._keepers[-1].done():
            self._drop()
            self._line, self._opening = Line(self._entry), asyncio.Future()
            self._keepers = [each for each in self._keepers if not each.done()]
            self._keepers.append(asyncio.create_task(self._keep(self._line, self._opening)))
        opening = self._opening
        return opening.result() if opening.done() else await asyncio.shield(opening)

    async def _keep(self, line: Line, opening: asyncio.Future[Client]) -> None:
        """The SDK's client must be entered and left by one task, and this is that."""
        failure: Exception = ToolError("It has been closed.")
        own = types.Implementation(name="nox", version=__version__)
        # The SDK's check of a result would run the server's regular expressions without a limit.
        client = Client(
            line.open(), mode=self._mode, client_info=own, validate_tool_results=False, cache=None
        )
        try:
            async with asyncio.timeout(self._patience) as deadline, client:
                deadline.reschedule(None)
                opening.set_result(client)
                await asyncio.Future()
        except Exception as problem:
            failure = problem
        finally:
            if not opening.done():
                opening.set_exception(failure)
                opening.exception()  # Nobody may be waiting, and then asyncio would complain.

    def _drop(self) -> None:
        # A second cancel would break off the SDK's ending of the process.
        if self._opening is not None and not self._keepers[-1].cancelling():
            self._keepers[-1].cancel()
        self._opening = None

    async def _list(self, client: Client) -> list[types.Tool]:
        tools: list[types.Tool] = []
        cursor = None
        cursors: set[str] = set()
        while True:
            try:
                page = await client.list_tools(cursor=cursor)
            except MCPError as problem:
                if problem.code == types.METHOD_NOT_FOUND and cursor is None:
                    break
                raise
            tools += page.tools
            if len(tools) > _MOST_TOOLS:
                raise ToolError(f"It has over {_MOST_TOOLS:,} tools.")
            if not (cursor := page.next_cursor):
                break
            if cursor in cursors or len(cursors) >= _MOST_PAGES:
                raise ToolError("Its list of tools has no last page.")
            cursors.add(cursor)
        return tools

    def _cause(self, problem: BaseException, seconds: float) -> str:
        match problem := _innermost(problem):
            case TimeoutError():
                cause = f"It did not answer within {seconds:g} s. Its `timeoutSeconds` sets that."
            case ConnectionClosedError() if problem.__cause__:
                reason = str(problem.__cause__).rstrip(".") or "it was cut"
                cause = f"The connection failed: {reason}."
            case ConnectionClosedError():
                cause = "It ended, closed its connection, or sent a message of over 64 MB."
            case ValidationError():
                place = ".".join(map(str, problem.errors()[0]["loc"]))
                cause = f"Its reply does not follow the protocol, at `{place}`."
            case OSError() if self._entry.command:
                named = problem.filename or self._entry.command
                cause = f"Cannot run it: `{named}`: {problem.strerror}."
            case MCPError() if problem.code == types.PARSE_ERROR:  # It may quote part of a secret.
                cause = "Its reply is malformed, or is nested too deeply."
            case MCPError() | ToolError():
                cause = str(problem)
            case _:
                cause = f"{type(problem).__name__}: {problem}"
        return visible(shorten(self._secrets.hide(cause), 2_000), keep_layout=True)

    def _last_words(self) -> str:
        lines = self._secrets.hide(self._line.last_words()).strip().splitlines()
        # Node.js ends with a trace and its version, where Python ends with the cause.
        telling = [each for each in lines if "error" in each.lower()] or lines
        return f" It said: {visible(shorten(telling[-1].strip(), 300))}" if lines else ""


def _innermost(problem: BaseException) -> BaseException:
    while isinstance(problem, BaseExceptionGroup):
        problem = problem.exceptions[0]
    return problem


def _unwrapped(schema: dict[str, Any] | None) -> object:
    return schema and schema.get(WRAPPED, schema)


def _text_of(block: types.ContentBlock) -> str:
    match block:
        case types.TextContent():
            return block.text
        case types.EmbeddedResource(resource=types.TextResourceContents() as resource):
            return resource.text
        case types.ResourceLink():
            return str(block.uri)
    return f"[{block.type}]"
