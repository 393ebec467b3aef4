"""Follows imports to every module of a program, through a loader that is handed in."""

from collections.abc import Iterator
from typing import Protocol

from nox.analysis import problems
from nox.library.values.sizes import utf8_length
from nox.records import record
from nox.syntax import problems as syntax_problems
from nox.syntax import tree
from nox.syntax.decoding import EncodingError, decode
from nox.syntax.diagnostics import Problem, Reporter
from nox.syntax.source import Source, Span

# The compiler's memory goes by tokens, and hostile source can have one in every byte.
_TOKENS_ALWAYS_ALLOWED = 1 << 20
_BYTES_A_TOKEN = 4


@record
class SourceFile:
    key: str  # The same for every way of naming this file.
    name: str  # What messages call it.
    content: bytes | str

    @property
    def size(self) -> int:
        return utf8_length(self.content) if isinstance(self.content, str) else len(self.content)


class Unloadable(Exception):
    """A loader's refusal. `cause` completes "Cannot import …: "."""

    def __init__(self, cause: str, suggestion: str | None = None) -> None:
        self.cause = cause
        self.suggestion = suggestion


class Loader(Protocol):
    def locate(self, importer_key: str, path: str) -> str:
        """The key of the file that `path` means when that file imports it."""

    def read(self, key: str, most_bytes: int | None) -> SourceFile:
        """It may stop reading once it has more than `most_bytes`."""


@record
class ParsedModule:
    key: str
    file: tree.File
    reporter: Reporter
    imported_keys: dict[tree.Import, str]  # Those that failed have been reported, and are absent.


def load_modules(
    entry: SourceFile, loader: Loader, max_ast_depth: int, max_source_size: int
) -> list[ParsedModule]:
    """Every module once, each after those that it imports."""
    parsed = parse_file(entry, max_ast_depth, max_source_size)
    return follow_imports(parsed, entry.size, loader, max_ast_depth, max_source_size)


def follow_imports(
    entry: ParsedModule, size: int, loader: Loader, max_ast_depth: int, max_source_size: int
) -> list[ParsedModule]:
    finished: dict[str, ParsedModule] = {}
    importing: dict[str, tuple[ParsedModule, Iterator[tree.Import]]] = {}

    tokens = entry.file.token_count

    def begin(source: SourceFile) -> None:
        nonlocal size, tokens
        module = parse_file(source, max_ast_depth, max_source_size, size, tokens)
        size += source.size
        tokens += module.file.token_count
        importing[source.key] = (module, iter(module.file.imports))

    importing[entry.key] = (entry, iter(entry.file.imports))
    while importing:
        module, imports = next(reversed(importing.values()))
        node = next(imports, None)
        if node is None or 0 < max_source_size < size or 0 < _most_tokens(max_source_size) < tokens:
            finished[module.key] = importing.pop(module.key)[0]
            continue
        try:
            key = loader.locate(module.key, node.path.text)
            if key in importing:
                names = [each.file.source.name for each, _ in importing.values()]
                cycle = names[list(importing).index(key) :]
                chain = " → ".join([*cycle, cycle[0]])
                module.reporter.report(problems.IMPORT_CYCLE, node.path, chain=chain)
                continue
            if key not in finished:
                begin(loader.read(key, max_source_size - size if max_source_size else None))
            module.imported_keys[node] = key
        except Unloadable as refusal:
            facts = {"path": node.path.text, "cause": refusal.cause}
            module.reporter.report(
                problems.IMPORT_FAILED, node.path, hint=refusal.suggestion, fix=None, **facts
            )
    return list(finished.values())


def parse_file(
    source: SourceFile,
    max_ast_depth: int,
    max_source_size: int,
    size_so_far: int = 0,
    tokens_so_far: int = 0,
) -> ParsedModule:
    from nox.syntax.parser import parse
    from nox.syntax.parser.cursor import TooManyTokens

    if 0 < max_source_size < size_so_far + source.size:
        return _unread(source, "", syntax_problems.SOURCE_TOO_LARGE, limit=max_source_size)
    try:
        text = _decoded(source.content)
    except EncodingError as problem:
        return _unread(source, problem.readable, syntax_problems.BAD_ENCODING, cause=problem)
    most = _most_tokens(max_source_size)
    try:
        parsed = parse(
            Source(source.name, text), max_ast_depth, most - tokens_so_far if most else None
        )
    except TooManyTokens:
        refused = _unread(source, "", syntax_problems.TOO_MANY_TOKENS, limit=most)
        refused.file.token_count = most + 1
        return refused
    return ParsedModule(source.key, *parsed, {})


def text_of(source: SourceFile) -> str:
    """What `parse_file` makes of one that is not too large: all that can be read of it."""
    try:
        return _decoded(source.content)
    except EncodingError as problem:
        return problem.readable


def _decoded(content: str | bytes) -> str:
    return content.removeprefix("\ufeff") if isinstance(content, str) else decode(content)


def _most_tokens(max_source_size: int) -> int:
    """0 for no limit."""
    return max_source_size and max(_TOKENS_ALWAYS_ALLOWED, max_source_size // _BYTES_A_TOKEN)


def _unread(source: SourceFile, readable: str, problem: Problem, **facts: object) -> ParsedModule:
    file = tree.File(Source(source.name, readable))
    file.is_complete = False
    reporter = Reporter(file.source)
    reporter.report(problem, Span(len(readable), len(readable)), hint=None, fix=None, **facts)
    return ParsedModule(source.key, file, reporter, {})
