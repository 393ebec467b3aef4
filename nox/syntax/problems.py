"""The wording of every mistake that the lexer and the parser find."""

from nox.syntax.diagnostics import Problem

# The file as a whole.
UNREADABLE_FILE = Problem("E0001", "Cannot read `{path}`: {cause}.")
BAD_ENCODING = Problem("E0002", "This file {cause}.", "Save it as UTF-8 text.")
SOURCE_TOO_LARGE = Problem(
    "E0003",
    "The program's source is larger than the limit of {limit} bytes.",
    "Shorten the program, or raise `max_source_size`.",
)
TOO_MANY_TOKENS = Problem(
    "E0005",
    "The program has more than {limit} tokens, which would take too much memory to compile.",
    "Keep large data in a file or an argument, or raise `max_source_size` beyond 4MB.",
)
NESTED_TOO_DEEPLY = Problem(
    "E0004",
    "This is nested more than {limit} levels deep.",
    "Move the inner part into a function or a variable of its own.",
)

# Characters and literals.
STRAY_CHARACTER = Problem(
    "E0101",
    "The character {character} has no meaning here.",
    "Names use A-Z, a-z, 0-9 and `_`. Other text belongs in a string or a comment.",
)
INVISIBLE_CHARACTER = Problem(
    "E0102",
    "This is {character}, not an ordinary space.",
    "Replace it with a plain space. It often comes with text copied from a web page.",
)
WRONG_QUOTES = Problem(
    "E0103", "A string cannot be written in {kind} quotes.", 'Use straight double quotes: `"text"`.'
)
MARKDOWN_FENCE = Problem(
    "E0104",
    "This is a Markdown code fence, not part of a program.",
    "Remove the lines of three backticks, and any text outside them.",
)
UNCLOSED_STRING = Problem(
    "E0105",
    "This string is not closed on its line.",
    'End it with `"`. Text that spans lines goes between backticks.',
)
UNCLOSED_TEMPLATE = Problem("E0106", "This template is never closed.", "End it with a backtick.")
UNCLOSED_COMMENT = Problem("E0107", "This comment is never closed.", "End it with `*/`.")
UNKNOWN_ESCAPE = Problem(
    "E0108",
    "`{escape}` is not an escape.",
    r"The escapes are \b \t \n \f \r \" \' \\ and \uXXXX. For a backslash, write \\.",
)
MALFORMED_NUMBER = Problem(
    "E0109",
    "`{text}` is not a number.",
    "Numbers look like `42`, `1_000`, `0xFF`, `0.5` or `1e-9`, with no suffix.",
)
NUMBER_OUT_OF_RANGE = Problem(
    "E0110",
    "`{text}` does not fit in {kind}.",
    "An int runs from -9223372036854775808 to 9223372036854775807, a double up to 1.7e308.",
)
HOLE_OUTSIDE_TEMPLATE = Problem(
    "E0111",
    "`${{` has a meaning only in the text of a template.",
    "Look for a missing backtick or `}}` before it.",
)

# Grammar.
EXPECTED = Problem("E0201", "Expected {wanted}, but found {found}.")
MISSING_SEMICOLON = Problem("E0202", "A `;` is missing here.", "End the statement with `;`.")
UNCLOSED_BRACE = Problem("E0203", "This `{{` is never closed.", "Add the matching `}}`.")
RESERVED_WORD = Problem(
    "E0204", "`{word}` is a reserved word, so it cannot be a name.", "Choose another name."
)
MISSING_INITIALISER = Problem(
    "E0205", "`{name}` has no first value.", "Every declaration gives one: `{type} {name} = …;`."
)
MISSING_BRACES = Problem(
    "E0206",
    "The body of `{keyword}` needs braces.",
    "Put even a single statement between `{{` and `}}`.",
)
MISPLACED = Problem(
    "E0207",
    "{what} cannot stand here.",
    "A file has headers, then imports, then types, globals, functions and `main`, none nested.",
)
STATEMENT_OUTSIDE_FUNCTION = Problem(
    "E0208",
    "A statement cannot stand outside a function.",
    "Put the program's statements in `main() {{ … }}`.",
)
MAIN_WITH_TYPE = Problem(
    "E0209", "`main` has no return type.", "Write `main(…) {{ … }}`. It may return any value."
)
MISSING_TYPE = Problem(
    "E0210", "`{name}` has no type.", "Write the type first, as in `int {name}` or `json {name}`."
)
MISSING_CATCH = Problem("E0211", "This `try` has no `catch`.", "Add `catch (e) {{ … }}` after it.")
STRAY_SEMICOLON = Problem("E0212", "This `;` ends no statement.", "Remove it.")
MAIN_CALLED = Problem(
    "E0213",
    "`main` cannot be called.",
    "It runs by itself. Put what must be called in a function of its own.",
)

# The habits of other languages.
FOREIGN_OPERATOR = Problem("E0301", "Nox has no `{operator}` operator.", "{advice}")
FOREIGN_SYNTAX = Problem("E0302", "Nox has no {construct}.", "{advice}")
