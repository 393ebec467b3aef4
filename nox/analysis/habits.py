"""Names that people and models bring from other languages, and how Nox says the same."""

from collections.abc import Container

from nox.library.registry import Registry
from nox.library.types import BOOLEAN, DOUBLE, INT, JSON, STRING, ArrayType, StructType, Type
from nox.syntax.habits import LAMBDA_ADVICE


def _each(names: str, advice: str) -> dict[str, str]:
    return dict.fromkeys(names.split(), advice)


_OUTPUT = "Send output with `yield value;`, or `return` it from `main`."
_TO_NUMBER = "Write `text.toInt(0)` or `text.toDouble(0.0)`; the argument is the fallback."
_TO_TEXT = "Write `value.toString()`, or a template: `total: ${value}`."

# Variables, namespaces and functions.
NAMES = {
    **_each("print println printf puts echo alert console System fmt", _OUTPUT),
    **_each("None undefined nil NULL", "Write `null`."),
    "True": "Write `true`.",
    "False": "Write `false`.",
    **_each("this self", "A method is a function whose first parameter is the receiver."),
    "len": "Write `value.length()`, or `value.size()` for json.",
    **_each("str String", _TO_TEXT),
    **_each("parseInt parseFloat Number Integer Double float", _TO_NUMBER),
    "range": "To count, write `for (int i = 0; i < n; i++) { … }`.",
    "input": "A program's inputs are the parameters of `main`.",
    **_each("open fs", "Write `File.read(path)` or `File.write(path, text)`."),
    **_each("fetch requests", "Write `Http.get(url)` or `Http.getJson(url)`."),
    **_each("process os", "Read the environment with `Env.get(name)`."),
    "Object": "Write `value.keys()` for the keys of a json object.",
    **_each("Error Exception", 'Throw the message itself: `throw "text";`.'),
}

TYPES = {
    **_each("String str char Character", "string"),
    **_each("bool Boolean Bool", "boolean"),
    **_each("float Float Double number Number", "double"),
    **_each("long Long Int Integer short byte", "int"),
    **_each("any Any object Object dict Map HashMap JSON Json", "json"),
    **_each("list List Array ArrayList", "json[]"),
}

# Each is offered only where the receiver has the method that it maps to.
METHODS = {
    **dict.fromkeys(("toUpperCase", "uppercase"), ("upper",)),
    **dict.fromkeys(("toLowerCase", "lowercase"), ("lower",)),
    **dict.fromkeys(("size", "len", "count", "length"), ("length", "size")),
    **dict.fromkeys(("append", "add"), ("push",)),
    **dict.fromkeys(("includes", "containsKey", "hasOwnProperty"), ("contains", "has")),
    **dict.fromkeys(("slice", "substr"), ("substring",)),
    "strip": ("trim",),
    "replaceAll": ("replace",),
    "find": ("indexOf",),
    "loads": ("parse",),
    "dumps": ("stringify",),
    "get": ("getJSON",),
    "getBoolean": ("getBool",),
}

METHOD_ADVICE = {
    **_each("map filter forEach reduce some every", LAMBDA_ADVICE),
    "equals": "Write `a == b`, which compares contents.",
    "isEmpty": "Write `value.length() == 0`.",
}


def method_meant(name: str, available: Container[str]) -> str | None:
    return next((each for each in (name, *METHODS.get(name, ())) if each in available), None)


def cast_advice(method: str, library: Registry) -> str | None:
    """For a method that json lacks, but one of the things that it may hold has."""
    for held in (STRING, JSON.array):
        if method in library.methods(held):
            return f"Check it with a cast first: `(value as {held}).{method}(…)`."
    return None


def indexing_advice(holder: Type) -> str | None:
    if holder is STRING:
        return 'For one character, write `text.split("")[i]`.'
    return "Name the field: `value.field`." if isinstance(holder, StructType) else None


def conversion_advice(found: Type, wanted: Type) -> str | None:
    """How to get from one type to another, where people expect it to happen by itself."""
    if wanted is BOOLEAN and found is not JSON:
        return "Nothing counts as true or false by itself. Compare it: `n != 0`, `text != null`."
    if found is JSON:
        return f"Check it with a cast: `value as {wanted}`."
    if wanted is JSON:
        return "Put the value in an object or an array, as in `{ value: 1 }`."
    if wanted is STRING and found.is_primitive:
        return _TO_TEXT
    if found is STRING and wanted in (INT, DOUBLE):
        return _TO_NUMBER
    if found is DOUBLE and wanted is INT:
        return "Say how to round: `x.toInt()`, `Math.round(x)`, `Math.floor(x)` or `Math.ceil(x)`."
    if isinstance(found, StructType) and found.name == wanted.name:
        return "They have the same name, but are declared in different files."
    return None


def operand_advice(operator: str, left: Type, right: Type) -> str | None:
    if operator in ("+", "+=") and STRING in (left, right):
        return "`+` joins only two strings. Use a template: `total: ${value}`."
    if JSON in (left, right):
        return "Check the json value with a cast first, as in `(value as int)`."
    if operator in ("&", "|") and left is right is BOOLEAN:
        return f"For booleans, write `{operator * 2}`."
    if operator == "+" and isinstance(left, ArrayType):
        return "Add elements with `push`."
    return None
