"""Syntax that people and models bring from other languages, and how Nox says the same."""

# Operators that mean the same as one of Nox's, so that parsing can go on as if it stood there.
SYNONYMS = {"===": "==", "!==": "!=", "and": "&&", "or": "||", "is": "=="}

OPERATORS = {
    "**": "Write `Math.pow(base, exponent)`.",
    **{f"{sign}=": f"Write `a = a {sign} b`." for sign in ("??", "&", "|", "^", "<<", ">>", ">>>")},
}

FUNCTION_WORDS = frozenset({"function", "def", "fn", "func", "fun"})
VARIABLE_WORDS = frozenset({"let", "var", "const", "val", "auto"})
TYPE_WORDS = frozenset({"class", "struct", "interface", "enum", "record"})
IMPORT_WORDS = frozenset({"from", "package", "using", "use"})
MODIFIERS = frozenset(
    {"public", "private", "protected", "static", "final", "const", "export", "async"}
)

TYPES = {
    foreign: meant
    for meant, words in {
        "string": "String str char Character",
        "boolean": "bool Boolean Bool",
        "double": "float Float Double number Number float64 f64",
        "int": "long Long Int Integer short byte int64 i32 i64",
        "json": "any Any object Object JSON Json",
        "map<string, json>": "dict Map HashMap Dictionary",
        "json[]": "list List Array ArrayList",
    }.items()
    for foreign in words.split()
}

FUNCTION_ADVICE = "Start with the return type, or `void`: `int add(int a, int b) { … }`."
TYPE_ADVICE = "Declare the fields as `type Point { int x; int y; }`, and functions outside it."
ENUM_ADVICE = "Use strings, or globals such as `int RED = 0;`."
METHOD_ADVICE = "Declare `int sum(Point p) { … }` after the type; `p.sum()` then calls it."
FOREACH_ADVICE = "Write `foreach (var item in items) { … }`."
COUNTING_ADVICE = "To count, write `for (int i = 0; i < n; i++) { … }`."
LOOPS_ADVICE = "Write `for (int i = 0; i < n; i++) { … }` or `foreach (var x in items) { … }`."
LAMBDA_ADVICE = "Write a lambda, as in `items.map(x => x * 2)`, or declare a named function."
GENERICS_ADVICE = "A list is an array, as in `int[]`, and a map is `map<string, int>`."
MEMBERSHIP_ADVICE = "Write `items.contains(x)`, `text.contains(part)` or `object.has(key)`."
NO_LABELS = "To leave several loops at once, put them in a function and `return`."
NEW_ADVICE = "Write the value itself: `{ x: 1 }` for a struct or json, `[]` for an array."
IMPORT_ADVICE = 'Write `import "path/file.nox" as name;`. The library needs no import.'

# Words that open a statement which Nox lacks.
STATEMENTS = {
    **dict.fromkeys(("switch", "when"), "Write a chain of `if (…) { … } else if (…) { … }`."),
    "loop": "Write `while (true) { … }`.",
    "do": "Write `while (true) { … if (done) { break; } }`.",
    "finally": "Put the clean-up after the `try`, and in each `catch` that leaves.",
    "except": "Write `catch (e) { … }`.",
    "raise": 'Write `throw "message";`.',
    "pass": "Leave the braces empty.",
}

# Words that stand before an operand.
PREFIXES = {
    "not": "Write `!`.",
    "await": "Leave it out: every call waits for its result.",
    "typeof": "Types are known before the program runs. To check json, cast it: `j as string`.",
}
