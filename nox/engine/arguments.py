"""Checks a host's arguments against `main`'s parameters, and copies them into the sandbox."""

from collections.abc import Collection, Mapping
from typing import Any, Protocol

from nox.analysis.model import Function, Variable
from nox.analysis.signatures import signature
from nox.engine.values import Copier
from nox.library.errors import ErrorType, Fault
from nox.library.types import Value, with_article
from nox.library.values.casting import conform, described, fits
from nox.records import record
from nox.syntax import tree
from nox.syntax.diagnostics import closest, shorten


@record
class Arguments:
    given: Mapping[str, Any]
    # What is lost on the way to a worker: why some could not be sent, and that a number beyond 64
    # bits was one of Python's and not of JSON's.
    unusable: dict[str, str] | None = None
    has_huge_int: bool = False


class Typed(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def type(self) -> object: ...


class BadArgument(Fault):
    """The caller's mistake, not the script's."""

    def __init__(self, name: str, message: str, suggestion: str | None = None) -> None:
        super().__init__(ErrorType.TYPE, message, suggestion, {"argument": shorten(name)})


def bind_arguments(main: Function, arguments: Arguments, copier: Copier) -> dict[int, Value]:
    """The values for `main`, by position. Those left out take their defaults."""
    given, names = arguments.given, {parameter.name for parameter in main.parameters}
    for name in map(str, given):
        if name not in names:
            raise unknown(name, [each.name for each in main.parameters], signature(main))
    bound, copier.has_huge_int = {}, arguments.has_huge_int
    for position, parameter in enumerate(main.parameters):
        if arguments.unusable and parameter.name in arguments.unusable:
            raise mistyped(parameter, arguments.unusable[parameter.name])
        if parameter.name in given:
            bound[position] = _checked_copy(parameter, given[parameter.name], copier)
        elif is_required(parameter):
            message = f"The argument `{parameter.name}` ({parameter.type}) is missing."
            raise BadArgument(parameter.name, message, _declared_as(signature(main)))
    return bound


def unknown(name: str, known: Collection[str], declaration: str) -> BadArgument:
    nearest = closest(name, known)
    suggestion = f"Did you mean `{nearest}`?" if nearest else _declared_as(declaration)
    return BadArgument(name, f"`main` has no parameter `{shorten(name)}`.", suggestion)


def is_required(parameter: Variable) -> bool:
    node = parameter.declaration
    return isinstance(node, tree.Parameter) and node.is_required


def mistyped(parameter: Typed, cause: str, suggestion: str | None = None) -> BadArgument:
    message = (
        f"The argument `{parameter.name}` must be {with_article(parameter.type)}, but {cause}."
    )
    return BadArgument(parameter.name, message, suggestion)


def _declared_as(declaration: str) -> str:
    return f"It is declared as `{shorten(declaration)}`."


def _checked_copy(parameter: Variable, original: object, copier: Copier) -> Value:
    try:
        value = copier.imported(original, parameter.type)
    except ValueError as problem:
        raise mistyped(parameter, str(problem)) from None
    if type(value) is parameter.type.held_as and type(value) not in (list, dict):
        return value
    if not fits(value, parameter.type):
        raise mistyped(parameter, f"it is {described(value)}")
    if cause := conform(copier.context, value, parameter.type):
        raise mistyped(parameter, cause)
    return value
