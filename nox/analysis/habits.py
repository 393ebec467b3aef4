"""Names that people and models bring from other languages, and how Nox says the same."""

from collections.abc import Container

from nox.library.registry import Registry
from nox.library.types import (
    BOOLEAN,
    DOUBLE,
    INT,
    JSON,
    NULL,
    NUMBERS,
    STRING,
    ArrayType,
    MapType,
    StructType,
    Type,
    with_article,
)
from nox.syntax.habits import COUNTING_ADVICE, FOREACH_ADVICE, IMPORT_ADVICE


def _each(names: str, advice: str) -> dict[str, str]:
    return dict.fromkeys(names.split(), advice)


TALLY = "For a tally, declare `map<string, int> counts = {};`."
_OUTPUT = "Send output with `yield value;`, or `return` it from `main`."
_TO_NUMBER = "Write `text.toInt()` or `text.toDouble()`, or `Number.parse(text)` for `$1,200.50`."
_TO_TEXT = "Write `value.toString()`, or a template: `total: ${value}`."
_FORMATTING = 'Write `x.format("#,##0.00")`, in a template if need be.'
_DATE_TEXT = 'Write `Date.format(ms, "%Y-%m-%d", zone)` or `Date.parse(text, "%d/%m/%Y", zone)`.'
_DATE_STEPS = 'Write `Date.add(ms, 1, "day", zone)` or `Date.startOf(ms, "month", zone)`.'
_DATE_PARTS = "Write `Date.parts(ms, zone).year`, or `month`, `day`, `hour` or `weekday`."
_SORTING = "Write `items.sorted()` or `items.sortedBy(x => x.name)`."
CAUGHT_ERROR = "A caught error is its message, a string: write just `e`."

# Variables, namespaces and functions.
NAMES = {
    **_each("print println printf puts echo alert console System fmt", _OUTPUT),
    **_each("None undefined nil NULL", "Write `null`."),
    "True": "Write `true`.",
    "False": "Write `false`.",
    **_each("this self", "A method is a function whose first parameter is the receiver."),
    "len": "Write `value.length()`, or `value.size()` for json.",
    "str": _TO_TEXT,
    "String": f"{_TO_TEXT} `Text.fromCode(n)` gives a character.",
    **_each("parseInt parseFloat Double float strconv", _TO_NUMBER),
    **_each("Integer Long", "Write `text.toInt()`. The largest int is 9223372036854775807."),
    "Infinity": "Write `1.0 / 0.0`.",
    **_each("NaN isNaN", "`0.0 / 0.0` is NaN, the one value for which `x != x`."),
    **_each("listOf arrayOf mutableListOf list", "Write an array: `[1, 2, 3]`."),
    **_each("mapOf mutableMapOf dict", "Write `map<string, int> ages = { ann: 31 };`."),
    **_each("Counter defaultdict", "Write `items.countBy(x => key)`, or `counts[key]++` on a map."),
    **_each("set Set HashSet", "Write `items.distinct()`, or keep a `map<string, boolean>`."),
    **_each("enumerate zip", "Take the index too: `items.map((x, i) => x + others[i])`."),
    **_each("exit quit panic sys", 'End with `return` in `main`, or fail with `throw "text";`.'),
    "require": IMPORT_ADVICE,
    "range": COUNTING_ADVICE,
    "input": "A program's inputs are the parameters of `main`.",
    **_each("open fs", "Write `File.read(path)` or `File.write(path, text)`."),
    **_each("fetch requests axios", "Write `Http.get(url)` or `Http.request(method, url)`."),
    **_each("process os", "Read the environment with `Env.get(name)`."),
    "Object": "Write `value.keys()`. A map has `values()` and `entries()` too.",
    **_each("re RegExp Pattern", "Write `Regex.test(pattern, text)`, or `find` or `replace`."),
    **_each("sorted Arrays Collections", _SORTING),
    **_each("sleep setTimeout Thread", "Write `Date.sleep(milliseconds)`."),
    **_each(
        "time datetime Instant", "Write `Date.now()`, `Date.format(ms)` or `Date.parse(text)`."
    ),
    **_each("strftime strptime SimpleDateFormat DateTimeFormatter DateTime moment", _DATE_TEXT),
    **_each("LocalDate LocalDateTime ZonedDateTime ZoneInfo ZoneId TimeZone pytz", _DATE_TEXT),
    **_each("timedelta relativedelta Duration TimeSpan", _DATE_STEPS),
    **_each("sprintf DecimalFormat NumberFormat Intl", _FORMATTING),
    **_each("BigDecimal decimal", 'Write `Decimal.add("0.1", "0.2")`, which is exact.'),
    **_each("hex bin oct", "Write `n.toString(16)`, or another radix."),
    **_each("ord chr Character", "Write `text.codeAt(i)` or `Text.fromCode(n)`."),
    **_each("TextEncoder TextDecoder Buffer", "Write `text.bytes()` or `Text.fromBytes(bytes)`."),
    "unicodedata": 'Write `text.normalize("NFC")`.',
    **_each("uuid uuid4 Guid", "Write `Uuid.random()`."),
    **_each("urlparse urlsplit parse_qs URI Uri", "Write `Url.parse(text)`, which has `query`."),
    **_each("urlencode URLSearchParams", "Write `Url.query({ q: text })`, or `Url.parse(text)`."),
    **_each(
        "assert assertEquals expect", "Write `Assert.equal(a, b)` or `Assert.that(condition)`."
    ),
    **_each("encodeURIComponent decodeURIComponent urllib", "Write `Url.encode` or `Url.decode`."),
    **_each("btoa atob", "Write `Base64.encode(text)` or `Base64.decode(text)`."),
    **_each(
        "hashlib crypto hmac MessageDigest", "Write `Hash.sha256(text)`, `md5` or `hmacSha256`."
    ),
    "abs": "Write `x.abs()`.",
    "min": "Write `a.min(b)` or `items.min()`.",
    "max": "Write `a.max(b)` or `items.max()`.",
    "round": "Write `Math.round(x)` for an int, or `x.round(2)` for two places.",
    **_each("isinstance Array", 'Write `value.kind() == "array"` for json, or `[]` for an array.'),
    **_each("Error Exception", 'Throw the message itself: `throw "text";`.'),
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
    **dict.fromkeys(("toLocaleString", "toFixed"), ("format",)),
    **dict.fromkeys(("strptime", "fromisoformat", "parseFloat", "parseDouble"), ("parse",)),
    **dict.fromkeys(("charCodeAt", "codePointAt"), ("codeAt",)),
    **dict.fromkeys(("fromCharCode", "fromCodePoint"), ("fromCode",)),
    **dict.fromkeys(("getBytes", "encode", "toByteArray"), ("bytes",)),
    **dict.fromkeys(("lstrip", "trimLeft", "stripLeading"), ("trimStart",)),
    **dict.fromkeys(("rstrip", "trimRight", "stripTrailing"), ("trimEnd",)),
    **dict.fromkeys(("randomUUID", "uuid4", "v4"), ("random",)),
    **dict.fromkeys(("setScale", "quantize"), ("round",)),
    **dict.fromkeys(("truncatedTo", "truncate"), ("startOf",)),
    "plus": ("add",),
    "minus": ("subtract",),
    "hmac": ("hmacSha256",),
    "ln": ("log",),
    "PI": ("pi",),
    "loads": ("parse",),
    "dumps": ("stringify",),
    "getBoolean": ("getBool",),
    **dict.fromkeys(("some", "anyMatch"), ("any",)),
    **dict.fromkeys(("every", "allMatch"), ("all",)),
    **dict.fromkeys(("Select", "mapToInt", "mapIndexed"), ("map",)),
    **dict.fromkeys(("Where", "where"), ("filter",)),
    **dict.fromkeys(("firstOrNull", "FirstOrDefault", "findFirst"), ("find",)),
    **dict.fromkeys(("fold", "Aggregate"), ("reduce",)),
    **dict.fromkeys(("average", "avg", "Average"), ("mean",)),
    **dict.fromkeys(("OrderBy", "orderBy"), ("sortedBy",)),
    **dict.fromkeys(("unique", "uniq"), ("distinct",)),
    **dict.fromkeys(("skip", "Skip"), ("drop",)),
    **dict.fromkeys(("extend", "addAll"), ("concat",)),
    **dict.fromkeys(("getOrDefault", "getOrElse"), ("get",)),
    **dict.fromkeys(("setdefault", "putIfAbsent", "computeIfAbsent"), ("getOrPut",)),
    **dict.fromkeys(("items", "entrySet"), ("entries",)),
    **dict.fromkeys(("associateBy", "indexBy", "toMap", "ToDictionary"), ("keyBy",)),
    **dict.fromkeys(("querySelectorAll", "querySelector", "findall", "find_all"), ("select",)),
    "toReversed": ("reversed",),
    "SelectMany": ("flatMap",),
    "sumOf": ("sum",),
    "toSorted": ("sorted",),
    "limit": ("take",),
    "chunked": ("chunks",),
    "keySet": ("keys",),
    "delete": ("remove",),
}

# The same, for namespaces alone: a time is an int, whose own `format` writes a number.
FUNCTIONS = dict.fromkeys(("toISOString", "strftime"), "format")

METHOD_ADVICE = {
    "forEach": FOREACH_ADVICE,
    **_each("stream toList toArray collect", "Leave it out: the methods are the array's own."),
    **_each("flat flatten", "Write `items.flatMap(x => x)`."),
    "findIndex": "Write `items.map(x => x.id).indexOf(id)`, or count with `for`.",
    **_each("thenBy ThenBy", "Give several keys at once: `items.sortedBy(x => [x.age, x.name])`."),
    **_each("sortedByDescending OrderByDescending", "Write `items.sortedBy(x => x.age, true)`."),
    "equals": "Write `a == b`, which compares contents.",
    "isEmpty": "Write `value.length() == 0`.",
    **_each("shift unshift splice", "Write `items.removeAt(i)` or `items.insert(i, value)`."),
    **_each("match matches", "Write `Regex.find(pattern, text)` or `Regex.test(pattern, text)`."),
    "zfill": 'Write `text.padStart(length, "0")`.',
    "format": 'Use a template: `total: ${value.format("0.00")}`.',
    **_each("strftime toISOString toLocaleDateString", _DATE_TEXT),
    **_each("getFullYear getYear getMonth getDate getDay getHours getDayOfWeek", _DATE_PARTS),
    **_each("plusDays plusMonths plusHours minusDays AddDays AddMonths", _DATE_STEPS),
    "compareTo": "Write `a < b`, which orders strings too.",
    "get": 'Write `items[i]` or `object["key"]`, or `object.getInt("key", 0)` for a default.',
    **_each("set put", 'Write `items[i] = value;` or `object["key"] = value;`.'),
    **_each("items entries values", "Cast it to a map first: `(value as map<string, json>)`."),
    "clear": "Assign a new, empty one: `items = [];`.",
    "join": 'The array comes first: `items.join(", ")`.',
    "getMessage": CAUGHT_ERROR,
}

# For a lambda that is given to a method which takes none.
WITH_LAMBDA = {
    "sort": "Give `sortBy` a key to compare: `items.sortBy(x => x.age)`.",
    "sorted": "Give `sortedBy` a key to compare: `items.sortedBy(x => x.age)`.",
    "first": "Write `items.find(x => x.id == id)`.",
    "last": "Write `items.reversed().find(x => x.id == id)`.",
    "distinct": "Write `items.distinctBy(x => x.id)`.",
    "contains": "Write `items.any(x => x.id == id)`.",
    "indexOf": METHOD_ADVICE["findIndex"],
    "replace": "Write `Regex.replace(pattern, text, groups => groups[0].upper())`.",
    "reduce": "The first value comes first: `items.reduce(0, (total, x) => total + x)`.",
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
    found, wanted = found.plain, wanted.plain
    if found is NULL:
        return f"Only {with_article(wanted.nullable)} may be null."
    if wanted is BOOLEAN and found is not JSON:
        return "Nothing counts as true or false by itself. Compare it: `n != 0`, `text != null`."
    if found is JSON:
        return f"Check it with a cast: `value as {wanted}`."
    if isinstance(found, MapType) and isinstance(wanted, MapType):
        return "A map keeps its type, since it is shared. For a copy, write `m.mapValues(x => x)`."
    if wanted is STRING and found.is_primitive:
        return _TO_TEXT
    if found is STRING and wanted in (INT, DOUBLE):
        return _TO_NUMBER
    if found is DOUBLE and wanted is INT:
        return (
            "Say how to round: `x.toInt()` or `Math.round(x)`."
            " Ints have their own `abs()`, `min(n)` and `max(n)`. Start a double total from `0.0`."
        )
    if wanted is STRING and found.name == "Xml.Element":
        return 'Read its `text`, or search within it: `element.select("td")`.'
    if isinstance(found, StructType) and found.name == wanted.name:
        return "They have the same name, but are declared in different files."
    if isinstance(found, ArrayType) and isinstance(wanted, ArrayType):
        if found.element is JSON:
            return f"Check it with a cast: `value as {wanted}`."
        return "An array keeps its type, since it is shared. For a copy, write `items.map(x => x)`."
    return None


def unary_advice(operator: str, found: Type, wanted: Type) -> str | None:
    if found is JSON and operator == "!":
        return "Compare it, as in `value == null`, or cast it: `!(value as boolean)`."
    if found is JSON and operator in ("++", "--"):
        cast = f"object.count = (object.count as int) {operator[0]} 1"
        return f"Check it with a cast: `{cast}`. {TALLY}"
    if found is STRING and operator == "-":
        return f"{_TO_NUMBER} To sort text downwards, pass `true` after the key."
    return conversion_advice(found, wanted)


def operand_advice(operator: str, left: Type, right: Type) -> str | None:
    if operator in ("+", "+=") and STRING in (left, right):
        return "`+` joins only two strings. Use a template: `total: ${value}`."
    if operator == "||" and not left.is_primitive:
        return "For a fallback, write `a ?? b`."
    if operator in ("&&", "||"):
        return conversion_advice(right if left is BOOLEAN else left, BOOLEAN)
    if NULL in (left, right) and operator in ("==", "!="):
        return conversion_advice(NULL, right if left is NULL else left)
    if left is STRING and operator in ("*", "%"):
        return "Write `text.repeat(n)`." if operator == "*" else METHOD_ADVICE["format"]
    if left is BOOLEAN and right in NUMBERS and operator in ("<", "<=", ">", ">="):
        return "Compare twice: `0 < x && x < 10`."
    if left is INT and right is BOOLEAN and operator in ("&", "|", "^"):
        return f"A comparison binds tighter than `{operator}`. Write `(a {operator} b) == c`."
    if (left is STRING and right in NUMBERS) or (right is STRING and left in NUMBERS):
        return _TO_NUMBER
    if JSON in (left, right):
        return "Check the json value with a cast first, as in `(value as int)`."
    if operator in ("&", "|", "^") and left is right is BOOLEAN:
        return f"For booleans, write `{'!=' if operator == '^' else operator * 2}`."
    if operator == "+" and isinstance(left, ArrayType):
        return "Write `a.concat(b)` to join arrays, or add an element with `push`."
    return None
