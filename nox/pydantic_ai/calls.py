"""A script's calls of an agent's tools, made as the framework makes the model's own.

So validators, hooks and usage apply, and it is the framework that says which call needs approval.
Nothing here can skip that: a call is marked as approved only once, and only for the very arguments
that were shown.
"""

import asyncio
import json
import threading
from collections import Counter
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, NamedTuple

from pydantic import ValidationError
from pydantic_ai import (
    AgentRunError,
    ApprovalRequired,
    CallDeferred,
    DeferredToolRequests,
    ModelRetry,
    RunContext,
    ToolApproved,
    ToolCallPart,
    ToolDenied,
    ToolFailed,
    ToolReturn,
    UserError,
)
from pydantic_ai.tool_manager import ToolManager
from pydantic_core import to_jsonable_python

from nox.host.context import RuntimeContext
from nox.host.results import Result
from nox.permissions.answers import Deferred, Denied, Granted
from nox.permissions.requests import PermissionRequest, PluginRequest, ResourceRequest
from nox.plugins.tools.toolbox import AskAgain, ToolError

SERVER = "tools"


class Approval(NamedTuple):
    arguments: dict[str, Any] | None = None  # In place of the script's.
    metadata: Any = None


def identity(request: PermissionRequest) -> str:
    details = getattr(request, "details", None)
    return json.dumps([request.capability, request.resource, details], sort_keys=True, default=repr)


class Calls:
    """Those of one stretch of a script, up to its end or a deferral. It is the run's context."""

    def __init__(
        self, context: RunContext[Any], manager: ToolManager[Any], host: RuntimeContext
    ) -> None:
        """`host` answers for whatever else the script asks for."""
        self.approved: dict[str, Approval] = {}  # By `identity`, as are the reasons.
        self.reasons: dict[str, dict[str, Any] | None] = {}  # Of those that want approval.
        self.made: Counter[str] = Counter()
        self.stop = threading.Event()
        self.fatal: Exception | None = None  # What ends the agent's run, and not just a call.
        self._context, self._manager, self._host = context, manager, host
        self._wanted: list[tuple[str, DeferredToolRequests]] = []
        self._running = 0
        self._alone = asyncio.Lock()

    async def call(self, tool: str, arguments: dict[str, Any]) -> object:
        key = identity(PluginRequest(SERVER, tool, arguments))
        approval = self.approved.pop(key, None)
        if approval and approval.arguments is not None:
            arguments = approval.arguments
        part = ToolCallPart(tool, json.dumps(to_jsonable_python(arguments)))
        mode = self._manager.get_parallel_execution_mode()
        is_sequential = mode == "sequential" or self._manager.is_sequential(part)
        try:
            async with self._alone if is_sequential else nullcontext():
                result = await self._execute(part, approval)
        except ApprovalRequired as wish:
            reason = self.reasons[key] = wish.metadata
            reasons = {part.tool_call_id: reason} if reason else {}
            requests = DeferredToolRequests(approvals=[part], metadata=reasons)
            requests.validated_args[part.tool_call_id] = arguments
            self._wanted.append((key, requests))
            raise AskAgain("It has not been approved.") from None
        except CallDeferred:
            raise ToolError(
                "Its result would come later, which a script cannot wait for."
            ) from None
        except (ModelRetry, ToolFailed) as failure:
            raise ToolError(failure.message) from None
        except ValidationError as problem:
            errors = (f"`{'.'.join(map(str, it['loc']))}`: {it['msg']}." for it in problem.errors())
            raise ToolError(" ".join(errors)) from None
        self.made[tool] += 1
        value = result.return_value if isinstance(result, ToolReturn) else result
        return to_jsonable_python(value, bytes_mode="base64")

    async def request_permission(self, request: PermissionRequest) -> object:
        key = identity(request)
        if not (isinstance(request, PluginRequest) and request.category == SERVER):
            if self.approved.pop(key, None):
                return Granted()
            return await _awaited(self._host.request_permission(request))
        for wish in self._wanted:
            if wish[0] == key:
                self._wanted.remove(wish)
                return await self._ask_agent(*wish)
        return Granted()

    async def request_resource(self, request: ResourceRequest) -> object:
        answer = await _awaited(self._host.request_resource(request))
        return Denied("a limit cannot wait here") if isinstance(answer, Deferred) else answer

    def on_yield(self, text: str) -> None:
        pass

    def on_result(self, result: Result) -> None:
        pass

    async def _execute(self, part: ToolCallPart, approval: Approval | None) -> Any:
        manager, context = self._manager, self._context
        self._running += 1
        try:
            if limits := context.usage_limits:
                count = context.usage.tool_calls + self._running + 1  # The script is one too.
                limits.check_before_tool_call(replace(context.usage, tool_calls=count))
            validated = await manager.validate_tool_call(
                part,
                approved=approval is not None,
                metadata=approval and approval.metadata,
                wrap_validation_errors=False,
            )
            is_guarded = validated.tool and validated.tool.tool_def.kind == "unapproved"
            if is_guarded and approval is None:
                raise validated.deferral or ApprovalRequired()
            return await manager.execute_tool_call(validated, wrap_validation_errors=False)
        except (AgentRunError, UserError) as problem:
            self.fatal = self.fatal or problem
            self.stop.set()
            raise
        finally:
            self._running -= 1

    async def _ask_agent(self, key: str, requests: DeferredToolRequests) -> object:
        """One that has a handler for approvals need not end its run for them."""
        number = requests.approvals[0].tool_call_id
        results = await self._manager.resolve_deferred_tool_calls(requests)
        answer = results and results.to_tool_call_results().get(number)
        if results and isinstance(answer, ToolApproved):
            self.approved[key] = Approval(answer.override_args, results.metadata.get(number))
            return Granted()
        return Denied(answer.message) if isinstance(answer, ToolDenied) else Deferred()


async def _awaited(answer: Any) -> object:
    return await answer if hasattr(answer, "__await__") else answer
