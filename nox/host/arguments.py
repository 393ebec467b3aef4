"""Checks a host's arguments against `main`'s parameters, and copies them into the sandbox."""

from collections.abc import Mapping

from nox.analysis.model import Function, Variable
from nox.analysis.signatures import signature
from nox.host.timekeeper import Timekeeper
from nox.host.values import Copier
from nox.library.context import Context
from nox.library.errors import ErrorType, Fault
from nox.library.types import Value, with_article
from nox.library.values.casting import described, fits, mismatch
from nox.syntax import tree
from nox.syntax.diagnostics import closest, shorten
from nox.vm.limits import LIMITS, Limits
from nox.vm.meter import Meter

_NO_LIMITS = Limits(**dict.fromkeys(LIMITS, 0))


class BadArgument(Fault):
    """The caller's mistake, not the script's."""

    def __init__(self, name: str, message: str, suggestion: str | None = None) -> None:
        super().__init__(ErrorType.TYPE, message, suggestion, {"argument": shorten(name)})


def bind_arguments(main: Function, given: Mapping[str, object], copier: Copier) -> dict[int, Value]:
    """The values for `main`, by position. Those left out take their defaults."""
    for name in given:
        parameter_named(main, str(name))
    bound = {}
    for position, parameter in enumerate(main.parameters):
        if parameter.name in given:
            bound[position] = _checked_copy(parameter, given[parameter.name], copier)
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
    return Meter(_NO_LIMITS, Timekeeper(), lambda: ((), 0))


def _declared_as(main: Function) -> str:
    return f"It is declared as `{shorten(signature(main))}`."


def _checked_copy(parameter: Variable, original: object, copier: Copier) -> Value:
    try:
        value = copier.imported(original, parameter.type)
    except ValueError as problem:
        raise mistyped(parameter, str(problem)) from None
    if type(value) is parameter.type.held_as and type(value) not in (list, dict):
        return value
    if not fits(value, parameter.type):
        raise mistyped(parameter, f"it is {described(value)}")
    if cause := mismatch(copier.context, value, parameter.type):
        raise mistyped(parameter, cause)
    return value
