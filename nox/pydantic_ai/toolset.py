"""The one tool, and what is kept of a script while it waits for an approval."""

import asyncio
import copy
import json
from collections.abc import MutableMapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, TypedDict
from uuid import uuid4

from pydantic_ai import (
    AbstractToolset,
    ApprovalRequired,
    InstructionPart,
    ModelRetry,
    RunContext,
    ToolDefinition,
    ToolFailed,
    ToolReturnPart,
    ToolsetTool,
    WrapperToolset,
)
from pydantic_ai.capabilities import AbstractCapability
from pydantic_ai.tools import AgentDepsT
from pydantic_core import SchemaValidator, core_schema, to_jsonable_python

from nox.engine.plugins import require_distinct
from nox.engine.program import CompileError
from nox.engine.tools import ToolNamespace
from nox.host.primer import primer, signatures
from nox.host.results import Result
from nox.host.runs import Run
from nox.host.runtime import Runtime
from nox.permissions.requests import PermissionRequest, PluginRequest
from nox.plugins.tools.schemas import Tool, signatures_of
from nox.plugins.tools.toolbox import Toolbox
from nox.pydantic_ai.calls import SERVER, Approval, Calls, identity
from nox.recording.journal import RecordingError
from nox.recording.stored import Recording

NAME = "nox_run"

_DESCRIPTION = """\
Runs a Nox script, which can call the functions below, and gives what its `main()` returns. It is
type-checked before anything runs. A call that needs approval waits for it. If that is denied, the
script ends there, and the calls that it had made stay made.

"""
_SCHEMA = {
    "type": "object",
    "properties": {"source": {"type": "string", "description": "The script, with a `main()`."}},
    "required": ["source"],
    "additionalProperties": False,
}
_VALIDATOR = SchemaValidator(
    core_schema.typed_dict_schema(
        {"source": core_schema.typed_dict_field(core_schema.str_schema())}
    )
)
_NOT_STARTED = ""
_TICKET = "ticket"  # Tells the approvals of one script apart, as the framework cannot.
_RETRIES = 3  # For scripts that do not compile.


class _Progress(TypedDict):
    """Of a script, over all the runs of the agent that it has taken."""

    source: str
    output: list[str]
    made: dict[str, int]  # Calls, by their tool.
    question: str  # The `identity` of the request that is waiting.
    wish: dict[str, Any]  # The same, as the agent's host is shown it.
    recording: dict[str, Any]


@dataclass(kw_only=True)
class _Folding(ToolsetTool[AgentDepsT]):
    folded: dict[str, ToolsetTool[AgentDepsT]]


@dataclass
class NoxToolset(WrapperToolset[AgentDepsT]):
    """Offers the model one tool, `nox_run`, whose scripts call the tools of `wrapped`.

    `runtime` gives the scripts their limits, their isolation, and whatever else they may do. A
    script that waits for approval is kept in `store`, as text that holds its tools' results.
    """

    _: KW_ONLY
    runtime: Runtime = field(default_factory=Runtime)
    store: MutableMapping[str, str] = field(default_factory=dict, repr=False)

    async def get_instructions(self, ctx: RunContext[AgentDepsT]) -> list[str | InstructionPart]:
        own = await super().get_instructions(ctx) or []
        inner = [own] if isinstance(own, str | InstructionPart) else own
        return [InstructionPart(primer()), *inner, *self._notes_on_denials(ctx)]

    async def get_tools(self, ctx: RunContext[AgentDepsT]) -> dict[str, ToolsetTool[AgentDepsT]]:
        tools = await self.wrapped.get_tools(ctx)
        folded = {name: tool for name, tool in tools.items() if _can_fold(tool.tool_def)}
        own_tools = ToolNamespace(signatures_of(SERVER, SERVER.title(), _described(folded)))
        definition = ToolDefinition(
            name=NAME,
            description=_DESCRIPTION + signatures([own_tools, *self.runtime._plugins]),
            parameters_json_schema=_SCHEMA,
            sequential=any(tool.tool_def.sequential for tool in folded.values()),
        )
        own = _Folding(
            toolset=self,
            tool_def=definition,
            max_retries=_RETRIES,
            args_validator=_VALIDATOR,
            args_validator_func=self._note_new,
            folded=folded,
        )
        return {**{name: tools[name] for name in tools if name not in folded}, NAME: own}

    async def call_tool(
        self,
        name: str,
        tool_args: dict[str, Any],
        ctx: RunContext[AgentDepsT],
        tool: ToolsetTool[AgentDepsT],
    ) -> Any:
        if not isinstance(tool, _Folding):
            return await self.wrapped.call_tool(name, tool_args, ctx, tool)
        assert ctx.tool_manager is not None
        manager = replace(ctx.tool_manager, toolset=self.wrapped, tools=tool.folded)
        calls = Calls(ctx, manager, Run(self.runtime._defaults, {}).context)
        runtime = _with(self.runtime, Toolbox(SERVER, _described(tool.folded), calls.call))
        source = tool_args["source"]
        if progress := self._claim(ctx, source):
            result = await _resume(runtime, calls, progress, ctx.tool_call_metadata)
        else:
            result = await _start(runtime, calls, source)
        if calls.fatal:
            raise calls.fatal
        if not result.is_deferred:
            return _outcome(result, calls.made)
        progress = _progress(source, result, calls)
        self.store[_key(ctx, ctx.tool_call_id)] = json.dumps(progress)
        raise ApprovalRequired(progress["wish"])

    def _note_new(self, ctx: RunContext[AgentDepsT], source: str) -> None:
        """A host may want to approve a whole script, which must not be taken for a lost one."""
        if not ctx.tool_call_approved:
            self.store[_key(ctx, ctx.tool_call_id)] = _NOT_STARTED

    def _claim(self, ctx: RunContext[AgentDepsT], source: str) -> _Progress | None:
        """It leaves the store, so that an approval which comes twice makes its call once."""
        key = _key(ctx, ctx.tool_call_id)
        stored = self.store.pop(key, None)
        if stored == _NOT_STARTED or not ctx.tool_call_approved:
            return None
        if stored is None:
            raise ToolFailed(
                "The script is no longer waiting: it has gone on already, or its progress was"
                " lost. It was not run again, since some of its calls may have been made."
            )
        progress: _Progress = json.loads(stored)
        if progress["source"] != source:
            raise ToolFailed(f"A script cannot be changed midway. {_made(progress['made'])}")
        wish, answered = progress["wish"], ctx.tool_call_metadata
        if isinstance(answered, dict) and answered.get(_TICKET, wish[_TICKET]) != wish[_TICKET]:
            self.store[key] = stored
            raise ApprovalRequired(wish)
        return progress

    def _notes_on_denials(self, ctx: RunContext[AgentDepsT]) -> list[str]:
        """The framework tells only the model of a denial, and not how far the script had got."""
        parts = ctx.messages[-1].parts if ctx.messages else ()
        results = (each for each in parts if isinstance(each, ToolReturnPart))
        denied = (each.tool_call_id for each in results if each.outcome == "denied")
        stored = filter(None, (self.store.pop(_key(ctx, each), None) for each in denied))
        return [f"A script was denied midway. {_made(json.loads(each)['made'])}" for each in stored]


@dataclass(kw_only=True)
class NoxCapability(AbstractCapability[AgentDepsT]):
    """Puts all of an agent's tools in a `NoxToolset`, which takes the same arguments."""

    runtime: Runtime = field(default_factory=Runtime)
    store: MutableMapping[str, str] = field(default_factory=dict, repr=False)

    @classmethod
    def get_serialization_name(cls) -> None:
        """A runtime cannot be written in an agent's spec."""

    def get_wrapper_toolset(self, toolset: AbstractToolset[AgentDepsT]) -> NoxToolset[AgentDepsT]:
        return NoxToolset(toolset, runtime=self.runtime, store=self.store)


async def _start(runtime: Runtime, calls: Calls, source: str) -> Result:
    try:
        program = await asyncio.to_thread(runtime.compile, source)
    except CompileError as problem:
        errors = (each for each in problem.diagnostics if each.severity == "error")
        lines = (f"{each.location}: {each.message} {each.suggestion or ''}" for each in errors)
        raise ModelRetry("\n".join(["Nothing was run.", *map(str.strip, lines)])) from None
    return await runtime.run_async(program, context=calls, cancel=calls.stop)


async def _resume(runtime: Runtime, calls: Calls, progress: _Progress, metadata: Any) -> Result:
    calls.approved[progress["question"]] = Approval(None, metadata)
    calls.made.update(progress["made"])
    try:
        recording = Recording(progress["recording"])
        result = await runtime.resume_async(recording, context=calls, cancel=calls.stop)
    except RecordingError as problem:
        raise ToolFailed(f"The script cannot go on. {problem} {_made(calls.made)}") from None
    result.yields[:0] = progress["output"]
    return result


def _progress(source: str, result: Result, calls: Calls) -> _Progress:
    request, recording = result.request, result.recording
    assert isinstance(request, PermissionRequest)
    assert recording is not None
    if isinstance(request, PluginRequest):
        tool = request.action if request.category == SERVER else request.resource
        arguments = dict(request.details)
    else:
        tool, arguments = request.capability, {"resource": request.resource}
    question = identity(request)
    wish = {"tool": tool, "arguments": arguments, "metadata": calls.reasons.get(question)}
    return _Progress(
        source=source,
        output=result.yields,
        made=calls.made,
        question=question,
        wish=to_jsonable_python(wish | {_TICKET: uuid4().hex}, serialize_unknown=True),
        recording=recording.to_json(),
    )


def _can_fold(tool: ToolDefinition) -> bool:
    """The rest are run elsewhere, or are part of the framework's own dealings with the model."""
    is_special = tool.defer_loading or tool.tool_kind or tool.unless_native or tool.with_native
    return tool.kind in ("function", "unapproved") and not (is_special or tool.unless_tool_kind)


def _described(tools: dict[str, ToolsetTool[Any]]) -> list[Tool]:
    definitions = (tool.tool_def for tool in tools.values())
    return [
        Tool(each.name, each.description, each.parameters_json_schema, each.return_schema or {})
        for each in definitions
    ]


def _with(runtime: Runtime, toolbox: Toolbox) -> Runtime:
    """A twin that shares its workers, its servers and its caps."""
    twin = copy.copy(runtime)
    twin._plugins = [*runtime._plugins, toolbox]
    require_distinct(twin._plugins)
    return twin


def _key(ctx: RunContext[Any], call: str | None) -> str:
    return f"{ctx.conversation_id} {call}"


def _made(calls: dict[str, int]) -> str:
    listed = ", ".join(f"{tool} ({count})" for tool, count in calls.items())
    return f"These calls had been made: {listed}." if calls else "No tool call had succeeded."


def _outcome(result: Result, made: dict[str, int]) -> object:
    if error := result.error:
        output = ["Its output so far:", *result.yields] if result.yields else []
        raise ToolFailed(
            "\n".join(filter(None, [str(error), error.suggestion, _made(made), *output]))
        )
    return {"output": result.yields, "result": result.data} if result.yields else result.data
