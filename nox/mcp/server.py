"""The protocol's side: lists the tools, and carries a call's progress, questions and result."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from mcp import MCPError, types
from mcp.server.context import ServerRequestContext
from mcp.server.lowlevel import NotificationOptions, Server
from mcp.server.stdio import stdio_server
from mcp.server.subscriptions import InMemorySubscriptionBus, ListenHandler, ToolsListChanged

from nox.engine.bundle import Bundle
from nox.engine.program import CompileError
from nox.engine.tools import ToolNamespace
from nox.host.primer import primer
from nox.host.program import Program
from nox.host.results import Result, ScriptError
from nox.host.settings import Settings
from nox.mcp.calls import Asking, Call, Starter, Waiting
from nox.mcp.names import Wish
from nox.mcp.saving import Shelf, Unsaved
from nox.mcp.search import Index
from nox.mcp.tools import (
    EVALUATORS,
    LANGUAGE,
    RUN,
    SAVE,
    SAVER,
    SEARCH,
    ScriptTool,
    encodable,
    gateway_tools,
    tool_for,
)
from nox.permissions.requests import ResourceRequest
from nox.syntax.diagnostics import Diagnostic, shorten
from nox.syntax.visible import visible
from nox.version import __version__

_Context = ServerRequestContext[Any]
_Page = types.PaginatedRequestParams | None
_Answer = types.CallToolResult | types.InputRequiredResult
_ASKS_BY_RESULT = "2026-07-28"  # From this version on, a server cannot send a request.
_TITLED_CHOICES = "2025-11-25"  # Before this version, a choice is only an `enum`.
_NO_RESOURCE = -32002  # The code that versions before `_ASKS_BY_RESULT` have for it.
_QUESTION = "permission"
_LONGEST_PROGRESS = 2_000


class Front(NamedTuple):
    """What the command line has chosen, and its wording."""

    settings: Settings
    resources: Callable[[ResourceRequest], object]
    may_ask: bool
    bundle_text: Callable[[str], Bundle] | None  # If the model may run its own source.
    error_text: Callable[[ScriptError], str]
    diagnostics_text: Callable[[Iterable[Diagnostic]], str]
    namespaces: Sequence[ToolNamespace] = ()  # Of the tools that scripts can call.
    shelf: Shelf | None = None  # If the model may keep its own source.


class ToolServer:
    def __init__(self, tools: list[ScriptTool], front: Front) -> None:
        self._listed = {tool.listed.name: tool.listed for tool in tools}
        self._own = {tool.name: tool for tool in _own_tools(front)}
        self._index = Index(front.namespaces)
        self._changes = InMemorySubscriptionBus()
        self._tools = {name: tool for tool in tools for name in tool.names}
        self._front = front
        self._starter = Starter(front.settings)
        self._waiting = Waiting()

    async def serve(self) -> None:
        server: Server[Any] = Server(
            "nox",
            version=__version__,
            on_list_tools=self._list_tools,
            on_call_tool=self._call_tool,
            on_list_resources=self._list_resources,
            on_list_resource_templates=self._list_templates,
            on_read_resource=self._read_resource,
            on_subscriptions_listen=ListenHandler(self._changes) if self._front.shelf else None,
        )
        changing = NotificationOptions(tools_changed=bool(self._front.shelf))
        async with stdio_server() as (reader, writer):
            await server.run(reader, writer, server.create_initialization_options(changing))

    async def _list_tools(self, _: _Context, page: _Page) -> types.ListToolsResult:
        _require_first_page(page)
        return types.ListToolsResult(tools=[*self._listed.values(), *self._own.values()])

    async def _list_resources(self, _: _Context, page: _Page) -> types.ListResourcesResult:
        _require_first_page(page)
        return types.ListResourcesResult(resources=[LANGUAGE] * bool(self._front.bundle_text))

    async def _list_templates(self, _: _Context, page: _Page) -> types.ListResourceTemplatesResult:
        _require_first_page(page)
        return types.ListResourceTemplatesResult(resource_templates=[])

    async def _read_resource(
        self, context: _Context, params: types.ReadResourceRequestParams
    ) -> types.ReadResourceResult:
        if params.uri != LANGUAGE.uri or not self._front.bundle_text:
            is_early = context.protocol_version < _ASKS_BY_RESULT
            code = _NO_RESOURCE if is_early else types.INVALID_PARAMS
            raise MCPError(code, f"There is no resource `{shorten(params.uri)}`.")
        page = types.TextResourceContents(
            uri=LANGUAGE.uri, mime_type=LANGUAGE.mime_type, text=primer()
        )
        return types.ReadResourceResult(contents=[page])

    async def _call_tool(self, context: _Context, params: types.CallToolRequestParams) -> _Answer:
        name, given = params.name, params.arguments or {}
        if params.request_state is not None:
            if (call := self._waiting.take(params.request_state, name)) is None:
                return _failure("That question is no longer open. Call the tool again.")
            call.answer(_chosen((params.input_responses or {}).get(_QUESTION)))
            return await self._follow(context, name, call)
        if name in self._tools:
            return await self._start(context, name, self._tools[name].bundle, given)
        if name not in self._own or not self._front.bundle_text:
            raise MCPError(types.INVALID_PARAMS, f"There is no tool `{shorten(name)}`.")
        if name == SEARCH:
            return self._search(given.get("query") or "", given.get("page", 1))
        source, arguments = given.get("source"), given.get("args") or {}
        if not isinstance(source, str) or not isinstance(arguments, dict):
            return _failure("`source` must be a string, and `args` an object.")
        bundle = self._front.bundle_text(source)
        try:
            if name == RUN:
                return await self._start(context, name, bundle, arguments)
            program = await self._starter.check(bundle)
        except CompileError as problem:
            return _failure(self._front.diagnostics_text(problem.diagnostics))
        asked = ", ".join(sorted(program.capabilities)) or "nothing"
        warnings = self._front.diagnostics_text(program.warnings)
        if name == SAVE:
            return await self._save(context, str(given.get("name") or ""), source, program)
        return _texts(f"{warnings}No errors. It can ask for {asked}.")

    def _search(self, query: object, page: object) -> types.CallToolResult:
        page = (
            1 if page is None else int(page) if isinstance(page, float) and page % 1 == 0 else page
        )
        if not isinstance(query, str) or type(page) is not int or page < 1:
            return _failure("`query` must be a string, and `page` a whole number, 1 or more.")
        return _texts(primer() if query == LANGUAGE.uri else self._index.page(query, page))

    async def _save(
        self, context: _Context, name: str, source: str, program: Program
    ) -> types.CallToolResult:
        assert self._front.shelf is not None
        if program._outline.main is None:
            return _failure("It has no `main`, so it cannot be a tool.")
        if program.headers.name not in (None, name):  # At the next start it would take that name.
            return _failure("Its `@tool:name` must be the same as `name`, or be left out.")
        try:
            self._front.shelf.keep(name, source)
        except Unsaved as problem:
            return _failure(str(problem))
        tool = self._tools[name] = tool_for(program, Wish(f"{name}.nox", None), [name])
        self._listed[name] = tool.listed
        if context.protocol_version < _ASKS_BY_RESULT:
            await context.session.send_tool_list_changed()
        await self._changes.publish(ToolsListChanged())
        return _texts(f"Saved. It is now the tool `{name}`.")

    async def _start(
        self, context: _Context, name: str, bundle: Bundle, arguments: dict[str, Any]
    ) -> _Answer:
        front, why_not = self._front, None
        if not (front.may_ask and _can_ask(context)):
            why_not = "this client cannot ask the user" if front.may_ask else "prompts are off"
        call = Call(bundle, arguments, self._starter, front.resources, why_not)
        return await self._follow(context, name, call)

    async def _follow(self, context: _Context, name: str, call: Call) -> _Answer:
        try:
            while not isinstance(event := await call.next_event(), Result):
                if isinstance(event, str):
                    message = encodable(shorten(event, _LONGEST_PROGRESS))
                    await context.session.report_progress(call.yields, message=message)
                elif context.protocol_version >= _ASKS_BY_RESULT:
                    asked: dict[str, Any] = {
                        _QUESTION: types.ElicitRequest(params=_form(context, name, event))
                    }
                    ticket = self._waiting.add(call, name)
                    return types.InputRequiredResult(input_requests=asked, request_state=ticket)
                else:
                    call.answer(await _ask_now(context, _form(context, name, event)))
        except BaseException:
            call.cancel()
            raise
        return self._ending(event)

    def _ending(self, result: Result) -> types.CallToolResult:
        """A model does not see progress, so the yields follow the result."""
        texts = [self._front.error_text(result.error) if result.error else result.value]
        texts += ["\n".join(result.yields)] if result.yields else []
        texts += [f"The script handled a {result.tripped}, and ended early."] * bool(result.tripped)
        return _texts(*(text for text in texts if text is not None), is_error=not result.ok)


def _own_tools(front: Front) -> list[types.Tool]:
    if not front.bundle_text:
        return []
    names = [each.name for each in front.namespaces]
    return (gateway_tools(names) if names else EVALUATORS) + [SAVER] * bool(front.shelf)


def _require_first_page(page: _Page) -> None:
    """Each list is given whole, so no cursor is one of this server's."""
    if page and page.cursor:
        raise MCPError(types.INVALID_PARAMS, "There is no page with that cursor.")


def _can_ask(context: _Context) -> bool:
    capabilities = context.session.client_capabilities
    elicitation = capabilities.elicitation if capabilities else None
    return elicitation is not None and (elicitation.form is not None or elicitation.url is None)


def _form(context: _Context, tool: str, asking: Asking) -> types.ElicitRequestFormParams:
    """Accepting it as it stands allows this one request."""
    question, where = asking.question, asking.request.location
    lines = [f"The tool {tool} asks: {question.text}", *question.facts]
    lines += (
        [f"Line {where.line}: {shorten(where.source.line(where.line).strip())}"] if where else []
    )
    allowing = [choice for choice in question.choices if choice.key not in ("n", "x")]
    titles = {key: visible(label) for key, label in allowing}
    scope: dict[str, object] = {"type": "string", "title": "During this call"}
    if context.protocol_version < _TITLED_CHOICES:
        scope |= {"enum": list(titles), "enumNames": list(titles.values())}
    else:
        options = [{"const": key, "title": title} for key, title in titles.items()]
        scope |= {"oneOf": options, "default": "y"}
    more = {"type": "integer", "title": "Or allow this many more of the same tool", "minimum": 0}
    properties = {"scope": scope} | ({"more": more} if question.takes_count else {})
    return types.ElicitRequestFormParams(
        message="\n".join(map(visible, lines)),
        requested_schema={"type": "object", "properties": properties},
    )


async def _ask_now(context: _Context, form: types.ElicitRequestFormParams) -> str:
    try:
        session = context.session
        return _chosen(
            await session.elicit_form(form.message, form.requested_schema, context.request_id)
        )
    except MCPError:
        return "n"


def _chosen(response: object) -> str:
    if not isinstance(response, types.ElicitResult) or response.action != "accept":
        return "n"
    content = response.content or {}
    scope, more = content.get("scope") or "y", content.get("more")
    return (
        f"{more:.0f}"
        if isinstance(more, int | float) and more >= 1 and scope == "y"
        else str(scope)
    )


def _failure(text: str) -> types.CallToolResult:
    return _texts(text, is_error=True)


def _texts(*texts: str, is_error: bool = False) -> types.CallToolResult:
    content: list[Any] = [types.TextContent(text=encodable(text)) for text in texts]
    return types.CallToolResult(content=content, is_error=is_error)
