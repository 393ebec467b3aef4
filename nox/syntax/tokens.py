"""Tokens. A keyword's or an operator's kind is its own spelling."""

from nox.records import record

NAME = "name"
NUMBER = "number"
STRING = "string literal"
HEADER = "header"
TEMPLATE_OPEN = "template"
TEMPLATE_TEXT = "template text"
TEMPLATE_CLOSE = "end of template"
HOLE_OPEN = "${"
HOLE_CLOSE = "end of ${…}"
COMMENT = "comment"
INVALID = "invalid"  # Text that the lexer has already reported.
END = "end of file"

INT_MIN = -(2**63)
INT_MAX = 2**63 - 1

# These are not reserved, and have their meaning only where a type stands.
VAR = "var"
MAP = "map"

TYPE_KEYWORDS = frozenset({"int", "double", "boolean", "string", "json", "void"})
STATEMENT_KEYWORDS = frozenset(
    {"if", "while", "for", "foreach", "return", "yield", "break", "continue", "try", "throw"}
)
KEYWORDS = (
    TYPE_KEYWORDS
    | STATEMENT_KEYWORDS
    | {"true", "false", "null", "else", "in", "catch", "type", "main", "as", "import"}
)


@record
class Token:
    kind: str
    start: int
    end: int
    text: str  # For a string or a piece of a template, what it means; else as typed.


def is_type_word(token: Token, following: Token) -> bool:
    """Whether this looks like the `var` of a declaration, or the `map` of a type."""
    return (token.text, following.kind) in ((VAR, NAME), (MAP, "<")) and token.kind == NAME
