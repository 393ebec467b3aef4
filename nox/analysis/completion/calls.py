"""The call whose arguments are being written."""

from typing import NamedTuple

from nox.analysis.completion.places import STAND_IN, Check, Place
from nox.analysis.descriptions import Description, describe
from nox.analysis.model import Function, ResolvedCall
from nox.analysis.signatures import parameter_texts
from nox.syntax import tokens


class CallHelp(NamedTuple):
    function: Description
    parameters: list[tuple[int, int]]  # Where each stands in the function's declaration.
    active: int  # It is past the end if there are too many arguments.
    is_nested: bool = False  # In further brackets, within an argument.


def call_at(text: str, offset: int, check: Check) -> CallHelp | None:
    place = Place(text, offset)
    for bracket in reversed(place.open):
        name = place.tokens[bracket.position - 1]
        if bracket.is_block:
            break
        if bracket.kind == "(" and name.kind == tokens.NAME:
            is_wanted = place.back().kind in ("(", ",", ".", "?.", "=>") or place.start < offset
            stand_ins = ["", '"'] if place.within else [STAND_IN * is_wanted]
            for scene in (each for word in stand_ins for each in place.scenes(check, word)):
                calls = (call for module in scene.modules for call in module.calls.values())
                if call := next((c for c in calls if c.node.name.start == name.start), None):
                    return _help(call, bracket.commas)._replace(is_nested=bracket != place.open[-1])
            break
    return None


def _help(call: ResolvedCall, commas: int) -> CallHelp:
    function, description = call.target, describe(call.target)
    spans, start = [], description.declaration.index("(") + 1
    for text in parameter_texts(function):
        spans.append((start, start + len(text)))
        start += len(text) + len(", ")
    if not isinstance(function, Function):
        return CallHelp(description, spans, commas)
    active, parameters = commas + call.has_receiver, function.declaration.parameters
    is_variadic = bool(parameters) and parameters[-1].is_variadic
    return CallHelp(description, spans, min(active, len(spans) - 1) if is_variadic else active)
