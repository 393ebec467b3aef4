"""The shape of a stored recording.

A shape is a class, a tuple of alternatives, a list of one shape, a test, or an object of shapes,
where `?` marks a key that may be absent and `*` stands for any key.
"""

import math
import re
from collections.abc import Callable, Container
from typing import Any

from nox.engine.json_text import from_json_text
from nox.library.errors import ErrorType
from nox.recording.calls import TIME_LIMITS, TOTALS
from nox.syntax.tokens import INT_MAX, INT_MIN
from nox.vm.limits import LIMITS

FORMAT = 2  # A recording that holds nothing new since format 1 is still written in that.


def _amount(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value <= INT_MAX and math.isfinite(value)


def _count(value: Any) -> bool:
    return type(value) is int and _amount(value)


def _moment(value: Any) -> bool:
    return type(value) is int and INT_MIN <= value <= INT_MAX


def _reading(value: Any) -> bool:
    return type(value) is list and len(value) == 2 and _moment(value[0]) and _count(value[1] - 1)


def _json_text(value: Any) -> bool:
    if type(value) is str:
        from_json_text(value)
    return type(value) is str


def _detail(value: Any) -> bool:
    return type(value) in (str, bool, type(None)) or _moment(value)


def _one_of(names: Container[str]) -> Callable[[Any], bool]:
    return lambda value: type(value) is str and value in names


_TEXT_OR_NULL = (str, type(None))
_ERROR_TYPE = _one_of({str(each) for each in ErrorType})
_DETAILS = {"omittedFrames?": _count, "*": _detail}
_ERROR = {"type": _ERROR_TYPE, "message": str, "suggestion": _TEXT_OR_NULL, "details": _DETAILS}
_GUARD = {"kind": _one_of(LIMITS), "used": _amount, "limit": _amount, "reason": _TEXT_OR_NULL}
_CALL = {
    "operation": str,
    "about": [str],
    "asked?": _count,
    "decisions?": [{"capability": str, "resource": str, "refusal": _TEXT_OR_NULL, "by": str}],
    "yields?": [str],
    "used?": {f"{kind}?": _count for kind in TOTALS},
    "extended?": {f"{kind}?": _amount for kind in LIMITS},
    "memory?": _count,
}
_PART = {"position": _count, "operation": str, "about": [str], "asked?": _count, "memory": _count}
_ANSWERS = ({"text": str}, {"json": _json_text, "then?": str}, {"error": _ERROR})
_OUTCOMES = (
    *_ANSWERS,
    {"guard": _GUARD},
    {"parts": [tuple(_PART | outcome for outcome in _ANSWERS)]},
)
_ANSWER = {"new_limit": (_amount, type(None)), "reason": _TEXT_OR_NULL}
_CHANGE = {
    "instructions": _count,
    "tripped": bool,
    "frame": _count,
    "text": str,
    "now": _moment,
    "place": str,
}
_FIELD = {
    "type": lambda text: bool(re.fullmatch(r"\w+(?:\?|\[\]|\{\}){,200}", text)),
    "optional?": bool,
    "choices?": lambda choices: {*map(type, choices)} <= {str, int, float, bool} and choices[0:1],
    "about?": str,
}
_SIGNATURE = {
    "tool": str,
    "about": str,
    "takes": str,
    "gives": _FIELD,
    "form": _one_of(("text", "whole", "result")),
}
_SIGNATURES = {
    "namespace": str,
    "server": str,
    "functions": {"*": _SIGNATURE},
    "structs": {"*": {"*": _FIELD}},
}


def _signatures(tools: Any) -> bool:
    from nox.engine.tools import base_of

    if _flaw(tools, _SIGNATURES) is not None:
        return False
    functions, structs = tools["functions"].values(), tools["structs"]
    fields = [field for struct in structs.values() for field in struct.values()]
    named = {base_of(field["type"]) for field in (*fields, *(each["gives"] for each in functions))}
    named |= {each["takes"] for each in functions}
    return named <= {"int", "double", "boolean", "string", "json", *structs}


_DOCUMENT = {
    "format": int,
    "nox": str,
    "sources": [{"key": str, "name": str, "text": str, "imports": {"*": str}}],
    "plugins": [str],
    "arguments": lambda text: _json_text(text) and type(from_json_text(text)) is dict,
    "limits": {f"{kind}?": _amount for kind in LIMITS},
    "seed": (lambda seed: type(seed) is int and bool(str(seed)), type(None)),
    "entropy": (lambda text: type(text) is str and text.isascii(), type(None)),
    "calls": [tuple(_CALL | outcome for outcome in _OUTCOMES)],
    "clock": [_reading],
    "extensions": {f"{kind}?": [_ANSWER] for kind in LIMITS},
    "stops": [
        ({"instructions": _count, "error": _ERROR}, {"instructions": _count, "guard": _GUARD})
    ],
    "changes?": [_CHANGE],
    "tools?": [_signatures],
    "yields": _count,
    "digest": _count,
    "rule_uses": {"*": _count},
    "clocks": {
        "elapsed": _amount,
        "cpu": _amount,
        "logical_ms": _moment,
        "limits": dict.fromkeys(TIME_LIMITS, _amount),
    },
    "ending": ({"error": (_ERROR_TYPE, type(None)), "result": (_count, type(None))}, type(None)),
}


def flaw(document: Any) -> str | None:
    """The path to the first part of a document that is not as it should be."""
    if (found := _flaw(document, _DOCUMENT)) is not None:
        return found.removeprefix(".")
    return None if document["sources"] else "sources"


def _flaw(value: Any, shape: Any) -> str | None:
    if isinstance(shape, tuple):
        flaws = [_flaw(value, each) for each in shape]
        return None if None in flaws else ""
    if isinstance(shape, type):
        return None if type(value) is shape else ""
    if callable(shape):
        try:
            return None if shape(value) else ""
        except (TypeError, ValueError, RecursionError):
            return ""
    if type(value) is not type(shape):
        return ""
    if isinstance(shape, list):
        parts = [(f"[{index}]", each, shape[0]) for index, each in enumerate(value)]
    else:
        for key in shape:
            if key[-1] not in "?*" and key not in value:
                return f".{key}"
        if not all(type(key) is str for key in value):
            return ""
        parts = [
            (f".{key}", each, shape.get(key) or shape.get(f"{key}?") or shape.get("*", ()))
            for key, each in value.items()
        ]
    for step, part, part_shape in parts:
        if (inner := _flaw(part, part_shape)) is not None:
            return step + inner
    return None
