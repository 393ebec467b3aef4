"""The arguments to `main`, from the words after the script's name."""

from collections.abc import Callable

from nox.cli.flags import is_safeguard
from nox.cli.options import CommandLine, Option, UsageError, lost_value
from nox.engine.arguments import BadArgument, mistyped, unknown
from nox.engine.outline import Main, Parameter
from nox.engine.values import unmetered
from nox.library.errors import Fault, quoted
from nox.library.types import Value
from nox.library.values.numbers import parse_double, parse_int
from nox.permissions.paths import cause_of
from nox.syntax.decoding import EncodingError, decode
from nox.syntax.diagnostics import shorten
from nox.syntax.visible import visible

PAIR = Option(
    "--arg", "NAME=VALUE", "An argument to `main`, as `--NAME VALUE` after the file is", short="-a"
)
OBJECT = Option("--args", "JSON", "Arguments as a JSON object, or `@FILE` to read one")

_Ask = Callable[[str, str], str | None]  # Given a name and a prompt.

_LARGEST_FILE = 64 << 20
_BOOLEANS = {"true": True, "false": False}


def read_words(line: CommandLine, switches: Callable[[], dict[str, bool]]) -> dict[str, str | None]:
    """Read the rest of the line, keeping Nox's own options and giving the script's as typed.

    `switches` tells, for each of `main`'s parameters, whether it is a boolean.
    """
    typed: dict[str, str | None] = {}
    while line.words:
        word = line.words.popleft()
        if word == "--":
            line.has_options_ended = True
            continue
        name, has_value, value = word.removeprefix("--").partition("=")
        is_long = word.startswith("--")
        is_parameter = is_long and "-" not in name and name in switches()
        if not is_parameter and not line.has_options_ended and line.take_option(word):
            continue
        if not is_long:
            hint = "Arguments have names: `--name value`. A boolean is `--name` or `--name=false`."
            raise UsageError(f"`{shorten(word)}` is not an option, or the value of one.", hint)
        if has_value or switches().get(name):
            typed[name] = value if has_value else "true"
        elif line.words and not line.has_options_ended and is_safeguard(line.words[0]):
            # The script says which of its parameters take a value, and must not swallow this.
            raise lost_value(word, line.words[0])
        else:
            # Anything else is this argument's value, even if it looks like an option.
            typed[name] = line.words.popleft() if line.words else None
    return typed


def collect(
    main: Main,
    line: CommandLine,
    typed: dict[str, str | None],
    ask: _Ask,
    earlier: dict[str, Value] | None = None,
) -> dict[str, Value]:
    """Single arguments win over those in `--args`, and those over the `earlier` ones. `ask` is
    used for any that are missing."""
    arguments = dict(earlier or {})
    for text in line.all(OBJECT.name):
        arguments |= _object(text)
    pairs = [pair.partition("=") for pair in line.all(PAIR.name)]
    for name, value in (
        {name: value if sign else None for name, sign, value in pairs} | typed
    ).items():
        parameter = _parameter(main, name, line)
        if value is None:
            raise mistyped(parameter, "it is given no value")
        arguments[name] = _converted(parameter, value)
    for name in arguments:
        _parameter(main, name, None)
    for parameter in main.parameters:
        if parameter.name not in arguments and parameter.is_required:
            _ask_for(parameter, ask, arguments)
    return arguments


def describe(main: Main) -> list[str]:
    """The lines of `--help` about the arguments."""
    rows = []
    for parameter in main.parameters:
        note = f"default: {parameter.default}" if parameter.default else "optional"
        is_switch = parameter.type in ("boolean", "boolean?")
        label = f"--{parameter.name}" + f" <{parameter.type}>" * (not is_switch)
        remark = " ".join(parameter.documentation.split())
        rows.append((label, f"{remark} ({'required' if parameter.is_required else note})".strip()))
    width = max((len(label) for label, _ in rows), default=0)
    listed = [f"  {label:<{width}}  {remark}" for label, remark in rows]
    return ["Arguments:", *listed] if rows else ["It takes no arguments."]


def _parameter(main: Main, name: str, line: CommandLine | None) -> Parameter:
    """`line` is given if the name could have been meant for one of its options."""
    parameters = {each.name: each for each in main.parameters}
    if name in parameters:
        return parameters[name]
    problem = unknown(name, parameters, main.signature)
    is_explained = (problem.suggestion or "").startswith("Did you mean")
    if line and (not is_explained or line.is_option(f"--{name}")):
        problem.suggestion = line.nearest_option(f"--{name}") or problem.suggestion
    raise problem


def _ask_for(parameter: Parameter, ask: _Ask, arguments: dict[str, Value]) -> None:
    complaint = ""
    while (
        text := ask(
            parameter.name, f"{complaint}[Argument] {shorten(parameter.name)} ({parameter.type}): "
        )
    ) is not None:
        try:
            arguments[parameter.name] = _converted(parameter, text)
            return
        except BadArgument as problem:
            complaint = visible(problem.message) + "\n"


def _converted(parameter: Parameter, text: str) -> Value:
    readers: dict[str, Callable[[str], Value]] = {
        "string": str,
        "int": parse_int,
        "double": parse_double,
        "boolean": lambda word: _BOOLEANS.get(word.lower()),
    }
    plain = parameter.type.removesuffix("?")
    if text == "null" and plain != parameter.type:
        return None
    if plain not in readers:
        try:
            return _json(text)
        except Fault as problem:
            example = "[1, 2]" if parameter.type.endswith("]") else '{"key": "text"}'
            hint = f"{problem.message} In a shell, quote it whole: '{example}'"
            raise mistyped(parameter, f"{quoted(text)} is not JSON", hint) from None
    value = readers[plain](text)
    if value is None:
        raise mistyped(parameter, f"it is {quoted(text)}")
    return value


def _object(text: str) -> dict[str, Value]:
    where = f"The file `{text[1:]}`" if text.startswith("@") else f"`{OBJECT.name}`"
    try:
        value = _json(_file_text(text[1:]) if text.startswith("@") else text)
    except EncodingError as problem:
        raise BadArgument(OBJECT.name, f"{where} {problem}.", "Save it as UTF-8.") from None
    except (OSError, ValueError) as problem:
        raise BadArgument(OBJECT.name, f"{where} cannot be read: {cause_of(problem)}.") from None
    except Fault as problem:
        raise BadArgument(
            OBJECT.name, f"{where} cannot be read. {problem.message}", problem.suggestion
        ) from None
    if not isinstance(value, dict):
        raise BadArgument(
            OBJECT.name, f"{where} must hold a JSON object.", 'For example: {"name": "Alice"}'
        )
    return value


def _file_text(path: str) -> str:
    with open(path, "rb") as file:
        data = file.read(_LARGEST_FILE + 1)
    if len(data) > _LARGEST_FILE:
        raise OSError(0, f"it is larger than {_LARGEST_FILE >> 20} megabytes")
    return decode(data)


def _json(text: str) -> Value:
    from nox.library.values.json_parsing import parse_json

    return parse_json(unmetered(), text)
