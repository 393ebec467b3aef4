"""`Regex`."""

from typing import TYPE_CHECKING

from nox.library.context import Context
from nox.library.errors import null_access
from nox.library.registry import BUILDS, Declaration, Gather, Group, Lambda, LateModule, Parameter
from nox.library.types import BOOLEAN, STRING, Type, Value
from nox.library.values.walking import paced

if TYPE_CHECKING:
    from nox.library.algorithms import regex, regex_short
else:
    regex, regex_short = LateModule("algorithms.regex"), LateModule("algorithms.regex_short")

REGEX = Group(
    "Regex",
    "Regular expressions in RE2's syntax, which has no look-around or back-references. Write a"
    " pattern in backticks, where `\\d` stays as typed; but there a dollar sign is `[$]`, and a"
    " backslash `\\x5c`. A bad pattern is a `ParseError`."
    " `\\w`, `\\b`, `\\d` and `\\s` know only ASCII: for a letter of any script, write `\\pL`.",
    is_added=True,
)


def _declare(result: Type, name: str, *more: Parameter) -> Declaration:
    parameters = (Parameter("pattern", STRING), Parameter("text", STRING), *more)
    return REGEX.declare(result, name, *parameters, effects=BUILDS)


@_declare(BOOLEAN, "test")
def test(context: Context, pattern: str, text: str) -> Value:
    """Whether the pattern matches anywhere in the text."""
    return regex_short.test(context, pattern, text)


@_declare(STRING.array, "find")
def find(context: Context, pattern: str, text: str) -> Value:
    """The first match followed by its groups, or null. A group that took no part is null."""
    return regex_short.find(context, pattern, text)


@_declare(STRING.array.array, "findAll")
def find_all(context: Context, pattern: str, text: str) -> Value:
    """Every match, each with its groups as `find` gives them."""
    return regex_short.find_all(context, pattern, text)


@_declare(STRING, "replace", Parameter("with", STRING))
def replace(context: Context, pattern: str, text: str, replacement: str) -> Value:
    """Replaces every match. In `with`, `$0` is the match, `$1` to `$9`, `${12}` and `${name}` are
    its groups, and `$$` is a dollar sign."""
    return regex_short.replace(context, pattern, text, replacement)


_EACH_MATCH = Lambda(STRING, Gather.RESULTS, name="groups", source=REGEX.functions["findAll"])


@_declare(STRING, "replace", Parameter("with", _EACH_MATCH))
def replace_each(context: Context, pattern: str, text: str, replacements: list[str]) -> Value:
    """Replaces every match by just what the lambda gives for it and its groups."""
    if any(each is None for each in paced(context, replacements, len(replacements))):
        raise null_access("replace a match with null")
    context.check_object(sum(map(len, replacements)))
    return regex.run(context, "replace", pattern, text, replacements)


@_declare(STRING.array, "split")
def split(context: Context, pattern: str, text: str) -> Value:
    """The pieces between matches, empty ones too."""
    return regex_short.split(context, pattern, text)
