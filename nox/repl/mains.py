"""Calling the `main` that was last loaded or typed, which no Nox code could do."""

from copy import copy

from nox.analysis.calls import is_whole_array
from nox.analysis.model import Function
from nox.analysis.signatures import signature
from nox.engine.session.definitions import Change
from nox.engine.session.workbench import Workbench
from nox.library.types import Type, converts
from nox.repl.front import Misuse
from nox.syntax import tree
from nox.syntax.diagnostics import Reporter
from nox.syntax.lexer import scan
from nox.syntax.parser.snippets import Snippet, parse_snippet
from nox.syntax.source import Source
from nox.syntax.tokens import COMMENT, Token


def first_token(text: str) -> Token:
    """That is no comment."""
    return next(each for each in scan(Reporter(Source("", text))) if each.kind != COMMENT)


def call_in(text: str) -> tree.Call | None:
    """If the whole input is `main(…)`, with values and not parameters."""
    word = first_token(text)
    if word.kind != "main":
        return None
    snippet = parse_snippet(Source("", f"{text[: word.start]}Main{text[word.end :]}"))
    match snippet.statements, [*snippet.file.functions, *snippet.reporter.errors]:
        case [tree.Evaluation(expression=tree.Call() as call)], [] if call.start == word.start:
            return call
    return None


def arguments_for(workbench: Workbench, main: Function, text: str, call: tree.Call) -> Change:
    """An input that returns the call's arguments by name, as a host would give them."""
    parameters, values = main.declaration.parameters, call.arguments
    if parameters and parameters[-1].is_variadic and (rest := values[len(parameters) - 1 :]):
        is_whole = len(rest) == 1 and _is_all(workbench, text, rest[0], main.parameters[-1].type)
        packed = rest[0] if is_whole else tree.ArrayLiteral(rest[0].start, rest[-1].end, rest)
        values = [*values[: -len(rest)], packed]
    if len(values) > len(parameters):
        raise Misuse("That is too many arguments.", f"It is declared as `{signature(main)}`.")
    entries = [
        tree.Entry(value.start, value.end, tree.Identifier(0, 0, each.name.text), value)
        for each, value in zip(parameters, values, strict=False)
    ]
    given = tree.Return(call.start, call.end, tree.ObjectLiteral(call.start, call.end, entries))
    source = Source(workbench.next_name, text)
    return workbench.consider(Snippet(tree.File(source), [given], Reporter(source)))


def _is_all(workbench: Workbench, text: str, argument: tree.Expression, array: Type) -> bool:
    """Whether a lone argument is the whole of a variadic parameter, as in any other call."""
    if isinstance(literal := tree.ungroup(argument), tree.ArrayLiteral):
        return is_whole_array(literal, array.member(0))
    echo = workbench.check(f"({text[argument.start : argument.end]})").checked.echo
    # `main` may have been declared before its struct was declared again.
    return echo is not None and (converts(echo.type, array) or str(echo.type) == str(array))


def again(workbench: Workbench, main: Function) -> Change:
    """An input that declares it anew, so that it sees the definitions as they are now."""
    file = copy(main.module.file)
    file.imports, file.structs, file.functions = [], [], [main.declaration]
    return workbench.consider(Snippet(file, [], Reporter(file.source)))
