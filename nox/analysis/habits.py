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
    **_each("fetch requests axios", "Write `Http.get(url)` or `Http.request(method, url)`."),
    **_each("process os", "Read the environment with `Env.get(name)`."),
    "Object": "Write `value.keys()` for the keys of a json object.",
    **_each("re RegExp Pattern", "Write `Regex.test(pattern, text)`, or `find` or `replace`."),
    **_each("sorted Arrays Collections", 'Write `items.sort()` or `items.sortBy("field")`.'),
    **_each("sleep setTimeout Thread", "Write `Date.sleep(milliseconds)`."),
    **_each(
        "time datetime Instant", "Write `Date.now()`, `Date.format(ms)` or `Date.parse(text)`."
    ),
    **_each(
        "assert assertEquals expect", "Write `Assert.equal(a, b)` or `Assert.that(condition)`."
    ),
    **_each("encodeURIComponent decodeURIComponent urllib", "Write `Url.encode` or `Url.decode`."),
    **_each("btoa atob", "Write `Base64.encode(text)` or `Base64.decode(text)`."),
    **_each("hashlib crypto", "Write `Hash.sha256(text)`."),
    "abs": "Write `n.abs()` for an int, or `Math.abs(x)` for a double.",
    "min": "Write `a.min(b)` for ints, or `Math.min(x, y)` for doubles.",
    "max": "Write `a.max(b)` for ints, or `Math.max(x, y)` for doubles.",
    "round": "Write `Math.round(x)` for an int, or `x.toFixed(2)` for text.",
    **_each("isinstance Array", 'Write `value.kind() == "array"` for json, or `[]` for an array.'),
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
    **dict.fromkeys(("slice", "substr", "subList"), ("substring", "slice")),
    "strip": ("trim",),
    **dict.fromkeys(("replaceAll", "sub"), ("replace",)),
    **dict.fromkeys(("find", "index"), ("indexOf",)),
    **dict.fromkeys(("rfind", "rindex"), ("lastIndexOf",)),
    **dict.fromkeys(("at", "char"), ("charAt",)),
    "splitlines": ("lines",),
    "rjust": ("padStart",),
    "ljust": ("padEnd",),
    "joinToString": ("join",),
    **dict.fromkeys(("search", "exec", "match"), ("find",)),
    **dict.fromkeys(("matchAll", "finditer"), ("findAll",)),
    **dict.fromkeys(("equals", "assertEqual", "assertEquals"), ("equal",)),
    **dict.fromkeys(("ok", "isTrue", "assertTrue"), ("that",)),
    "toISOString": ("format",),
    "ln": ("log",),
    "PI": ("pi",),
    "loads": ("parse",),
    "dumps": ("stringify",),
    "get": ("getJSON",),
    "getBoolean": ("getBool",),
}

METHOD_ADVICE = {
    **_each("map filter forEach reduce some every", LAMBDA_ADVICE),
    "equals": "Write `a == b`, which compares contents.",
    "isEmpty": "Write `value.length() == 0`.",
    **_each("shift unshift splice", "Write `items.removeAt(i)` or `items.insert(i, value)`."),
    **_each(
        "sorted sortedBy toSorted", 'Sort in place: `items.sort()` or `items.sortBy("field")`.'
    ),
    **_each("match matches", "Write `Regex.find(pattern, text)` or `Regex.test(pattern, text)`."),
    "zfill": 'Write `text.padStart(length, "0")`.',
    "format": "Use a template: `total: ${value.toFixed(2)}`.",
    "compareTo": "Write `a < b`, which orders strings too.",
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
        return "For one character, write `text.charAt(i)`."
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
        return (
            "Say how to round: `x.toInt()` or `Math.round(x)`."
            " Ints have their own `abs()`, `min(n)` and `max(n)`."
        )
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
