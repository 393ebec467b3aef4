"""The wording of every mistake that the checker finds."""

from nox.syntax.diagnostics import Problem

# Habits of other languages that parse, and so are met only here.
FOREIGN_NAME = Problem("E0303", "Nox has no `{name}`.", "{advice}")

# Modules.
IMPORT_FAILED = Problem("E0401", "Cannot import `{path}`: {cause}.")
IMPORT_CYCLE = Problem(
    "E0402",
    "These imports form a cycle: {chain}.",
    "Move what the files share into another file, and import that from each.",
)
NAMESPACE_TAKEN = Problem(
    "E0403", "`{name}` is a namespace of the library.", "Import the file under another name."
)
NO_MAIN = Problem(
    "E0404", "This file has no `main`, so there is nothing to run.", "Add `main() {{ … }}`."
)

# Names.
UNKNOWN_VARIABLE = Problem(
    "E0501", "There is no variable `{name}` here.", "Declare it first, as in `int {name} = 0;`."
)
UNKNOWN_FUNCTION = Problem("E0502", "There is no function `{name}`.")
UNKNOWN_TYPE = Problem(
    "E0503", "There is no type `{name}`.", "Declare it, as in `type {name} {{ int id; }}`."
)
UNKNOWN_FIELD = Problem("E0504", "`{type}` has no field `{name}`.", "It has {known}.")
UNKNOWN_METHOD = Problem("E0505", "`{type}` has no method `{name}`.", "It has {known}.")
NOT_IN_NAMESPACE = Problem("E0506", "`{namespace}` has no {what} `{name}`.", "It has {known}.")
ALREADY_DECLARED = Problem(
    "E0507", "`{name}` is already declared, on line {line}.", "Rename one of them."
)
MISSING_CALL = Problem("E0508", "`{name}` is a {what}, so it must be called.", "Write `{name}()`.")
NOT_A_VALUE = Problem("E0509", "`{name}` is {what}, not a value.")
UNKNOWN_NAMESPACE = Problem("E0510", "There is no variable or namespace `{name}` here.")
EXTRA_FIELD = Problem(
    "E0511", "`{type}` has no field `{name}` to give.", "Remove it, or add it to the type."
)
NO_SERVER = Problem("E0512", "`{namespace}` cannot be used. {cause}")

# Types.
MISMATCH = Problem("E0601", "Expected {wanted}, but this is {found}.")
BAD_OPERANDS = Problem("E0602", "`{operator}` cannot be used on {left} and {right}.")
BAD_OPERAND = Problem("E0603", "`{operator}` cannot be used on {found}.")
NO_VALUE = Problem("E0604", "This call gives no value.", "Its return type is `void`.")
MISPLACED_VOID = Problem("E0605", "`void` can only be a function's return type.")
NEVER_NULL = Problem("E0606", "{type} can never be null.", "Remove the `?`.")
MISSING_FIELDS = Problem(
    "E0607", "This `{type}` lacks {fields}.", "Give every field a value, or a default in the type."
)
REPEATED_KEY = Problem("E0608", "The key `{name}` is given twice.", "Remove one of them.")
MIXED_TYPES = Problem(
    "E0609",
    "This is {found}, but what comes before it is {earlier}.",
    "Give them one type, or keep them in a `json` value.",
)
NOT_INDEXABLE = Problem(
    "E0610", "Only an array, a map or json can be indexed, but this is {found}."
)
NOT_ITERABLE = Problem("E0611", "`foreach` needs an array, a string or json, but this is {found}.")
BAD_CAST = Problem("E0612", "Only json can be cast with `as`, but this is {found}.")
NOT_ASSIGNABLE = Problem("E0613", "Only a variable, a field or an element can be changed.")
ARGUMENT_COUNT = Problem(
    "E0614", "`{name}` takes {wanted}, but is given {given}.", "It is declared as `{signature}`."
)
EMPTY_STRUCT = Problem("E0615", "`{name}` has no fields.", "A type needs at least one.")
NEEDS_DEFAULT = Problem(
    "E0616",
    "`{name}` has no default, but a parameter before it has one.",
    "Put the parameters with defaults last.",
)
VARIADIC_NOT_LAST = Problem(
    "E0617", "Only the last parameter can be variadic.", "Move it to the end, or take an array."
)
NOT_A_TYPE = Problem("E0618", "Expected the name of a type here.")
WRONG_LOOP_VARIABLE = Problem(
    "E0619",
    "`{name}` is declared as {declared}, but each element is {element}.",
    "Declare it as `{mended} {name}`.",
)
LAMBDA_AS_VALUE = Problem(
    "E0620",
    "A lambda is not a value, and this is no place for one.",
    "Give it to the library, as in `items.map(x => x * 2)`, or declare a function instead.",
)
NOT_A_LAMBDA = Problem(
    "E0621",
    "`{name}` needs a lambda here, or the name of a function.",
    "It is declared as `{signature}`.",
)
LAMBDA_PARAMETERS = Problem(
    "E0622",
    "The lambda of `{name}` takes {wanted}, but this has {given}.",
    "It is declared as `{signature}`.",
)
UNFIT_FOR_METHOD = Problem("E0623", "`{name}` needs {wanted}, but {subject} is {found}.")
NOT_INFERRED = Problem(
    "E0624", "`var` cannot tell the type of `{name}` {cause}.", "Write the type in its place."
)
BAD_MAP_KEY = Problem(
    "E0625",
    "The keys of a map are strings or ints, not {found}.",
    "Write `map<string, …>` or `map<int, …>`. A template makes a key of several values.",
)
DEFAULT_NOT_LITERAL = Problem(
    "E0626",
    "The default of a field must be a literal.",
    'Write a value such as `0`, `"none"`, `null` or `[]`.',
)
NOT_A_CHOICE = Problem("E0627", "Expected {choices}, but this is {found}.")
NOT_ONE_CALL = Problem(
    "E0628",
    "The lambda of `mapParallel` must be one call to a tool, to `Http` or to an async plugin,"
    " but {what}.",
)

# Control flow.
MISSING_RETURN = Problem(
    "E0701",
    "`{name}` can reach its end without returning {type}.",
    "End every path with `return` or `throw`.",
)
OUTSIDE_LOOP = Problem("E0702", "`{keyword}` is only allowed inside a loop.")
RETURN_NEEDS_VALUE = Problem(
    "E0703", "`{name}` must return {type}.", "Give `return` a value, or make the function `void`."
)
RETURN_HAS_VALUE = Problem(
    "E0704", "`{name}` is `void`, so it cannot return a value.", "Give the function a return type."
)
LAMBDA_NEEDS_VALUE = Problem(
    "E0705",
    "This lambda can end without giving a value.",
    "End every path with `return value;`. To act on each element, loop with `foreach`.",
)

# What the machine can hold, and what the host will run.
TOO_MANY_REGISTERS = Problem(
    "E0801",
    "`{name}` needs more than {limit} registers.",
    "Split it into smaller functions, or keep the values in an array.",
)
FORBIDDEN_EFFECT = Problem(
    "E0802", "`{name}` has the effect `{effect}`, which this host forbids.", "Do without this call."
)

UNREACHABLE = Problem("W0101", "This code can never run.", "Remove it.")
UNUSED_VARIABLE = Problem(
    "W0102", "`{name}` is never used.", "Remove it, or start its name with `_`."
)
UNUSED_IMPORT = Problem("W0103", "The import `{name}` is never used.", "Remove it.")
UNKNOWN_ERROR_TYPE = Problem(
    "W0104",
    "There is no error type `{name}`, so this catches nothing.",
    "`catch (e)` catches every ordinary error.",
)
ERROR_TYPE_AS_NAME = Problem(
    "W0105",
    "`{name}` only names the message here, so this catches every ordinary error.",
    "To catch that type alone, write `catch ({name} e)`.",
)
HOLE_IN_STRING = Problem(
    "W0106",
    "`${{{name}}}` is not filled in between double quotes.",
    "Put the text between backticks.",
)
NEEDLESS_NULL_TEST = Problem(
    "W0107", "This is {found}, which is never null, so `{operator}` does nothing.", "Remove it."
)
NULL_TEST_OF_ENTRY = Problem(
    "W0108",
    "A key that the map lacks is an error here, before `{operator}` is reached.",
    "Write `{mended}`, which gives null for such a key.",
)
_TYPED_TABLE = "Declare `type Row {{ … }}` with number fields, and use `Csv.read(text, Row)`."
NUMBER_FROM_CELL = Problem(
    "W0109",
    "Every cell from `Csv.parse` is a string, so `{name}` always gives its default.",
    _TYPED_TABLE,
)
ORDER_OF_CELLS = Problem(
    "W0110",
    'Every cell from `Csv.parse` is a string, so `{name}` puts "10" before "9".',
    _TYPED_TABLE + " To order text, make the key `row => row.name as string`.",
)
DOLLAR_IN_PATTERN = Problem(
    "W0111",
    "In backticks `\\$` is just `$`, so this pattern matches the end of the text there.",
    "For a dollar sign, write `[$]`.",
)
UNKNOWN_HEADER = Problem(
    "W0201",
    "There is no header `{name}`.",
    "The headers are `name`, `description`, `author` and `permission`.",
)
BAD_TOOL_NAME = Problem(
    "W0202", "This is not a valid tool name.", "Use up to 32 of a-z, 0-9 and `_`."
)
UNKNOWN_PERMISSION = Problem("W0203", "There is no capability `{name}`.")
UNDECLARED_PERMISSION = Problem(
    "W0204",
    "This asks for `{capability}`, which no header declares.",
    'Add `@tool:permission "{capability}"`.',
)
UNUSED_PERMISSION = Problem(
    "W0205", "The program never asks for `{capability}`.", "Remove this header."
)
