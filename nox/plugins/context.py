"""What a plugin function can ask of the run that has called it."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from nox.engine.execution import Execution
from nox.library.errors import ErrorType, Fault
from nox.operations.budget import Budget
from nox.permissions.answers import PluginGrant
from nox.permissions.gate import Gate
from nox.permissions.requests import PluginRequest
from nox.tasks import Task


class Denial(PermissionError):
    """A plugin may catch it. If it does not, the script gets the `SecurityError`."""

    def __init__(self, fault: Fault) -> None:
        super().__init__(fault.message)
        self.fault = fault


class Services:
    """The tasks behind a context's methods."""

    def __init__(
        self,
        gate: Gate,
        budget: Budget,
        emit: Callable[[str], Task[None]],
        capabilities: tuple[str, ...],
    ) -> None:
        self.budget = budget
        self.hand_over = emit  # For an output that has been counted.
        self._gate = gate
        self._capabilities = capabilities
        budget.is_undecided = bool(capabilities)
        self.held_output: list[str] | None = None  # While the host cannot be handed any.

    def request(self, capability: str, details: Mapping[str, object]) -> Task[Mapping[str, object]]:
        if capability.replace(":", ".") not in self._capabilities:
            raise ValueError(f"`{capability}` is not among the function's `capabilities`")
        category, _, action = capability.replace(":", ".").partition(".")
        request = PluginRequest(category, action, details, location=self._gate.locate())
        try:
            approval = yield from self._gate.approve(request, request.resource)
        except Fault as fault:
            raise Denial(fault) if fault.type is ErrorType.SECURITY else fault from None
        finally:
            self.budget.is_undecided = False
        grants = [grant for grant in approval.grants if isinstance(grant, PluginGrant)]
        return {name: value for grant in grants for name, value in grant.values.items()}

    def emit(self, text: str) -> Task[None]:
        if not isinstance(text, str):
            raise TypeError(f"`text` must be a string, not {type(text).__name__}")
        yield from self.budget.ask(Execution.count_output, text)
        if self.held_output is None:
            yield from self.hand_over(text)
        else:
            self.held_output.append(text)

    def charge(self, instructions: int) -> Task[None]:
        if type(instructions) is not int or instructions < 0:
            raise ValueError("`instructions` must be a whole number, 0 or more")
        yield from self.budget.poll()
        yield from self.budget.ask(Execution.count_instructions, instructions, True)


class PluginContext:
    """A plugin function is given one if a parameter is annotated with this class.

    When the run must end, a method raises an exception that is not an `Exception`. Let it pass.
    """

    def __init__(self, services: Services, perform: Callable[[Task[Any]], Any]) -> None:
        self._services = services
        self._perform = perform

    def request(self, capability: str, /, **details: object) -> Mapping[str, object]:
        """Ask for a declared capability. Gives the grant's values, or raises `PermissionError`.

        Ask before acting: a call whose request is deferred is made again from its start.
        """
        values: Mapping[str, object] = self._perform(self._services.request(capability, details))
        return values

    def emit(self, text: str) -> None:
        """Send an output to the host, as `yield` does."""
        self._perform(self._services.emit(text))

    def charge(self, instructions: int) -> None:
        """Count work against `max_instructions`, and look at the clock."""
        self._perform(self._services.charge(instructions))


class AsyncPluginContext:
    """`PluginContext`, for an async function."""

    def __init__(self, services: Services, perform: Callable[[Task[Any]], Awaitable[Any]]) -> None:
        self._services = services
        self._perform = perform

    async def request(self, capability: str, /, **details: object) -> Mapping[str, object]:
        task = self._services.request(capability, details)
        values: Mapping[str, object] = await self._perform(task)
        return values

    async def emit(self, text: str) -> None:
        await self._perform(self._services.emit(text))

    async def charge(self, instructions: int) -> None:
        await self._perform(self._services.charge(instructions))
