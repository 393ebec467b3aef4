"""What a host is told of a compiled program. It is plain data, so it can come from a worker."""

from typing import Any, NamedTuple

from nox.analysis.loading import SourceFile, parse_file
from nox.analysis.model import Function, Variable
from nox.analysis.signatures import signature
from nox.engine.arguments import is_required
from nox.engine.program import Compiled
from nox.records import record
from nox.syntax import tree
from nox.syntax.diagnostics import Diagnostic, shorten
from nox.syntax.source import Source


class Headers(NamedTuple):
    """A script's `@tool:` headers."""

    name: str | None
    description: str | None  # Repeated descriptions and authors are joined by line ends.
    author: str | None
    permissions: tuple[str, ...]


@record
class Parameter:
    name: str
    type: str
    is_required: bool
    default: str | None  # As it is written.
    documentation: str


@record
class Main:
    signature: str
    documentation: str
    parameters: list[Parameter]


@record
class Outline:
    headers: Headers
    warnings: tuple[Diagnostic, ...]
    main: Main | None


@record
class Contract:
    """What it takes, and what it can ask for. Most runs never need this worked out."""

    schema: dict[str, Any]
    capabilities: frozenset[str]
    effects: frozenset[str]


def outline_of(program: Compiled) -> Outline:
    entry = program.checked.entry
    warnings = tuple(program.checked.diagnostics)
    main = main_of(entry.main) if entry.main else None
    return Outline(_gather(entry.file.headers), warnings, main)


def contract_of(program: Compiled) -> Contract:
    from nox.engine.schema import schema_of

    uses = program.uses
    return Contract(
        schema_of(program.checked.entry.main),
        frozenset(name for use in uses for name in (*use.capabilities, *use.after_redirect)),
        frozenset(str(effect) for use in uses for effect in use.function.effects),
    )


def read_headers(source: str) -> Headers:
    """A script's headers, read without compiling it."""
    from nox.syntax.parser import parse_headers

    return _gather(parse_headers(Source("", source.removeprefix("\ufeff"))))


def switches_of(file: SourceFile, max_source_size: int) -> dict[str, bool]:
    """Whether each of `main`'s parameters is a boolean, from the syntax alone."""
    functions = parse_file(file, 0, max_source_size).file.functions
    parameters = next((each.parameters for each in functions if each.result is None), [])
    return {
        each.name.text: each.type.name.text == "boolean"
        and not (each.type.dimensions or each.is_variadic)
        for each in parameters
    }


def main_of(main: Function) -> Main:
    return Main(
        shorten(signature(main)), main.documentation, list(map(_parameter, main.parameters))
    )


def _parameter(variable: Variable) -> Parameter:
    node, text = variable.declaration, variable.module.file.source.text
    default = node.default if isinstance(node, tree.Parameter) else None
    written = shorten(text[default.start : default.end], 60) if default else None
    return Parameter(
        variable.name, str(variable.type), is_required(variable), written, variable.documentation
    )


def _gather(headers: list[tree.Header]) -> Headers:
    def values(key: str) -> list[str]:
        return [header.value for header in headers if header.key == key]

    return Headers(
        next(reversed(values("name")), None),
        "\n".join(values("description")) or None,
        "\n".join(values("author")) or None,
        tuple(value.replace(":", ".") for value in values("permission")),
    )
