"""The open documents, the files around them, and what checking them has found."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from urllib.parse import quote

from lsprotocol import types
from pygls.uris import from_fs_path, to_fs_path

from nox.analysis import analyse
from nox.analysis.loading import SourceFile, Unloadable, parse_file
from nox.analysis.model import CheckedProgram, Definition, Module
from nox.host.loaders import FileLoader
from nox.library import STANDARD_LIBRARY
from nox.permissions.paths import is_within
from nox.syntax import tree
from nox.syntax.decoding import EncodingError, decode
from nox.syntax.source import Spanned
from nox.vm.limits import Limits
from nox_lsp.client import Client
from nox_lsp.positions import Positions

LIMITS = Limits()
_MOST_FILES = 5_000
_MOST_FOLDERS = 20_000
_ADVICE = "Add its folder to the workspace."


class Document:
    """A file as the entry of a program."""

    def __init__(self, program: CheckedProgram, encoding: str) -> None:
        self.program = program
        self.module = program.entry
        self.file = program.entry.file
        self.text = self.file.source.text
        self.positions = Positions(self.file.source, encoding)


class Workspace:
    """Files go by their key, which is their path with links resolved."""

    def __init__(self) -> None:
        self.folders: list[str] = []
        self.encoding = "utf-16"
        self.client = Client({})
        self.library = STANDARD_LIBRARY
        self.texts: dict[str, str] = {}  # Of the open ones.
        self._uris: dict[str, str] = {}
        self._checked: dict[str, Document] = {}

    def key(self, uri: str) -> str:
        if path := path_of(uri):
            return os.path.realpath(path)
        # A buffer with no file imports as if it stood in the first folder.
        return os.path.join(os.path.realpath([*self.folders, os.curdir][0]), quote(uri, safe=""))

    def uri(self, key: str) -> str:
        """As the editor spells it, which may be through a link."""
        if key in self._uris:
            return self._uris[key]
        for folder in self.folders:
            if is_within(key, real := os.path.realpath(folder)):
                key = os.path.join(folder, os.path.relpath(key, real))
                break
        return from_fs_path(key) or key

    def update(self, uri: str, text: str | None) -> set[str]:
        """None if it is not open. Gives the open documents that must be checked again."""
        key = self.key(uri)
        if text is None:
            self.texts.pop(key, None)
            self._uris.pop(key, None)
        else:
            self.texts[key], self._uris[key] = text, uri
        return self.forget(key)

    def forget(self, key: str | None = None) -> set[str]:
        """Drop what depends on a file, or on any. Gives the open documents that did."""
        self._checked = {
            other: document
            for other, document in self._checked.items()
            if key is not None and not _may_depend_on(document, key)
        }
        return self.texts.keys() - self._checked.keys()

    def document(self, identifier: types.TextDocumentIdentifier) -> Document:
        return self.checked(self.key(identifier.uri))

    def checked(self, key: str) -> Document:
        """Only an open one is remembered, since nothing may tell of a change to any other."""
        document = self._checked.get(key) or self.check(key, {})
        if key in self.texts:
            self._checked[key] = document
        return document

    def check(self, key: str, edited: Mapping[str, str]) -> Document:
        """As it would be, if some files had other texts."""
        loader = _Loader([*self.folders, os.path.dirname(key)], {**self.texts, **edited})
        text = edited[key] if key in edited else self.text(key)
        program = analyse(
            _source_file(key, text),
            loader,
            max_ast_depth=LIMITS.max_ast_depth,
            max_source_size=LIMITS.max_source_size,
            library=self.library,
        )
        return Document(program, self.encoding)

    def text(self, key: str) -> str:
        """Empty if it cannot be read."""
        if key in self.texts:
            return self.texts[key]
        with suppress(Unloadable, EncodingError):
            content = FileLoader([], _ADVICE).read(key, LIMITS.max_source_size).content
            return content if isinstance(content, str) else decode(content)
        return ""

    def documents_with(self, *words: str) -> Iterator[Document]:
        """Of the files in the workspace, or open, that have any of these in their text."""
        return map(self.checked, self._keys_with(words, self.folders))

    def files_with(
        self, word: str, *, beside: str | None = None
    ) -> Iterator[tuple[str, tree.File]]:
        """The same, only parsed. With no workspace, those in the folder of the file `beside`."""
        folders = self.folders or ([os.path.dirname(beside)] if beside else [])
        return ((key, self.parsed(key)) for key in self._keys_with([word], folders))

    def parsed(self, key: str) -> tree.File:
        file = _source_file(key, self.text(key))
        return parse_file(file, LIMITS.max_ast_depth, LIMITS.max_source_size).file

    def location(self, module: Module, span: Spanned) -> types.Location:
        found = Positions(module.file.source, self.encoding).range(span)
        return types.Location(self.uri(module.key), found)

    def place_of(self, definition: Definition) -> types.Location | None:
        """None for a plugin's type."""
        has_text = bool(definition.module.file.source.text)
        return self.location(definition.module, definition.identifier) if has_text else None

    def _keys_with(self, words: Sequence[str], folders: list[str]) -> Iterator[str]:
        for key in dict.fromkeys([*self.texts, *islice(_scripts_in(folders), _MOST_FILES)]):
            text = self.text(key)
            if any(word in text for word in words):
                yield key


def path_of(uri: str) -> str | None:
    with suppress(ValueError):
        path = to_fs_path(uri) if uri.startswith("file:") else None
        return path if path and "\0" not in path else None
    return None


def _scripts_in(roots: list[str]) -> Iterator[str]:
    for root in roots:
        for folder, subfolders, names in islice(os.walk(root), _MOST_FOLDERS):
            subfolders[:] = sorted(filter(is_worth_searching, subfolders))
            paths = (os.path.join(folder, name) for name in sorted(names))
            yield from (os.path.realpath(path) for path in paths if path.endswith(".nox"))


def is_worth_searching(name: str) -> bool:
    return not name.startswith(".") and name not in ("node_modules", "__pycache__")


class _Loader(FileLoader):
    def __init__(self, roots: list[str], texts: Mapping[str, str]) -> None:
        super().__init__(roots, _ADVICE)
        self._texts = texts

    def read(self, key: str, most_bytes: int | None) -> SourceFile:
        if key in self._texts:
            return _source_file(key, self._texts[key])
        return SourceFile(key, os.path.basename(key), super().read(key, most_bytes).content)


def _source_file(key: str, text: str) -> SourceFile:
    # A mark that the editor has sent takes up a position, so it cannot just be dropped.
    return SourceFile(key, os.path.basename(key), " " + text[1:] if text[:1] == "\ufeff" else text)


def _may_depend_on(document: Document, key: str) -> bool:
    """An import that has failed may be of any file."""
    return any(
        module.key == key or len(module.imported_keys) < len(module.file.imports)
        for module in document.program.modules
    )
