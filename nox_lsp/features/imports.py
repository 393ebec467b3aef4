"""Imports that are added for an unknown name, and mended when a file moves."""

import os
import re
from collections.abc import Iterator
from itertools import islice

from lsprotocol import types

from nox.analysis.model import Module
from nox.analysis.problems import IMPORT_CYCLE
from nox.permissions.paths import is_within
from nox.syntax import tree
from nox.syntax.source import Span
from nox.syntax.visible import string_literal
from nox.syntax.walking import declarations, walk
from nox_lsp.features import writing
from nox_lsp.features.writing import Change, Edit
from nox_lsp.workspace import Document, Workspace, path_of

_MOST_OFFERS = 5
_MOST_TRIED = 20


def mend_imports(
    workspace: Workspace, params: types.RenameFilesParams
) -> types.WorkspaceEdit | None:
    """Before files or folders are renamed: both the imports of them, and their own."""
    pairs = ((path_of(each.old_uri), path_of(each.new_uri)) for each in params.files)
    moves = {_entry(old): _entry(new) for old, new in pairs if old and new}
    changes = {}
    for key, file in workspace.files_with("import"):
        edits = [
            Edit(Span(each.path.start, each.path.end), string_literal(path))
            for each in file.imports
            if (path := _mended(workspace, key, each.path.text, moves))
        ]
        if edits:
            changes[workspace.uri(key)] = writing.text_edits(workspace, file.source, edits)
    return types.WorkspaceEdit(changes) if changes else None


def _mended(workspace: Workspace, key: str, path: str, moves: dict[str, str]) -> str | None:
    """None if it is right as it is, or was wrong already."""
    if "\0" in path:
        return None
    target = _entry(os.path.join(os.path.dirname(key), path))
    folder, moved = os.path.dirname(_moved(key, moves)), _moved(target, moves)
    is_affected = moved != target or folder != os.path.dirname(key)
    if not is_affected or not (target in workspace.texts or os.path.isfile(target)):
        return None
    if os.path.normpath(os.path.join(folder, path)) == moved:
        return None
    new = moved if os.path.isabs(path) else _relative(moved, folder)
    return f"./{new}" if path.startswith("./") and not new.startswith("../") else new


def _entry(path: str) -> str:
    """With links resolved, but for the last part: renaming a link leaves its file alone."""
    folder, name = os.path.split(path.rstrip(os.sep))
    return os.path.join(os.path.realpath(folder), name)


def _moved(path: str, moves: dict[str, str]) -> str:
    old = max((each for each in moves if is_within(path, each)), key=len, default=None)
    return moves[old] + path[len(old) :] if old else path


def _relative(path: str, folder: str) -> str:
    return os.path.relpath(path, folder).replace(os.sep, "/")


def missing_imports(workspace: Workspace, document: Document, span: Span) -> Iterator[Change]:
    """For an unknown `shapes.area`, `area` or `Square`: each file that declares it."""
    uses = list(_unknown_uses(document.module))
    here = next((use for use in uses if (use[0] or use[1]).start == span.start), None)
    if here is None:
        return
    alias, name = here[0].text if here[0] else "", here[1].text
    known = {document.module.key, *document.module.imported_keys.values()}
    keys = [
        key
        for key, file in workspace.files_with(name, beside=document.module.key)
        if key not in known
        and key.endswith(".nox")
        and name in [f.name.text for f in file.functions] + [s.name.text for s in file.structs]
    ]
    folder = os.path.dirname(document.module.key)
    keys.sort(key=lambda key: (_stem(key) != alias, len(_relative(key, folder)), key))
    bare = [each for owner, each in uses if not owner and not alias and each.text == name]
    offers = (_importing(workspace, document, key, alias, bare) for key in keys[:_MOST_TRIED])
    yield from islice(filter(None, offers), _MOST_OFFERS)


_Word = tree.Identifier | tree.Name


def _unknown_uses(module: Module) -> Iterator[tuple[_Word | None, _Word]]:
    """The names that an import could explain, each after its namespace if it has one."""
    for node in walk(*declarations(module.file)):
        match node:
            case tree.TypeName(namespace=owner, name=name) if (owner or name) not in module.symbols:
                yield owner, name
            case tree.Call() if node.name not in module.symbols:
                yield None, node.name
            case tree.MethodCall(head=tree.Name() as head) | tree.Member(head=tree.Name() as head):
                if head not in module.symbols:
                    yield head, node.name


def _importing(
    workspace: Workspace, document: Document, key: str, alias: str, bare: list[_Word]
) -> Change | None:
    """None if it would not do, as when that file imports this one."""
    module = document.module
    taken = {*module.aliases, *module.globals, *workspace.library.namespaces}
    alias = alias or writing.fresh_name(_stem(key), taken | {each.name for each in module.locals})
    line = f"import {string_literal(_relative(key, os.path.dirname(module.key)))} as {alias};"
    edits = [writing.insertion(each.start, f"{alias}.") for each in bare]
    place, text = _import_line(document.file, line)
    # Two insertions at one place would have no order.
    joined = "".join(each.text for each in edits if each.span == place)
    edits = [Edit(place, text + joined), *(each for each in edits if each.span != place)]
    after = writing.tried(workspace, document, edits)
    is_circular = any(each.code == IMPORT_CYCLE.code for each in after.program.diagnostics)
    added = after.module.aliases.get(alias)
    return Change(f"Add `{line}`", edits) if added and added.target and not is_circular else None


def _import_line(file: tree.File, line: str) -> Edit:
    source, end = file.source, writing.line_end(file.source)
    if above := file.imports or file.headers:
        gap = end if file.imports else end * 2
        return writing.insertion(writing.end_of_line(source, above[-1].end), gap + line)
    start = declarations(file)[0].start
    for comment in reversed([each for each in file.comments if each.end <= start]):
        is_attached = source.position(comment.end)[0] >= source.position(start)[0] - 1
        if not is_attached or comment.text.startswith("#"):
            break
        start = comment.start
    return writing.insertion(start, line + end * 2)


def _stem(key: str) -> str:
    """A file's name, as a name in Nox."""
    stem = re.sub(r"\W+", "_", os.path.basename(key).removesuffix(".nox"), flags=re.ASCII)
    return stem.lstrip("0123456789_").rstrip("_") or "module"
