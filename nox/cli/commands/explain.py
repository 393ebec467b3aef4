"""`nox explain`."""

from textwrap import fill, indent

from nox.cli.console import SUCCESS, Console
from nox.cli.explanations import Explanation, explanations
from nox.cli.options import HELP, Command, UsageError, read_line
from nox.library.errors import ErrorType
from nox.syntax.diagnostics import shorten

_WIDTH = 80

COMMAND = Command(
    "nox explain CODE",
    "Explains one of the compiler's errors or warnings, such as E0501: the rule, a program that"
    " breaks it, and that program mended.",
    {"Options": [HELP]},
    choices=tuple(explanations()),
)


def main(words: list[str], console: Console) -> int:
    _, operands = read_line(COMMAND, words)
    if len(operands) != 1:
        raise UsageError("Name one code to explain, such as E0501.")
    code = _code(operands[0])
    console.out(_text(code, explanations()[code]))
    return SUCCESS


def _code(typed: str) -> str:
    """It may be typed as `e501`, or copied as `error[E0501]:`."""
    word = typed.upper().rpartition("[")[2].strip("]: ")
    letter, digits = ("E", word) if word.isdigit() else (word[:1], word[1:])
    if (code := letter + digits.zfill(4)) in explanations():
        return code
    if typed in set(ErrorType):
        hint = "It is an error of a running script. Only the compiler's have codes."
    else:
        hint = "A code stands in brackets at the start of a message, as in `error[E0501]`."
    raise UsageError(f"There is no code `{shorten(typed)}`.", hint)


def _text(code: str, explanation: Explanation) -> str:
    parts = [fill(f"{code}: {explanation.why}", _WIDTH)]
    examples = [(f"In {name}:", text) for name, text in explanation.files.items()]
    examples += [("Nox says:", explanation.shows), ("Mended:", explanation.mended)]
    parts += [f"{title}\n\n{indent(text, '    ')}" for title, text in examples if text]
    return "\n\n".join(parts) + "\n"
