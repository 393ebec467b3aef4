"""The limits. This one table feeds `Limits`, the meter, the flags and the documentation."""

from typing import Any, Self, overload

from nox.library.errors import ErrorType
from nox.syntax.diagnostics import closest
from nox.vm.units import COUNT, DURATION, FRAMES, SIZE, Unit

_QUOTA, _TIMEOUT = ErrorType.QUOTA_EXCEEDED, ErrorType.TIMEOUT
_MEMORY, _STACK = ErrorType.MEMORY_LIMIT, ErrorType.STACK_OVERFLOW

_ENDLESS = "Look for a loop whose condition never turns false."
_RECURSION = "Look for recursion that never reaches its base case, or use a loop."
_LESS_DATA = "Work on a smaller part of the data at a time."
_GROWTH = "Look for a loop that keeps growing a string, an array or an object."


class Limit:
    """One row of the table, and the field of `Limits` that holds its value."""

    name: str

    def __init__(
        self,
        default: float,
        unit: Unit,
        error: ErrorType,
        counts: str,
        message: str = "",
        suggestion: str = "",
    ) -> None:
        self.default = default
        self.unit = unit
        self.error = error
        self.counts = counts
        self.message = message  # With `{}` for the limit.
        self.suggestion = suggestion

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, limits: None, owner: type) -> Self: ...
    @overload
    def __get__(self, limits: "Limits", owner: type) -> Any: ...
    def __get__(self, limits: "Limits | None", owner: type) -> Any:
        return self if limits is None else vars(limits).get(self.name, self.default)


class Limits:
    """What one run may use. 0 turns a limit off.

    Durations are seconds or text such as "500ms"; sizes are bytes or text such as "64MB".
    """

    max_instructions = Limit(
        500_000,
        COUNT,
        _QUOTA,
        "instructions, a library call being one",
        "Execution limit exceeded: {} instructions.",
        _ENDLESS,
    )
    max_statements = Limit(
        0,
        COUNT,
        _QUOTA,
        "statements begun",
        "Execution limit exceeded: {} statements.",
        _ENDLESS,
    )
    max_loop_iterations = Limit(
        0,
        COUNT,
        _QUOTA,
        "turns of all loops together",
        "Execution limit exceeded: {} loop iterations.",
        _ENDLESS,
    )
    max_host_calls = Limit(
        10_000,
        COUNT,
        _QUOTA,
        "file, HTTP, environment and plugin calls, denied ones too",
        "Host call limit exceeded: {} calls.",
        "Read once and keep the result in a variable.",
    )
    max_output = Limit(
        16 << 20,
        SIZE,
        _QUOTA,
        "bytes of yields and the result, in UTF-8",
        "Output limit exceeded: {}.",
        "Yield a summary instead of every item.",
    )
    max_file_read = Limit(
        0,
        SIZE,
        _QUOTA,
        "bytes read from files",
        "File read limit exceeded: {}.",
        _LESS_DATA,
    )
    max_file_write = Limit(
        0,
        SIZE,
        _QUOTA,
        "bytes written to files",
        "File write limit exceeded: {}.",
        _LESS_DATA,
    )
    max_network = Limit(
        0,
        SIZE,
        _QUOTA,
        "bytes of bodies sent and received",
        "Network limit exceeded: {}.",
        "Ask for fewer or smaller replies.",
    )
    max_time = Limit(
        60.0,
        DURATION,
        _TIMEOUT,
        "wall-clock time, except while the host decides",
        "Time limit exceeded: {}.",
        "Look for an endless loop or a call that waits too long.",
    )
    max_cpu_time = Limit(
        0,
        DURATION,
        _TIMEOUT,
        "CPU time, without waits",
        "CPU time limit exceeded: {}.",
        _ENDLESS,
    )
    max_depth = Limit(
        1024,
        FRAMES,
        _STACK,
        "calls in progress, `main` included",
        "Call depth limit exceeded: {} frames.",
        _RECURSION,
    )
    max_registers = Limit(
        65_536,
        COUNT,
        _STACK,
        "registers in use, in each bank",
        "Register limit exceeded: {} registers.",
        _RECURSION,
    )
    max_object_size = Limit(
        100 << 20,
        SIZE,
        _MEMORY,
        "the size of one string or container",
        "Object size limit exceeded: {}.",
        _GROWTH,
    )
    max_collection_size = Limit(
        10_000_000,
        COUNT,
        _MEMORY,
        "elements or keys in one container",
        "Collection size limit exceeded: {} elements.",
        _GROWTH,
    )
    max_memory = Limit(
        256 << 20,
        SIZE,
        _MEMORY,
        "memory retained; garbage does not count",
        "Memory limit exceeded: {}.",
        _LESS_DATA,
    )
    max_allocated = Limit(
        0,
        SIZE,
        _MEMORY,
        "all memory ever allocated",
        "Allocation limit exceeded: {}.",
        "Build fewer temporary strings and containers.",
    )
    max_ast_depth = Limit(200, COUNT, ErrorType.COMPILATION, "levels of nesting in the source")
    max_source_size = Limit(
        4 << 20, SIZE, ErrorType.COMPILATION, "the source of all modules together"
    )

    def __init__(self, **chosen: float | str) -> None:
        for name, amount in chosen.items():
            if name not in LIMITS:
                nearest = closest(name, LIMITS)
                hint = f" Did you mean `{nearest}`?" if nearest else ""
                raise TypeError(f"There is no limit `{name}`.{hint}")
            try:
                vars(self)[name] = LIMITS[name].unit.parse(amount)
            except ValueError as problem:
                raise ValueError(f"`{name}` {problem}.") from None

    def __or__(self, other: "Limits") -> "Limits":
        """These limits, except for those that `other` was given."""
        return Limits(**(vars(self) | vars(other)))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Limits cannot be changed; write `limits | Limits(…)` for another.")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Limits) and self._amounts() == other._amounts()

    def __hash__(self) -> int:
        return hash(self._amounts())

    def __repr__(self) -> str:
        return f"Limits({', '.join(f'{name}={value}' for name, value in vars(self).items())})"

    def _amounts(self) -> tuple[float, ...]:
        return tuple(getattr(self, name) for name in LIMITS)


LIMITS = {name: limit for name, limit in vars(Limits).items() if isinstance(limit, Limit)}
