"""The calls of one `mapParallel`, which a host takes and answers one by one."""

from collections.abc import Callable

from nox.library.context import Context
from nox.library.errors import null_access
from nox.library.registry import HostCall, LibraryFunction
from nox.library.types import Value


class Batch:
    def __init__(self, context: Context, function: LibraryFunction, slots: list[Value]) -> None:
        """Each slot holds a call's arguments, and then its result. The machine holds the slots,
        so both count as the script's memory."""
        self.function = function
        self._context, self._slots = context, slots
        self._finishes: dict[int, Callable[[Context, Value], Value] | None] = {}

    def call(self, position: int) -> HostCall:
        """Raises what the function itself would, before it reached the host."""
        arguments = self._slots[position]
        for index, attempt in self.function.null_checks(len(arguments)):
            if arguments[index] is None:
                raise null_access(attempt)
        call: HostCall = self.function.implementation(self._context, *arguments)
        self._finishes[position] = call.finish
        return call

    def answer(self, position: int, value: Value) -> None:
        finish = self._finishes[position]
        self._slots[position] = finish(self._context, value) if finish else value
