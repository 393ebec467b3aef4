"""What can be run: links above `main` and each test, and the same facts for the extension."""

from typing import Any

from lsprotocol import types

from nox.analysis.effects import library_uses
from nox.engine.outline import main_of
from nox.syntax import tree
from nox_lsp.positions import Positions
from nox_lsp.workspace import Document, Workspace


def code_lenses(workspace: Workspace, params: types.CodeLensParams) -> list[types.CodeLens]:
    document, uri = workspace.document(params.text_document), params.text_document.uri
    lenses = [
        types.CodeLens(
            document.positions.range(test.name),
            types.Command(title, command, arguments=[uri, test.name.text]),
        )
        for test in document.file.functions
        if test.is_test
        for title, command in (("Run test", "nox.runTest"), ("Debug test", "nox.debugTest"))
    ]
    if main := document.module.main:
        where = document.positions.range(main.identifier)
        lenses += [types.CodeLens(where, each) for each in _above_main(document, uri)]
    return lenses


def _above_main(document: Document, uri: str) -> list[types.Command]:
    asked = sorted({each for use in library_uses(document.program) for each in use.capabilities})
    commands = [types.Command("Run", "nox.run", arguments=[uri])]
    commands.append(types.Command("Debug", "nox.debug", arguments=[uri]))
    # Code that does not check may have calls that were not seen.
    nothing = "Can touch nothing" if not document.program.has_errors else ""
    if summary := f"Can ask for {', '.join(asked)}" if asked else nothing:
        commands.append(types.Command(summary, ""))
    return commands


def tests(workspace: Workspace, params: object) -> list[dict[str, Any]]:
    """`nox/tests`: those of the file at `uri`, or else of every file that has any."""
    if key := _key(workspace, params):
        files = [(key, workspace.parsed(key))]
    else:
        files = list(workspace.files_with(tree.TEST_PREFIX))
    listed = ((key, _tests_of(workspace, file)) for key, file in files)
    return [{"uri": workspace.uri(key), "tests": found} for key, found in listed if found]


def _tests_of(workspace: Workspace, file: tree.File) -> list[dict[str, Any]]:
    positions = Positions(file.source, workspace.encoding)
    found = (each for each in file.functions if each.is_test)
    return [{"name": each.name.text, "range": positions.range(each)} for each in found]


def parameters(workspace: Workspace, params: object) -> list[dict[str, Any]]:
    """`nox/parameters`: those of `main`, in the file at `uri`."""
    key = _key(workspace, params)
    main = workspace.checked(key).module.main if key else None
    return [
        {
            "name": each.name,
            "type": each.type,
            "isRequired": each.is_required,
            "default": each.default,
            "documentation": each.documentation,
        }
        for each in (main_of(main).parameters if main else ())
    ]


def _key(workspace: Workspace, params: object) -> str | None:
    uri = getattr(params, "uri", None)
    return workspace.key(uri) if isinstance(uri, str) else None
