"""Functions' signatures, as a person would write them."""

from nox.analysis.model import Function
from nox.library.registry import ABSENT, REQUIRED, Lambda, LibraryFunction, Parameter
from nox.library.types import TYPE_NAME


def signature(function: Function | LibraryFunction) -> str:
    name = function.name
    if isinstance(function, LibraryFunction) and not function.owner.receiver:
        name = function.full_name
    result = f"{function.result} " if function.result else ""
    if isinstance(function, Function) and (written := function.declaration.result):
        result = function.module.file.source.text[written.start : written.end] + " "
    return f"{result}{name}({', '.join(parameter_texts(function))})"


def parameter_texts(function: Function | LibraryFunction) -> list[str]:
    if isinstance(function, LibraryFunction):
        return list(map(_spelled, function.parameters))
    text = function.module.file.source.text
    return [text[each.start : each.end] for each in function.declaration.parameters]


def _spelled(parameter: Parameter) -> str:
    if parameter.type is TYPE_NAME:
        return parameter.name
    if isinstance(parameter.type, Lambda):
        return f"{parameter.type}" if parameter.default is REQUIRED else f"[{parameter.type}]"
    if parameter.default is ABSENT:
        return f"[{parameter.type} {parameter.name}]"
    default = parameter.default_text
    return f"{parameter.type} {parameter.name}{'' if default is None else f' = {default}'}"
