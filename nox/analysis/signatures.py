"""Functions' signatures, as a person would write them."""

from nox.analysis.model import Function
from nox.library.registry import REQUIRED, LibraryFunction, Parameter
from nox.library.types import TYPE_NAME


def signature(function: Function | LibraryFunction) -> str:
    if isinstance(function, LibraryFunction):
        name = function.name if function.owner.receiver else function.full_name
        return f"{function.result} {name}({', '.join(map(_spelled, function.parameters))})"
    text = function.module.file.source.text
    parameters = (text[each.start : each.end] for each in function.declaration.parameters)
    result = f"{function.result} " if function.result else ""
    return f"{result}{function.name}({', '.join(parameters)})"


def _spelled(parameter: Parameter) -> str:
    import json

    if parameter.type is TYPE_NAME:
        return parameter.name
    default = "" if parameter.default is REQUIRED else f" = {json.dumps(parameter.default)}"
    return f"{parameter.type} {parameter.name}{default}"
