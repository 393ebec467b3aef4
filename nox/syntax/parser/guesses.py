"""Tells which construct of another language stands where the parser expected something else.

It is asked only once parsing has failed, so no guess can change what a valid program means.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from nox.syntax import habits, tokens
from nox.syntax.tokens import Token

_REACH = 12  # The tokens looked at on each side.
_SKETCHED = {tokens.STRING: '""', tokens.NUMBER: "0", tokens.TEMPLATE_TEXT: '""'}


class Guess(NamedTuple):
    """In `pattern`, `@` precedes the unexpected token, `""` is any string and `0` any number."""

    wanted: str  # What the parser expected, or empty if that does not matter.
    pattern: str
    construct: str
    advice: str


_SLICE = "Write `items.slice(from, to)` or `text.substring(from, to)`."
_CONDITIONAL = "Write `condition ? a : b`."
_FILTER_AND_MAP = "Write `items.filter(x => x > 0).map(x => x * 2)`."
_IN_BRACES = "Put a lambda's statements in braces, or loop with `foreach`."
_KEYS = "Give each value a key and a colon: `{ x: 1, y: y }`."
_ONE_BY_ONE = "Give each variable its value in a statement of its own."
_CATCH = "Write `catch (NetworkError e) { … }` for each type, or `catch (e) { … }` for all."
_PATTERN = r"Write `Regex.test(pattern, text)`, with the pattern in backticks: `\d+`."

GUESSES = (
    # Declarations.
    Guess("", r"@ : = ", "`:=`", "Write `var total = 0;`."),
    Guess("`;`", r"@ : \w+ (\[ \] )?= ", "types after a name", "Write `int total = 0;`."),
    Guess("`=`", r"let mut @", "`let mut`", "Write `var total = 0;`."),
    Guess("`=`", r"(data|abstract) class @", "`class`", habits.TYPE_ADVICE),
    Guess("`{`", r"type \w+ @ (=|struct) ", "types of this form", habits.TYPE_ADVICE),
    Guess("", r" (let|var|const) (@ \{|\[ \w+ @)", "destructuring", _ONE_BY_ONE),
    Guess("a name", r"\( void @ \)", "`(void)`", "Leave the parentheses empty."),
    Guess("", r'import "" @ (?!as )', "imports without `as`", habits.IMPORT_ADVICE),
    # Statements.
    Guess("`;`", r"@ (, \w+ )+= ", "assignment to several variables", _ONE_BY_ONE),
    Guess("`;`", r"\w @ = ", "chains of assignments", _ONE_BY_ONE),
    Guess("`;`", r"@ : (for|foreach|while) |(break|continue) @ \w+ ;", "labels", habits.NO_LABELS),
    Guess("`=`", r" (del|delete) \w+ @", "`delete`", 'Write `object.remove("key");`.'),
    Guess("`(`", r"for @ ", "`for` without parentheses", habits.LOOPS_ADVICE),
    Guess("`in`", r"@ (:|of) ", "`foreach` without `in`", habits.FOREACH_ADVICE),
    Guess("`in`", r"@ , ", "loops with two variables", habits.COUNTING_ADVICE),
    Guess("", r"catch \( (\w+ @ [:|] |@ string \w)", "`catch` of this form", _CATCH),
    # Expressions.
    Guess("", r"function \( [^()]*\) @ \{", "`function` expressions", habits.LAMBDA_ADVICE),
    Guess("", r" lambda @ ", "`lambda`", habits.LAMBDA_ADVICE),
    Guess("", r"@ ([^()]*\) (: \w+ )?)?[=-]> ", "lambdas of this form", habits.LAMBDA_ADVICE),
    Guess("`,` or `)`", r"=> [^(){};]*@ [-+*/%]?= ", "assignment as a value", _IN_BRACES),
    Guess(
        "", r"\w @ : : \w", "`::`", "Write the function's name alone, or a lambda: `x => x.name`."
    ),
    Guess("a value", r"\? @ : ", "`?:` operator", "Write `a ?? b`."),
    Guess("a value", r"< @ > ", "`<>` operator", "Write `!=`."),
    Guess("a value", r"@ if ", "`if` as a value", _CONDITIONAL),
    Guess("`;`", r" when \( [^()]*\) @ \{", "`when`", habits.STATEMENTS["when"]),
    Guess("", r"@ if [^{};]* else ", "`a if condition else b`", _CONDITIONAL),
    Guess("`,` or `]`", r"@ for ", "comprehensions", _FILTER_AND_MAP),
    Guess("", r"[\[{(,] @ \.\.\. ", "`...` before a value", "To join arrays, write `a.concat(b)`."),
    Guess("`]`", r"@ : ", "slices in brackets", _SLICE),
    Guess("a value", r"\[ @ : ", "slices in brackets", _SLICE),
    Guess("", r"^(?!.* foreach ).* @ (not )?in ", "`in` operator", habits.MEMBERSHIP_ADVICE),
    Guess("", r"@ instanceof ", "`instanceof`", 'For json, write `value.kind() == "string"`.'),
    Guess("a value", r"[(=,] @ / ", "patterns between slashes", _PATTERN),
    Guess("", r' r @ "" ', "raw strings", r"A template keeps its backslashes: `\d+`."),
    Guess("", r" 0 \. @ (0|\.) ", "ranges", habits.COUNTING_ADVICE),
    Guess("", r" 0 \. @ ", "numbers that end in a point", "Add a digit: `5.0`."),
    # Literals.
    Guess("", r'\{ (@ 0|"" @ [,}]) ', "lists in braces", "An array is written `[1, 2, 3]`."),
    Guess("`:`", r"[{,] \w+ @ [,}] ", "keys without values", _KEYS),
    Guess("`:`", r"[{,] \w+ @ = ", "`=` in an object", _KEYS),
    Guess("", r" [A-Z]\w* @ \{ \w+ : ", "type names before `{`", "Write just `{ x: 1 }`."),
)


def guess(all_tokens: Sequence[Token], index: int, wanted: str) -> Guess | None:
    before, after = all_tokens[max(index - _REACH, 0) : index], all_tokens[index : index + _REACH]
    sketch = f" {_sketch(before)} @ {_sketch(after)} "
    fitting = (each for each in GUESSES if each.wanted in ("", wanted))
    return next((each for each in fitting if re.search(each.pattern, sketch)), None)


def _sketch(some: Sequence[Token]) -> str:
    return " ".join(_SKETCHED.get(token.kind, token.text[:_REACH]) for token in some)
