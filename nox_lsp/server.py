"""Connects the features to the protocol, and publishes diagnostics once typing has paused."""

import asyncio
import gc
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.uris import to_fs_path

from nox.engine.plugins import library_with
from nox.permissions.paths import is_within
from nox.plugins.loading import load_plugins, load_signatures
from nox_lsp.connection import Connection
from nox_lsp.features import (
    actions,
    calls,
    decorations,
    edits,
    hints,
    imports,
    navigation,
    outline,
    rename,
    runnables,
    typing_aids,
)
from nox_lsp.features.diagnostics import diagnostics
from nox_lsp.features.writing import Refused
from nox_lsp.workspace import Workspace

_PAUSE = 0.04  # Seconds without an edit.
_REQUEST_FAILED = -32803
_FILES = types.FileOperationRegistrationOptions(
    [types.FileOperationFilter(types.FileOperationPattern("**"))]
)
_WATCHING = types.Registration(
    "scripts",
    types.WORKSPACE_DID_CHANGE_WATCHED_FILES,
    types.DidChangeWatchedFilesRegistrationOptions([types.FileSystemWatcher("**/*.nox")]),
)
_REQUESTS: list[tuple[str, Callable[[Workspace, Any], object], object]] = [
    (
        types.TEXT_DOCUMENT_COMPLETION,
        typing_aids.completion,
        types.CompletionOptions(trigger_characters=[".", "@", '"', "/"]),
    ),
    (
        types.TEXT_DOCUMENT_SIGNATURE_HELP,
        typing_aids.signature_help,
        types.SignatureHelpOptions(trigger_characters=["(", ","]),
    ),
    (types.TEXT_DOCUMENT_HOVER, typing_aids.hover, None),
    (types.TEXT_DOCUMENT_DEFINITION, navigation.definition, None),
    (types.TEXT_DOCUMENT_TYPE_DEFINITION, navigation.type_definition, None),
    (types.TEXT_DOCUMENT_REFERENCES, navigation.references, None),
    (types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT, navigation.highlights, None),
    (types.TEXT_DOCUMENT_PREPARE_RENAME, rename.prepare_rename, None),
    (types.TEXT_DOCUMENT_RENAME, rename.rename, None),
    (types.TEXT_DOCUMENT_DOCUMENT_SYMBOL, outline.document_symbols, None),
    (types.WORKSPACE_SYMBOL, outline.workspace_symbols, None),
    (types.TEXT_DOCUMENT_FOLDING_RANGE, outline.folding_ranges, None),
    (types.TEXT_DOCUMENT_PREPARE_CALL_HIERARCHY, calls.prepare, None),
    (types.CALL_HIERARCHY_INCOMING_CALLS, calls.incoming, None),
    (types.CALL_HIERARCHY_OUTGOING_CALLS, calls.outgoing, None),
    (types.TEXT_DOCUMENT_INLAY_HINT, hints.inlay_hints, None),
    (types.TEXT_DOCUMENT_CODE_LENS, runnables.code_lenses, None),
    (types.TEXT_DOCUMENT_FORMATTING, edits.formatting, None),
    (types.WORKSPACE_WILL_RENAME_FILES, imports.mend_imports, _FILES),
    ("nox/tests", runnables.tests, None),
    ("nox/parameters", runnables.parameters, None),
]


class Server:
    def __init__(self, plugins: Sequence[str] = (), tools: Sequence[str] = ()) -> None:
        """`plugins` are loaded along with those of the client's settings. `tools` are files."""
        self.connection = Connection()
        self._workspace = Workspace()
        self._plugins = list(plugins)
        self._tools = tools
        self._has_grammar = False
        self._stale: set[str] = set()
        self._timer: asyncio.TimerHandle | None = None
        for method, feature, options in _REQUESTS:
            self._on(method, partial(self._answer, feature), options)
        self._on(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, self._colours, decorations.LEGEND)
        self._on(types.INITIALIZE, self._initialize)
        self._on(types.INITIALIZED, self._initialized)
        self._on(types.TEXT_DOCUMENT_DID_OPEN, self._edited)
        self._on(types.TEXT_DOCUMENT_DID_CHANGE, self._edited)
        self._on(
            types.TEXT_DOCUMENT_DID_CLOSE, lambda params: self._close(params.text_document.uri)
        )
        self._on(types.TEXT_DOCUMENT_DID_SAVE, lambda _: self._schedule(self._workspace.forget()))
        self._on(types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS, lambda _: self._read_folders())
        self._on(types.WORKSPACE_DID_CHANGE_WATCHED_FILES, self._changed_on_disk)
        self._on(types.WORKSPACE_DID_DELETE_FILES, self._deleted, _FILES)
        self._on(
            types.WORKSPACE_DID_RENAME_FILES,
            lambda _: self._schedule(self._workspace.forget()),
            _FILES,
        )

    def _on(self, method: str, handler: Callable[[Any], object], options: object = None) -> None:
        # pygls sets attributes on a handler, which a method or a partial would not take.
        self.connection.feature(method, options)(lambda params: handler(params))

    def _answer(self, feature: Callable[[Workspace, Any], object], params: object) -> object:
        try:
            return feature(self._workspace, params)
        except Refused as refusal:
            raise JsonRpcException(str(refusal), _REQUEST_FAILED) from None

    def _colours(self, params: types.SemanticTokensParams) -> types.SemanticTokens:
        return decorations.semantic_tokens(self._workspace, params, has_grammar=self._has_grammar)

    def _initialize(self, params: types.InitializeParams) -> None:
        client = self._workspace.client = self.connection.protocol.client
        if client.has("textDocument.codeAction.codeActionLiteralSupport"):
            offer = partial(self._answer, actions.code_actions)
            self._on(types.TEXT_DOCUMENT_CODE_ACTION, offer, actions.KINDS)
        else:  # It takes only commands, and a fix is an edit.
            self._on(types.TEXT_DOCUMENT_CODE_ACTION, lambda _: [])
        options = params.initialization_options
        options = options if isinstance(options, dict) else {}
        named = options.get("plugins")
        self._plugins += map(str, named) if isinstance(named, list) else ()
        self._has_grammar = options.get("hasGrammar") is True

    def _initialized(self, _: object) -> None:
        encoding = self.connection.workspace.position_encoding or "utf-16"
        self._workspace.encoding = getattr(encoding, "value", encoding)
        try:
            plugins = load_plugins(self._plugins)
            self._workspace.library = library_with(plugins)
            if self._tools:
                tools = load_signatures(self._tools, [each.name for each in plugins])
                self._workspace.library = library_with([*plugins, *tools])
                if problems := [each.problem for each in tools if each.problem]:
                    raise ValueError(" ".join(problems))
        except ValueError as problem:
            message = types.ShowMessageParams(types.MessageType.Error, str(problem))
            self.connection.window_show_message(message)
        self._read_folders()
        if self._workspace.client.has("workspace.didChangeWatchedFiles.dynamicRegistration"):
            self.connection.client_register_capability(types.RegistrationParams([_WATCHING]))
        gc.freeze()  # Or every collection during a check would go through all the protocol's types.

    def _read_folders(self) -> None:
        known = self.connection.workspace
        uris = [folder.uri for folder in known.folders.values()] or [known.root_uri or ""]
        paths = (to_fs_path(uri) for uri in uris if uri.startswith("file:"))
        self._workspace.folders = list(filter(None, paths))
        self._schedule(self._workspace.forget())

    def _edited(
        self, params: types.DidOpenTextDocumentParams | types.DidChangeTextDocumentParams
    ) -> None:
        uri = params.text_document.uri
        text = self.connection.workspace.get_text_document(uri).source
        self._schedule(self._workspace.update(uri, text))

    def _close(self, uri: str) -> None:
        self._schedule(self._workspace.update(uri, None))
        self.connection.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))

    def _changed_on_disk(self, params: types.DidChangeWatchedFilesParams) -> None:
        """An open document stays open: some editors save by deleting a file and making it anew."""
        for change in params.changes:
            may_be_folder = change.type == types.FileChangeType.Deleted
            key = None if may_be_folder else self._workspace.key(change.uri)
            self._schedule(self._workspace.forget(key))

    def _deleted(self, params: types.DeleteFilesParams) -> None:
        for file in params.files:
            self._delete(file.uri)

    def _delete(self, uri: str) -> None:
        """It may be a folder."""
        workspace = self._workspace
        for key in [key for key in workspace.texts if is_within(key, workspace.key(uri))]:
            self._close(workspace.uri(key))
        self._schedule(workspace.forget())

    def _schedule(self, keys: Iterable[str]) -> None:
        self._stale.update(keys)
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(_PAUSE, self._publish)

    def _publish(self) -> None:
        """One at a time, so that requests are answered in between."""
        workspace = self._workspace
        self._stale &= workspace.texts.keys()
        if not self._stale or self.connection.protocol.is_over:
            return
        key = self._stale.pop()
        self._timer = asyncio.get_running_loop().call_later(0, self._publish)
        uri, found = workspace.uri(key), diagnostics(workspace, workspace.checked(key))
        version = self.connection.workspace.get_text_document(uri).version
        self.connection.text_document_publish_diagnostics(
            types.PublishDiagnosticsParams(uri, found, version)
        )
