"""Checks a host's arguments against `main`'s parameters, and copies them into the sandbox."""

from collections.abc import Mapping

from nox.analysis.model import Function, Variable
from nox.analysis.signatures import signature
from nox.host.timekeeper import Timekeeper
from nox.library.context import Context
from nox.library.errors import ErrorType, Fault
from nox.library.types import DOUBLE, JSON, ArrayType, StructType, Type, Value, with_article
from nox.library.values.casting import mismatch
from nox.library.values.walking import DEEPEST_VALUE
from nox.syntax import tree
from nox.syntax.diagnostics import closest, shorten
from nox.syntax.tokens import INT_MAX, INT_MIN
from nox.vm.limits import LIMITS, Limits
from nox.vm.meter import Meter


class BadArgument(Fault):
    """The caller's mistake, not the script's."""

    def __init__(self, name: str, message: str, suggestion: str | None = None) -> None:
        super().__init__(ErrorType.TYPE, message, suggestion, {"argument": shorten(name)})


def bind_arguments(main: Function, given: Mapping[str, object]) -> dict[int, Value]:
    """The values for `main`, by position. Those left out take their defaults."""
    for name in given:
        parameter_named(main, str(name))
    bound = {}
    for position, parameter in enumerate(main.parameters):
        if parameter.name in given:
            bound[position] = _checked_copy(parameter, given[parameter.name])
        elif is_required(parameter):
            message = f"The argument `{parameter.name}` ({parameter.type}) is missing."
            raise BadArgument(parameter.name, message, _declared_as(main))
    return bound


def parameter_named(main: Function, name: str) -> Variable:
    parameters = {parameter.name: parameter for parameter in main.parameters}
    if name not in parameters:
        nearest = closest(name, parameters)
        suggestion = f"Did you mean `{nearest}`?" if nearest else _declared_as(main)
        raise BadArgument(name, f"`main` has no parameter `{shorten(name)}`.", suggestion)
    return parameters[name]


def is_required(parameter: Variable) -> bool:
    node = parameter.declaration
    return isinstance(node, tree.Parameter) and node.default is None and not node.is_variadic


def mistyped(parameter: Variable, cause: str, suggestion: str | None = None) -> BadArgument:
    message = (
        f"The argument `{parameter.name}` must be {with_article(parameter.type)}, but {cause}."
    )
    return BadArgument(parameter.name, message, suggestion)


def unmetered() -> Context:
    """For work on the host's own data, which no script's limits apply to."""
    return Meter(Limits(**dict.fromkeys(LIMITS, 0)), Timekeeper(), lambda: ((), 0))


def _declared_as(main: Function) -> str:
    return f"It is declared as `{shorten(signature(main))}`."


def _checked_copy(parameter: Variable, original: object) -> Value:
    try:
        value = _copy(original, parameter.type)
    except ValueError as problem:
        raise mistyped(parameter, str(problem)) from None
    if type(value) is parameter.type.held_as and type(value) not in (list, dict):
        return value
    if cause := mismatch(unmetered(), value, parameter.type):
        raise mistyped(parameter, cause)
    return value


def _copy(original: object, type_: Type) -> Value:
    """A copy made of plain values only, with ints widened wherever a double is declared."""
    root: list[Value] = [original]
    pending: list[tuple[Value, int | str, Type, int]] = [(root, 0, type_, 1)]
    while pending:
        holder, key, wanted, depth = pending.pop()
        value = holder[key]
        if not isinstance(value, list | tuple | Mapping):
            holder[key] = _scalar(value, wanted)
        elif depth > DEEPEST_VALUE:
            raise ValueError(f"it contains itself, or is nested over {DEEPEST_VALUE} deep")
        elif isinstance(value, Mapping):
            if not all(isinstance(name, str) for name in value):
                raise ValueError("it has a key that is not a string")
            copy = holder[key] = {str.__str__(name): member for name, member in value.items()}
            fields = wanted.fields if isinstance(wanted, StructType) else {}
            pending += [(copy, name, fields.get(name, JSON), depth + 1) for name in copy]
        else:
            holder[key] = list(value)
            element = wanted.element if isinstance(wanted, ArrayType) else JSON
            pending += [(holder[key], index, element, depth + 1) for index in range(len(value))]
    return root[0]


def _scalar(value: object, wanted: Type) -> Value:
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        return str.__str__(value)  # Of a subclass, such as an enum, only the text.
    if isinstance(value, int):
        if not INT_MIN <= value <= INT_MAX:
            raise ValueError("it has a number that does not fit in 64 bits")
        return float(value) if wanted is DOUBLE else int(value)
    if isinstance(value, float):
        return float(value)
    raise ValueError(f"it has a Python `{type(value).__name__}`, which Nox has no type for")
