"""Descriptions of tools, and a way to call them, as a namespace. It knows no protocol."""

from collections.abc import Awaitable, Callable, Iterable
from concurrent.futures import Future
from typing import Any, TypeAlias

from nox.engine.tools import Signatures, ToolNamespace
from nox.permissions.rules import Deny
from nox.plugins.tools.schemas import Tool, signatures_of
from nox.plugins.tools.spelling import namespace_names

Caller: TypeAlias = Callable[[str, dict[str, Any]], Awaitable[object] | Future[object]]


class ToolError(Exception):
    """A tool has failed. The script is told the message, and can catch it."""


class AskAgain(ToolError):
    """A tool has done nothing, and wants the host's own word first. Then it is called once more."""


class Toolbox(ToolNamespace):
    """The tools of one server. It can stand wherever a plugin can, but is pickled as signatures.

    `call` takes a tool's own name and its arguments, once they are checked and approved. It gives
    what the output schema describes, or else text. It is an async function, which runs on the
    host's loop if there is one, or else it gives a `Future` at once. Either is cancelled if the run
    ends first.
    """

    def __init__(
        self,
        server: str,
        tools: Iterable[Tool],
        call: Caller,
        *,
        namespace: str | None = None,
        allows_read_only: bool = False,
        protections: Iterable[Deny] = (),
        problem: str | None = None,
    ) -> None:
        """`protections` bind every run that is offered these tools."""
        tools = list(tools)
        namespace = namespace or namespace_names([server])[server]
        super().__init__(signatures_of(server, namespace, tools), problem)
        self.call = call
        self.protections = tuple(protections)
        writers = {tool.name for tool in tools if not tool.is_read_only}
        self.harmless = {tool.name for tool in tools if allows_read_only} - writers

    def with_signatures(self, signatures: Signatures) -> "Toolbox":
        twin = object.__new__(Toolbox)
        vars(twin).update(vars(self))
        ToolNamespace.__init__(twin, signatures)
        return twin

    def __repr__(self) -> str:
        return f"<Tools of {self.server}>"
