"""An editor for tests: pytest-lsp's client, with texts in which `|` marks the cursor."""

import asyncio
import re
from contextlib import asynccontextmanager

from lsprotocol import types
from pygls.uris import from_fs_path
from pytest_lsp import client_capabilities, make_test_lsp_client

from tests.support.processes import NOX

CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Editor:
    def __init__(self, client, folder, encoding):
        self.client = client
        self.folder = folder
        self.codec, self.unit = CODECS[encoding]
        self.texts = {}
        self.version = 0
        self.versions = {}
        self.published = []

    @classmethod
    @asynccontextmanager
    async def started(cls, folder, *words, encoding="utf-16", options=None):
        editor = cls(make_test_lsp_client(), folder, encoding)
        client, method = editor.client, types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS
        del client.protocol.fm.features[method]
        client.feature(method)(lambda params: editor.published.append(params))
        client.feature(types.CLIENT_REGISTER_CAPABILITY)(lambda params: None)
        await client.start_io(*NOX, "lsp", *words)
        capabilities = client_capabilities("visual-studio-code")
        capabilities.general.position_encodings = [encoding]
        await client.initialize_session(
            types.InitializeParams(
                capabilities, root_uri=editor.uri(""), initialization_options=options
            )
        )
        try:
            yield editor
        finally:
            await client.shutdown_session()
            await client.stop()

    @asynccontextmanager
    async def working_in(self, folder):
        folder.mkdir()
        self.folder = folder
        folders = [types.WorkspaceFolder(self.uri(""), folder.name)]
        self._change_folders(folders, [])
        yield
        for uri in list(self.texts):
            self.close(uri)
        self._change_folders([], folders)
        # Its answer comes after whatever closing them has published.
        await self.ask("workspace/symbol", types.WorkspaceSymbolParams(""))

    def uri(self, name):
        return name if ":" in name else from_fs_path(str(self.folder / name))

    def save(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text, encoding="utf-8")

    def type(self, marked, name="main.nox"):
        """Opens the document or replaces its text, and gives it and the cursor as parameters."""
        uri, text = self.uri(name), marked.replace("|", "", 1)
        self.version += 1
        if uri in self.texts:
            document = types.VersionedTextDocumentIdentifier(self.version, uri)
            change = types.TextDocumentContentChangeWholeDocument(text)
            self.client.text_document_did_change(
                types.DidChangeTextDocumentParams(document, [change])
            )
        else:
            item = types.TextDocumentItem(uri, "nox", self.version, text)
            self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        self.texts[uri], self.versions[uri] = text, self.version
        self.published.clear()
        lines = re.split(r"\r\n?|\n", marked.partition("|")[0])
        cursor = types.Position(len(lines) - 1, len(lines[-1].encode(self.codec)) // self.unit)
        return {"text_document": types.TextDocumentIdentifier(uri), "position": cursor}

    def close(self, name):
        del self.texts[self.uri(name)]
        document = types.TextDocumentIdentifier(self.uri(name))
        self.client.text_document_did_close(types.DidCloseTextDocumentParams(document))

    async def diagnostics(self, name="main.nox"):
        """The next that are published for its latest text."""
        async with asyncio.timeout(60):
            while True:
                for each in self.published:
                    if each.uri == self.uri(name) and each.version in (
                        None,
                        self.versions[each.uri],
                    ):
                        self.published.remove(each)
                        return list(each.diagnostics)
                await asyncio.sleep(0.002)

    async def ask(self, method, params):
        return await asyncio.wait_for(self.client.protocol.send_request_async(method, params), 60)

    def offset(self, text, position):
        starts = [0, *(found.end() for found in re.finditer(r"\r\n?|\n", text))]
        start = starts[position.line]
        units = text[start:].encode(self.codec)[: position.character * self.unit]
        return start + len(units.decode(self.codec))

    def text(self, name):
        uri = self.uri(name)
        if uri in self.texts:
            return self.texts[uri]
        return next(
            p for p in self.folder.rglob("*.nox") if from_fs_path(str(p)) == uri
        ).read_text()

    def covered(self, range_, name="main.nox"):
        text = self.text(name)
        return text[self.offset(text, range_.start) : self.offset(text, range_.end)]

    def apply(self, changes):
        for uri, edits in changes.items():
            text = old = self.text(uri)
            for edit in sorted(edits, key=lambda each: each.range.start, reverse=True):
                start, end = (self.offset(old, each) for each in (edit.range.start, edit.range.end))
                text = text[:start] + edit.new_text + text[end:]
            self.type("|" + text, uri)

    def _change_folders(self, added, removed):
        event = types.WorkspaceFoldersChangeEvent(added, removed)
        self.client.workspace_did_change_workspace_folders(
            types.DidChangeWorkspaceFoldersParams(event)
        )
